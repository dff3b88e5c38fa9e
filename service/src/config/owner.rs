//! What one owner may submit, how often, and for how long it counts.

use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use hushpath_formats::{Explain, Graph, ReadOptions};

use super::permissions::Rate;
use crate::coverage::Coverage;
use crate::matching::named_arcs;
use crate::{Error, FileFault, Plan};

/// The limits on one owner. Both holders enforce them.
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
pub(crate) struct Scopes(pub(super) BTreeMap<String, Coverage>);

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

    pub(super) fn scope(&self, owner: &str, plan: &Plan) -> Result<Option<Coverage>, Error> {
        let arcs = match &self.arcs {
            None => return Ok(None),
            Some(ArcList::Graph(list)) => named_arcs(plan, list)?,
            Some(ArcList::File(path)) => read_list(path, owner, plan)?,
        };
        Ok(Some(Coverage::new(plan.arc_count(), arcs)))
    }
}

impl Scopes {
    /// The part of `coverage` on which this owner counts.
    pub(crate) fn restrict(&self, owner: &str, coverage: &Coverage) -> Coverage {
        self.0.get(owner).map_or_else(|| coverage.clone(), |scope| coverage.within(scope))
    }
}

fn read_list(path: &Path, owner: &str, plan: &Plan) -> Result<Vec<usize>, Error> {
    let list = ReadOptions::new().topology_only(true).read_path(path);
    let list = list.map_err(|source| Error::ArcList { owner: owner.to_owned(), source })?;
    for warning in list.warnings() {
        tracing::warn!("{}: {}", path.display(), warning.message().without_advice());
    }
    named_arcs(plan, &list).map_err(|error| match error {
        Error::Weights { arc: Some(arc), cause } => {
            let line = list.line_of(arc).unwrap_or(0) as usize;
            Error::at(path)(FileFault::Setting { line, cause: cause.to_string() })
        }
        other => other,
    })
}

#[cfg(test)]
mod tests {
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
            read_list(list.path(), "north", &plan).unwrap_err().to_string()
        };
        let unnamed = refusal("here,there,km\n1,2,5\n");
        assert!(unnamed.contains("a table of from,to will do"), "{unnamed}");
        assert!(unnamed.ends_with("among `here`, `there`, `km`"), "{unnamed}");
        assert!(refusal("from,to\n1,2\n,2\n").ends_with("fill it in, or remove the row"));
    }
}
