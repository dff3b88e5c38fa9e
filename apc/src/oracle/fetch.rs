//! Getting an end's matrix of each tier out of the table: by flags, or at a public place.

use hushpath_abb::{BlackBox, MaskedTable, Word};

use super::catalogue::Catalogue;
use super::locate::Flags;
use super::tiers::Width;
use crate::Error;
use crate::direction::Direction;
use crate::pick::pick_flagged;

/// From an end's entrances of one tier to the columns of its cell there.
pub(super) struct Matrix<W, const N: usize> {
    pub(super) rows: usize,
    pub(super) width: Width,
    /// Row by row, each less the zero.
    pub(super) entries: Vec<[W; N]>,
}

/// A hidden end's matrix of each tier, and the step of the name of each label.
pub(super) struct Fetched<W, const N: usize> {
    pub(super) matrices: Vec<Matrix<W, N>>,
    pub(super) steps: Vec<W>,
}

impl Catalogue {
    /// Reads only the rows that the position has, and in each tier only its `wanted` pivots.
    /// `tables` has one for each word of a value.
    pub(super) fn fetch_public<W: Word, const N: usize>(
        &self,
        tables: &[MaskedTable<W>],
        direction: Direction,
        position: u32,
        wanted: &[usize],
    ) -> Vec<Matrix<W, N>> {
        let matrix = |(tier, &wanted): (usize, &usize)| {
            let shelf = &self.shelves[tier];
            let first_entry = self.selections[direction as usize][tier].0;
            let item = shelf.item_of[position as usize] as usize;
            let (rows, width) = shelf.shape(item);
            let width = Width { pivots: width.pivots.min(wanted), ..width };
            let mut entries = vec![[W::default(); N]; rows.len() * width.total()];
            for (row, values) in rows.clone().zip(entries.chunks_mut(width.total().max(1))) {
                for (value, entry) in values.iter_mut().zip(shelf.entries(item, row)) {
                    let at = first_entry + entry;
                    *value = std::array::from_fn(|word| {
                        tables[word].entries(at..at + 1).next().unwrap_or_default()
                    });
                }
            }
            Matrix { rows: rows.len(), width, entries }
        };
        wanted.iter().enumerate().map(matrix).collect()
    }

    /// All `ends` share one pass over the table. The first `forward` of them are sources.
    pub(super) fn fetch_hidden<const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        tables: &[MaskedTable<B::Word>],
        ends: &[Vec<Flags<B::Word>>],
        forward: usize,
    ) -> Result<Vec<Fetched<B::Word, N>>, Error> {
        let tiers = 0..self.shelves.len();
        let block_flags =
            |tier: usize| Vec::from_iter(ends.iter().map(|end| &end[tier].blocks[..])).concat();
        let block_flags: Vec<Vec<_>> = tiers.clone().map(block_flags).collect();
        let mut requests = Vec::new();
        for (tier, flags) in block_flags.iter().enumerate() {
            let sides = <[_; 2]>::from(flags.split_at(forward * self.shelves[tier].block_count()));
            requests.extend(self.selections.iter().map(|side| &side[tier].1).zip(sides));
        }

        // The blocks of each word and then those of the steps, each tier by tier and end by end.
        let mut blocks = abb.select(&tables[0], &requests)?;
        for table in &tables[1..N] {
            blocks.extend(abb.select(table, &requests)?);
        }
        for (names, flags) in self.names.iter().zip(&block_flags) {
            blocks.extend(names.selection.apply(&names.steps, flags)?);
        }
        let matrix_len = |tier: usize| self.shelves[tier].rows * self.shelves[tier].width.total();
        let of_matrices = (0..N).flat_map(|_| tiers.clone().map(|tier| (tier, matrix_len(tier))));
        let of_steps = tiers.clone().map(|tier| (tier, self.shelves[tier].width.pivots));
        let parts = of_matrices.chain(of_steps);
        let parts =
            parts.flat_map(|(tier, len)| ends.iter().map(move |end| (&end[tier].slots[..], len)));
        let mut picked = pick_flagged(abb, &blocks, parts)?.into_iter();

        let empty = |tier: usize| Matrix {
            rows: self.shelves[tier].rows,
            width: self.shelves[tier].width,
            entries: vec![[B::Word::default(); N]; matrix_len(tier)],
        };
        let steps = vec![B::Word::default(); self.label_count()];
        let empty =
            |_| Fetched { matrices: tiers.clone().map(empty).collect(), steps: steps.clone() };
        let mut fetched: Vec<_> = ends.iter().map(empty).collect();
        for (word, tier) in (0..N).flat_map(|word| tiers.clone().map(move |tier| (word, tier))) {
            for end in &mut fetched {
                for (entry, picked) in end.matrices[tier].entries.iter_mut().zip(&mut picked) {
                    entry[word] = picked;
                }
            }
        }
        for tier in tiers.clone() {
            for end in &mut fetched {
                for (step, picked) in end.steps[self.labels(tier)].iter_mut().zip(&mut picked) {
                    *step = picked;
                }
            }
        }
        Ok(fetched)
    }
}
