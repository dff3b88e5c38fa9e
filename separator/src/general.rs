//! Orders for any graph, through the ordering libraries.

use feral_amd::{CscPattern, OrderingError};

use crate::lower::lower;
use crate::{Adjacency, Order, peel};

pub(crate) fn minimum_degree(graph: &Adjacency) -> Order {
    peel::order(graph, |core| with_library(core, feral_amd::amd_order))
}

/// The partitioner is pure Rust with a generator of its own. C METIS cuts a little better, but it
/// draws on `rand()`, so its order depends on the C library and on other threads.
pub(crate) fn dissection(graph: &Adjacency) -> Order {
    peel::order(graph, |core| with_library(core, feral_metis::metis_order))
}

fn with_library(
    graph: &Adjacency,
    method: impl FnOnce(&CscPattern) -> Result<Vec<i32>, OrderingError>,
) -> Order {
    let starts: Vec<i32> = graph.lists.starts().iter().map(|&start| start as i32).collect();
    let ends: Vec<i32> = graph.lists.items().iter().map(|&end| end as i32).collect();
    let pattern = CscPattern::new(graph.vertex_count(), &starts, &ends)
        .expect("an adjacency is a sorted pattern");
    let order = method(&pattern).expect("an adjacency is symmetric and within the index limits");
    lower(graph, Order::computed(order.into_iter().map(|vertex| vertex as u32).collect()))
}
