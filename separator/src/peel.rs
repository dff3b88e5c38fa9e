//! Eliminates low-degree vertices a whole independent set at a time.
//!
//! A round adds at most one to the height of the elimination tree, so a chain of n vertices takes
//! about log n levels and not n. What remains of a road network is several times smaller.

use crate::limits::NONE;
use crate::lists::Lists;
use crate::{Adjacency, Error, Order};

/// A round that removes less than one vertex in this many is not worth rebuilding the graph for.
const LEAST_YIELD: usize = 32;

/// Chains and trees go first. Up to degree three, an elimination adds no more edges than it
/// removes.
const DEGREE_LIMITS: [usize; 2] = [2, 3];

/// Peels `graph`, and leaves the rest, with its fill, to `order_core`.
pub(crate) fn order(
    graph: &Adjacency,
    order_core: impl FnOnce(&Adjacency) -> Result<Order, Error>,
) -> Result<Order, Error> {
    let mut vertices = Vec::with_capacity(graph.vertex_count());
    let mut names: Vec<u32> = (0..graph.vertex_count() as u32).collect();
    let mut peeled = None;
    for limit in DEGREE_LIMITS {
        loop {
            let core = peeled.as_ref().unwrap_or(graph);
            let chosen = independent_set(core, limit);
            if chosen.iter().filter(|&&chosen| chosen).count() * LEAST_YIELD <= names.len() {
                break;
            }
            peeled = Some(eliminate(core, &chosen));
            let mut chosen = chosen.into_iter();
            vertices.extend(names.extract_if(.., |_| chosen.next() == Some(true)));
        }
    }
    if !names.is_empty() {
        let core = order_core(peeled.as_ref().unwrap_or(graph))?;
        vertices.extend(core.vertices().iter().map(|&vertex| names[vertex as usize]));
    }
    Ok(Order::computed(vertices))
}

/// Picks greedily, lowest degree first.
fn independent_set(graph: &Adjacency, limit: usize) -> Vec<bool> {
    let count = graph.vertex_count();
    let degrees = (0..count as u32).map(|vertex| (graph.neighbours(vertex).len() as u32, vertex));
    let candidates = Lists::group(limit + 1, degrees.filter(|&(degree, _)| degree <= limit as u32));
    let mut chosen = vec![false; count];
    for &vertex in candidates.items() {
        chosen[vertex as usize] = !graph.neighbours(vertex).iter().any(|&n| chosen[n as usize]);
    }
    chosen
}

/// The graph on the other vertices, in which the neighbours of each chosen one form a clique.
fn eliminate(graph: &Adjacency, chosen: &[bool]) -> Adjacency {
    let kept: Vec<_> =
        (0..chosen.len() as u32).filter(|&vertex| !chosen[vertex as usize]).collect();
    let numbers = graph.numbers(&kept);
    Adjacency::from_neighbours(kept.len(), |number, joined| {
        let vertex = kept[number as usize];
        for &neighbour in graph.neighbours(vertex) {
            match numbers[neighbour as usize] {
                NONE => {
                    let beyond = graph.neighbours(neighbour).iter().filter(|&&far| far != vertex);
                    joined.extend(beyond.map(|&far| numbers[far as usize]));
                }
                number => joined.push(number),
            }
        }
    })
}
