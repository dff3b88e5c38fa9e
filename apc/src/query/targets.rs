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

/// Lets one value serve Bellman-Ford too, which does not depend on this crate.
impl<'a> From<Targets<'a>> for hushpath_sparse::Targets<'a> {
    fn from(targets: Targets<'a>) -> Self {
        match targets {
            Targets::All => Self::All,
            Targets::Only(vertices) => Self::Only(vertices),
        }
    }
}
