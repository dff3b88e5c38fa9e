//! The public file that every member shares: the map, the rules and the elimination order.

use std::path::Path;

use hushpath_apc::separator::{Adjacency, Fill, Order};
use hushpath_apc::{Oracle, PlanOptions, Router, Topology};
use hushpath_formats::{Fixed, Graph, ReadOptions, VertexIds, write_atomically};
use hushpath_semiring::{Answer, Problem, Semiring, Weight, WithSemiring};
use serde::{Deserialize, Serialize};

use crate::envelope::{Hash, Stored, hash, short_hex};
use crate::rules::StoredRules;
use crate::{Error, FileFault, Rules};

/// A deployment's plan. It depends on no weight; servers rebuild their schedules from it.
#[derive(Clone)]
pub struct Plan {
    file: PlanFile,
    hash: Hash,
    ids: VertexIds,
    topology: Topology,
}

#[derive(Clone, Serialize, Deserialize)]
struct PlanFile {
    #[serde(with = "StoredRules")]
    rules: Rules,
    ids: Ids,
    arcs: Vec<(u32, u32)>,
    undirected: bool,
    zones: Vec<u32>,
    order: Vec<u32>,
    /// The edges of the filled graph, from which a client knows how tables are sliced.
    fill: u64,
}

#[derive(Clone, Serialize, Deserialize)]
enum Ids {
    OneTo(u32),
    Listed(Vec<String>),
}

impl Stored for PlanFile {
    const KIND: &'static str = "plan";
    const VERSION: u32 = 1;
}

/// Making a semiring proves its ring.
struct Prove;

impl WithSemiring for Prove {
    type Output = ();

    fn call<const N: usize, S: Semiring<N, Weight = Weight, Answer = Answer>>(self, _: S) {}
}

impl Plan {
    /// Plans for the vertices and arcs of `graph`, and ignores its weights.
    pub fn new(graph: &Graph, rules: Rules) -> Result<Plan, Error> {
        let names: Vec<_> = graph.ids().iter().map(|id| id.to_string()).collect();
        let counted =
            names.iter().zip(1..).all(|(name, number): (_, u32)| *name == number.to_string());
        let ids = if counted { Ids::OneTo(names.len() as u32) } else { Ids::Listed(names) };
        let (arcs, zones) = (graph.arcs().to_vec(), graph.zones().to_vec());
        let mut file = PlanFile {
            rules,
            ids,
            arcs,
            undirected: graph.is_undirected(),
            zones,
            order: Vec::new(),
            fill: 0,
        };

        let topology = file.topology(graph.vertex_count())?;
        let order =
            file.options().max_comparisons(file.rules.max_comparisons).choose_order(&topology)?;
        let edges = topology.links().iter().map(|link| (link.tail, link.head));
        let adjacency =
            Adjacency::new(topology.node_count(), edges).map_err(hushpath_apc::Error::from)?;
        let fill = Fill::count(&adjacency, &order).map_err(hushpath_apc::Error::from)?;
        (file.fill, file.order) = (fill.entries(), order.vertices().to_vec());
        let plan = Plan { hash: hash(&file), file, ids: graph.ids().clone(), topology };
        if plan.rules().routes {
            plan.router()?;
        }
        Ok(plan)
    }

    /// Reads a plan file.
    pub fn read(path: impl AsRef<Path>) -> Result<Plan, Error> {
        let file = PlanFile::read(path.as_ref())?;
        let ids = match &file.ids {
            Ids::OneTo(count) => Some(VertexIds::one_to(*count)),
            Ids::Listed(names) => VertexIds::new(names).ok(),
        };
        let ids = ids.filter(|ids| (1..=file.order.len()).contains(&ids.len()));
        let parts = ids.and_then(|ids| Some((file.topology(ids.len()).ok()?, ids)));
        let (topology, ids) = parts.ok_or_else(|| Error::at(path.as_ref())(FileFault::Damaged))?;
        Ok(Plan { hash: hash(&file), file, ids, topology })
    }

