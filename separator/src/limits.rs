//! The bounds of vertex numbers.

/// Stands for "no vertex" in dense arrays, and sorts after every real one.
pub(crate) const NONE: u32 = u32::MAX;

// Both limits keep every index within the 32 signed bits that the ordering libraries use.
pub(crate) const MAX_VERTICES: usize = 1 << 28;
pub(crate) const MAX_EDGES: usize = 1 << 28;
