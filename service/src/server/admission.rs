//! The entry that a staged submission is to have. Each holder works it out for itself, and they
//! store it only if they come to the same.

use super::holding::Holding;
use super::offers::Accepted;
use super::timing::check_clock;
use crate::Refusal;
use crate::envelope::{Hash, hash};
use crate::manifest::{Entry, Manifest, Source};
use crate::moment::Moment;
use crate::server::disk::Charge;
use crate::wire::Effects;

/// What storing a submission would do, once this holder has found nothing against it.
pub(super) struct Admission<'a> {
    accepted: &'a Accepted,
    entry: Entry,
    charge: Option<Charge>,
    pub(super) uncovered: usize,
    pub(super) effects: Effects,
}

impl Holding {
    pub(super) fn admit<'a>(
        &self,
        accepted: &'a Accepted,
        moment: Moment,
    ) -> Result<Admission<'a>, Refusal> {
        let node = &self.node;
        let owner = &accepted.owner.name;
        let manifest = self.store.manifest();
        let entry = self.entry_for(accepted, manifest.revision() + 1, moment)?;
        if entry.promised_end().is_some() || node.config().refresh_period.is_some() {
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
        Ok(Admission { accepted, entry, charge, uncovered, effects })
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
            expires: asked.or(accepted.kept_expiry()),
            limit: allowed.map(|lifetime| now.after(lifetime)),
            ..entry
        })
    }
}

impl Admission<'_> {
    /// What the holders compare.
    pub(super) fn hash(&self) -> Hash {
        hash(&self.entry)
    }

    /// Keeps the shares until a manifest settles the matter, and returns the news for that.
    pub(super) fn promise(self, holding: &Holding) -> Result<Manifest, Refusal> {
        holding.store.promise(self.accepted.staged()?);
        if let Some(charge) = self.charge {
            charge.spend();
        }
        Ok(Manifest::of(&self.accepted.owner.name, self.entry))
    }
}
