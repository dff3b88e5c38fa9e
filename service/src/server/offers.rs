//! What all holders do with an owner's offer, until it is staged and paid for.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use super::disk::{Charge, Staged};
use super::holding::Holding;
use super::peers::NetSession;
use super::timing::check_clock;
use crate::computation::{Participant, Shares};
use crate::config::{Member, Rate};
use crate::coverage::Coverage;
use crate::envelope::{Hash, hash};
use crate::manifest::Entry;
use crate::moment::Moment;
use crate::wire::{Handover, Id, Offer, OfferTerms};
use crate::{Error, Refusal};

/// An offer that this holder has checked.
pub(super) struct Accepted {
    /// A hash of who called and of all that is public in the call. The holders compare it.
    pub(super) call: Hash,
    pub(super) owner: Arc<Member>,
    pub(super) id: Id,
    pub(super) terms: OfferTerms,
    pub(super) is_withdrawal: bool,
    /// Party 0 may name a call only once, or it could renew a submission's dates.
    pub(super) is_promised: AtomicBool,
    /// An update is staged only once it has been laid over the owner's last submission.
    update: Option<Shares>,
    staged: OnceLock<Staged>,
    pub(super) ground: OnceLock<Ground>,
}

/// What an update was laid over.
#[derive(Clone, Copy)]
pub(super) struct Ground {
    /// The owner's last submission at the time, whether it counted or not.
    pub(super) last: Option<Id>,
    /// When the weights that the update keeps were asked to expire.
    pub(super) expires: Option<Moment>,
}

impl Accepted {
    pub(super) fn staged(&self) -> Result<&Staged, Refusal> {
        self.staged.get().ok_or(Refusal::Unmatched)
    }
}

/// An update, and the submission that it changes, if one still counts.
pub(super) struct Merge<'a> {
    accepted: &'a Accepted,
    earlier: Option<(Entry, Shares)>,
    update: &'a Shares,
}

impl Merge<'_> {
    pub(super) fn earlier(&self) -> Option<&Entry> {
        self.earlier.as_ref().map(|(entry, _)| entry)
    }
}

impl Holding {
    pub(super) fn accept(
        &self,
        owner: &Arc<Member>,
        handover: Handover,
    ) -> Result<Accepted, Refusal> {
        let (mut offer, terms, is_withdrawal) = match handover {
            Handover::Offer(offer, terms) => (offer, terms, false),
            // It is stored as a submission without arcs, and so is as safe against a crash.
            Handover::Withdrawal(id) => {
                let coverage = Coverage::new(self.node.plan.arc_count(), []);
                (Offer { id, coverage, shares: Vec::new().into() }, OfferTerms::default(), true)
            }
        };
        let public = hash(&(&owner.name, offer.id, &offer.coverage, terms, is_withdrawal));
        let mut accepted = Accepted {
            call: public,
            owner: Arc::clone(owner),
            id: offer.id,
            terms,
            is_withdrawal,
            is_promised: AtomicBool::new(false),
            update: None,
            staged: OnceLock::new(),
            ground: OnceLock::new(),
        };
        let rate = self.rate_of(&accepted)?;
        if !is_withdrawal {
            self.check_coverage(owner, &offer.coverage)?;
            let words = offer.coverage.len() * self.node.plan.rules().words_per_arc();
            let (parcel, commitments) = self.node.custody().receive(&offer.shares, words)?;
            accepted.call = hash(&(public, commitments));
            if commitments.is_some() {
                // Holders that were sent different shares must never come to the same entry.
                offer.id = std::array::from_fn(|place| accepted.call[place]);
                accepted.id = offer.id;
            }
            offer.shares = parcel.bytes.to_vec().into();
            let coverage = offer.coverage.clone();
            accepted.update =
                terms.is_update.then_some(Shares { coverage, parcel, foreign_mark: None });
        }
        if let Some(rate) = rate {
            self.ledgers.of(&owner.name).check(&rate, 0).map_err(for_an_owner)?;
        }
        if !terms.is_update {
            accepted.staged = self.store.stage(&owner.name, offer)?.into();
        }
        Ok(accepted)
    }

    /// Counts a submission that is about to be stored, if its owner has a rate.
    pub(super) fn charge_owner(&self, accepted: &Accepted) -> Result<Option<Charge>, Refusal> {
        let ledger = || self.ledgers.of(&accepted.owner.name);
        let charge = |rate| ledger().charge(&rate, 0).map_err(for_an_owner);
        self.rate_of(accepted)?.map(charge).transpose()
    }

