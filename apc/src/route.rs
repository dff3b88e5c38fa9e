//! One shortest route, and nothing else.
//!
//! Paths are compared by distance and then by hops, so every arc makes a path strictly worse and
//! the best predecessors form a tree even across zero weights. A second solve, over ordinary sums
//! and products, marks the target's ancestors in that tree.

use std::collections::HashMap;
use std::fmt;

use hushpath_abb::{self as abb, BlackBox, Job, Outbox, Word};
use hushpath_semiring::{
    Extent, MinPlus, Semiring, Unfit, Weight, WeightFormat, encode_all, ring_bits,
};
use hushpath_sparse::Topology;

use crate::tie_break::TieBreak;
use crate::{Error, Factor, Plan, PlanOptions, Query, Targets};

/// The public plan for routes on one map. Both ends of a route are hidden from the parties.
pub struct Router {
    plan: Plan,
    distances: Query,
    semiring: MinPlus,
    hops: TieBreak,
    /// The width of a count of the links into one node.
    rival_bits: u32,
    /// The one-way links reversed, in their order.
    back_plan: Plan,
    ancestors: Query,
}

/// One party's shares of what a [`Router`] needs of one set of weights.
pub struct PreparedRouter<W> {
    factor: Factor<MinPlus, W>,
    /// The cost of each one-way link.
    costs: Vec<W>,
}

/// A simple shortest route. Of several, it is one with the fewest arcs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// From the source to the target.
    pub vertices: Vec<u32>,
    /// The arc between each vertex and the next.
    pub arcs: Vec<u32>,
    /// The sum of the weights.
    pub length: u64,
}

impl Router {
    /// Plans routes for weights of this format.
    pub fn new(map: Topology, format: WeightFormat, options: PlanOptions) -> Result<Router, Error> {
        let plan = options.plan(map)?;
        let map = &plan.map;
        let distances = plan.hidden_query(1, Targets::All)?;
        let hops = TieBreak::new(format, map.node_count())?;
        let semiring = MinPlus::shortest(hops.format(), distances.extent())?;
        let mut entering = vec![0u32; map.node_count()];
        map.one_way_links().for_each(|link| entering[link.head as usize] += 1);
        let rival_bits = ring_bits(entering.into_iter().max().unwrap_or(0).into())?;

        let reversed = Topology::directed(
            map.node_count(),
            map.one_way_links().map(|link| (link.head, link.tail)),
        )?;
        let back_plan = plan
            .options
            .clone()
            .order(plan.order().clone())
            .max_comparisons(u64::MAX)
            .plan(reversed)?;
        let ancestors = back_plan.hidden_query(1, Targets::All)?;
        Ok(Router { plan, distances, semiring, hops, rival_bits, back_plan, ancestors })
    }

    /// The plan of the distances.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The ring width that routes need.
    pub fn bits(&self) -> u32 {
        self.semiring.bits().max(self.rival_bits)
    }

    /// The words that an owner shares for these weights, one each.
    pub fn encode(&self, weights: impl IntoIterator<Item = Weight>) -> Result<Vec<u64>, Unfit> {
        encode_all(&self.semiring, weights.into_iter().map(|weight| self.hops.apply(weight, 1)))
    }

    /// The parties' work. Its inputs are the encoded weights, then the source, then the target.
    pub fn job(&self) -> impl Job<Error = Error> {
        RouteJob(self)
    }

    /// Factorises the map, given this party's words of the encoded weights.
    pub fn prepare<B: BlackBox>(
        &self,
        abb: &mut B,
        weights: &[B::Word],
    ) -> Result<PreparedRouter<B::Word>, Error> {
        let factor = self.plan.factor(abb, &self.semiring, weights.as_chunks().0)?;
        let cost =
            |arc: Option<u32>| arc.map_or_else(B::Word::default, |arc| weights[arc as usize]);
        Ok(PreparedRouter {
            factor,
            costs: self.plan.map.one_way_links().map(|link| cost(link.arc)).collect(),
        })
    }

