//! Which plan a holder runs, and since when it has had each owner's present terms.
//!
//! A configuration has no dates, and a restart must neither bring a change of it forward nor put
//! off the erasure that follows from it. So each holder notes them, by its own clock.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::envelope::{Hash, Stored};
use crate::moment::Moment;

pub(super) const ROSTER: &str = "roster";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Roster {
    /// Its fingerprint, or nothing if no plan is known to have run.
    plan: String,
    /// When it was begun. No time of grace starts earlier.
    since: Moment,
    owners: BTreeMap<String, Listing>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Listing {
    /// A hash of what decides whether and where the owner counts. `None` if it is not listed.
    terms: Option<Hash>,
    since: Moment,
}

impl Stored for Roster {
    const KIND: &'static str = "roster";
    const VERSION: u32 = 1;
}

impl Roster {
    pub(super) fn plan(&self) -> Option<&str> {
        Some(&*self.plan).filter(|plan| !plan.is_empty())
    }

    pub(crate) fn since(&self) -> Moment {
        self.since
    }

    /// When an owner was last listed, struck off or given other terms.
    pub(crate) fn changed(&self, owner: &str) -> Option<Moment> {
        self.owners.get(owner).map(|listing| listing.since)
    }

    pub(crate) fn unlisted_since(&self, owner: &str) -> Option<Moment> {
        self.owners
            .get(owner)
            .filter(|listing| listing.terms.is_none())
            .map(|listing| listing.since)
    }

    /// The roster under `plan`, with these owners `listed`, and entries of those who have `stored`.
    pub(super) fn updated<'a>(
        &self,
        plan: &str,
        listed: &'a BTreeMap<String, Hash>,
        stored: impl Iterator<Item = &'a String>,
        now: Moment,
    ) -> Roster {
        let is_same_plan = self.plan == plan;
        let listing = |owner: &String| {
            let terms = listed.get(owner).copied();
            let since = match self.owners.get(owner) {
                Some(old) if old.terms == terms => old.since,
                // The same list of arcs has another hash on another map.
                Some(old) if !is_same_plan && old.terms.is_some() && terms.is_some() => old.since,
                None if terms.is_some() => Moment::default(),
                _ => now,
            };
            (owner.clone(), Listing { terms, since })
        };
        Roster {
            plan: plan.to_owned(),
            since: if self.plan().is_some() { self.since } else { now },
            owners: listed.keys().chain(stored).map(listing).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(roster: &Roster, plan: &str, terms: Option<u8>, now: u64) -> Roster {
        let north = "north".to_owned();
        let listed = terms.map(|terms| (north.clone(), [terms; 32])).into_iter().collect();
        roster.updated(plan, &listed, [&north].into_iter(), Moment(now))
    }

    #[test]
    fn a_change_is_dated_once_and_a_new_plan_is_none() {
        let mut roster = Roster::default();
        let steps = [
            ("a", Some(1), 0),
            ("a", Some(2), 2),
            ("b", Some(3), 2),
            ("b", None, 4),
            ("c", None, 4),
            ("c", Some(3), 6),
        ];
        for (now, (plan, terms, changed)) in (1..).zip(steps) {
            roster = after(&roster, plan, terms, now);
            assert_eq!(roster.changed("north"), Some(Moment(changed)), "at {now}");
            assert_eq!(roster.unlisted_since("north").is_some(), terms.is_none());
        }
        assert_eq!(roster.since(), Moment(1));
    }

    #[test]
    fn version_1_opens() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.roster");
        let expected = after(&Roster::default(), "a", None, 5000);
        assert_eq!(Roster::read(path.as_ref()).unwrap(), expected);
    }
}
