//! What the steps of the recursive form share.

use hushpath_abb::BlackBox;
use hushpath_sparse::Matrix;

pub(super) type Sparse<B, const N: usize> = Matrix<[<B as BlackBox>::Word; N]>;

/// Where and in what the matrices are computed.
pub(super) struct Algebra<'a, B, S, const N: usize> {
    pub(super) abb: &'a mut B,
    pub(super) semiring: &'a S,
    /// If so, only the part of A below its diagonal is stored, and Y' is the transpose of Y.
    pub(super) symmetric: bool,
}

pub(super) fn is_stored<T: Ord>(symmetric: bool, row: T, column: T) -> bool {
    if symmetric { row > column } else { row != column }
}
