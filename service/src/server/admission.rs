//! The entry that a staged submission is to have. Each holder works it out for itself, and they
//! store it only if they come to the same.

use std::sync::atomic::Ordering;

use super::holding::Holding;
use super::offers::Accepted;
use super::timing::check_clock;
use super::vouching::highest_revision;
use crate::Refusal;
use crate::envelope::{Hash, hash};
use crate::manifest::{Entry, Manifest, Source};
use crate::moment::Moment;
use crate::protocol::LEADER;
use crate::server::disk::Charge;
use crate::wire::{Acknowledgement, Effects};

/// What storing a submission would do, once this holder has found nothing against it.
pub(super) struct Admission<'a> {
    accepted: &'a Accepted,
    entry: Entry,
    charge: Option<Charge>,
    pub(super) acknowledgement: Acknowledgement,
}

impl Holding {
    pub(super) fn admit<'a>(
        &self,
        accepted: &'a Accepted,
        revision: u64,
        moment: Moment,
    ) -> Result<Admission<'a>, Refusal> {
        let node = &self.node;
        let owner = &accepted.owner.name;
        let manifest = self.store.manifest();
        check_turn(accepted, revision, moment, &manifest)?;
        let entry = self.entry_for(accepted, revision, moment)?;
        let is_dated = entry.promised_end().is_some() || node.config().refresh_period.is_some();
        if is_dated || node.protocol().is_active() {
            check_clock(moment, Moment::now())?;
        }
        let mut before = node.basis(&manifest, moment);
        before.check_room(&node.plan, owner, &entry.admitted)?;

        let proposed = Manifest::clone(&manifest).merge(Manifest::of(owner, entry.clone()));
        let replaced = before.0.remove(owner);
        let effects = Effects {
            has_replaced: replaced.is_some(),
            dropped_arcs: replaced.map_or(0, |old| old.arcs.count_outside(&entry.coverage)),
            lifetime: entry.promised_end().map(|end| moment.until(end)),
        };
        let uncovered = node.basis(&proposed, moment).uncovered(&node.plan);
        let charge = self.charge_owner(accepted)?;
        let acknowledgement = Acknowledgement { revision, uncovered, effects };
        Ok(Admission { accepted, entry, charge, acknowledgement })
    }

    fn entry_for(&self, accepted: &Accepted, revision: u64, now: Moment) -> Result<Entry, Refusal> {
        let owner = &accepted.owner.name;
        let coverage = accepted.staged()?.coverage.clone();
        let admitted = self.node.scopes().restrict(owner, &coverage);
        let mut entry =
            Entry { admitted, stored: now, ..Entry::undated(revision, accepted.id, coverage) };
        if accepted.is_withdrawal {
            entry.erase(now);
            return Ok(Entry { source: Source::Withdrawal, ..entry });
        }
        let allowed = self.node.config().owner_terms(owner).and_then(|terms| terms.lifetime);
        let asked = accepted.terms.lifetime.map(|lifetime| now.after(lifetime));
        Ok(Entry {
            expires: asked.or(accepted.ground.get().and_then(|ground| ground.expires)),
            limit: allowed.map(|lifetime| now.after(lifetime)),
            ..entry
        })
    }
}

/// Checks that a submission would come after all that are stored, and undo none of them.
fn check_turn(
    accepted: &Accepted,
    revision: u64,
    moment: Moment,
    manifest: &Manifest,
) -> Result<(), Refusal> {
    let last = manifest.0.get(&accepted.owner.name).map(|entry| entry.id);
    let is_in_turn = manifest.revision() < revision
        && revision <= highest_revision(moment)
        && !accepted.is_promised.load(Ordering::SeqCst)
        && accepted.ground.get().is_none_or(|ground| ground.last == last);
    is_in_turn.then_some(()).ok_or(Refusal::Unmatched)
}

impl Admission<'_> {
    /// What the holders compare.
    pub(super) fn hash(&self) -> Hash {
        hash(&self.entry)
    }

    /// Keeps the shares until a manifest settles the matter, and returns the news for that.
    pub(super) fn promise(self, holding: &Holding) -> Result<Manifest, Refusal> {
        let Holding { node, store, .. } = holding;
        let staged = self.accepted.staged()?;
        let news = Manifest::of(&self.accepted.owner.name, self.entry);
        if node.protocol().is_active() && node.role != LEADER {
            store.record_promise(news.clone())?;
        }
        store.promise(staged);
        self.accepted.is_promised.store(true, Ordering::SeqCst);
        if let Some(charge) = self.charge {
            charge.spend();
        }
        Ok(news)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::server::offers::Ground;
    use crate::server::testing::{accept, lone_follower};

    #[test]
    fn party_0_cannot_store_a_call_twice_out_of_turn_or_at_a_false_time() {
        let (holding, _folder) = lone_follower();
        let now = Moment::now;
        let admit = |call, revision| holding.admit(call, revision, now()).map(drop);
        let [first, second, update] = [1, 2, 3].map(|id| accept(&holding, id, Default::default()));
        update.ground.set(Ground { last: None, expires: None }).ok();
        assert_eq!(admit(&update, 1), Ok(()));

        let news = holding.admit(&first, 7, now()).unwrap().promise(&holding).unwrap();
        holding.store.adopt(news).unwrap();
        assert_eq!(admit(&second, 8), Ok(()));
        for (call, revision) in [(&first, 8), (&update, 8), (&second, 7), (&second, u64::MAX)] {
            assert_eq!(admit(call, revision), Err(Refusal::Unmatched));
        }
        let postdated = holding.admit(&second, 8, now().after(Duration::from_secs(3600)));
        assert!(matches!(postdated, Err(Refusal::Clocks { .. })));
    }
}
