//! Which arcs an owner shares words for. This is public; under secret coverage it is all of them.

use serde::{Deserialize, Serialize};

use crate::Plan;

/// A bit for each arc of the plan.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Coverage(#[serde(with = "serde_bytes")] Vec<u8>);

impl Coverage {
    pub(crate) fn new(arc_count: usize, arcs: impl IntoIterator<Item = usize>) -> Self {
        let mut bytes = vec![0; arc_count.div_ceil(8)];
        for arc in arcs {
            bytes[arc / 8] |= 1 << (arc % 8);
        }
        Coverage(bytes)
    }

    pub(crate) fn all(arc_count: usize) -> Self {
        Coverage::new(arc_count, 0..arc_count)
    }

    /// The arcs, ascending.
    pub(crate) fn arcs(&self) -> impl Iterator<Item = usize> {
        (0..8 * self.0.len()).filter(|&arc| self.has(arc))
    }

    pub(crate) fn has(&self, arc: usize) -> bool {
        self.0.get(arc / 8).is_some_and(|byte| byte >> (arc % 8) & 1 == 1)
    }

    /// The arcs that both have.
    pub(crate) fn within(&self, other: &Coverage) -> Coverage {
        Coverage(self.0.iter().zip(&other.0).map(|(ours, theirs)| ours & theirs).collect())
    }

    /// How many of these arcs `other` lacks.
    pub(crate) fn count_outside(&self, other: &Coverage) -> usize {
        self.len() - self.within(other).len()
    }

    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(|byte| byte.count_ones() as usize).sum()
    }

    pub(crate) fn fits(&self, arc_count: usize) -> bool {
        self.0.len() == arc_count.div_ceil(8) && self.arcs().all(|arc| arc < arc_count)
    }

    /// How many owners each arc has.
    pub(crate) fn owners<'a>(
        arc_count: usize,
        all: impl IntoIterator<Item = &'a Coverage>,
    ) -> Vec<u32> {
        let mut owners = vec![0; arc_count];
        for coverage in all {
            for arc in coverage.arcs().filter(|&arc| arc < arc_count) {
                owners[arc] += 1;
            }
        }
        owners
    }

    /// How many arcs have more of these `owners` than the plan combines.
    pub(crate) fn crowded(plan: &Plan, owners: &[u32]) -> usize {
        let most = plan.rules().combine.most_owners();
        owners.iter().filter(|&&owners| owners > most).count()
    }
}
