//! Naming the vertices that a solve is read at.

/// The vertices whose values are wanted.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Targets<'a> {
    /// Every vertex, in order.
    All,
    /// These vertices, in this order.
    Only(&'a [u32]),
}
