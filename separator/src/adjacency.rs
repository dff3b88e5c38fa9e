use crate::lists::Lists;
use crate::{Error, MAX_EDGES, MAX_VERTICES};

/// The topology of an undirected graph with no loops or parallel edges.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Adjacency {
    pub(crate) lists: Lists,
}

impl Adjacency {
    /// Joins the two ends of each edge, in both directions. Loops and duplicates are dropped.
    ///
    /// Fails if an end is not below `vertex_count`, or with over 2^28 vertices or edges.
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
        let mut lists = Lists::with_capacity(vertex_count, 0);
        let mut neighbours = Vec::new();
        for vertex in 0..vertex_count as u32 {
            neighbours.extend_from_slice(arcs.get(vertex));
            lists.push_set(&mut neighbours);
        }
        Ok(Self { lists })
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
