//! The public file that every member shares: the map, the rules and the elimination order.

mod encoder;
mod file;
mod semirings;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use hushpath_abb::Security;
use hushpath_apc::engine::Engine;
use hushpath_apc::separator::{Adjacency, Fill, Order};
use hushpath_apc::{PlanOptions, Topology};
use hushpath_formats::{Fixed, Graph, ReadOptions, RoadMap, VertexIds, write_atomically};
use hushpath_roads::Locator;
use hushpath_semiring::Weight;

pub(crate) use self::encoder::Encoder;
use self::file::{Additions, Ids, Outline, PlanFile, Tuning};
use crate::envelope::{Hash, short_hex};
use crate::protocol::Protocol;
use crate::{Error, FileFault, Rules, WeightsFault};

/// A deployment's plan. It depends on no secret; servers rebuild their schedules from it.
#[derive(Clone)]
pub struct Plan {
    file: PlanFile,
    hash: Hash,
    ids: VertexIds,
    topology: Topology,
    locator: Option<Arc<Locator>>,
}

impl Plan {
    /// Plans for the vertices and arcs of `graph`. Its weights are ignored, unless the rules make
    /// them the [defaults](Rules::defaults).
    ///
    /// # Errors
    /// If the rules contradict each other or do not fit the map, if a default does not fit them, or
    /// if the map is too costly to factorise.
    pub fn new(graph: &Graph, rules: Rules) -> Result<Plan, Error> {
        let additions = Additions {
            pooling: rules.pooling,
            defaults: Vec::new(),
            roads: graph.roads().cloned(),
        };
        let tuning =
            Tuning { scale: rules.scale, has_positive_weights: false, protocol: rules.protocol };
        let outline = Outline {
            rules,
            ids: Ids::new(graph.ids()),
            arcs: graph.arcs().to_vec(),
            undirected: graph.is_undirected(),
            zones: graph.zones().to_vec(),
            order: Vec::new(),
            fill: 0,
        };
        let file = PlanFile { outline, additions, tuning };
        let mut plan = Plan::assemble(file, Hash::default(), graph.ids().clone())?;
        let wants_positive = plan.rules().positive_weights || plan.serves_lengths();
        plan.file.tuning.has_positive_weights = wants_positive && plan.may_skip_hops();
        plan.prove_rules()?;
        plan.file.outline.choose_order(&plan.topology)?;
        if plan.rules().pooling.defaults {
            plan.file.additions.defaults = plan.defaults_from(graph)?;
        }
        if plan.rules().routes && plan.counts_hops() {
            plan.prove_routes()?;
        }
        plan.hash = plan.file.hash();
        Ok(plan)
    }

