//! The semiring product, row by row, with public work that is linear in its terms.

use hushpath_semiring::Semiring;
use hushpath_semiring::abb::{self, BlackBox, reduce_segments};

use crate::normalise::starts;
use crate::{Matrix, MatrixError, Triplets};

/// Rows are worked off once they have this many terms together, which bounds the memory.
const BAND_TERMS: usize = if cfg!(test) { 8 } else { 1 << 23 };

impl<W: Copy + Default, const N: usize> Matrix<[W; N]> {
    /// The semiring product with `right`. This is Sum-sparse in the paper.
    ///
    /// All terms are multiplied in one batch and summed by one tree. Only a product of over
    /// eight million terms is cut into bands of rows, which take their rounds in turn.
    ///
    /// # Errors
    /// If this matrix has not as many columns as `right` has rows, or the black box fails.
    pub fn product<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        semiring: &impl Semiring<N>,
        right: &Self,
    ) -> Result<Self, MatrixError> {
        self.product_where(abb, semiring, right, |_, _| true)
    }

    /// The [`product`](Self::product) at the positions `(row, column)` that `wanted` accepts.
    /// The others cost no secure work.
    ///
    /// # Errors
    /// If this matrix has not as many columns as `right` has rows, or the black box fails.
    pub fn product_where<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        semiring: &impl Semiring<N>,
        right: &Self,
        wanted: impl Fn(u32, u32) -> bool,
    ) -> Result<Self, MatrixError> {
        self.check_fit(right, self.columns() == right.rows())?;
        let row_starts = starts(right.rows(), right.entries().map(|entry| entry.0));
        let right_row =
            |row: u32| &right.0.entries[row_starts[row as usize]..row_starts[row as usize + 1]];

        let mut band = Band::new(right.columns());
        let mut entries = Vec::new();
        for left_row in self.0.entries.chunk_by(|a, b| a.0 == b.0) {
            let row = left_row[0].0;
            let wanted = &wanted;
            let terms = left_row.iter().flat_map(|&(_, inner, path)| {
                let steps = right_row(inner).iter().filter(move |step| wanted(row, step.1));
                steps.map(move |&(_, column, step)| (column, path, step))
            });
            band.push_row(row, terms);
            if band.paths.len() >= BAND_TERMS {
                band.work_off(abb, semiring, &mut entries)?;
            }
        }
        band.work_off(abb, semiring, &mut entries)?;
        Ok(Matrix(Triplets { rows: self.rows(), columns: right.columns(), entries }.sort().0))
    }
}

/// The terms of some rows of a product, with those of one position next to each other.
struct Band<T> {
    positions: Vec<(u32, u32)>,
    /// How many terms each position has.
    lengths: Vec<usize>,
    paths: Vec<T>,
    steps: Vec<T>,
    /// For each column, first its number of terms and then its next free slot. 0 between rows.
    cursors: Vec<usize>,
}

impl<W: Copy + Default, const N: usize> Band<[W; N]> {
    fn new(columns: u32) -> Self {
        let cursors = vec![0; columns as usize];
        Band { positions: vec![], lengths: vec![], paths: vec![], steps: vec![], cursors }
    }

    fn push_row(&mut self, row: u32, terms: impl Iterator<Item = (u32, [W; N], [W; N])> + Clone) {
        let first = self.positions.len();
        // Count the terms of each column, give each column its run, and then fill the runs.
        // `terms` is nested, which `for_each` walks faster than `for` does.
        terms.clone().for_each(|(column, ..)| {
            if self.cursors[column as usize] == 0 {
                self.positions.push((row, column));
            }
            self.cursors[column as usize] += 1;
        });
        let mut end = self.paths.len();
        for &(_, column) in &self.positions[first..] {
            let length = std::mem::replace(&mut self.cursors[column as usize], end);
            self.lengths.push(length);
            end += length;
        }
        self.paths.resize(end, [W::default(); N]);
        self.steps.resize(end, [W::default(); N]);
        terms.for_each(|(column, path, step)| {
            let slot = &mut self.cursors[column as usize];
            self.paths[*slot] = path;
            self.steps[*slot] = step;
            *slot += 1;
        });
        for &(_, column) in &self.positions[first..] {
            self.cursors[column as usize] = 0;
        }
    }

    fn work_off<B: BlackBox<Word = W>>(
        &mut self,
        abb: &mut B,
        semiring: &impl Semiring<N>,
        entries: &mut Vec<(u32, u32, [W; N])>,
    ) -> Result<(), abb::Error> {
        semiring.multiply(abb, &mut self.paths, &self.steps)?;
        let add = |sums: &mut [[W; N]], terms: &[[W; N]]| semiring.add(abb, sums, terms);
        let sums = reduce_segments(&self.paths, &self.lengths, add)?;
        entries.extend(self.positions.drain(..).zip(sums).map(|((i, j), sum)| (i, j, sum)));
        self.lengths.clear();
        self.paths.clear();
        self.steps.clear();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use hushpath_semiring::abb::{Clear, Settings};
    use hushpath_semiring::{Extent, MinPlus, WeightFormat, constant};

    use super::*;

    #[test]
    fn bands_join_up() {
        let shortest = MinPlus::shortest(WeightFormat::up_to(99), Extent::new(5)).unwrap();
        let mut abb = Clear::new(Settings::new(shortest.bits())).unwrap();
        let weight = |i: u32, j: u32| u64::from((7 * i + 3 * j * j) % 11);
        let cells = (0..25).map(|at| (at / 5, at % 5, constant(&abb, [weight(at / 5, at % 5)])));
        let matrix = Triplets::new(5, 5, cells).unwrap().sort().distinct().unwrap();

        let square = matrix.product(&mut abb, &shortest, &matrix).unwrap();
        assert_eq!(square.entries().len(), 25);
        for (i, j, [word]) in square.entries() {
            assert_eq!(Some(abb.read(word)), (0..5).map(|k| weight(i, k) + weight(k, j)).min());
        }
    }
}
