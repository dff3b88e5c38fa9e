//! Submissions on their way to the control thread.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock, Weak};

use super::order::Serial;
use crate::Refusal;
use crate::manifest::{Entry, Manifest};
use crate::moment::Moment;
use crate::server::disk::{Charge, Staged};
use crate::server::holding::Holding;
use crate::server::offers::Accepted;
use crate::wire::Effects;

pub(super) struct Commit {
    pub(super) accepted: Accepted,
    /// Set once both holders have staged it. For an update, it has the expiry of what that keeps.
    pub(super) ready: OnceLock<Option<Moment>>,
    pub(super) outcome: OnceLock<CommitOutcome>,
}

#[derive(Clone)]
pub(super) enum CommitOutcome {
    Stored {
        revision: u64,
        serial: Serial,
        uncovered: usize,
        effects: Effects,
    },
    Refused(Refusal),
    /// The holders settle whether it counts when they next meet.
    Interrupted,
}

/// What storing a submission would do, once party 0 has found nothing against it.
pub(super) struct Proposal<'a> {
    pub(super) staged: &'a Staged,
    pub(super) charge: Option<Charge>,
    pub(super) manifest: Manifest,
    pub(super) uncovered: usize,
    pub(super) effects: Effects,
}

impl<'a> Proposal<'a> {
    pub(super) fn new(holding: &Holding, commit: &'a Commit) -> Result<Self, Refusal> {
        let accepted = &commit.accepted;
        let owner = &accepted.owner.name;
        let staged = accepted.staged()?;
        let now = Moment::now();
        let mut manifest = holding.store.manifest();
        let replaced = holding.node.basis(manifest.clone(), now).0.remove(owner);

        let asked_expiry = accepted.terms.lifetime.map(|lifetime| now.after(lifetime));
        let allowed = holding.node.config().owner_terms(owner).and_then(|terms| terms.lifetime);
        let entry = Entry {
            revision: manifest.revision() + 1,
            id: accepted.id,
            coverage: staged.coverage.clone(),
            stored: now,
            expires: asked_expiry.or(commit.ready.get().copied().flatten()),
            limit: allowed.map(|lifetime| now.after(lifetime)),
        };
        manifest.0.insert(owner.clone(), entry);
        let basis = holding.node.basis(manifest.clone(), now);
        let uncovered = basis.check_overlap(&holding.node.plan)?;

        // A submission that is missing from the basis has expired already.
        let until = basis.0.get(owner).map_or(Some(now), |counted| counted.until);
        let effects = Effects {
            has_replaced: replaced.is_some(),
            dropped_arcs: replaced.map_or(0, |old| old.arcs.count_outside(&staged.coverage)),
            lifetime: until.map(|until| now.until(until)),
        };
        let charge = holding.charge_owner(&accepted.owner)?;
        Ok(Proposal { staged, charge, manifest, uncovered, effects })
    }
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
