//! Sparse matrices with public coordinates and secret values.
