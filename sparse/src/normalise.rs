//! Entries in any order, and sorting them: the paper's first normalisation.

use crate::MatrixError;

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
    /// The entries of a matrix of `rows` x `columns`.
    ///
    /// # Errors
    /// If an entry lies outside the matrix.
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
            // The second sort is stable, so each row keeps the order of the first.
            sort_by_counting(&mut self.entries, self.columns, |entry| entry.1);
            sort_by_counting(&mut self.entries, self.rows, |entry| entry.0);
        }
        Sorted(self)
    }
}

impl<T: Copy> Sorted<T> {
    /// The entries of each position.
    pub(crate) fn runs(&self) -> impl Iterator<Item = &[(u32, u32, T)]> {
        self.0.entries.chunk_by(|a, b| position(a) == position(b))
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
