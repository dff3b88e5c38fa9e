//! Bellman-Ford on secret weights, with public or secret edges.