    /// Writes a plan file, atomically.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(&path, |file| file.write_all(&self.file.seal()))
            .map_err(Error::at(path.as_ref()))
    }

    /// A short hash, which is the same for two plans only if they are.
    pub fn fingerprint(&self) -> String {
        short_hex(&self.hash)
    }

    /// The ids of the vertices, which are numbered from 0 in this order.
    pub fn ids(&self) -> &VertexIds {
        &self.ids
    }

    /// Whether each arc is an edge both ways.
    pub fn is_undirected(&self) -> bool {
        self.file.undirected
    }

    /// The decimals of a weight in an answer. A mean has more than the owners' weights.
    pub fn answer_decimals(&self) -> u32 {
        self.rules().answer_decimals()
    }

    /// `options` with this plan's number format and direction, for reading an owner's file.
    pub fn read_options(&self, options: ReadOptions) -> ReadOptions {
        let format = self.rules().owner_format();
        let options = options.undirected(self.is_undirected()).decimals(format.decimals());
        match Fixed::new(format.maximum(), format.decimals()).to_string().parse() {
            Ok(bound) => options.max_weight(bound),
            Err(_) => options,
        }
    }

    pub(crate) fn hash(&self) -> Hash {
        self.hash
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.file.rules
    }

    pub(crate) fn arcs(&self) -> &[(u32, u32)] {
        &self.file.arcs
    }

    pub(crate) fn arc_count(&self) -> usize {
        self.file.arcs.len()
    }

    pub(crate) fn zone_count(&self) -> usize {
        self.file.zones.len()
    }

    pub(crate) fn filled_edges(&self) -> u64 {
        self.file.fill
    }

    pub(crate) fn topology(&self) -> &Topology {
        &self.topology
    }

    /// About how many terms a solve from one source has, at most.
    pub(crate) fn solve_terms(&self) -> usize {
        (self.file.fill as usize).saturating_mul(2).saturating_add(self.ids.len())
    }

    pub(crate) fn with_semiring<W: WithSemiring>(
        &self,
        problem: Problem,
        code: W,
    ) -> Result<W::Output, Error> {
        self.rules().with_semiring(problem, &self.topology, code)
    }

    pub(crate) fn oracle(&self) -> Result<Oracle, Error> {
        Ok(Oracle::new(self.topology.clone(), self.ordered_options()?)?)
    }

    pub(crate) fn router(&self) -> Result<Router, Error> {
        Ok(Router::new(
            self.topology.clone(),
            self.rules().combined_format(),
            self.ordered_options()?,
        )?)
    }

    fn ordered_options(&self) -> Result<PlanOptions, hushpath_apc::Error> {
        Ok(self
            .file
            .options()
            .max_comparisons(u64::MAX)
            .order(Order::new(self.file.order.clone())?))
    }
}

impl PlanFile {
    /// The map, once the rules are shown to fit it.
    fn topology(&self, vertex_count: usize) -> Result<Topology, Error> {
        let topology = Topology::new(vertex_count, self.arcs.iter().copied(), self.undirected)
            .and_then(|map| map.with_zones(&self.zones));
        let topology = topology.map_err(hushpath_apc::Error::from)?;
        self.rules.check(vertex_count)?;
        self.rules
            .problems()
            .try_for_each(|problem| self.rules.with_semiring(problem, &topology, Prove))?;
        Ok(topology)
    }

    fn options(&self) -> PlanOptions {
        PlanOptions::new().network(self.rules.network.0).prepared()
    }
}

impl std::fmt::Debug for Plan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Plan");
        fields
            .field("fingerprint", &self.fingerprint())
            .field("rules", self.rules())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use hushpath_abb::Network;
    use hushpath_semiring::WeightFormat;

    use super::*;
    use crate::Combine;

    #[test]
    fn version_1_opens_and_is_written_unchanged() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.plan");
        let plan = Plan::read(path).unwrap();
        assert_eq!((plan.ids().index_of("Quay"), plan.arcs()), (Some(2), &[(0, 1), (1, 2)][..]));
        let (rules, format) =
            (plan.rules(), WeightFormat::up_to(600).with_decimals(1).with_closed_arcs(true));
        assert_eq!(
            (rules.owner_format(), rules.combine, rules.network.0),
            (format, Combine::Mean(2), Network::HBHL)
        );
        assert!(rules.routes && rules.serves(Problem::Shortest) && plan.router().is_ok());
        assert_eq!(plan.fingerprint(), "8ccc9aa2fbb3e27c720e5c029c366124");
        assert_eq!(*plan.file.seal(), std::fs::read(path).unwrap());
    }

    #[test]
    fn a_stored_order_is_kept_whatever_it_costs() {
        let star = ReadOptions::new().read_arcs((2..5000).map(|leaf| (1, leaf, 1))).unwrap();
        let mut plan = Plan::new(&star, Rules::new(WeightFormat::up_to(9))).unwrap();
        // Another planner's choice: the centre first, which is over the default limit.
        plan.file.order.sort_unstable();
        let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        plan.write(&file).unwrap();

        let (read, stored) =
            (Plan::read(&file).unwrap(), Order::new(plan.file.order.clone()).unwrap());
        assert!(plan.file.options().order(stored.clone()).choose_order(&plan.topology).is_err());
        assert_eq!(read.ordered_options().unwrap().choose_order(&read.topology).unwrap(), stored);
        assert_eq!(read.hash(), hash(&plan.file));
    }
}
