//! Which arcs an owner gives weights for. This is public.

use serde::{Deserialize, Serialize};

/// A bit for each arc of the plan.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Coverage(#[serde(with = "serde_bytes")] Vec<u8>);

impl Coverage {
    pub(crate) fn new(arc_count: usize, arcs: impl IntoIterator<Item = usize>) -> Self {
        let mut bytes = vec![0; arc_count.div_ceil(8)];
        arcs.into_iter().for_each(|arc| bytes[arc / 8] |= 1 << (arc % 8));
        Coverage(bytes)
    }

    /// The arcs, ascending.
    pub(crate) fn arcs(&self) -> impl Iterator<Item = usize> {
        (0..8 * self.0.len()).filter(|arc| self.0[arc / 8] >> (arc % 8) & 1 == 1)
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
        let arcs =
            all.into_iter().flat_map(|coverage| coverage.arcs().filter(|&arc| arc < arc_count));
        arcs.for_each(|arc| owners[arc] += 1);
        owners
    }
}