    /// The words to deliver for [`Route::decode`], given this party's words of the two ends.
    pub fn route<B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedRouter<B::Word>,
        [source, target]: [B::Word; 2],
    ) -> Result<Vec<B::Word>, Error> {
        let (map, vertices) = (&self.plan.map, self.plan.map.vertex_count());
        let ends = abb.unit_vectors(&[source, target], vertices)?;
        let (is_source, is_target) = ends.split_at(vertices);
        let distances =
            prepared.factor.solve_flagged(abb, &self.distances, is_source)?.into_flattened();
        let chosen = self.choose_predecessors(abb, &prepared.costs, &distances, is_source)?;

        let mut starts = vec![B::Word::default(); map.node_count()];
        (0..)
            .zip(is_target)
            .for_each(|(vertex, &flag)| starts[map.arrival(vertex) as usize] = flag);
        let tree =
            self.back_plan.factor(abb, &Paths(self.back_plan.extent()), chosen.as_chunks().0)?;
        let marks = tree.solve_flagged(abb, &self.ancestors, &starts)?.into_flattened();

        let mut words = [chosen, distances].concat();
        let heads = map.one_way_links().map(|link| marks[link.head as usize]);
        abb.multiply(&mut words, &heads.chain(is_target.iter().copied()).collect::<Vec<_>>())?;
        let length =
            words.drain(prepared.costs.len()..).fold(B::Word::default(), |sum, word| sum + word);
        words.push(length);
        Ok(words)
    }

    /// For each one-way link, 1 if it is the first that reaches its head at the head's distance.
    fn choose_predecessors<B: BlackBox>(
        &self,
        abb: &mut B,
        costs: &[B::Word],
        distances: &[B::Word],
        is_source: &[B::Word],
    ) -> Result<Vec<B::Word>, Error> {
        let (map, infinity, one) = (&self.plan.map, self.semiring.zero()[0], abb.constant(1));
        let mut arriving = distances.to_vec();
        if self.hops.format().allows_closed_arcs() {
            // Or a closed arc from the source would reach its head at just the distance of "never".
            abb.min(&mut arriving, &vec![abb.constant(infinity - 1); distances.len()])?;
        }
        // Paths leave a zone only if they start there.
        let leaving = |node: u32| match map.arrival(node) == node {
            true => distances[node as usize],
            false => (one - is_source[node as usize]) * infinity,
        };
        let slack = map.one_way_links().zip(costs).map(|(link, &cost)| {
            leaving(link.tail) + cost - arriving[map.vertex(link.head) as usize] - one
        });
        let mut chosen = abb.is_negative(&slack.collect::<Vec<_>>(), abb.bits())?;

        let mut earlier = vec![None; map.node_count()];
        let (mut contested, mut rivals) = (Vec::new(), Vec::new());
        for (index, link) in map.one_way_links().enumerate() {
            let tight: &mut Option<B::Word> = &mut earlier[link.head as usize];
            if let Some(tight) = *tight {
                contested.push(index);
                rivals.push(tight - chosen[index]);
            }
            *tight = Some(tight.unwrap_or_default() + chosen[index]);
        }
        contested
            .into_iter()
            .zip(abb.is_negative(&rivals, self.rival_bits)?)
            .for_each(|(index, first)| chosen[index] = first);
        Ok(chosen)
    }
}

impl Route {
    /// Reads what [`Router::route`] delivered. `None` means that no route exists.
    pub fn decode(
        map: &Topology,
        [source, target]: [u32; 2],
        words: &[u64],
    ) -> Result<Option<Route>, Error> {
        abb::Error::check_length(map.one_way_links().count() + 1, words.len())?;
        let marked = map.one_way_links().zip(words).filter(|&(_, &mark)| mark == 1);
        let mut next: HashMap<_, _> = marked
            .filter_map(|(link, _)| Some((link.tail, (map.vertex(link.head), link.arc?))))
            .collect();
        let length = words[words.len() - 1] / map.node_count().max(1) as u64;
        let (mut route, mut at) =
            (Route { vertices: vec![source], arcs: Vec::new(), length }, source);
        while at != target {
            let Some((head, arc)) = next.remove(&at) else { return Ok(None) };
            route.vertices.push(head);
            route.arcs.push(arc);
            at = head;
        }
        Ok(Some(route))
    }
}

struct RouteJob<'a>(&'a Router);

impl Job for RouteJob<'_> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let arcs = self.0.plan.map.arc_count();
        abb::Error::check_length(arcs + 2, inputs.len())?;
        let prepared = self.0.prepare(abb, &inputs[..arcs])?;
        let words = self.0.route(abb, &prepared, [inputs[arcs], inputs[arcs + 1]])?;
        Ok(outbox.deliver(abb, &words)?)
    }
}

/// Ordinary sums and products, which count paths. In a tree, there is one path or none.
#[derive(Clone)]
struct Paths(Extent);

impl Semiring for Paths {
    type Weight = bool;
    type Answer = bool;

    fn extent(&self) -> Extent {
        self.0
    }

    fn bits(&self) -> u32 {
        2
    }

    fn zero(&self) -> [u64; 1] {
        [0]
    }

    fn one(&self) -> [u64; 1] {
        [1]
    }

    fn encode(&self, present: bool) -> Result<[u64; 1], Unfit> {
        Ok([present.into()])
    }

    fn decode(&self, [paths]: [u64; 1]) -> bool {
        paths > 0
    }

    fn add<B: BlackBox>(
        &self,
        abb: &mut B,
        sums: &mut [[B::Word; 1]],
        terms: &[[B::Word; 1]],
    ) -> Result<(), abb::Error> {
        abb.add(sums.as_flattened_mut(), terms.as_flattened())
    }

    fn multiply<B: BlackBox>(
        &self,
        abb: &mut B,
        paths: &mut [[B::Word; 1]],
        steps: &[[B::Word; 1]],
    ) -> Result<(), abb::Error> {
        abb.multiply(paths.as_flattened_mut(), steps.as_flattened())
    }
}

impl fmt::Debug for Router {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Router").field("plan", &self.plan).finish_non_exhaustive()
    }
}

impl<W: Word> fmt::Debug for PreparedRouter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PreparedRouter").finish_non_exhaustive()
    }
}
