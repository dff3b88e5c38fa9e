//! What both holders do with an owner's offer, until it is staged and paid for.

use std::sync::{Arc, OnceLock};

use hushpath_abb::Holder;

use super::disk::{Charge, Staged};
use super::holding::{Holding, input_parcel};
use crate::computation::Shares;
use crate::config::{Member, Rate};
use crate::coverage::Coverage;
use crate::envelope::{Hash, hash};
use crate::manifest::Entry;
use crate::wire::{Id, Offer, OfferTerms};
use crate::{Error, Refusal};

/// An offer that this holder has checked.
pub(super) struct Accepted {
    /// A hash of who called and of all that is public in the call. The holders compare it.
    pub(super) call: Hash,
    pub(super) owner: Arc<Member>,
    pub(super) id: Id,
    pub(super) terms: OfferTerms,
    /// An update is staged only once it has been laid over the owner's last submission.
    update: Option<Shares>,
    staged: OnceLock<Staged>,
}

impl Accepted {
    pub(super) fn staged(&self) -> Result<&Staged, Refusal> {
        self.staged.get().ok_or(Refusal::Unmatched)
    }
}

/// An update, and the submission that it changes, if one still counts.
pub(super) struct Merge<'a> {
    accepted: &'a Accepted,
    earlier: Option<Shares>,
    update: &'a Shares,
}

impl Holding {
    pub(super) fn accept_offer(
        &self,
        owner: &Arc<Member>,
        offer: Offer,
        terms: OfferTerms,
    ) -> Result<Accepted, Refusal> {
        let rate = self.rate_of(owner)?;
        self.check_coverage(owner, &offer.coverage)?;
        let words = offer.coverage.len() * self.node.plan.rules().words_per_arc();
        let parcel = input_parcel(&offer.shares, words)?;
        if let Some(rate) = rate {
            self.ledgers.of(&owner.name).check(&rate, 0).map_err(for_an_owner)?;
        }

        let mut accepted = Accepted {
            call: hash(&(&owner.name, offer.id, &offer.coverage, terms)),
            owner: Arc::clone(owner),
            id: offer.id,
            terms,
            update: None,
            staged: OnceLock::new(),
        };
        if terms.is_update {
            accepted.update = Some(Shares { coverage: offer.coverage, parcel });
        } else {
            accepted.staged = self.store.stage(&owner.name, offer)?.into();
        }
        Ok(accepted)
    }

    /// Counts a submission that is about to be stored, if its owner has a rate.
    pub(super) fn charge_owner(&self, owner: &Member) -> Result<Option<Charge>, Refusal> {
        let charge = |rate| self.ledgers.of(&owner.name).charge(&rate, 0).map_err(for_an_owner);
        self.rate_of(owner)?.map(charge).transpose()
    }

    /// Reads the shares that an update changes.
    pub(super) fn prepare_merge<'a>(
        &self,
        accepted: &'a Accepted,
        earlier: Option<&Entry>,
    ) -> Result<Merge<'a>, Refusal> {
        let update = accepted.update.as_ref().ok_or(Refusal::Unmatched)?;
        let load = |entry: &Entry| {
            let words = self.node.plan.rules().words_per_arc();
            let parcel = self.store.load(&accepted.owner.name, entry, words)?;
            Ok(Shares { coverage: entry.coverage.clone(), parcel })
        };
        Ok(Merge { accepted, earlier: earlier.map(load).transpose()?, update })
    }

    /// Stages the result of an update. A refusal leaves the session in step, and an error does not.
    pub(super) fn merge(
        &self,
        abb: &mut Holder,
        merge: Merge,
    ) -> Result<Result<(), Refusal>, Error> {
        let Merge { accepted, earlier, update } = merge;
        let Shares { coverage, parcel } = match earlier {
            Some(earlier) => self.node.computation.merge(abb, &earlier, update)?,
            None => update.clone(),
        };
        let offer = Offer { id: accepted.id, coverage, shares: parcel.to_bytes().into() };
        let staged = self.store.stage(&accepted.owner.name, offer);
        Ok(staged.and_then(|staged| accepted.staged.set(staged).map_err(|_| Refusal::Unmatched)))
    }

    fn rate_of(&self, owner: &Member) -> Result<Option<Rate>, Refusal> {
        match self.node.config().current(owner).and_then(Member::owner_terms) {
            Some(terms) => Ok(terms.rate),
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