    /// Reads the shares that an update changes. Weights that have ended by `moment` stay so.
    pub(super) fn prepare_merge<'a>(
        &self,
        accepted: &'a Accepted,
        moment: Moment,
    ) -> Result<Merge<'a>, Refusal> {
        let owner = &accepted.owner.name;
        let update = accepted.update.as_ref().ok_or(Refusal::Unmatched)?;
        self.alarms.check()?;
        let manifest = self.store.manifest();
        let last = manifest.0.get(owner).map(|entry| entry.id);
        let counted_at = |moment| self.node.basis(&manifest, moment).0.remove(owner);
        let now = Moment::now();
        if counted_at(moment.min(now)).is_some_and(|counted| counted.until.is_some()) {
            check_clock(moment, now)?;
        }
        let entry = counted_at(moment).map(|counted| counted.entry);
        let ground = Ground { last, expires: entry.as_ref().and_then(|entry| entry.expires) };
        // Each merge gives other shares. After two, the holders might not keep those of the same.
        accepted.ground.set(ground).map_err(|_| Refusal::Unmatched)?;
        let Some(entry) = entry else { return Ok(Merge { accepted, earlier: None, update }) };
        let shares = self.store.load(owner, &entry, self.node.plan.rules().words_per_arc())?;
        Ok(Merge { accepted, earlier: Some((entry, shares)), update })
    }

    /// Stages the result of an update. A refusal leaves the session in step, and an error does not.
    pub(super) fn merge(
        &self,
        session: &mut NetSession,
        merge: Merge,
    ) -> Result<Result<(), Refusal>, Error> {
        let job = hash(&("merge", merge.accepted.call, merge.earlier()));
        let Merge { accepted, earlier, update } = merge;
        let Shares { coverage, parcel, .. } = match earlier {
            Some((_, earlier)) => {
                let computation = &self.node.computation;
                let work = |party: &mut dyn Participant| party.merge(computation, earlier, update);
                self.compute(session, &job, work)?
            }
            None => update.clone(),
        };
        let offer = Offer { id: accepted.id, coverage, shares: parcel.bytes.to_vec().into() };
        let staged = self.store.stage(&accepted.owner.name, offer);
        Ok(staged.and_then(|staged| accepted.staged.set(staged).map_err(|_| Refusal::Unmatched)))
    }

    /// An owner can always take back what it has stored, however often it has submitted.
    fn rate_of(&self, accepted: &Accepted) -> Result<Option<Rate>, Refusal> {
        let owner = &accepted.owner;
        let is_stored = |entry: &Entry| entry.erased.is_none();
        let is_free = accepted.is_withdrawal
            && self.store.manifest().0.get(&owner.name).is_some_and(is_stored);
        match self.node.config().current(owner).and_then(Member::owner_terms) {
            Some(terms) => Ok(terms.rate.filter(|_| !is_free)),
            None => Err(Refusal::Role { listed_as: "no owner any more".to_owned() }),
        }
    }

    fn check_coverage(&self, owner: &Member, coverage: &Coverage) -> Result<(), Refusal> {
        let plan = &self.node.plan;
        if !coverage.fits(plan.arc_count()) {
            return Err(Refusal::Malformed);
        }
        if plan.rules().pooling.secret_coverage {
            // Every owner sends every arc, and the words outside its own are never used.
            return (coverage.len() == plan.arc_count()).then_some(()).ok_or(Refusal::Malformed);
        }
        match coverage.count_outside(&self.node.scopes().restrict(&owner.name, coverage)) {
            0 => Ok(()),
            arcs => Err(Refusal::Scope { arcs }),
        }
    }
}

fn for_an_owner(refusal: Refusal) -> Refusal {
    match refusal {
        Refusal::Allowance { wait_seconds } => Refusal::TooOften { wait_seconds },
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::server::testing::{accept, lone_follower};

    #[test]
    fn an_update_enters_one_merge_at_most() {
        let (holding, _folder) = lone_follower();
        let update = accept(&holding, 1, OfferTerms { is_update: true, lifetime: None });
        let prepare = || holding.prepare_merge(&update, Moment::now()).map(drop);
        assert_eq!([prepare(), prepare()], [Ok(()), Err(Refusal::Unmatched)]);
    }

    #[test]
    fn other_shares_under_one_id_are_another_submission() {
        let (holding, _folder) = lone_follower();
        let terms = OfferTerms { is_update: true, lifetime: None };
        assert_ne!(accept(&holding, 1, terms).id, accept(&holding, 1, terms).id);
    }
}
