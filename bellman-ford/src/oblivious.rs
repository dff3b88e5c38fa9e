//! Reading and summing at secret positions of a table.
//!
//! Both put the table's rows and the requests in one list, which a secret permutation sorts by
//! position. A row is `columns` consecutive values.

use hushpath_abb::{BlackBox, Error, Word};
use hushpath_semiring::{Semiring, constant};

use crate::scan::{Scan, SegmentedScan};
use crate::sort::Sorting;

/// prepareRead and performRead in the paper.
pub(crate) struct Read {
    sorting: Sorting,
}

/// For each row of a table, the sum of the terms that are bound for it.
pub(crate) struct Write<W> {
    rows: usize,
    sorting: Sorting,
    scan: SegmentedScan<W>,
}

/// The width that compares two sorting keys, which are below twice the number of rows.
pub(crate) fn key_bits(rows: usize) -> u32 {
    rows.next_power_of_two().ilog2() + 2
}

impl Read {
    pub(crate) fn prepare<B: BlackBox>(
        abb: &mut B,
        rows: usize,
        positions: impl Iterator<Item = B::Word>,
    ) -> Result<Self, Error> {
        // Each row comes just before the requests for it.
        let of_rows = (0..rows as u64).map(|row| abb.constant(2 * row));
        let keys = of_rows.chain(positions.map(|at| at * 2 + abb.constant(1))).collect();
        Ok(Read { sorting: Sorting::new(abb, keys, key_bits(rows))? })
    }

    /// Each row holds its difference from the one before and each request holds 0, so in sorted
    /// order a running total leaves the right row in every request.
    pub(crate) fn perform<const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        table: &[[B::Word; N]],
        columns: usize,
    ) -> Result<Vec<[B::Word; N]>, Error> {
        let width = columns * N;
        let mut list = table.to_vec();
        list.resize(self.sorting.len() * columns, [B::Word::default(); N]);
        let words = list.as_flattened_mut();
        for (word, &before) in
            words[width..].iter_mut().zip(table.as_flattened()).take(table.len() * N - width)
        {
            *word -= before;
        }
        self.sorting.sort(abb, words)?;
        for index in width..words.len() {
            words[index] += words[index - width];
        }
        self.sorting.restore(abb, words)?;
        Ok(list.split_off(table.len()))
    }
}

impl<W: Word> Write<W> {
    pub(crate) fn prepare<B: BlackBox<Word = W>>(
        abb: &mut B,
        rows: usize,
        positions: impl Iterator<Item = W>,
        scan: Scan,
    ) -> Result<Self, Error> {
        // Each row comes just after its terms, and so ends their segment.
        let of_rows = (0..rows as u64).map(|row| abb.constant(2 * row + 1));
        let keys = positions.map(|at| at * 2).chain(of_rows).collect();
        let sorting = Sorting::new(abb, keys, key_bits(rows))?;

        let mut is_term = vec![abb.constant(1); sorting.len() - rows];
        is_term.resize(sorting.len(), W::default());
        sorting.sort(abb, &mut is_term)?;
        // What follows a term continues its segment.
        is_term.rotate_right(1);
        Ok(Write { rows, sorting, scan: SegmentedScan::prepare(abb, scan, is_term)? })
    }

    pub(crate) fn perform<const N: usize, B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        semiring: &impl Semiring<N>,
        mut list: Vec<[W; N]>,
        columns: usize,
    ) -> Result<Vec<[W; N]>, Error> {
        let terms = list.len();
        list.resize(terms + self.rows * columns, constant(abb, semiring.zero()));
        self.sorting.sort(abb, list.as_flattened_mut())?;
        self.scan.run(abb, semiring, &mut list, columns)?;
        self.sorting.restore(abb, list.as_flattened_mut())?;
        Ok(list.split_off(terms))
    }
}
