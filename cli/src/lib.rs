//! Shortest paths on a public map whose weights are secret.
