//! The five algorithms, by name.

use std::fmt;

/// A way to find the distances from an instance's source to all its vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Algebraic path computation in the frontal form.
    Frontal,
    /// Algebraic path computation as the paper writes it.
    Recursive,
    /// Bellman-Ford with public edges, the paper's Version 3.
    BellmanFord,
    /// Bellman-Ford with secret edges and the scan of least work.
    BellmanFordV1,
    /// Bellman-Ford with secret edges and the scan of fewest rounds.
    BellmanFordV2,
}

impl Algorithm {
    /// Every algorithm.
    pub const ALL: &[Algorithm] = &[
        Algorithm::Frontal,
        Algorithm::Recursive,
        Algorithm::BellmanFord,
        Algorithm::BellmanFordV1,
        Algorithm::BellmanFordV2,
    ];
}

/// The name that the command line has for it.
impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Algorithm::Frontal => "apc",
            Algorithm::Recursive => "apc-recursive",
            Algorithm::BellmanFord => "bellman-ford",
            Algorithm::BellmanFordV1 => "bellman-ford-v1",
            Algorithm::BellmanFordV2 => "bellman-ford-v2",
        })
    }
}
