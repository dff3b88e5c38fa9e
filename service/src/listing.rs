//! Arcs and their weights, for a person to look at.

use std::path::Path;

use hushpath_semiring::Weight;

use crate::config::arc_list;
use crate::coverage::Coverage;
use crate::{Error, Plan, UnknownArcs};

/// One row of a list of arcs. On a road map it stands for all arcs between its two junctions, those
/// of their copies included, unless their weights differ. So a list can be submitted as it is.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct ListedArc {
    /// Its position in the plan.
    pub arc: usize,
    /// Its tail and its head, among the plan's [ids](Plan::ids).
    pub ends: [u32; 2],
    /// Its weight, in the owners' decimals, if it has one.
    pub weight: Option<Weight>,
}

impl Plan {
    /// The arcs in the order of their ends, with their defaults if the plan has those.
    pub fn list_arcs(&self) -> Vec<ListedArc> {
        self.list_defaults(&Coverage::all(self.arc_count()))
    }

    /// The same for only the arcs that this file would allow an owner, and what else it names.
    ///
    /// # Errors
    /// If a holder would refuse the file as an owner's `arcs`.
    pub fn list_arcs_in(
        &self,
        path: impl AsRef<Path>,
    ) -> Result<(Vec<ListedArc>, UnknownArcs), Error> {
        let listed = arc_list::read(path.as_ref(), self, Error::Unreadable)?;
        Ok((self.list_defaults(&Coverage::new(self.arc_count(), listed.arcs)), listed.unknown))
    }

    fn list_defaults(&self, arcs: &Coverage) -> Vec<ListedArc> {
        let default = |arc| self.rules().pooling.defaults.then(|| self.stated_default(arc).into());
        self.list(arcs.arcs().map(|arc| (arc, default(arc))))
    }

    pub(crate) fn list(
        &self,
        weights: impl Iterator<Item = (usize, Option<Weight>)>,
    ) -> Vec<ListedArc> {
        let junction = |vertex| self.roads().map_or(vertex, |roads| roads.junction(vertex));
        let ends = |arc: usize| <[u32; 2]>::from(self.arcs()[arc]).map(junction);
        let mut all: Vec<_> =
            weights.map(|(arc, weight)| ListedArc { arc, ends: ends(arc), weight }).collect();
        all.sort_by_key(|listed| listed.ends);
        let rows = all.chunk_by(|a, b| a.ends == b.ends).flat_map(|parallel| {
            let are_alike = parallel.iter().all(|listed| listed.weight == parallel[0].weight);
            if are_alike && self.roads().is_some() { &parallel[..1] } else { parallel }
        });
        rows.copied().collect()
    }
}
