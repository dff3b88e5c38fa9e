//! Names for generations, and which of them the other two servers keep.

use serde::{Deserialize, Serialize};

use crate::wire::Id;

/// One attempt to factorise. No two have the same name, even if they are of the same revision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct GenerationId {
    /// Drawn when party 0 starts.
    pub(crate) run: Id,
    pub(crate) number: u64,
}

/// The generations that party 0 may still name.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Retention {
    pub(crate) complete: Vec<GenerationId>,
    /// This one and all after it. A heartbeat can be overtaken by a whole factorisation, whose
    /// result it must not sweep away.
    pub(crate) first_to_come: GenerationId,
}

impl Retention {
    pub(crate) fn keeps(&self, id: GenerationId) -> bool {
        let is_to_come = id.run == self.first_to_come.run && id.number >= self.first_to_come.number;
        is_to_come || self.complete.contains(&id)
    }
}
