//! Which way a solve runs.

use hushpath_sparse::Topology;

/// Whether values spread from a source along the arcs, or from a target against them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub(crate) const BOTH: [Direction; 2] = [Direction::Forward, Direction::Backward];

    /// The node that values spread from, when they start at `vertex`.
    pub(crate) fn start_node(self, map: &Topology, vertex: u32) -> u32 {
        match self {
            Direction::Forward => vertex,
            Direction::Backward => map.arrival(vertex),
        }
    }

    pub(crate) fn opposite(self) -> Direction {
        match self {
            Direction::Forward => Direction::Backward,
            Direction::Backward => Direction::Forward,
        }
    }
}