    /// Reads a plan file.
    ///
    /// # Errors
    /// If the file cannot be read, is no plan, is damaged, or is of a later version.
    pub fn read(path: impl AsRef<Path>) -> Result<Plan, Error> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(Error::at(path))?;
        Plan::from_bytes(&bytes).map_err(Error::at(path))
    }

    /// Writes a plan file, atomically.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(&path, |file| file.write_all(&self.to_bytes()))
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

    /// Where the vertices and arcs lie, if the map was read from OpenStreetMap.
    pub fn roads(&self) -> Option<&RoadMap> {
        self.file.additions.roads.as_ref()
    }

    /// What finds the ends of trips on those roads.
    pub fn locator(&self) -> Option<&Locator> {
        self.locator.as_deref()
    }

    /// Whether each arc is an edge both ways.
    pub fn is_undirected(&self) -> bool {
        self.file.outline.undirected
    }

    /// Which protocol its servers run.
    pub fn security(&self) -> Security {
        self.protocol().security()
    }

    /// The decimals of a weight in an answer. An exact mean has more than the owners' weights.
    pub fn answer_decimals(&self) -> u32 {
        self.rules().answer_decimals()
    }

    /// `options` with this plan's number format and direction, for reading an owner's file.
    /// Under secret coverage, an empty weight means that the arc was not seen.
    pub fn read_options(&self, options: ReadOptions) -> ReadOptions {
        let format = self.rules().owner_format();
        let options = options
            .undirected(self.is_undirected())
            .decimals(format.decimals())
            .allow_unseen(self.rules().pooling.secret_coverage);
        match Fixed::new(format.maximum(), format.decimals()).to_string().parse() {
            Ok(bound) => options.max_weight(bound),
            Err(_) => options,
        }
    }

    /// The weight of an arc on which the owners have no quorum. Without defaults there is no such
    /// arc. Where routes rely on positive weights, it is raised as an owner's word would be.
    pub(crate) fn default_weight(&self, arc: usize) -> Weight {
        let least = u64::from(!self.counts_hops());
        self.stated_default(arc).map(|units| units.max(least)).into()
    }

    /// The same as the plan states it. `None` is a closed road.
    pub(crate) fn stated_default(&self, arc: usize) -> Option<u64> {
        self.file.additions.defaults.get(arc).copied().unwrap_or(Some(0))
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Plan, FileFault> {
        let (file, hash) = PlanFile::from_bytes(bytes)?;
        Plan::from_file(file, hash).ok_or(FileFault::Damaged)
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        std::mem::take(&mut self.file.to_bytes())
    }

    pub(crate) fn hash(&self) -> Hash {
        self.hash
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.file.outline.rules
    }

    pub(crate) fn protocol(&self) -> Protocol {
        self.rules().protocol
    }

    pub(crate) fn arcs(&self) -> &[(u32, u32)] {
        &self.file.outline.arcs
    }

    pub(crate) fn arc_count(&self) -> usize {
        self.file.outline.arcs.len()
    }

    pub(crate) fn zone_count(&self) -> usize {
        self.file.outline.zones.len()
    }

    pub(crate) fn filled_edges(&self) -> u64 {
        self.file.outline.fill
    }

    pub(crate) fn topology(&self) -> &Topology {
        &self.topology
    }

    /// About how many terms a solve from one source has, at most.
    pub(crate) fn solve_terms(&self) -> usize {
        (self.file.outline.fill as usize).saturating_mul(2).saturating_add(self.ids.len())
    }

    pub(crate) fn engine(&self) -> Result<Engine, Error> {
        let engine = Engine::new(self.topology.clone(), self.ordered_options()?)?;
        Ok(if self.counts_hops() { engine } else { engine.with_positive_weights() })
    }

    fn ordered_options(&self) -> Result<PlanOptions, hushpath_apc::Error> {
        let outline = &self.file.outline;
        let order = Order::new(outline.order.clone())?;
        Ok(outline.options().max_comparisons(u64::MAX).order(order))
    }

    fn assemble(file: PlanFile, hash: Hash, ids: VertexIds) -> Result<Plan, hushpath_apc::Error> {
        let Outline { arcs, undirected, zones, .. } = &file.outline;
        let roads = file.additions.roads.as_ref();
        let locator = roads.and_then(|roads| Locator::new(roads, arcs, zones)).map(Arc::new);
        let topology = Topology::new(ids.len(), arcs.iter().copied(), *undirected)?
            .with_zones(zones)?
            .with_stretches(locator.as_deref().map_or(Vec::new(), Locator::stretches))?;
        Ok(Plan { file, hash, ids, topology, locator })
    }

    /// `None` if the parts of the file do not fit together.
    fn from_file(mut file: PlanFile, hash: Hash) -> Option<Plan> {
        file.outline.rules.pooling = file.additions.pooling;
        file.outline.rules.scale = file.tuning.scale;
        file.outline.rules.protocol = file.tuning.protocol;
        let ids = file.outline.ids.to_vertex_ids()?;
        if !(1..=file.outline.order.len()).contains(&ids.len()) {
            return None;
        }
        let plan = Plan::assemble(file, hash, ids).ok()?;
        plan.prove_rules().ok()?;

        let defaults = &plan.file.additions.defaults;
        let due = if plan.rules().pooling.defaults { plan.arc_count() } else { 0 };
        let encoder = plan.encoder().ok()?;
        let fits = |&units: &Option<u64>| encoder.word(units.into()).is_ok();
        let roads_fit = plan.roads().is_none_or(|roads| {
            roads.fits(plan.ids.len(), plan.arc_count()) && plan.locator.is_some()
        });
        let defaults_fit = defaults.len() == due && defaults.iter().all(fits);
        let routes_fit = plan.counts_hops() || plan.may_skip_hops();
        (roads_fit && defaults_fit && routes_fit).then_some(plan)
    }

    fn defaults_from(&self, graph: &Graph) -> Result<Vec<Option<u64>>, Error> {
        if graph.decimals() != self.rules().owner_format().decimals() {
            return Err(Error::Weights { arc: None, cause: WeightsFault::Format });
        }
        let encoder = self.encoder()?;
        let default = |arc| {
            let units = graph.open_weight(arc);
            encoder.word(units.into()).map_err(|cause| Error::unfit_weight(graph, arc, cause))?;
            Ok(units)
        };
        (0..self.arc_count()).map(default).collect()
    }
}

impl Outline {
    fn choose_order(&mut self, topology: &Topology) -> Result<(), hushpath_apc::Error> {
        let options = self.options().max_comparisons(self.rules.max_comparisons);
        let order = options.choose_order(topology)?;
        let adjacency = Adjacency::new(topology.node_count(), topology.neighbours())?;
        self.fill = Fill::count(&adjacency, &order)?.entries();
        self.order = order.vertices().to_vec();
        Ok(())
    }

    fn options(&self) -> PlanOptions {
        let scale = self.rules.scale;
        let options = PlanOptions::new()
            .network(self.rules.network.0)
            .security(self.rules.protocol.security())
            .prepared()
            .queries(scale.planned_queries());
        if scale.horizon.is_some() { options.capped() } else { options }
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
