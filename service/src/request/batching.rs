//! Which queries may run as one batch, and how many of them.

use hushpath_semiring::Problem;

use super::{Request, Subject};
use crate::Plan;

/// What each thing takes of a batch's [room](Batching::ROOM). A full batch is 128 hidden ends, 512
/// public ones, 4,096 values or 32 routes: about what the engine does in one pass.
const HIDDEN_END: usize = 32;
const PUBLIC_END: usize = 8;
const ROUTE: usize = 128;

/// How a query fits into a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Batching {
    pub(crate) kind: BatchKind,
    /// How much of the room it takes.
    pub(crate) size: usize,
}

/// Queries of one kind share all their rounds, and none is far slower than another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BatchKind {
    Lookups {
        problem: Problem,
        has_lengths: bool,
        /// Public ends need no pass over the table, and should not wait for one.
        hides_ends: bool,
        /// Each different cut-off would take rounds of its own.
        within: Option<u64>,
    },
    Routes,
}

impl BatchKind {
    /// Whether a batch has work that follows the whole map, however few its queries are.
    pub(crate) fn takes_a_pass(self) -> bool {
        !matches!(self, BatchKind::Lookups { hides_ends: false, .. })
    }
}

impl Batching {
    pub(crate) const ROOM: usize = 4096;

    /// None for a query that gains nothing from company, or would hold its company up.
    pub(crate) fn of(request: &Request, plan: &Plan) -> Option<Batching> {
        if request.slices(plan) > 1 || request.sweeps(plan) != Some(0) {
            return None;
        }
        let Request { subject, within, .. } = *request;
        let values = request.values(plan) as usize;
        let problem = match subject {
            Subject::Routes => {
                return Some(Batching { kind: BatchKind::Routes, size: values * ROUTE });
            }
            Subject::Nearest => return None,
            _ => subject.problem()?,
        };
        let hidden_ends = request.hidden_ends();
        let public_ends = request.sources.len(plan) + request.targets.len(plan) - hidden_ends;
        let has_lengths = subject.has_lengths();
        Some(Batching {
            kind: BatchKind::Lookups { problem, has_lengths, hides_ends: hidden_ends > 0, within },
            size: values.max(hidden_ends * HIDDEN_END + public_ends * PUBLIC_END),
        })
    }
}
