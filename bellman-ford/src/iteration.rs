//! What the three versions each supply.

use hushpath_abb::BlackBox;

/// Replaces each node's distances with the best over the arcs that enter it.
pub(crate) trait Iteration<B: BlackBox, const N: usize>:
    FnMut(&mut B, &mut [[B::Word; N]]) -> Result<(), hushpath_abb::Error>
{
}

impl<B: BlackBox, const N: usize, F> Iteration<B, N> for F where
    F: FnMut(&mut B, &mut [[B::Word; N]]) -> Result<(), hushpath_abb::Error>
{
}
