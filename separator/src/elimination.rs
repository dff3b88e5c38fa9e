//! The elimination tree and the column counts, both in near-linear time.

use crate::limits::NONE;
use crate::{Adjacency, Error, Order};

/// The elimination tree of a graph in some order. Building it is most of the work of both
/// [`Fill`](crate::Fill) and [`Fronts`](crate::Fronts), so one tree can give both.
#[derive(Debug, Clone)]
pub struct EliminationTree<'a> {
    pub(crate) graph: &'a Adjacency,
    /// A postorder of the tree. All indices are positions in it.
    pub(crate) order: Order,
    /// [`NONE`] for a root.
    pub(crate) parents: Vec<u32>,
    /// The number of later neighbours in the filled graph.
    pub(crate) counts: Vec<u32>,
}

impl<'a> EliminationTree<'a> {
    /// Takes time near-linear in the graph, however large the fill is.
    ///
    /// # Errors
    /// If the order is for a graph of another size.
    pub fn new(graph: &'a Adjacency, order: &Order) -> Result<Self, Error> {
        order.validate(graph)?;
        let parents = parents(graph, order);
        let (order, parents) = relabel(order, &parents, &postorder(&parents, &[]));
        let counts = column_counts(graph, &order, &parents);
        Ok(Self { graph, order, parents, counts })
    }

    /// Puts each vertex right after its child with the longest column, the only one that can
    /// share its front.
    pub(crate) fn with_longest_child_last(self) -> Self {
        let mut longest = vec![NONE; self.parents.len()];
        for (child, &parent) in (0..).zip(&self.parents) {
            if let Some(best) = longest.get_mut(parent as usize)
                && (*best == NONE || self.counts[child as usize] >= self.counts[*best as usize])
            {
                *best = child;
            }
        }
        let places = postorder(&self.parents, &longest);
        let (order, parents) = relabel(&self.order, &self.parents, &places);
        Self { graph: self.graph, order, parents, counts: scatter(self.counts, &places) }
    }
}

/// The number of nodes in each subtree of a forest whose parents follow their children.
pub(crate) fn subtree_sizes(parents: &[u32]) -> Vec<u32> {
    let mut sizes = vec![1; parents.len()];
    for (node, &parent) in parents.iter().enumerate() {
        if parent != NONE {
            sizes[parent as usize] += sizes[node];
        }
    }
    sizes
}

/// Each node's place in a postorder of such a forest. Siblings keep their order, except that a
/// node's entry in `last_child`, if it has one, goes last.
pub(crate) fn postorder(parents: &[u32], last_child: &[u32]) -> Vec<u32> {
    let sizes = subtree_sizes(parents);
    let count = parents.len();
    let mut places = vec![0; count];
    // Where the unclaimed part of each subtree ends. The extra slot is for the roots.
    let mut free_ends = vec![count as u32; count + 1];
    for node in (0..count).rev() {
        let parent = count.min(parents[node] as usize);
        if last_child.get(parent) == Some(&(node as u32)) {
            places[node] = places[parent] - 1;
        } else {
            places[node] = free_ends[parent] - 1;
            free_ends[parent] -= sizes[node];
        }
        let reserved = last_child.get(node).and_then(|&child| sizes.get(child as usize));
        free_ends[node] = places[node] - reserved.unwrap_or(&0);
    }
    places
}

fn parents(graph: &Adjacency, order: &Order) -> Vec<u32> {
    let mut parents = vec![NONE; order.len()];
    let mut shortcuts = vec![NONE; order.len()];
    for (position, &vertex) in (0..).zip(order.vertices()) {
        for &neighbour in graph.neighbours(vertex) {
            let mut node = order.positions()[neighbour as usize];
            while node < position {
                let above = std::mem::replace(&mut shortcuts[node as usize], position);
                if above == NONE {
                    parents[node as usize] = position;
                }
                node = above;
            }
        }
    }
    parents
}

/// A row of the factor is the union of the tree paths from the row's earlier neighbours up to it.
/// Each path adds one where it starts and takes one off where it meets the path before it, so the
/// sum over a subtree is the number of rows that pass through its top.
fn column_counts(graph: &Adjacency, order: &Order, parents: &[u32]) -> Vec<u32> {
    let mut counts = vec![0u32; order.len()];
    let mut last_starts = vec![NONE; order.len()];
    let mut shortcuts = parents.to_vec();
    for (column, &vertex) in (0..).zip(order.vertices()) {
        for &neighbour in graph.neighbours(vertex) {
            let row = order.positions()[neighbour as usize];
            if row > column {
                let meeting = match std::mem::replace(&mut last_starts[row as usize], column) {
                    NONE => row,
                    start => first_ancestor_from(&mut shortcuts, start, column),
                };
                // Partial sums dip below zero; the finished ones do not.
                counts[column as usize] = counts[column as usize].wrapping_add(1);
                counts[meeting as usize] = counts[meeting as usize].wrapping_sub(1);
            }
        }
        let count = counts[column as usize];
        if let Some(total) = counts.get_mut(parents[column as usize] as usize) {
            *total = total.wrapping_add(count);
        }
    }
    counts
}

/// The lowest ancestor of `node` at or after `limit`. Compresses the path, so limits must not fall.
fn first_ancestor_from(shortcuts: &mut [u32], mut node: u32, limit: u32) -> u32 {
    let mut top = node;
    while top < limit {
        top = shortcuts[top as usize];
    }
    while node < limit {
        node = std::mem::replace(&mut shortcuts[node as usize], top);
    }
    top
}

fn relabel(order: &Order, parents: &[u32], places: &[u32]) -> (Order, Vec<u32>) {
    let parents = parents.iter().map(|&parent| *places.get(parent as usize).unwrap_or(&NONE));
    (Order::computed(scatter(order.vertices().iter().copied(), places)), scatter(parents, places))
}

fn scatter(values: impl IntoIterator<Item = u32>, places: &[u32]) -> Vec<u32> {
    let mut placed = vec![0; places.len()];
    for (value, &place) in values.into_iter().zip(places) {
        placed[place as usize] = value;
    }
    placed
}
