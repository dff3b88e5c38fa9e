//! From OpenStreetMap's elements, through pieces of road and turns, to vertices and arcs.

mod delays;
mod extract;
mod graph;
mod interpolate;
mod network;
mod pieces;
mod private;
mod turns;

pub use self::extract::{Extract, Member};
pub use self::network::{Measure, Network};

/// Why an [`Extract`] gives no network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum ExtractError {
    #[error("there is no road for cars whose nodes are there too; add the ways and their nodes")]
    NoRoads,
    #[error("node {0} has a longitude or a latitude that is out of range; correct it")]
    NodeOffEarth(i64),
    #[error("way {0} is there in several versions; add only the newest")]
    SeveralVersions(i64),
    #[error("the network is over the limit of {limit} {what}; cut out the region needed")]
    OverLimit { what: &'static str, limit: u32 },
    #[error("the network needs {needed} bytes, and {allowed} are allowed; cut out a region")]
    OutOfMemory { needed: u64, allowed: u64 },
}

#[derive(Clone, Copy)]
struct Limits {
    vertices: u32,
    arcs: u32,
    bytes: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { vertices: u32::MAX / 2, arcs: u32::MAX / 2, bytes: u64::MAX }
    }
}

fn check_limit(count: usize, limit: u32, what: &'static str) -> Result<(), ExtractError> {
    if count > limit as usize { Err(ExtractError::OverLimit { what, limit }) } else { Ok(()) }
}
