//! A solve, once it is recorded.

use std::fmt;

use hushpath_semiring::Extent;

use crate::direction::Direction;
use crate::program::{Program, Slot};

/// A query's memory starts with two constants, and then any start values that it is given.
pub(crate) const ONE: Slot = 0;
pub(crate) const ZERO: Slot = 1;
pub(crate) const FIRST_START: Slot = 2;

/// The public part of a solve, for any number of sources at once. It can be run many times.
/// Results come source by source, each with all targets; for a backward query, target by target.
pub struct Query {
    pub(crate) plan_id: u64,
    pub(crate) direction: Direction,
    pub(crate) program: Program,
    /// Where each answer ends up.
    pub(crate) results: Vec<Slot>,
    pub(crate) hidden_starts: usize,
    /// How many passes up and down the tree it has.
    pub(crate) solves: usize,
    pub(super) extent: Extent,
}

impl Query {
    /// The tightest extent that covers the factorisation and this query.
    pub fn extent(&self) -> Extent {
        self.extent
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Query");
        fields.field("solves", &self.solves).field("extent", &self.extent).finish_non_exhaustive()
    }
}
