//! The public file that every member shares: the map, the rules and the elimination order.

mod encoder;
mod file;

use std::path::Path;

use hushpath_apc::engine::Engine;
use hushpath_apc::separator::{Adjacency, Fill, Order};
use hushpath_apc::{PlanOptions, Router, Topology};
use hushpath_formats::{Fixed, Graph, ReadOptions, RoadMap, VertexIds, write_atomically};
use hushpath_semiring::{Answer, MinPlus, Problem, Semiring, Weight, WithSemiring};

pub(crate) use self::encoder::Encoder;
use self::encoder::TakeFirstWord;
use self::file::{Additions, Ids, Outline, PlanFile};
use crate::envelope::{Hash, Stored, short_hex};
use crate::lengths::WithLength;
use crate::{Error, FileFault, Rules, WeightsFault};

/// A deployment's plan. It depends on no secret; servers rebuild their schedules from it.
#[derive(Clone)]
pub struct Plan {
    file: PlanFile,
    hash: Hash,
    ids: VertexIds,
    topology: Topology,
}

/// Making a semiring proves its ring.
struct Prove;

impl WithSemiring for Prove {
    type Output = ();

    fn call<const N: usize, S: Semiring<N, Weight = Weight, Answer = Answer>>(self, _: S) {}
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
        let mut outline = Outline {
            rules,
            ids: Ids::new(graph.ids()),
            arcs: graph.arcs().to_vec(),
            undirected: graph.is_undirected(),
            zones: graph.zones().to_vec(),
            order: Vec::new(),
            fill: 0,
        };
        let topology = outline.topology(graph.vertex_count())?;
        outline.choose_order(&topology)?;

        let file = PlanFile { outline, additions };
        let mut plan = Plan { hash: Hash::default(), file, ids: graph.ids().clone(), topology };
        if plan.rules().pooling.defaults {
            plan.file.additions.defaults = plan.defaults_from(graph)?;
        }
        if plan.rules().routes {
            plan.router()?;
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
        Plan::from_file(PlanFile::read(path)?).ok_or_else(|| Error::at(path)(FileFault::Damaged))
    }

    /// Writes a plan file, atomically.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(&path, |file| file.write_all(&self.file.to_bytes()))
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

    /// Whether each arc is an edge both ways.
    pub fn is_undirected(&self) -> bool {
        self.file.outline.undirected
    }

    /// The decimals of a weight in an answer. A mean has more than the owners' weights.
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
    /// arc, and it is 0.
    pub(crate) fn default_weight(&self, arc: usize) -> Weight {
        self.file.additions.defaults.get(arc).map_or(Weight::Open(0), |&units| units.into())
    }

    /// Counting paths needs positive weights. So do lengths, or a best walk could take in a loop.
    pub(crate) fn least_weight(&self) -> u64 {
        let needs_positive = self.rules().serves(Problem::Count) || self.serves_lengths();
        u64::from(needs_positive).min(self.rules().owner_format().maximum())
    }

    /// Whether a table can tell how long each best route is.
    pub(crate) fn serves_lengths(&self) -> bool {
        self.roads().is_some() && self.rules().routes && self.rules().serves(Problem::Shortest)
    }

    /// The semiring of such tables.
    pub(crate) fn lengths(&self) -> Result<Option<WithLength>, Error> {
        let Some(roads) = self.roads().filter(|_| self.serves_lengths()) else { return Ok(None) };
        let extent = self.topology.extent().with_hidden_ends();
        let weights = MinPlus::shortest(self.rules().combined_format(), extent)?;
        let all_arcs = (0..self.arc_count()).map(|arc| u64::from(roads.road(arc).decimetres()));
        Ok(Some(WithLength::new(weights, all_arcs.sum())?))
    }

    pub(crate) fn encoder(&self) -> Result<Encoder, Error> {
        let rules = self.rules();
        let semiring = |problem| Ok((problem, self.with_semiring(problem, TakeFirstWord)?));
        Ok(Encoder {
            format: rules.owner_format(),
            least: self.least_weight(),
            closed_mark: rules.closed_mark(),
            semirings: rules.problems().map(semiring).collect::<Result<_, Error>>()?,
        })
    }

