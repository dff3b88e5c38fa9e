//! Choosing the elimination order for a link.

use hushpath_separator::{Adjacency, Fill, Grid, Order};
use hushpath_sparse::Topology;

use super::options::{PlanOptions, Usage};
use crate::Error;

/// About what the partitioner takes for each vertex.
const DISSECTION_SECONDS: f64 = 2.5e-6;
/// Dissection seldom saves more than this part of the time that minimum degree leads to.
const DISSECTION_GAIN: f64 = 0.4;
/// No order is this many times cheaper than minimum degree, so beyond it the map is hopeless.
const HOPELESS: u64 = 5;
/// For each level of the elimination tree: a layer to factorise, and most of one to solve.
const ROUNDS_PER_LEVEL: f64 = 6.0;

pub(crate) fn adjacency(map: &Topology) -> Result<Adjacency, Error> {
    Ok(Adjacency::new(map.node_count(), map.links().iter().map(|link| (link.tail, link.head)))?)
}

struct Candidate {
    order: Order,
    comparisons: u64,
    seconds: f64,
}

/// Takes the caller's order out of `options`, if there is one.
pub(super) fn choose(
    map: &Topology,
    graph: &Adjacency,
    options: &mut PlanOptions,
) -> Result<Order, Error> {
    let (network, limit) = (options.network, options.max_comparisons);
    let weigh = |order: Order| -> Result<Candidate, Error> {
        let fill = Fill::count(graph, &order)?;
        let comparisons = fill.triangles().saturating_mul(if map.is_symmetric() { 1 } else { 2 });
        let seconds = comparisons as f64 * network.comparison_seconds()
            + fill.height() as f64 * ROUNDS_PER_LEVEL * network.round_seconds();
        Ok(Candidate { order, comparisons, seconds })
    };
    let best = if let Some(order) = options.order.take() {
        weigh(order)?
    } else if let Some(grid) = Grid::recognise(graph) {
        weigh(Order::diagonal(grid))?
    } else {
        let greedy = weigh(Order::minimum_degree(graph))?;
        // A prepared plan is made once, so its planning time hardly counts.
        let may_pay = options.usage == Usage::ManyQueries
            || greedy.seconds * DISSECTION_GAIN > map.node_count() as f64 * DISSECTION_SECONDS;
        let dissected = (may_pay && greedy.comparisons / HOPELESS <= limit)
            .then(|| weigh(Order::dissection(graph)))
            .transpose()?;
        let rank = |candidate: &Candidate| (candidate.comparisons > limit, candidate.seconds);
        dissected.filter(|dissected| rank(dissected) < rank(&greedy)).unwrap_or(greedy)
    };
    if best.comparisons > limit {
        return Err(Error::TooCostly { comparisons: best.comparisons, limit });
    }
    let Usage::OneSource(source) = options.usage else { return Ok(best.order) };
    map.check_vertices(&[source])?;
    let others = best.order.vertices().iter().copied().filter(|&node| node != source);
    Ok(Order::new(others.chain([source]).collect())?)
}
