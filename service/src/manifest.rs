//! Which submissions are in force. This is public, and the same on both holders.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::coverage::Coverage;
use crate::envelope::Stored;
use crate::wire::Id;
use crate::{Plan, Refusal};

/// Each owner's last submission.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Manifest(pub(crate) BTreeMap<String, Entry>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) revision: u64,
    pub(crate) id: Id,
    pub(crate) coverage: Coverage,
}

impl Stored for Manifest {
    const KIND: &'static str = "manifest";
    const VERSION: u32 = 1;
}

impl Manifest {
    /// The number of submissions that were ever stored.
    pub(crate) fn revision(&self) -> u64 {
        self.0.values().map(|entry| entry.revision).max().unwrap_or(0)
    }

    /// Takes from `other` whatever is newer.
    pub(crate) fn merge(mut self, other: Manifest) -> Manifest {
        for (owner, entry) in other.0 {
            if self.0.get(&owner).is_none_or(|ours| ours.revision < entry.revision) {
                self.0.insert(owner, entry);
            }
        }
        self
    }

    /// Checks that no arc has more owners than the ring was proven for, and counts those with none.
    pub(crate) fn check_overlap(&self, plan: &Plan) -> Result<usize, Refusal> {
        let coverages = self.0.values().map(|entry| &entry.coverage);
        let owners = Coverage::owners(plan.arc_count(), coverages);
        let most_owners = plan.rules().combine.most_owners();
        match owners.iter().filter(|&&owners| owners > most_owners).count() {
            0 => Ok(owners.iter().filter(|&&owners| owners == 0).count()),
            arcs => Err(Refusal::Overlap { arcs, most_owners }),
        }
    }

    /// Checks that every arc has a weight, so that there is something to factorise.
    pub(crate) fn check_complete(&self, plan: &Plan) -> Result<(), Refusal> {
        match self.check_overlap(plan)? {
            0 => Ok(()),
            arcs => Err(Refusal::Uncovered { arcs }),
        }
    }
}
