//! Orders for any graph, through the ordering libraries.

use feral_amd::{CscPattern, OrderingError};

use crate::{Adjacency, Order, peel};

pub(crate) fn minimum_degree(graph: &Adjacency) -> Order {
    peel::order(graph, &[2], |core| with_library(core, feral_amd::amd_order))
}

pub(crate) fn dissection(graph: &Adjacency) -> Order {
    peel::order(graph, &[2, 3], |core| with_library(core, feral_metis::metis_order))
}

fn with_library(
    graph: &Adjacency,
    method: impl FnOnce(&CscPattern) -> Result<Vec<i32>, OrderingError>,
) -> Vec<u32> {
    let starts: Vec<i32> = graph.lists.starts().iter().map(|&start| start as i32).collect();
    let ends: Vec<i32> = graph.lists.items().iter().map(|&end| end as i32).collect();
    let pattern = CscPattern::new(graph.vertex_count(), &starts, &ends)
        .expect("an adjacency is a sorted pattern");
    let order = method(&pattern).expect("an adjacency is symmetric and within the index limits");
    order.into_iter().map(|vertex| vertex as u32).collect()
}
