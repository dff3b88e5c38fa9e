//! What a run cost, and what a round and a byte cost on a given link.

pub(crate) mod network;
pub(crate) mod stats;
