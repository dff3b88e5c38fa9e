//! From entries in any order to a matrix: the paper's two normalisations.

use hushpath_semiring::Semiring;
use hushpath_semiring::abb::{BlackBox, reduce_segments};

use crate::{Matrix, MatrixError};

/// Entries `(row, column, value)` in any order. A position may have several.
#[derive(Clone, Debug)]
pub struct Triplets<T> {
    pub(crate) rows: u32,
    pub(crate) columns: u32,
    pub(crate) entries: Vec<(u32, u32, T)>,
}

/// Entries by row and then by column. A position may still have several.
#[derive(Clone, Debug)]
pub struct Sorted<T>(pub(crate) Triplets<T>);

impl<T: Copy> Triplets<T> {
    /// Fails if an entry lies outside `rows` x `columns`.
    pub fn new(
        rows: u32,
        columns: u32,
        entries: impl IntoIterator<Item = (u32, u32, T)>,
    ) -> Result<Self, MatrixError> {
        let entries: Vec<_> = entries.into_iter().collect();
        if entries.iter().any(|&(row, column, _)| row >= rows || column >= columns) {
            return Err(MatrixError::Outside { rows, columns });
        }
        Ok(Triplets { rows, columns, entries })
    }

    /// The paper's first normalisation. It is public, stable, and linear in the entries, rows
    /// and columns.
    pub fn sort(mut self) -> Sorted<T> {
        if !self.entries.is_sorted_by_key(position) {
            sort_by_counting(&mut self.entries, self.columns, |entry| entry.1);
            sort_by_counting(&mut self.entries, self.rows, |entry| entry.0);
        }
        Sorted(self)
    }
}

impl<T: Copy> Sorted<T> {
    /// The matrix of these entries, if no position has two. This is public.
    pub fn distinct(self) -> Result<Matrix<T>, MatrixError> {
        let repeated = self.runs().find(|run| run.len() > 1).map(|run| position(&run[0]));
        match repeated {
            Some((row, column)) => Err(MatrixError::Repeated { row, column }),
            None => Ok(Matrix(self.0)),
        }
    }

    fn runs(&self) -> impl Iterator<Item = &[(u32, u32, T)]> {
        self.0.entries.chunk_by(|a, b| position(a) == position(b))
    }
}

impl<W: Copy, const N: usize> Sorted<[W; N]> {
    /// The paper's second normalisation: each position gets the sum of its entries.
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

pub(crate) fn position<T>(entry: &(u32, u32, T)) -> (u32, u32) {
    (entry.0, entry.1)
}

/// For each key up to and including `count`, how many of `keys` are smaller.
pub(crate) fn starts(count: u32, keys: impl Iterator<Item = u32>) -> Vec<usize> {
    let mut starts = vec![0; count as usize + 1];
    for key in keys {
        starts[key as usize + 1] += 1;
    }
    for key in 1..starts.len() {
        starts[key] += starts[key - 1];
    }
    starts
}

fn sort_by_counting<E: Copy>(entries: &mut [E], keys: u32, key: impl Fn(&E) -> u32) {
    let mut next = starts(keys, entries.iter().map(&key));
    let unsorted = entries.to_vec();
    for entry in unsorted {
        let slot = &mut next[key(&entry) as usize];
        entries[*slot] = entry;
        *slot += 1;
    }
}
