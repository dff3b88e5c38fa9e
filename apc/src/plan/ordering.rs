//! Choosing the elimination order for a link.

use hushpath_separator::{Adjacency, EliminationTree, Fill, Grid, Order};
use hushpath_sparse::Topology;

use super::options::{PlanOptions, Usage};
use crate::Error;

/// About what lowering the tree takes for each vertex.
const LOWERING_SECONDS: f64 = 1.5e-7;
/// It saves at most about this many layers, times the square root of the vertices.
const LOWERING_GAIN: f64 = 4.0;
/// About what the partitioner takes for each vertex.
const DISSECTION_SECONDS: f64 = 2.5e-6;
/// Dissection seldom saves more than this part of the time that minimum degree leads to.
const DISSECTION_GAIN: f64 = 0.4;
/// No order is this many times cheaper than minimum degree, so beyond it the map is hopeless.
const HOPELESS: u64 = 5;
/// For each level of the elimination tree: a layer to factorise, and most of one to solve.
const LAYERS_PER_LEVEL: f64 = 2.0;
/// For each level too: the comparisons of a hidden pair, whose ends climb to every ancestor.
const LOOKUP_COMPARISONS_PER_LEVEL: f64 = 70.0;

pub(crate) fn adjacency(map: &Topology) -> Result<Adjacency, Error> {
    Ok(Adjacency::new(map.node_count(), map.neighbours())?)
}

/// An order, its tree, and what it would cost.
pub(super) struct CostedOrder<'a> {
    pub(super) order: Order,
    pub(super) tree: EliminationTree<'a>,
    comparisons: u64,
    seconds: f64,
}

/// Takes the caller's order out of `options`, if there is one.
pub(super) fn choose<'a>(
    map: &Topology,
    graph: &'a Adjacency,
    options: &mut PlanOptions,
) -> Result<CostedOrder<'a>, Error> {
    let prices = options.prices();
    let limit = options.max_comparisons;
    let last = match options.usage {
        Usage::OneSolve(direction, vertex) => {
            map.check_vertices(&[vertex])?;
            Some(direction.start_node(map, vertex))
        }
        Usage::OneQuery | Usage::ManyQueries => None,
    };
    let lookups = if options.usage == Usage::ManyQueries { options.queries as f64 } else { 0.0 };
    let level_seconds = LAYERS_PER_LEVEL * prices.layer_rounds * prices.round_seconds
        + lookups * LOOKUP_COMPARISONS_PER_LEVEL * prices.comparison_seconds;
    let weigh = |mut order: Order| -> Result<CostedOrder, Error> {
        // A solve from the root has no way up.
        if let Some(last) = last {
            order.validate(graph)?;
            let others = order.vertices().iter().copied().filter(|&node| node != last);
            order = Order::new(others.chain([last]).collect())?;
        }
        let tree = EliminationTree::new(graph, &order)?;
        let fill = Fill::of(&tree);
        let comparisons = fill.triangles().saturating_mul(if map.is_symmetric() { 1 } else { 2 });
        let seconds =
            comparisons as f64 * prices.comparison_seconds + fill.height() as f64 * level_seconds;
        Ok(CostedOrder { order, tree, comparisons, seconds })
    };
    let best = if let Some(order) = options.order.take() {
        weigh(order)?
    } else if let Some(grid) = Grid::recognise(graph) {
        weigh(Order::diagonal(grid))?
    } else {
        // A prepared plan is made once, so its planning time hardly counts.
        let nodes = map.node_count() as f64;
        let pays =
            |saved: f64, each: f64| options.usage == Usage::ManyQueries || saved > nodes * each;
        let lowering_rounds = LOWERING_GAIN * prices.layer_rounds;
        let greedy =
            match pays(nodes.sqrt() * prices.round_seconds * lowering_rounds, LOWERING_SECONDS) {
                true => weigh(Order::try_minimum_degree(graph)?)?,
                false => weigh(Order::try_rough_minimum_degree(graph)?)?,
            };
        let may_pay = pays(greedy.seconds * DISSECTION_GAIN, DISSECTION_SECONDS);
        let is_hopeless = greedy.comparisons / HOPELESS > limit;
        let dissected = if may_pay && !is_hopeless {
            Some(weigh(Order::try_dissection(graph)?)?)
        } else {
            None
        };
        let rank = |candidate: &CostedOrder| (candidate.comparisons > limit, candidate.seconds);
        dissected.filter(|dissected| rank(dissected) < rank(&greedy)).unwrap_or(greedy)
    };
    if best.comparisons > limit {
        return Err(Error::TooCostly { comparisons: best.comparisons, limit });
    }
    Ok(best)
}
