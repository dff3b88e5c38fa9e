//! What can go wrong in ordering a graph.

use crate::limits::{MAX_EDGES, MAX_VERTICES};

/// Why a graph, an order or a separator tree was refused. Vertices and nodes count from zero.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant and fields")]
pub enum Error {
    #[error("the graph has {count} vertices; use a part with at most {MAX_VERTICES}")]
    #[non_exhaustive]
    TooManyVertices { count: usize },
    #[error("the graph has too many edges; use a part with at most {MAX_EDGES}")]
    TooManyEdges,
    #[error("edge {edge} ends at vertex {vertex}; use vertex numbers below {vertex_count}")]
    #[non_exhaustive]
    UnknownEnd { edge: usize, vertex: u32, vertex_count: usize },
    #[error("vertex {vertex} is in a list of {listed}; list each vertex below {listed} once")]
    #[non_exhaustive]
    UnknownVertex { vertex: u32, listed: usize },
    #[error("vertex {vertex} is listed twice; list each vertex once")]
    #[non_exhaustive]
    RepeatedVertex { vertex: u32 },
    #[error("{listed} vertices are listed, but the graph has {vertex_count}; list each once")]
    #[non_exhaustive]
    WrongVertexCount { listed: usize, vertex_count: usize },
    #[error("tree node {node} has no vertices; remove it and give its children to its parent")]
    #[non_exhaustive]
    EmptyNode { node: u32 },
    #[error("the parent {parent} of tree node {node} does not exist; name a listed node, or none")]
    #[non_exhaustive]
    UnknownParent { node: u32, parent: u32 },
    #[error("tree node {node} is its own ancestor; give one node of that cycle no parent")]
    #[non_exhaustive]
    Cycle { node: u32 },
    #[error(
        "the edge between vertices {from} and {to} joins two branches of the separator tree; \
         move one of its ends to a node above both"
    )]
    #[non_exhaustive]
    NotSeparated { from: u32, to: u32 },
    #[error("{method} failed on this graph: {cause}; give an order of your own, and report this")]
    #[non_exhaustive]
    Ordering {
        method: &'static str,
        #[source]
        cause: OrderingFailure,
    },
}

/// What an ordering library said when it failed or panicked.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct OrderingFailure(pub(crate) String);
