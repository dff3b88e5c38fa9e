//! What both holders do with an owner's offer, until it is staged and paid for.

use std::sync::{Arc, OnceLock};

use hushpath_abb::Holder;

use super::disk::{Charge, Staged};
use super::holding::{Holding, input_parcel};
use super::timing::check_clock;
use crate::computation::Shares;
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
    /// An update is staged only once it has been laid over the owner's last submission.
    update: Option<Shares>,
    staged: OnceLock<Staged>,
    /// When the weights that an update keeps were asked to expire.
    kept_expiry: OnceLock<Moment>,
}

impl Accepted {
    pub(super) fn staged(&self) -> Result<&Staged, Refusal> {
        self.staged.get().ok_or(Refusal::Unmatched)
    }

    pub(super) fn kept_expiry(&self) -> Option<Moment> {
        self.kept_expiry.get().copied()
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
        let (offer, terms, is_withdrawal) = match handover {
            Handover::Offer(offer, terms) => (offer, terms, false),
            // It is stored as a submission without arcs, and so is as safe against a crash.
            Handover::Withdrawal(id) => {
                let coverage = Coverage::new(self.node.plan.arc_count(), []);
                (Offer { id, coverage, shares: Vec::new().into() }, OfferTerms::default(), true)
            }
        };
        let mut accepted = Accepted {
            call: hash(&(&owner.name, offer.id, &offer.coverage, terms, is_withdrawal)),
            owner: Arc::clone(owner),
            id: offer.id,
            terms,
            is_withdrawal,
            update: None,
            staged: OnceLock::new(),
            kept_expiry: OnceLock::new(),
        };
        let rate = self.rate_of(&accepted)?;
        if !is_withdrawal {
            self.check_coverage(owner, &offer.coverage)?;
            let words = offer.coverage.len() * self.node.plan.rules().words_per_arc();
            let parcel = input_parcel(&offer.shares, words)?;
            accepted.update =
                terms.is_update.then(|| Shares { coverage: offer.coverage.clone(), parcel });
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
        let counted_at = |moment| self.node.basis(&self.store.manifest(), moment).0.remove(owner);
        let now = Moment::now();
        if counted_at(moment.min(now)).is_some_and(|counted| counted.until.is_some()) {
            check_clock(moment, now)?;
        }
        let Some(counted) = counted_at(moment) else {
            return Ok(Merge { accepted, earlier: None, update });
        };
        let entry = counted.entry;
        let parcel = self.store.load(owner, &entry, self.node.plan.rules().words_per_arc())?;
        let shares = Shares { coverage: entry.coverage.clone(), parcel };
        Ok(Merge { accepted, earlier: Some((entry, shares)), update })
    }

    /// Stages the result of an update. A refusal leaves the session in step, and an error does not.
    pub(super) fn merge(
        &self,
        abb: &mut Holder,
        merge: Merge,
    ) -> Result<Result<(), Refusal>, Error> {
        let Merge { accepted, earlier, update } = merge;
        let computation = &self.node.computation;
        let Shares { coverage, parcel } = match earlier {
            Some((entry, mut earlier)) => {
                if let Some(expires) = entry.expires {
                    accepted.kept_expiry.set(expires).ok();
                }
                if let Some(mark) = entry.foreign_mark() {
                    earlier.parcel = computation.remark_closures(abb, &earlier.parcel, mark)?;
                }
                computation.merge(abb, &earlier, update)?
            }
            None => update.clone(),
        };
        let offer = Offer { id: accepted.id, coverage, shares: parcel.to_bytes().into() };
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
