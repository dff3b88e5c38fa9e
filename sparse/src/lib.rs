//! Sparse matrices with public coordinates and secret values.

mod topology;

pub use topology::{Link, Topology, TopologyError};
