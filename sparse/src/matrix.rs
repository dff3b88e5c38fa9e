//! The normalised matrix, and the ways to cut and join it.

use std::ops::Range;

use hushpath_semiring::Semiring;
use hushpath_semiring::abb::{BlackBox, reduce_segments};

use crate::normalise::position;
use crate::{MatrixError, Sorted, Triplets};

/// A matrix in coordinate form, sorted by row and column, with at most one entry a position.
///
/// A position without an entry is the semiring's zero, and everyone knows that it is. Make one
/// from [`Triplets`].
#[derive(Clone, Debug)]
pub struct Matrix<T>(pub(crate) Triplets<T>);

impl<T: Copy> Matrix<T> {
    /// A square matrix with `one` all along its diagonal.
    pub fn identity(size: u32, one: T) -> Self {
        let entries = (0..size).map(|index| (index, index, one)).collect();
        Matrix(Triplets { rows: size, columns: size, entries })
    }

    /// numR in the paper.
    pub fn rows(&self) -> u32 {
        self.0.rows
    }

    /// numC in the paper.
    pub fn columns(&self) -> u32 {
        self.0.columns
    }

    /// Each `(row, column, value)`, in order. These are R, C and W in the paper.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (u32, u32, T)> + Clone {
        self.0.entries.iter().copied()
    }

    /// The entry at a position, if there is one.
    pub fn get(&self, row: u32, column: u32) -> Option<T> {
        let found = self.0.entries.binary_search_by_key(&(row, column), position);
        found.ok().map(|index| self.0.entries[index].2)
    }

    /// The given rows and columns, renumbered from 0. This is getSlice in the paper.
    ///
    /// # Errors
    /// If a range runs backwards or past the edge.
    pub fn slice(&self, rows: Range<u32>, columns: Range<u32>) -> Result<Self, MatrixError> {
        let fits = |range: &Range<u32>, size| range.start <= range.end && range.end <= size;
        if !fits(&rows, self.rows()) || !fits(&columns, self.columns()) {
            return Err(MatrixError::Outside { rows: self.rows(), columns: self.columns() });
        }
        let first_of = |row| self.0.entries.partition_point(|entry| entry.0 < row);
        let entries = self.0.entries[first_of(rows.start)..first_of(rows.end)]
            .iter()
            .filter(|entry| columns.contains(&entry.1))
            .map(|&(row, column, value)| (row - rows.start, column - columns.start, value))
            .collect();
        Ok(Matrix(Triplets { rows: rows.len() as u32, columns: columns.len() as u32, entries }))
    }

    /// Lays this matrix on an empty one of `(rows, columns)`, with its corner at `(top, left)`.
    ///
    /// # Errors
    /// If it would reach past the edge.
    pub fn overlay(
        &self,
        (rows, columns): (u32, u32),
        (top, left): (u32, u32),
    ) -> Result<Self, MatrixError> {
        let fits = |start: u32, len, size| start.checked_add(len).is_some_and(|end| end <= size);
        if !fits(top, self.rows(), rows) || !fits(left, self.columns(), columns) {
            return Err(MatrixError::Outside { rows, columns });
        }
        let moved = self.entries().map(|(row, column, value)| (row + top, column + left, value));
        Ok(Matrix(Triplets { rows, columns, entries: moved.collect() }))
    }

    /// The entries of two matrices of one shape that share no position. This is their sum, free.
    ///
    /// # Errors
    /// If the shapes differ, or a position has an entry in both.
    pub fn overlap(&self, other: &Self) -> Result<Self, MatrixError> {
        self.together(other)?.distinct()
    }

    /// Rows become columns.
    #[must_use]
    pub fn transpose(&self) -> Self {
        let entries = self.entries().map(|(row, column, value)| (column, row, value)).collect();
        Matrix(Triplets { rows: self.columns(), columns: self.rows(), entries }.sort().0)
    }

    /// The entries at the positions `(row, column)` that `wanted` accepts.
    #[must_use]
    pub fn filter(mut self, wanted: impl Fn(u32, u32) -> bool) -> Self {
        self.0.entries.retain(|&(row, column, _)| wanted(row, column));
        self
    }

    pub(crate) fn check_fit(&self, other: &Self, fits: bool) -> Result<(), MatrixError> {
        let left = self.shape();
        let right = other.shape();
        if fits { Ok(()) } else { Err(MatrixError::Shape { left, right }) }
    }

    fn shape(&self) -> (u32, u32) {
        (self.rows(), self.columns())
    }

    fn together(&self, other: &Self) -> Result<Sorted<T>, MatrixError> {
        self.check_fit(other, self.shape() == other.shape())?;
        Ok(Triplets { entries: self.entries().chain(other.entries()).collect(), ..self.0 }.sort())
    }
}

impl<W: Copy, const N: usize> Matrix<[W; N]> {
    /// The semiring sum, position by position. This is Min-sparse in the paper.
    ///
    /// # Errors
    /// If the shapes differ, or the black box fails.
    pub fn sum<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        semiring: &impl Semiring<N>,
        other: &Self,
    ) -> Result<Self, MatrixError> {
        self.together(other)?.merge(abb, semiring)
    }
}

impl<T: Copy> Sorted<T> {
    /// The matrix of these entries, if no position has two. This is public.
    ///
    /// # Errors
    /// [`MatrixError::Repeated`], with the first position that has two.
    pub fn distinct(self) -> Result<Matrix<T>, MatrixError> {
        let repeated = self.runs().find(|run| run.len() > 1).map(|run| position(&run[0]));
        match repeated {
            Some((row, column)) => Err(MatrixError::Repeated { row, column }),
            None => Ok(Matrix(self.0)),
        }
    }
}

impl<W: Copy, const N: usize> Sorted<[W; N]> {
    /// The paper's second normalisation: each position gets the sum of its entries.
    ///
    /// # Errors
    /// If the black box fails.
    pub fn merge<B: BlackBox<Word = W>>(
        self,
        abb: &mut B,
        semiring: &impl Semiring<N>,
    ) -> Result<Matrix<[W; N]>, MatrixError> {
        let values: Vec<_> = self.0.entries.iter().map(|entry| entry.2).collect();
        let lengths: Vec<_> = self.runs().map(<[_]>::len).collect();
        let sums =
            reduce_segments(&values, &lengths, |sums, terms| semiring.add(abb, sums, terms))?;
        let entries = self.runs().zip(sums).map(|(run, sum)| (run[0].0, run[0].1, sum)).collect();
        Ok(Matrix(Triplets { entries, ..self.0 }))
    }
}
