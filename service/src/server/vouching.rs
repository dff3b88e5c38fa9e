//! What a holder believes of the other holders' manifests.
//!
//! It takes over what all of them say, since at least one is honest, and what it has promised
//! itself. So a cheater can neither invent a submission nor end one. All else is a *claim*.

use hushpath_abb::link::Role;

use super::basis::Basis;
use super::holding::{Claim, Holding};
use super::timing::TOLERANCE;
use super::watch::lock;
use crate::Refusal;
use crate::manifest::{Entry, Manifest, Source};
use crate::moment::Moment;
use crate::protocol::LEADER;

/// Another holder's manifest, from that holder itself.
pub(super) type View = (Role, Manifest);

impl Holding {
    /// Merges in what the `views` of all other holders vouch for.
    pub(super) fn take_over(&self, mut views: Vec<View>) -> Result<(), Refusal> {
        if views.len() != self.node.protocol().followers().len() {
            return Err(Refusal::Unmatched);
        }
        let mut claims = self.take_out_erasures(&mut views);
        let manifests = views.iter().map(|(_, theirs)| theirs.clone());
        let mut vouched = manifests.reduce(Manifest::common).unwrap_or_default();
        // The promise was to store the submission if party 0 does, whatever a follower may say.
        if let Some((_, leaders)) = views.iter().find(|(party, _)| *party == LEADER) {
            vouched = vouched.merge(self.store.recorded_promise().named_by(leaders));
        }
        self.store.adopt(vouched)?;

        let own = self.store.manifest();
        let mut ended = Vec::new();
        for (party, theirs) in views {
            for (owner, entry) in theirs.0 {
                if entry.cut_short.is_some() {
                    ended.push((owner.clone(), entry.id));
                }
                if is_ahead_of(&own, &owner, &entry) || is_carried_only_there(&own, &owner, &entry)
                {
                    claims.push(Claim { party, owner, entry });
                }
            }
        }
        self.cut_short(&ended, Moment::now());
        self.note_claims(claims);
        Ok(())
    }

    /// The number for the next submission. It passes the claims, so that holders whose manifests
    /// have come apart are brought together by the owners submitting again.
    pub(super) fn next_revision(&self, moment: Moment) -> u64 {
        let claims = lock(&self.claims);
        let claimed = claims.iter().map(|claim| claim.entry.revision);
        let credible = claimed.filter(|&revision| revision < highest_revision(moment));
        credible.fold(self.store.revision(), u64::max).saturating_add(1)
    }

    /// Checks that no other holder is known to lack its shares of `basis`, or to have others.
    pub(super) fn check_claims(&self, basis: &Basis) -> Result<(), Refusal> {
        let own = self.store.manifest();
        // What is about to expire was only erased by a clock that is a little ahead.
        let soon = Moment::now().after(TOLERANCE);
        for claim @ Claim { party, owner, entry } in &*lock(&self.claims) {
            let counted = basis.0.get(owner).filter(|counted| counted.entry.is_same_as(entry));
            if counted.is_some_and(|counted| counted.until.is_none_or(|until| soon < until)) {
                return Err(Refusal::Damaged { party: *party, owner: owner.clone() });
            }
            if is_carried_only_there(&own, owner, entry) {
                return Err(Refusal::NotCarried { party: self.node.role });
            }
            if let Some(refusal) = self.unvouched(&own, claim) {
                return Err(refusal);
            }
        }
        Ok(())
    }

    /// Believes no erasure of what counts here. One operator could otherwise take an owner out of
    /// the pool alone, and a client would see the difference.
    fn take_out_erasures(&self, views: &mut [View]) -> Vec<Claim> {
        let mut claims = Vec::new();
        for (owner, counted) in self.node.basis(&self.store.manifest(), Moment::now()).0 {
            let is_disputed = |entry: &Entry| {
                entry.is_same_as(&counted.entry)
                    && entry.erased.is_some()
                    && entry.cut_short.is_none()
            };
            for (party, theirs) in views.iter_mut() {
                if theirs.0.get(&owner).is_some_and(is_disputed)
                    && let Some((owner, entry)) = theirs.0.remove_entry(&owner)
                {
                    claims.push(Claim { party: *party, owner, entry });
                }
            }
        }
        claims
    }

    fn note_claims(&self, claims: Vec<Claim>) {
        let own = self.store.manifest();
        let mut known = lock(&self.claims);
        let is_known = |claim: &Claim| {
            known.iter().any(|old| old.party == claim.party && old.entry.is_same_as(&claim.entry))
        };
        let mut news = claims.iter().filter(|claim| !is_known(claim));
        if let Some(refusal) = news.find_map(|claim| self.unvouched(&own, claim)) {
            self.alarms.raise_once(refusal.to_string());
        }
        *known = claims;
    }

    /// The refusal for a claim of a later submission, if its owner could count.
    fn unvouched(&self, own: &Manifest, Claim { party, owner, entry }: &Claim) -> Option<Refusal> {
        let is_listed = self.node.config().owner_terms(owner).is_some();
        (is_listed && is_ahead_of(own, owner, entry))
            .then(|| Refusal::Unvouched { party: *party, owner: owner.clone() })
    }
}

/// A cheater could otherwise take up the last number there is. This bound grows by one each
/// millisecond, so there is soon room above any that it has had stored.
pub(super) fn highest_revision(moment: Moment) -> u64 {
    moment.0
}

fn is_carried_only_there(own: &Manifest, owner: &str, theirs: &Entry) -> bool {
    let ours = own.0.get(owner).filter(|ours| ours.is_same_as(theirs) && ours.erased.is_none());
    ours.is_some_and(|ours| ours.source == Source::OtherPlan)
        && theirs.carried().is_some()
        && theirs.may_count()
}

fn is_ahead_of(own: &Manifest, owner: &str, theirs: &Entry) -> bool {
    own.0.get(owner).is_none_or(|ours| theirs.replaces(ours))
}
