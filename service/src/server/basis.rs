//! Which of the stored submissions count, and on which arcs. This is public.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::config::{Config, OwnerTerms, Scopes};
use crate::coverage::Coverage;
use crate::manifest::{Entry, Manifest};
use crate::moment::Moment;
use crate::{Plan, Refusal};

/// What a factor is made from, by owner. Each holder works it out from its own manifest and
/// configuration, and they go on only if they agree.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Basis(pub(super) BTreeMap<String, Counted>);

/// A submission that counts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Counted {
    pub(super) entry: Entry,
    /// Those of its arcs that the owner may cover.
    pub(super) arcs: Coverage,
    pub(super) until: Option<Moment>,
}

impl Basis {
    /// Leaves out owners who are no longer listed, and submissions that have expired by `now`.
    pub(super) fn new(manifest: Manifest, config: &Config, scopes: &Scopes, now: Moment) -> Basis {
        let mut basis = Basis::default();
        for (owner, entry) in manifest.0 {
            let Some(terms) = config.owner_terms(&owner) else { continue };
            let until = end_of(&entry, terms);
            if until.is_some_and(|until| until <= now) {
                continue;
            }
            let arcs = scopes.restrict(&owner, &entry.coverage);
            basis.0.insert(owner, Counted { entry, arcs, until });
        }
        basis
    }

    /// When the first of these submissions expires.
    pub(super) fn until(&self) -> Option<Moment> {
        self.0.values().filter_map(|counted| counted.until).min()
    }

    /// Whether all of these submissions still count, and on all of their arcs.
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

    /// Checks that no arc has more owners than the ring was proven for, and counts the arcs that
    /// have neither a quorum nor a default.
    pub(super) fn check_overlap(&self, plan: &Plan) -> Result<usize, Refusal> {
        let rules = plan.rules();
        let coverages = self.0.values().map(|counted| &counted.arcs);
        let owners = Coverage::owners(plan.arc_count(), coverages);
        match Coverage::crowded(plan, &owners) {
            0 if rules.pooling.defaults => Ok(0),
            0 => Ok(owners.iter().filter(|&&owners| owners < rules.pooling.quorum).count()),
            arcs => Err(Refusal::Overlap { arcs, most_owners: rules.combine.most_owners() }),
        }
    }

    /// Checks that every arc has a weight, so that there is something to factorise.
    pub(super) fn check_complete(&self, plan: &Plan) -> Result<(), Refusal> {
        match self.check_overlap(plan)? {
            0 => Ok(()),
            arcs => Err(Refusal::Uncovered { arcs }),
        }
    }
}

/// When a submission was last stored or expired, up to `now`.
pub(super) fn last_change(manifest: &Manifest, config: &Config, now: Moment) -> Moment {
    let changes = manifest.0.iter().map(|(owner, entry)| {
        let end = config.owner_terms(owner).and_then(|terms| end_of(entry, terms));
        end.filter(|&end| end <= now).unwrap_or(entry.stored)
    });
    changes.max().unwrap_or_default().min(now)
}

fn end_of(entry: &Entry, terms: &OwnerTerms) -> Option<Moment> {
    let configured = terms.lifetime.map(|lifetime| entry.stored.after(lifetime));
    [entry.expires, entry.limit, configured].into_iter().flatten().min()
}
