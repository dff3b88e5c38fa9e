//! Submissions on their way to the control thread.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock, Weak};

use super::order::Serial;
use crate::Refusal;
use crate::server::offers::Accepted;
use crate::wire::Acknowledgement;

pub(super) struct Commit {
    pub(super) accepted: Accepted,
    /// Set once all holders have staged it.
    pub(super) ready: OnceLock<()>,
    pub(super) outcome: OnceLock<CommitOutcome>,
}

#[derive(Clone)]
pub(super) enum CommitOutcome {
    Stored(Acknowledgement, Serial),
    Refused(Refusal),
    /// The holders settle whether it counts when they next meet.
    Interrupted,
}

/// Oldest first. One owner's submissions take turns, since an update builds on the one before.
/// A submission whose owner has gone drops out by itself.
#[derive(Default)]
pub(super) struct Commits(Vec<Weak<Commit>>);

impl Commits {
    pub(super) fn len(&mut self) -> usize {
        self.unsettled().len()
    }

    pub(super) fn push(&mut self, commit: &Arc<Commit>) {
        self.0.push(Arc::downgrade(commit));
    }

    pub(super) fn has_its_turn(&mut self, commit: &Arc<Commit>) -> bool {
        self.first_of_each_owner().any(|first| Arc::ptr_eq(&first, commit))
    }

    /// The next to be stored.
    pub(super) fn next(&mut self) -> Option<Arc<Commit>> {
        self.first_of_each_owner().find(|commit| commit.ready.get().is_some())
    }

    fn first_of_each_owner(&mut self) -> impl Iterator<Item = Arc<Commit>> {
        let mut owners = HashSet::new();
        let mut firsts = Vec::new();
        for commit in self.unsettled() {
            if owners.insert(commit.accepted.owner.name.clone()) {
                firsts.push(commit);
            }
        }
        firsts.into_iter()
    }

    fn unsettled(&mut self) -> Vec<Arc<Commit>> {
        let alive = self.0.iter().filter_map(Weak::upgrade);
        let unsettled: Vec<_> = alive.filter(|commit| commit.outcome.get().is_none()).collect();
        self.0 = unsettled.iter().map(Arc::downgrade).collect();
        unsettled
    }
}
