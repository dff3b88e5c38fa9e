//! The graphs that the paper measures on.

use std::fmt;

use hushpath_bench::{Error, Instance};

const SEED: u64 = 1;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Graph {
    Grid(u32),
    Random { vertices: u32, edges: usize },
}

impl Graph {
    pub fn vertices(self) -> u32 {
        match self {
            Graph::Grid(side) => side * side,
            Graph::Random { vertices, .. } => vertices,
        }
    }

    pub fn edges(self) -> usize {
        match self {
            Graph::Grid(side) => 2 * (side * (side - 1)) as usize,
            Graph::Random { edges, .. } => edges,
        }
    }

    pub fn is_complete(self) -> bool {
        let vertices = self.vertices() as usize;
        2 * self.edges() == vertices * (vertices - 1)
    }

    pub fn instance(self) -> Result<Instance, Error> {
        match self {
            Graph::Grid(side) => Instance::grid(side, SEED),
            Graph::Random { vertices, edges } => Instance::random(vertices, edges, SEED),
        }
    }
}

impl fmt::Display for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Graph::Grid(side) => write!(f, "grid {side}"),
            Graph::Random { .. } => {
                f.write_str(if self.is_complete() { "dense" } else { "sparse" })
            }
        }
    }
}
