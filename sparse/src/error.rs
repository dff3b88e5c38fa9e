//! Why an operation on matrices failed. Nothing here depends on a secret.

use hushpath_semiring::abb;

/// Operands that do not fit together, or a failure of the black box.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MatrixError {
    /// An entry, a slice or an overlaid matrix reaches past the edge.
    #[error("the entries reach outside a {rows} x {columns} matrix; count from 0, or enlarge it")]
    #[non_exhaustive]
    Outside {
        /// The rows that there are.
        rows: u32,
        /// The columns that there are.
        columns: u32,
    },
    /// The shapes of two operands do not match.
    #[error("matrices of shapes {left:?} and {right:?} do not fit; slice or overlay one of them")]
    #[non_exhaustive]
    Shape {
        /// The rows and columns of the left operand.
        left: (u32, u32),
        /// The rows and columns of the right operand.
        right: (u32, u32),
    },
    /// A position has two entries where it may have only one.
    #[error("row {row}, column {column} has two entries; take a sum to merge them")]
    #[non_exhaustive]
    Repeated {
        /// The position's row.
        row: u32,
        /// The position's column.
        column: u32,
    },
    /// The black box failed.
    #[error(transparent)]
    BlackBox(#[from] abb::Error),
}
