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

/// A hidden vertex whose item on each shelf is known.
pub(super) struct Located<W> {
    pub(super) direction: Direction,
    /// The partner of a place needs only the last row of each item, and no names.
    pub(super) is_partner: bool,
    pub(super) flags: Vec<Flags<W>>,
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
            let first_entry = self.selections[direction as usize][tier].first_entry;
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

    /// All `ends` share one pass over the table, as far as neighbours in the list are alike.
    pub(super) fn fetch_hidden<const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        tables: &[MaskedTable<B::Word>],
        ends: &[Located<B::Word>],
    ) -> Result<Vec<Fetched<B::Word, N>>, Error> {
        let tiers = 0..self.shelves.len();
        let rows = |tier: usize, end: &Located<_>| match end.is_partner {
            true => self.shelves[tier].rows.min(1),
            false => self.shelves[tier].rows,
        };
        let block_flags = |tier: usize, ends: &mut dyn Iterator<Item = &Located<B::Word>>| {
            Vec::from_iter(ends.flat_map(|end| &end.flags[tier].blocks).copied())
        };
        let mut requests = Vec::new();
        for tier in tiers.clone() {
            let kind = |end: &Located<_>| (end.direction, rows(tier, end));
            for alike in ends.chunk_by(|a, b| kind(a) == kind(b)) {
                let own = &self.selections[alike[0].direction as usize][tier];
                let is_whole = rows(tier, &alike[0]) == self.shelves[tier].rows;
                let selection = if is_whole { &own.matrices } else { &own.own_rows };
                requests.push((selection, block_flags(tier, &mut alike.iter())));
            }
        }
        let requests: Vec<_> =
            requests.iter().map(|(selection, flags)| (*selection, &flags[..])).collect();

        // The blocks of each word and then those of the steps, each tier by tier and end by end.
        let mut blocks = abb.select(&tables[0], &requests)?;
        for table in &tables[1..N] {
            blocks.extend(abb.select(table, &requests)?);
        }
        let named = || ends.iter().filter(|end| !end.is_partner);
        for (tier, names) in self.names.iter().enumerate() {
            blocks.extend(names.selection.apply(&names.steps, &block_flags(tier, &mut named()))?);
        }
        let matrix_len = |tier: usize, end| rows(tier, end) * self.shelves[tier].width.total();
        let mut parts = Vec::new();
        for tier in (0..N).flat_map(|_| tiers.clone()) {
            parts
                .extend(ends.iter().map(|end| (&end.flags[tier].slots[..], matrix_len(tier, end))));
        }
        for (tier, shelf) in self.shelves.iter().enumerate() {
            parts.extend(named().map(|end| (&end.flags[tier].slots[..], shelf.width.pivots)));
        }
        let mut picked = pick_flagged(abb, &blocks, parts.into_iter())?.into_iter();

        let empty = |end| {
            let matrix = |tier: usize| Matrix {
                rows: rows(tier, end),
                width: self.shelves[tier].width,
                entries: vec![[B::Word::default(); N]; matrix_len(tier, end)],
            };
            let steps = vec![B::Word::default(); self.label_count()];
            Fetched { matrices: tiers.clone().map(matrix).collect(), steps }
        };
        let mut fetched: Vec<_> = ends.iter().map(empty).collect();
        for (word, tier) in (0..N).flat_map(|word| tiers.clone().map(move |tier| (word, tier))) {
            for end in &mut fetched {
                for (entry, picked) in end.matrices[tier].entries.iter_mut().zip(&mut picked) {
                    entry[word] = picked;
                }
            }
        }
        for tier in tiers.clone() {
            for (own, _) in fetched.iter_mut().zip(ends).filter(|(_, end)| !end.is_partner) {
                for (step, picked) in own.steps[self.labels(tier)].iter_mut().zip(&mut picked) {
                    *step = picked;
                }
            }
        }
        Ok(fetched)
    }
}
