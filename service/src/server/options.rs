//! The settings that are one server's own.

use std::path::PathBuf;
use std::sync::Arc;

use crate::Plan;

/// How a server runs. The three need not agree on any of it, except that all holders should have
/// the same previous plan.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ServerOptions {
    pub(super) state: Option<PathBuf>,
    pub(super) previous_plan: Option<Arc<Plan>>,
    pub(super) listen: Option<String>,
    pub(super) threads: Option<usize>,
    pub(super) sessions: Option<usize>,
    pub(super) queue: Option<usize>,
}

impl ServerOptions {
    /// No state folder, the configuration's address, and a thread for each core.
    pub fn new() -> Self {
        Self::default()
    }

    /// Where a holder keeps shares and allowances. The dealer keeps nothing.
    pub fn state(self, folder: impl Into<PathBuf>) -> Self {
        ServerOptions { state: Some(folder.into()), ..self }
    }

    /// Has a holder carry the owners' shares over from this plan, on the arcs that are the same. It
    /// does no harm to give it again at a later start. The dealer only checks that the rules allow it.
    pub fn previous_plan(self, plan: Plan) -> Self {
        ServerOptions { previous_plan: Some(Arc::new(plan)), ..self }
    }

    /// Where a holder listens, if not at the address that others call it by.
    pub fn listen(self, address: impl Into<String>) -> Self {
        ServerOptions { listen: Some(address.into()), ..self }
    }

    /// How many threads share the comparisons of a factorisation or of a large query.
    pub fn threads(self, threads: usize) -> Self {
        ServerOptions { threads: Some(threads), ..self }
    }

    /// For party 0: how many sessions serve small queries at once, each one query or one batch. A
    /// quarter as many serve large ones, from 1 to 8.
    ///
    /// The default is 16, or 128 if the plan is for a link with a delay. Only a few of those then
    /// run batches of one kind, so that queries gather.
    pub fn sessions(self, sessions: usize) -> Self {
        ServerOptions { sessions: Some(sessions.max(1)), ..self }
    }

    /// For party 0: how many queries, and how many submissions, may wait before the next is
    /// refused as [`Busy`](crate::Refusal::Busy). The default is 256. One client may take half.
    pub fn queue(self, places: usize) -> Self {
        ServerOptions { queue: Some(places.max(1)), ..self }
    }
}
