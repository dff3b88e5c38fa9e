//! An elimination order, as a checked permutation.

use crate::limits::{MAX_VERTICES, NONE};
use crate::{Adjacency, Error};

/// The sequence in which a graph's vertices are eliminated: always a permutation.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Order {
    vertices: Vec<u32>,
    positions: Vec<u32>,
}

impl Order {
    /// The caller's own order.
    ///
    /// # Errors
    /// Unless it lists each of `0..vertices.len()` once, and has at most 2^28.
    pub fn new(vertices: Vec<u32>) -> Result<Self, Error> {
        let listed = vertices.len();
        if listed > MAX_VERTICES {
            return Err(Error::TooManyVertices { count: listed });
        }
        let mut positions = vec![NONE; listed];
        for (position, &vertex) in (0..).zip(&vertices) {
            match positions.get_mut(vertex as usize) {
                Some(slot) if *slot == NONE => *slot = position,
                Some(_) => return Err(Error::RepeatedVertex { vertex }),
                None => return Err(Error::UnknownVertex { vertex, listed }),
            }
        }
        Ok(Self { vertices, positions })
    }

    /// The vertex at each position, first eliminated first.
    #[inline]
    pub fn vertices(&self) -> &[u32] {
        &self.vertices
    }

    /// The position of each vertex.
    #[inline]
    pub fn positions(&self) -> &[u32] {
        &self.positions
    }

    /// The number of vertices.
    pub fn len(&self) -> usize {
        self.vertices.len()
    }

    /// Whether this is the order of the empty graph.
    pub fn is_empty(&self) -> bool {
        self.vertices.is_empty()
    }

    /// Checks that the order has as many vertices as `graph`, which every use of the two needs.
    ///
    /// # Errors
    /// [`Error::WrongVertexCount`] if it has not.
    pub fn validate(&self, graph: &Adjacency) -> Result<(), Error> {
        let listed = self.len();
        let vertex_count = graph.vertex_count();
        if listed != vertex_count {
            return Err(Error::WrongVertexCount { listed, vertex_count });
        }
        Ok(())
    }

    pub(crate) fn computed(vertices: Vec<u32>) -> Self {
        Self::new(vertices).expect("an ordering method lists each vertex once")
    }
}