    pub(crate) fn hash(&self) -> Hash {
        self.hash
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.file.outline.rules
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

    pub(crate) fn with_semiring<W: WithSemiring>(
        &self,
        problem: Problem,
        code: W,
    ) -> Result<W::Output, Error> {
        self.rules().with_semiring(problem, &self.topology, code)
    }

    pub(crate) fn engine(&self) -> Result<Engine, Error> {
        Ok(Engine::new(self.topology.clone(), self.ordered_options()?)?)
    }

    /// Making it proves that routes fit the ring.
    fn router(&self) -> Result<Router, Error> {
        Ok(Router::new(
            self.topology.clone(),
            self.rules().combined_format(),
            self.ordered_options()?,
        )?)
    }

    fn ordered_options(&self) -> Result<PlanOptions, hushpath_apc::Error> {
        let outline = &self.file.outline;
        let order = Order::new(outline.order.clone())?;
        Ok(outline.options().max_comparisons(u64::MAX).order(order))
    }

    /// `None` if the parts of the file do not fit together.
    fn from_file(mut file: PlanFile) -> Option<Plan> {
        file.outline.rules.pooling = file.additions.pooling;
        let ids = file.outline.ids.to_vertex_ids()?;
        if !(1..=file.outline.order.len()).contains(&ids.len()) {
            return None;
        }
        let topology = file.outline.topology(ids.len()).ok()?;
        let plan = Plan { hash: file.hash(), file, ids, topology };

        let defaults = &plan.file.additions.defaults;
        let due = if plan.rules().pooling.defaults { plan.arc_count() } else { 0 };
        let encoder = plan.encoder().ok()?;
        let fits = |&units: &Option<u64>| encoder.word(units.into()).is_ok();
        let roads_fit =
            plan.roads().is_none_or(|roads| roads.fits(plan.ids.len(), plan.arc_count()));
        (roads_fit && defaults.len() == due && defaults.iter().all(fits)).then_some(plan)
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
        let edges = topology.links().iter().map(|link| (link.tail, link.head));
        let adjacency = Adjacency::new(topology.node_count(), edges)?;
        self.fill = Fill::count(&adjacency, &order)?.entries();
        self.order = order.vertices().to_vec();
        Ok(())
    }

    /// The map, once the rules are shown to fit it.
    fn topology(&self, vertex_count: usize) -> Result<Topology, Error> {
        let topology = Topology::new(vertex_count, self.arcs.iter().copied(), self.undirected)
            .and_then(|map| map.with_zones(&self.zones));
        let topology = topology.map_err(hushpath_apc::Error::from)?;
        self.rules.check(vertex_count)?;
        for problem in self.rules.problems() {
            self.rules.with_semiring(problem, &topology, Prove)?;
        }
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
    use crate::rules::Pooling;

    #[test]
    fn version_1_opens_and_is_written_unchanged() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.plan");
        let plan = Plan::read(path).unwrap();
        assert_eq!((plan.ids().index_of("Quay"), plan.arcs()), (Some(2), &[(0, 1), (1, 2)][..]));
        let rules = plan.rules();
        let format = WeightFormat::up_to(600).with_decimals(1).with_closed_arcs(true);
        assert_eq!(
            (rules.owner_format(), rules.combine, rules.network.0),
            (format, Combine::Mean(2), Network::HBHL)
        );
        assert!(rules.routes && rules.serves(Problem::Shortest) && plan.router().is_ok());
        assert_eq!(plan.fingerprint(), "8ccc9aa2fbb3e27c720e5c029c366124");
        assert_eq!(*plan.file.to_bytes(), std::fs::read(path).unwrap());
    }

    #[test]
    fn version_2_opens_and_is_written_unchanged() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-2.plan");
        let plan = Plan::read(path).unwrap();
        let pooling = Pooling { defaults: true, quorum: 2, secret_coverage: true };
        assert_eq!((plan.rules().pooling, plan.rules().combine), (pooling, Combine::Mean(3)));
        let roads = plan.roads().unwrap();
        let first = roads.road(0);
        assert_eq!((first.name(), first.decimetres()), ("Mühle & <Quay>", 358));
        assert_eq!(roads.node(0).point.degrees(), [-1.0, 50.0]);
        assert_eq!(plan.default_weight(0), Weight::Open(20));
        assert_eq!(*plan.file.to_bytes(), std::fs::read(path).unwrap());

        let mut short = plan.file.clone();
        short.additions.defaults.pop();
        assert!(Plan::from_file(short).is_none());
    }

    #[test]
    fn a_stored_order_is_kept_whatever_it_costs() {
        let star = ReadOptions::new().read_arcs((2..5000).map(|leaf| (1, leaf, 1))).unwrap();
        let mut plan = Plan::new(&star, Rules::new(WeightFormat::up_to(9))).unwrap();
        // Another planner's choice: the centre first, which is over the default limit.
        plan.file.outline.order.sort_unstable();
        let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        plan.write(&file).unwrap();

        let read = Plan::read(&file).unwrap();
        let stored = Order::new(plan.file.outline.order.clone()).unwrap();
        assert!(
            plan.file.outline.options().order(stored.clone()).choose_order(&plan.topology).is_err()
        );
        assert_eq!(read.ordered_options().unwrap().choose_order(&read.topology).unwrap(), stored);
        assert_eq!(read.hash(), plan.file.hash());
    }
}
