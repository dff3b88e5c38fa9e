//! One pass over a table for many rows of flags, as a blocked product of matrices.
//!
//! A few runs with about the same outputs are copied side by side into a *panel*, padded with zeros
//! to whole vectors. The panel stays in the nearest cache while every row of flags meets it.

use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

use super::selection::Selection;
use crate::primitives::lanes::{Lane, prefetch};

/// The products that share a load and a store of their sum. Their flags must fit the registers.
const FACTORS: usize = 8;
/// Panels have whole vectors of this many lanes, so that no loop ends lane by lane.
const VECTOR: usize = 16;
const PANEL_LANES: usize = 23 * VECTOR;
/// The flags that are transposed at a time, within the nearest cache.
const TILE_FLAGS: usize = 64;
const PAGE_BYTES: usize = 4096;

/// A load that straddles two cache lines costs double.
#[repr(align(64))]
struct Panel<L>([[L; PANEL_LANES]; FACTORS]);

/// One run of one table, in lanes.
struct Factor<'a, L> {
    /// Its flag in each row.
    flags: &'a [L],
    entries: &'a [L],
    output: usize,
}

struct Scan<L> {
    /// The lanes of each row of sums, in whole vectors.
    row_len: usize,
    sums: Vec<L>,
    panel: Panel<L>,
}

/// Adds to the end of `words` the outputs of this many `rows` of flags, summed over each
/// `(flags, table)`. An entry of a table has `width` lanes.
pub(super) fn scan<L: Lane>(
    selection: &Selection,
    width: usize,
    terms: &[(&[u64], &[L])],
    rows: usize,
    words: &mut Vec<u64>,
) {
    let outputs = selection.output_len * width;
    if rows * outputs == 0 {
        return;
    }
    let row_len = outputs.next_multiple_of(VECTOR);
    let sums = vec![L::zero(); rows * row_len];
    let panel = Panel([[L::zero(); PANEL_LANES]; FACTORS]);
    let mut scan = Scan { row_len, sums, panel };

    let transposed = |&(flags, table)| (by_flag::<L>(flags, selection.flag_count, rows), table);
    let terms: Vec<(_, &[L])> = terms.iter().map(transposed).collect();
    let mut factors: Vec<Factor<L>> = Vec::with_capacity(FACTORS);
    for (flag, entries, output) in selection.runs() {
        for (flags, table) in &terms {
            let entries = &table[entries.start * width..entries.end * width];
            let factor =
                Factor { flags: &flags[flag * rows..][..rows], entries, output: output * width };
            if factors.len() == FACTORS
                || factors.first().is_some_and(|first| first.is_apart(&factor))
            {
                scan.add(&factors);
                factors.clear();
            }
            factors.push(factor);
        }
    }
    scan.add(&factors);

    words.reserve(rows * outputs);
    for sums in scan.sums.chunks(row_len) {
        words.extend(sums[..outputs].iter().map(|sum| sum.widen()));
    }
}

/// The same for one table of numbers. Compiled in a caller's crate, the loops may not be unrolled.
#[inline(never)]
pub(super) fn scan_public(
    selection: &Selection,
    flags: &[u64],
    table: &[u32],
    rows: usize,
) -> Vec<u64> {
    let mut words = Vec::new();
    scan(selection, 1, &[(flags, table)], rows, &mut words);
    words
}

/// The flags of all rows, with each flag's rows together.
fn by_flag<L: Lane>(flags: &[u64], count: usize, rows: usize) -> Vec<L> {
    let mut transposed = vec![L::zero(); count * rows];
    for (tile, first) in transposed.chunks_mut(TILE_FLAGS * rows).zip((0..).step_by(TILE_FLAGS)) {
        for (row, flags) in flags.chunks(count).take(rows).enumerate() {
            for (of_flag, &flag) in tile.chunks_exact_mut(rows).zip(&flags[first..]) {
                of_flag[row] = L::narrow(flag);
            }
        }
    }
    transposed
}

impl<L: Lane> Factor<'_, L> {
    #[inline(always)]
    fn outputs(&self) -> Range<usize> {
        self.output..self.output + self.entries.len()
    }

    /// Fills `lanes` for the outputs from `first` on, with 0 where the run has none.
    fn copy_padded(&self, lanes: &mut [L], first: usize) {
        let place = |output: usize| output.saturating_sub(first).min(lanes.len());
        let own = place(self.output)..place(self.outputs().end);
        let skipped = first.saturating_sub(self.output).min(self.entries.len());
        lanes[..own.start].fill(L::zero());
        lanes[own.end..].fill(L::zero());
        let entries = &self.entries[skipped..][..own.len()];
        // Runs mostly follow one another in the table, so a later panel will want what lies there.
        prefetch(entries, (FACTORS / 2 * size_of_val(self.entries)).max(PAGE_BYTES));
        lanes[own].copy_from_slice(entries);
    }

    fn is_apart(&self, other: &Self) -> bool {
        self.outputs().end <= other.output || other.outputs().end <= self.output
    }
}

impl<L: Lane> Scan<L> {
    fn add(&mut self, factors: &[Factor<L>]) {
        let start = factors.iter().map(|factor| factor.output).min().unwrap_or(0) / VECTOR * VECTOR;
        let end = factors.iter().map(|factor| factor.outputs().end).max().unwrap_or(0);
        for first in (start..end).step_by(PANEL_LANES) {
            let outputs = first..end.next_multiple_of(VECTOR).min(first + PANEL_LANES);
            for (lanes, factor) in self.panel.0.iter_mut().zip(factors) {
                factor.copy_padded(&mut lanes[..outputs.len()], first);
            }
            Arch::new().dispatch(Products { scan: self, factors, outputs });
        }
    }
}

/// The panel times every row of flags. Left to itself, the compiler vectorises across the factors.
struct Products<'a, L> {
    scan: &'a mut Scan<L>,
    factors: &'a [Factor<'a, L>],
    outputs: Range<usize>,
}

impl<L: Lane> WithSimd for Products<'_, L> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if L::BITS == 32 {
            self.add(
                #[inline(always)]
                |flag| simd.splat_u32s(flag.widen() as u32),
                #[inline(always)]
                |sum, flag, entry| simd.add_u32s(sum, simd.mul_u32s(flag, entry)),
            );
        } else {
            self.add(
                #[inline(always)]
                |flag| simd.splat_u64s(flag.widen()),
                #[inline(always)]
                |sum, flag, entry| simd.add_u64s(sum, simd.mul_u64s(flag, entry)),
            );
        }
    }
}

impl<L: Lane> Products<'_, L> {
    #[inline(always)]
    fn add<V: Pod>(self, splat: impl Fn(L) -> V, multiply_add: impl Fn(V, V, V) -> V) {
        let Products { scan: Scan { row_len, sums, panel }, factors, outputs } = self;
        for (row, sums) in sums.chunks_exact_mut(*row_len).enumerate() {
            // What the panel still has of earlier factors is multiplied by 0.
            let mut flags = [splat(L::zero()); FACTORS];
            for (nth, flag) in flags.iter_mut().enumerate() {
                *flag = splat(factors.get(nth).map_or(L::zero(), |factor| factor.flags[row]));
            }
            for (at, sum) in
                cast_slice_mut::<L, V>(&mut sums[outputs.clone()]).iter_mut().enumerate()
            {
                let mut total = *sum;
                for (&flag, lanes) in flags.iter().zip(&panel.0) {
                    total = multiply_add(total, flag, cast_slice::<L, V>(lanes)[at]);
                }
                *sum = total;
            }
        }
    }
}
