//! What any holder checks for itself before weights reach the answers, and while they are there.

use std::sync::Arc;

use super::basis::{Basis, Counted, end_of};
use super::holding::Holding;
use super::peers::NetSession;
use super::timing::{TOLERANCE, check_clock};
use super::watch::lock;
use crate::computation::{Factors, OwnerInput, Participant};
use crate::envelope::{Hash, hash};
use crate::manifest::{Manifest, earliest};
use crate::moment::Moment;
use crate::{Error, Refusal};

/// What a factor is to be made from.
#[derive(Clone, Default)]
pub(super) struct Weights {
    pub(super) revision: u64,
    pub(super) basis: Arc<Basis>,
}

/// A factorisation counts as under way until this is dropped.
struct Refreshing<'a>(&'a Holding);

impl Weights {
    /// What the holders compare.
    pub(super) fn hash(&self) -> Hash {
        hash(&("factorise", self.revision, &*self.basis))
    }
}

impl Holding {
    /// This holder's own weights at `moment`, if they are those `proposed` and are complete. It is
    /// `None` while the changes in them must wait for the end of their period.
    pub(super) fn consent(
        &self,
        proposed: Hash,
        moment: Moment,
    ) -> Result<Option<Weights>, Refusal> {
        self.alarms.check()?;
        let manifest = self.store.manifest();
        let basis = self.node.basis(&manifest, moment);
        let period = self.node.config().refresh_period;
        let now = Moment::now();
        let may_expire = || self.node.basis(&manifest, moment.min(now)).until().is_some();
        if period.is_some() || self.node.protocol().is_active() || may_expire() {
            check_clock(moment, now)?;
        }
        self.check_claims(&basis)?;
        let weights = Weights { revision: manifest.revision(), basis: Arc::new(basis) };
        if weights.hash() != proposed {
            return Err(Refusal::Owners);
        }
        weights.basis.check_complete(&self.node.plan)?;
        let last_change = self.last_change(&manifest, moment);
        Ok(lock(&self.refreshes).grant(proposed, last_change, period, moment).then_some(weights))
    }

    /// When a submission was last stored or ended, or the terms of its owner changed.
    pub(super) fn last_change(&self, manifest: &Manifest, moment: Moment) -> Moment {
        let config = self.node.config();
        let roster = self.roster();
        let mut changes = Vec::new();
        for (owner, entry) in &manifest.0 {
            changes.push(entry.stored);
            // A time of grace that is shorter than the period must not bring a removal forward.
            changes.extend(match entry.erased {
                None => roster.changed(owner),
                Some(_) => roster.unlisted_since(owner),
            });
            let end = config.owner_terms(owner).and_then(|terms| end_of(entry, terms));
            changes.extend(end.filter(|&end| end <= moment));
        }
        // A later date is from a clock that was ahead, and would stop all refreshes until then.
        let is_credible = |change: &Moment| *change <= moment.after(2 * TOLERANCE);
        changes.into_iter().filter(is_credible).max().unwrap_or_default()
    }

    /// Reads the shares of `basis`.
    pub(super) fn load<'a>(&self, basis: &'a Basis) -> Result<Vec<OwnerInput<'a>>, Refusal> {
        let words = self.node.plan.rules().words_per_arc();
        let mut inputs = Vec::new();
        for (owner, Counted { entry, arcs, .. }) in &basis.0 {
            inputs
                .push(OwnerInput { shares: self.store.load(owner, entry, words)?, counted: arcs });
        }
        Ok(inputs)
    }

    /// Computes this holder's part of the factors, from the `inputs` that it has loaded.
    pub(super) fn factorise(
        &self,
        session: &mut NetSession,
        weights: &Weights,
        inputs: Vec<OwnerInput>,
    ) -> Result<Factors, Error> {
        lock(&self.refreshes).begin();
        let _refreshing = Refreshing(self);
        tracing::info!("factorising revision {}", weights.revision);
        let work = |party: &mut dyn Participant| party.factorise(&self.node.computation, inputs);
        self.compute(session, &weights.hash(), work)
    }

    /// When the first of these submissions ends or has ended for good.
    pub(super) fn end_of(&self, basis: &Basis) -> Option<Moment> {
        let ends = basis.0.iter().map(|(owner, counted)| self.store.end_of(owner, &counted.entry));
        earliest(ends.chain([basis.until()]))
    }

    /// Whether the factor that was `built` from `basis` may begin no more queries.
    pub(super) fn is_outlived(&self, basis: &Basis, built: Moment) -> bool {
        let Some(end) = self.end_of(basis) else { return false };
        let period = self.node.config().refresh_period;
        lock(&self.refreshes).is_outlived([built, end], period, Moment::now())
    }
}

impl Drop for Refreshing<'_> {
    fn drop(&mut self) {
        lock(&self.0.refreshes).end(Moment::now());
    }
}
