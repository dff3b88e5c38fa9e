//! Shortest paths and other path problems on a public graph with secret weights.
