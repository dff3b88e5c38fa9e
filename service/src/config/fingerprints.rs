//! A configuration in a form that two servers can compare, setting by setting.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Config, Member, Scopes, Standing};
use crate::Plan;
use crate::coverage::Coverage;
use crate::envelope::{Hash, hash};

/// Addresses and the names of files are left out, since each server may have its own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fingerprints {
    /// What all three servers heed, by the name that a warning gives it.
    common: BTreeMap<String, Hash>,
    /// What only holders heed.
    enforced: Option<BTreeMap<String, Hash>>,
}

impl Fingerprints {
    /// The dealer has no `scopes`.
    pub(crate) fn new(config: &Config, plan: &Plan, scopes: Option<&Scopes>) -> Self {
        let mut common = BTreeMap::from([("timeout_seconds".to_owned(), hash(&config.timeout))]);
        let mut enforced = BTreeMap::from([
            ("refresh_seconds".to_owned(), hash(&config.refresh_period)),
            ("grace_seconds".to_owned(), hash(&config.grace)),
        ]);
        let terms = scopes.map(|scopes| config.counting_terms(plan, scopes)).unwrap_or_default();
        for member in &config.members {
            let keys: BTreeSet<_> = member.certificates().map(|listed| listed.der()).collect();
            // Servers run one release, and so write the same settings alike.
            let (settings, group) = match &member.standing {
                Standing::Server(_) => (String::new(), &mut common),
                Standing::Owner(owner) => (format!("{:?}", owner.rate), &mut enforced),
                Standing::Client(may) => (format!("{may:?}"), &mut enforced),
            };
            group.insert(member.to_string(), hash(&(keys, settings, terms.get(&member.name))));
        }
        Fingerprints { common, enforced: scopes.map(|_| enforced) }
    }

    /// The members and settings on which the two differ.
    pub(crate) fn differences<'a>(&'a self, other: &'a Fingerprints) -> Vec<&'a str> {
        let mut subjects = differing(&self.common, &other.common);
        subjects.extend(self.enforced_differences(other));
        subjects
    }

    /// Those of them that only holders heed.
    pub(crate) fn enforced_differences<'a>(&'a self, other: &'a Fingerprints) -> Vec<&'a str> {
        let both = self.enforced.as_ref().zip(other.enforced.as_ref());
        both.map(|(ours, theirs)| differing(ours, theirs)).unwrap_or_default()
    }
}

impl Config {
    /// For each owner, a hash of what decides where and for how long its stored weights count.
    pub(crate) fn counting_terms(&self, plan: &Plan, scopes: &Scopes) -> BTreeMap<String, Hash> {
        let all = Coverage::all(plan.arc_count());
        let terms = |member: &Member| {
            let lifetime = member.owner_terms()?.lifetime;
            Some((member.name.clone(), hash(&(lifetime, scopes.restrict(&member.name, &all)))))
        };
        self.members.iter().filter_map(terms).collect()
    }
}

fn differing<'a>(
    ours: &'a BTreeMap<String, Hash>,
    theirs: &'a BTreeMap<String, Hash>,
) -> Vec<&'a str> {
    let subjects: BTreeSet<_> = ours.keys().chain(theirs.keys()).map(String::as_str).collect();
    subjects.into_iter().filter(|&subject| ours.get(subject) != theirs.get(subject)).collect()
}
