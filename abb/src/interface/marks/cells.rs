//! Moving one plane of cells into and out of messages.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::primitives::lanes;

/// One bit for each lane.
pub(crate) type Cell = u32;

/// This many cells are worked on at once, in vector registers.
pub(crate) const BLOCK: usize = 16;

#[inline]
pub(crate) fn span(run: &Range<u32>) -> Range<usize> {
    run.start as usize..run.end as usize
}

/// The cells of `runs`, one after another. Zeros are left in their place.
pub(crate) fn take(plane: &mut [Cell], runs: &[Range<u32>]) -> Vec<Cell> {
    let mut cells = Vec::new();
    for run in runs {
        cells.extend(plane[span(run)].iter_mut().map(std::mem::take));
    }
    cells
}

/// Adds `cells`, one after another, to those of `runs`.
pub(crate) fn add(plane: &mut [Cell], runs: &[Range<u32>], mut cells: &[Cell]) {
    for run in runs {
        let (own, later) = cells.split_at(run.len());
        lanes::update(&mut plane[span(run)], own, |cell, added| cell ^ added);
        cells = later;
    }
}

/// The lowest `lanes` bits of each cell, padded with zeros to `lanes` words for every 64 cells.
pub(crate) fn pack(mut cells: Vec<Cell>, lanes: usize) -> Vec<u64> {
    cells.resize(cells.len().next_multiple_of(64), 0);
    let mut words = vec![0; cells.len() / 64 * lanes];
    if !cells.is_empty() {
        lanes::pack(&cells, lanes, cast_slice_mut(&mut words));
    }
    words
}

/// Undoes [`pack`], and keeps the padding.
pub(crate) fn unpack(words: &[u64], lanes: usize) -> Vec<Cell> {
    let mut cells = vec![0; words.len() / lanes * 64];
    let in_use = Cell::MAX >> (Cell::BITS as usize - lanes);
    if !cells.is_empty() {
        lanes::unpack(cast_slice(words), lanes, &mut cells, |_, cell| cell & in_use);
    }
    cells
}

/// One lane of the cells, 64 to a word.
pub(crate) fn lane(cells: &[Cell], lane: usize) -> impl Iterator<Item = u64> {
    let push = move |word: u64, cell: &Cell| word << 1 | u64::from(cell >> lane & 1);
    cells.chunks(64).map(move |cells| cells.iter().rfold(0, push))
}
