//! Why a benchmark gave no figure.

use crate::Algorithm;

/// A failure to make, plan or solve an instance.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A secure run disagrees with the clear answer.
    #[error("{algorithm} disagrees with Dijkstra at vertex {vertex}; this is a bug, so report it")]
    #[non_exhaustive]
    Wrong {
        /// What was run.
        algorithm: Algorithm,
        /// The first vertex whose distance differs.
        vertex: usize,
    },
    /// Secure minima disagree with the clear ones.
    #[error("the minima are wrong; this is a bug, so report it")]
    WrongMinima,
    /// A simple graph cannot have that many edges.
    #[error("{vertices} vertices cannot be joined by {edges} different edges; ask for fewer")]
    #[non_exhaustive]
    TooDense {
        /// The vertices asked for.
        vertices: u32,
        /// The edges asked for.
        edges: usize,
    },
    /// The map cannot be used.
    #[error(transparent)]
    Topology(#[from] hushpath_sparse::TopologyError),
    /// The grid is too large.
    #[error(transparent)]
    Grid(#[from] hushpath_separator::Error),
    /// The weights do not fit a ring.
    #[error(transparent)]
    Unfit(#[from] hushpath_semiring::Unfit),
    /// The black box failed.
    #[error(transparent)]
    BlackBox(#[from] hushpath_abb::Error),
    /// Algebraic path computation failed.
    #[error(transparent)]
    Apc(#[from] hushpath_apc::Error),
    /// Bellman-Ford failed.
    #[error(transparent)]
    BellmanFord(#[from] hushpath_bellman_ford::Error),
}
