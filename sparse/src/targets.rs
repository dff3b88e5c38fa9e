//! Naming the vertices whose values are wanted.

use crate::{Topology, TopologyError};

/// The vertices whose values are wanted. The `Targets` of `hushpath-apc` converts into this.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Targets<'a> {
    /// Every vertex, in order.
    All,
    /// These vertices, in this order.
    Only(&'a [u32]),
}

impl Targets<'_> {
    /// The vertices of `map` that are meant, in order.
    ///
    /// # Errors
    /// If one is no vertex of the map.
    pub fn list(self, map: &Topology) -> Result<Vec<u32>, TopologyError> {
        match self {
            Targets::All => Ok((0..map.vertex_count() as u32).collect()),
            Targets::Only(vertices) => map.check_vertices(vertices).map(|()| vertices.to_vec()),
        }
    }
}
