//! The graph that is ordered.

use rayon::prelude::*;

use crate::Error;
use crate::limits::{MAX_EDGES, MAX_VERTICES, NONE};
use crate::lists::Lists;

/// A graph is built in runs of this many vertices, which threads share out.
const RUN: usize = 1 << 14;

/// The topology of an undirected graph with no loops or parallel edges.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Adjacency {
    pub(crate) lists: Lists,
}

impl Adjacency {
    /// Joins the two ends of each edge, in both directions. Loops and duplicates are dropped.
    ///
    /// # Errors
    /// If an end is not below `vertex_count`, or with over 2^28 vertices or edges.
    pub fn new(
        vertex_count: usize,
        edges: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Self, Error> {
        if vertex_count > MAX_VERTICES {
            return Err(Error::TooManyVertices { count: vertex_count });
        }
        let mut kept = Vec::new();
        for (edge, (from, to)) in edges.into_iter().enumerate() {
            let vertex = from.max(to);
            if vertex as usize >= vertex_count {
                return Err(Error::UnknownEnd { edge, vertex, vertex_count });
            }
            if edge >= MAX_EDGES {
                return Err(Error::TooManyEdges);
            }
            if from != to {
                kept.push((from, to));
            }
        }
        let arcs = Lists::group(vertex_count, kept.iter().flat_map(|&(a, b)| [(a, b), (b, a)]));
        drop(kept);
        Ok(Self::from_neighbours(vertex_count, |vertex, neighbours| {
            neighbours.extend_from_slice(arcs.get(vertex));
        }))
    }

    /// The graph in which `list` gives each vertex's neighbours, in any order and with repeats.
    pub(crate) fn from_neighbours(count: usize, list: impl Fn(u32, &mut Vec<u32>) + Sync) -> Self {
        // Memory that another thread allocates would stay with that thread once it is freed.
        let empty = |first: usize| {
            let len = RUN.min(count - first);
            Lists::with_capacity(len, 4 * len)
        };
        let mut runs: Vec<_> = (0..count).step_by(RUN).map(empty).collect();
        runs.par_iter_mut().enumerate().for_each(|(run, lists)| {
            let mut neighbours = Vec::new();
            for vertex in run * RUN..count.min((run + 1) * RUN) {
                list(vertex as u32, &mut neighbours);
                lists.push_set(&mut neighbours);
            }
        });
        Self { lists: Lists::concat(runs) }
    }

    /// The graph on the `kept` vertices, numbered in that order.
    pub(crate) fn induced(&self, kept: &[u32]) -> Self {
        let numbers = self.numbers(kept);
        Self::from_neighbours(kept.len(), |vertex, neighbours| {
            let all = self.neighbours(kept[vertex as usize]).iter();
            neighbours
                .extend(all.map(|&other| numbers[other as usize]).filter(|&other| other != NONE));
        })
    }

    /// Each vertex's place in `kept`, or [`NONE`].
    pub(crate) fn numbers(&self, kept: &[u32]) -> Vec<u32> {
        let mut numbers = vec![NONE; self.vertex_count()];
        for (number, &vertex) in (0..).zip(kept) {
            numbers[vertex as usize] = number;
        }
        numbers
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.lists.len()
    }

    /// The number of distinct undirected edges.
    pub fn edge_count(&self) -> usize {
        self.lists.items().len() / 2
    }

    /// The neighbours of `vertex`, ascending.
    ///
    /// # Panics
    /// If `vertex` is not below [`vertex_count`](Self::vertex_count).
    #[inline]
    pub fn neighbours(&self, vertex: u32) -> &[u32] {
        self.lists.get(vertex)
    }

    /// Each edge once, smaller end first, ascending.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32)> + Clone + '_ {
        (0..self.vertex_count() as u32).flat_map(|from| {
            self.neighbours(from).iter().filter(move |&&to| from < to).map(move |&to| (from, to))
        })
    }
}
