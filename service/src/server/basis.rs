//! Which of the stored submissions count, and on which arcs. This is public.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use crate::config::{Config, OwnerTerms, Scopes};
use crate::coverage::Coverage;
use crate::manifest::{Entry, Manifest, earliest};
use crate::moment::Moment;
use crate::{Plan, Refusal};

/// What a factor is made from, by owner. Each holder works it out from its own manifest and
/// configuration, and they go on only if they agree.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(super) struct Basis(pub(super) BTreeMap<String, Counted>);

/// A submission that counts.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct Counted {
    pub(super) entry: Entry,
    /// Those of its arcs that the owner may cover, and that have room for it.
    pub(super) arcs: Coverage,
    /// How many had no room.
    pub(super) yielded_arcs: usize,
    pub(super) until: Option<Moment>,
}

impl Basis {
    /// Leaves out owners who are no longer listed, and submissions that have ended by `now`.
    pub(super) fn new(
        plan: &Plan,
        manifest: &Manifest,
        config: &Config,
        scopes: &Scopes,
        now: Moment,
    ) -> Basis {
        let mut basis = Basis::default();
        for (owner, entry) in &manifest.0 {
            let Some(terms) = config.owner_terms(owner) else { continue };
            let until = end_of(entry, terms);
            if !entry.may_count() || until.is_some_and(|until| until <= now) {
                continue;
            }
            let arcs = scopes.restrict(owner, &entry.admitted.within(&entry.coverage));
            let counted = Counted { entry: entry.clone(), arcs, yielded_arcs: 0, until };
            basis.0.insert(owner.clone(), counted);
        }
        basis.make_room(plan);
        basis
    }

    /// When the first of these submissions expires.
    pub(super) fn until(&self) -> Option<Moment> {
        earliest(self.0.values().map(|counted| counted.until))
    }

    /// Whether the configuration lets all of these submissions count still, on all of their arcs.
    pub(super) fn still_counts(&self, config: &Config, scopes: &Scopes, now: Moment) -> bool {
        self.0.iter().all(|(owner, counted)| {
            let Some(terms) = config.owner_terms(owner) else { return false };
            end_of(&counted.entry, terms).is_none_or(|end| now < end)
                && scopes.restrict(owner, &counted.arcs) == counted.arcs
        })
    }

    /// The last of these submissions, with its owner.
    pub(super) fn newest(&self) -> Option<(&str, &Entry)> {
        let entries = self.0.iter().map(|(owner, counted)| (&**owner, &counted.entry));
        entries.max_by_key(|(_, entry)| entry.revision)
    }

    /// Checks that these arcs have room for one more owner, beside the others who count on them.
    pub(super) fn check_room(
        &self,
        plan: &Plan,
        owner: &str,
        arcs: &Coverage,
    ) -> Result<(), Refusal> {
        let others = self.0.iter().filter(|(other, _)| *other != owner);
        let coverages = others.map(|(_, counted)| &counted.arcs).chain([arcs]);
        match Coverage::crowded(plan, &Coverage::owners(plan.arc_count(), coverages)) {
            0 => Ok(()),
            arcs => Err(Refusal::Overlap { arcs, most_owners: plan.rules().combine.most_owners() }),
        }
    }

    /// How many arcs have neither a quorum nor a default.
    pub(super) fn uncovered(&self, plan: &Plan) -> usize {
        let pooling = plan.rules().pooling;
        if pooling.defaults {
            return 0;
        }
        let coverages = self.0.values().map(|counted| &counted.arcs);
        let owners = Coverage::owners(plan.arc_count(), coverages);
        owners.iter().filter(|&&owners| owners < pooling.quorum).count()
    }

    /// Checks that every arc has a weight, so that there is something to factorise.
    pub(super) fn check_complete(&self, plan: &Plan) -> Result<(), Refusal> {
        match self.uncovered(plan) {
            0 => Ok(()),
            arcs => Err(Refusal::Uncovered { arcs }),
        }
    }

    /// Leaves no arc more owners than the ring was proven for. Each submission had room when it
    /// was stored, so one that is too many was out of the count meanwhile, and is the older.
    fn make_room(&mut self, plan: &Plan) {
        let most = plan.rules().combine.most_owners();
        if self.0.len() <= most as usize {
            return;
        }
        let mut newest_first: Vec<_> = self.0.values_mut().collect();
        newest_first.sort_by_key(|counted| Reverse(counted.entry.revision));
        let mut owners = vec![0; plan.arc_count()];
        for counted in newest_first {
            let has_room = |&arc: &usize| owners.get(arc).is_some_and(|&owners| owners < most);
            let kept = Coverage::new(plan.arc_count(), counted.arcs.arcs().filter(has_room));
            for arc in kept.arcs() {
                owners[arc] += 1;
            }
            counted.yielded_arcs = counted.arcs.count_outside(&kept);
            counted.arcs = kept;
        }
    }
}

/// When a submission ends, if the owner's terms stay as they are.
pub(super) fn end_of(entry: &Entry, terms: &OwnerTerms) -> Option<Moment> {
    earliest([entry.fixed_end(), terms.lifetime.map(|lifetime| entry.stored.after(lifetime))])
}
