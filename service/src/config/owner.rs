//! What one owner may submit, how often, and for how long it counts.

use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use hushpath_formats::Graph;

use super::arc_list::{self, Listed};
use super::permissions::Rate;
use crate::coverage::Coverage;
use crate::{Error, Plan};

/// The limits on one owner. Each holder enforces them.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct OwnerTerms {
    pub(super) arcs: Option<ArcList>,
    pub(crate) rate: Option<Rate>,
    pub(crate) lifetime: Option<Duration>,
}

/// A file is read only by those who need it, so that clients need no copy.
#[derive(Clone, Debug)]
pub(super) enum ArcList {
    File(PathBuf),
    Graph(Arc<Graph>),
}

/// The arcs of each owner that is held to some.
#[derive(Default)]
pub(crate) struct Scopes {
    by_owner: BTreeMap<String, Coverage>,
    /// A sentence for each list that names arcs which the plan lacks.
    pub(crate) warnings: Vec<String>,
}

impl OwnerTerms {
    /// Any arcs, at any rate, for as long as the owner likes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Holds the owner to the plan's arcs that have the same ends as one of this graph's.
    pub fn arcs(self, list: Graph) -> Self {
        OwnerTerms { arcs: Some(ArcList::Graph(Arc::new(list))), ..self }
    }

    /// The most submissions in any `period`, which is rounded up to whole seconds.
    pub fn submissions(self, most: NonZeroU64, period: Duration) -> Self {
        OwnerTerms { rate: Some(Rate::new(most.get(), period)), ..self }
    }

    /// The longest that the owner's weights count after its last submission.
    pub fn expire_after(self, lifetime: Duration) -> Self {
        OwnerTerms { lifetime: Some(lifetime), ..self }
    }

    pub(super) fn scope(&self, owner: &str, plan: &Plan) -> Result<Option<Listed>, Error> {
        let unreadable = |source| Error::ArcList { owner: owner.to_owned(), source };
        let listed = self.arcs.as_ref().map(|list| match list {
            ArcList::Graph(list) => arc_list::of_graph(list, plan),
            ArcList::File(path) => arc_list::read(path, plan, unreadable),
        });
        listed.transpose()
    }
}

impl Scopes {
    pub(super) fn add(&mut self, owner: &str, listed: Listed, plan: &Plan) {
        if !listed.unknown.is_empty() {
            self.warnings.push(format!("in the arcs of owner '{owner}', {}", listed.unknown));
        }
        self.by_owner.insert(owner.to_owned(), Coverage::new(plan.arc_count(), listed.arcs));
    }

    /// The part of `coverage` on which this owner counts.
    pub(crate) fn restrict(&self, owner: &str, coverage: &Coverage) -> Coverage {
        self.by_owner.get(owner).map_or_else(|| coverage.clone(), |scope| coverage.within(scope))
    }
}

#[cfg(test)]
mod tests {
    use hushpath_formats::ReadOptions;
    use hushpath_semiring::WeightFormat;

    use super::*;
    use crate::Rules;

    #[test]
    fn an_unreadable_list_gets_only_advice_that_a_configuration_can_follow() {
        let map = ReadOptions::new().read_arcs([(1, 2, 1)]).unwrap();
        let plan = Plan::new(&map, Rules::new(WeightFormat::up_to(9))).unwrap();
        let list = tempfile::NamedTempFile::new().unwrap();
        let refusal = |content: &str| {
            std::fs::write(list.path(), content).unwrap();
            let arcs = Some(ArcList::File(list.path().to_owned()));
            let terms = OwnerTerms { arcs, ..OwnerTerms::new() };
            terms.scope("north", &plan).map(drop).unwrap_err().to_string()
        };
        let unnamed = refusal("here,there,km\n1,2,5\n");
        assert!(unnamed.contains("a table of from,to will do"), "{unnamed}");
        assert!(unnamed.ends_with("among `here`, `there`, `km`"), "{unnamed}");
        assert!(refusal("from,to\n1,2\n,2\n").ends_with("fill it in, or remove the row"));
    }
}
