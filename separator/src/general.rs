//! Orders for any graph, through the ordering libraries.

use feral_amd::{CscPattern, OrderingError};

use crate::lower::lower;
use crate::{Adjacency, Order, peel};

/// A *hub* has more neighbours than this many times the square root of the vertices.
const HUB_DEGREE: usize = 4;
const LEAST_HUB_DEGREE: usize = 256;

type Library = fn(&CscPattern) -> Result<Vec<i32>, OrderingError>;

impl Order {
    /// Approximate minimum degree: quick to find, and few triangles on road networks.
    pub fn minimum_degree(graph: &Adjacency) -> Self {
        minimum_degree(graph)
    }

    /// The same without the pass that lowers the tree. It is quicker to find and has about as
    /// many triangles, so it suits a link whose rounds cost next to nothing.
    pub fn rough_minimum_degree(graph: &Adjacency) -> Self {
        rough_minimum_degree(graph)
    }

    /// Nested dissection of any graph: slower to find, but a lower tree and so fewer rounds.
    /// The same graph always gives the same order.
    pub fn dissection(graph: &Adjacency) -> Self {
        dissection(graph)
    }
}

pub(crate) fn minimum_degree(graph: &Adjacency) -> Order {
    peel::order(graph, |core| lower(core, with_library(core, feral_amd::amd_order)))
}

pub(crate) fn rough_minimum_degree(graph: &Adjacency) -> Order {
    peel::order(graph, |core| with_library(core, feral_amd::amd_order))
}

/// The partitioner is pure Rust with a generator of its own. C METIS cuts a little better, but it
/// draws on `rand()`, so its order depends on the C library and on other threads.
pub(crate) fn dissection(graph: &Adjacency) -> Order {
    hubs_last(graph, |rest| {
        peel::order(rest, |core| lower(core, with_library(core, feral_metis::metis_order)))
    })
}

/// A hub is in every good separator, and the partitioner takes quadratic time to find that out.
fn hubs_last(graph: &Adjacency, order_rest: impl FnOnce(&Adjacency) -> Order) -> Order {
    let most = LEAST_HUB_DEGREE.max(HUB_DEGREE * graph.vertex_count().isqrt());
    let (hubs, rest): (Vec<_>, Vec<_>) =
        (0..graph.vertex_count() as u32).partition(|&vertex| graph.neighbours(vertex).len() > most);
    if hubs.is_empty() {
        return order_rest(graph);
    }
    let order = order_rest(&graph.induced(&rest));
    let others = order.vertices().iter().map(|&vertex| rest[vertex as usize]);
    Order::computed(others.chain(hubs).collect())
}

fn with_library(graph: &Adjacency, method: Library) -> Order {
    let starts: Vec<i32> = graph.lists.starts().iter().map(|&start| start as i32).collect();
    let ends: Vec<i32> = graph.lists.items().iter().map(|&end| end as i32).collect();
    let pattern = CscPattern::new(graph.vertex_count(), &starts, &ends)
        .expect("an adjacency is a sorted pattern");
    let order = method(&pattern).expect("an adjacency is symmetric and within the index limits");
    Order::computed(order.into_iter().map(|vertex| vertex as u32).collect())
}
