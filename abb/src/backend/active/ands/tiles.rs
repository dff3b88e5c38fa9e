//! The first step of the proof, which works on bits and does nearly all of its work.
//!
//! A prover's gate is wrong when `a b + c d + e + f` is odd. Its left neighbour knows `a`, `c` and
//! `e`, and its right one `b`, `d` and `f`. With `E = (-1)^e` and `F = (-1)^f`, the inner product
//! of
//!
//! ```text
//! E (1, -2a, -2c, 4ac)    and    4F (1, b, d, bd)
//! ```
//!
//! is 4 for a right gate and -4 for a wrong one. These are the draft's `g` and `h`, scaled. They
//! are never written out. The gates lie in the rows of tiles, and row `i` of every tile is the
//! value at `i` of the step's polynomials. Counts of bits then give the prover's message, and
//! signed sums the next step's vectors.

use std::array::from_fn;

use super::field::Element;
use super::signed_sums::{PLACES, Weights};
use super::vectors::Vectors;
use crate::backend::workers::Workers;
use crate::primitives::lanes::vectorised;

/// `L` in the first step.
pub(super) const ROWS: usize = 64;
pub(super) const COLUMNS: usize = 8;
pub(super) const TILE_WORDS: usize = ROWS * COLUMNS;
/// What the gates of one tile leave in each vector of the next step.
pub(super) const TILE_ELEMENTS: usize = 4 * PLACES;
/// What a right gate adds to the inner product.
pub(super) const GATE_VALUE: u64 = 4;
const TILES_IN_A_TASK: usize = 8;

type Row = [u64; COLUMNS];
pub(super) type Tile = [Row; ROWS];

/// What the two parties that share one component know of the gates `x y`, 64 to a word.
#[derive(Default)]
pub(crate) struct GateLog {
    pub(crate) x: Vec<u64>,
    pub(crate) y: Vec<u64>,
    /// Their draw from the component's key, which is `f` in the proof of the first of them.
    pub(crate) pad: Vec<u64>,
    /// The product's component less the terms that they know, which is `e` in the other's proof.
    pub(crate) rest: Vec<u64>,
}

impl GateLog {
    pub(crate) fn columns_mut(&mut self) -> [&mut Vec<u64>; 4] {
        [&mut self.x, &mut self.y, &mut self.pad, &mut self.rest]
    }

    fn tile_count(&self) -> usize {
        self.x.len() / TILE_WORDS
    }

    /// Writes the vectors of the next step, given the polynomials' `weights` at the challenge.
    pub(super) fn fold(&self, weights: &Weights, workers: &Workers, folded: &mut Vectors) {
        folded.resize(self.tile_count() * TILE_ELEMENTS);
        let tasks = folded.u.chunks_mut(TILE_ELEMENTS).zip(folded.v.chunks_mut(TILE_ELEMENTS));
        workers.map(tasks.enumerate(), |(nth, (u, v))| {
            let [x, y, pad, rest] =
                [&self.x, &self.y, &self.pad, &self.rest].map(|words| tile(words, nth));
            vectorised(
                #[inline(always)]
                || {
                    fold(weights, rest, [x, y], u);
                    fold(weights, pad, [y, x], v);
                    scale_to_h(v);
                },
            );
        });
    }
}

/// For each two rows, the inner product of the prover's left vector in the one with its right
/// vector in the other.
pub(super) fn crossed([own, next]: &[GateLog; 2], workers: &Workers) -> Vec<Element> {
    let tiles = own.tile_count();
    let counts = workers.map((0..tiles).step_by(TILES_IN_A_TASK), |first| {
        let mut odd = vec![0; ROWS * ROWS];
        for nth in first..tiles.min(first + TILES_IN_A_TASK) {
            let left = [&own.x, &own.y, &own.rest].map(|words| tile(words, nth));
            let right = [&next.y, &next.x, &next.pad].map(|words| tile(words, nth));
            vectorised(
                #[inline(always)]
                || count_odd(left, right, &mut odd),
            );
        }
        odd
    });
    let gates = Element::new(GATE_VALUE * (tiles * COLUMNS * 64) as u64);
    let odd = |at: usize| counts.iter().map(|odd| odd[at]).sum::<u64>();
    (0..ROWS * ROWS).map(|at| gates - Element::new(2 * GATE_VALUE * odd(at))).collect()
}

fn tile(words: &[u64], nth: usize) -> &Tile {
    &words.as_chunks::<COLUMNS>().0.as_chunks::<ROWS>().0[nth]
}

#[inline(always)]
fn count_odd([a, c, e]: [&Tile; 3], [b, d, f]: [&Tile; 3], odd: &mut [u64]) {
    for k in 0..COLUMNS {
        // With a column's words side by side, the innermost loop vectorises.
        let [b, d, f] = [column(b, k), column(d, k), column(f, k)];
        for (i, odd) in odd.as_chunks_mut::<ROWS>().0.iter_mut().enumerate() {
            let [a, c, e] = [a[i][k], c[i][k], e[i][k]];
            for j in 0..ROWS {
                odd[j] += u64::from((a & b[j] ^ c & d[j] ^ e ^ f[j]).count_ones());
            }
        }
    }
}

#[inline(always)]
fn column(tile: &Tile, nth: usize) -> [u64; ROWS] {
    from_fn(|row| tile[row][nth])
}

/// From `F (1, -2b, -2d, 4bd)` to `4F (1, b, d, bd)`, whose terms lie in four equal runs.
#[inline(always)]
fn scale_to_h(terms: &mut [Element]) {
    let (ones, later) = terms.split_at_mut(TILE_ELEMENTS / 4);
    for one in ones {
        *one = Element::new(4 * one.value());
    }
    for single in &mut later[..TILE_ELEMENTS / 2] {
        *single = Element::default() - *single - *single;
    }
}

/// Adds up `S (1, -2a, -2c, 4ac)` over the rows, where `S` is the sign of `signs`. Since `-2a` is
/// `(-1)^a - 1`, four sums of plain signs give all four terms.
#[inline(always)]
fn fold(weights: &Weights, signs: &Tile, [a, c]: [&Tile; 2], terms: &mut [Element]) {
    let signs_and_a = xor(signs, a);
    let flipped = [signs, &signs_and_a, &xor(signs, c), &xor(&signs_and_a, c)];
    let (runs, _) = terms.as_chunks_mut::<PLACES>();
    for (run, signs) in runs.iter_mut().zip(flipped) {
        weights.signed_sums(signs, run);
    }
    if let [plain, with_a, with_c, with_both] = runs {
        for at in 0..PLACES {
            with_a[at] = with_a[at] - plain[at];
            with_both[at] = with_both[at] - with_c[at] - with_a[at];
            with_c[at] = with_c[at] - plain[at];
        }
    }
}

#[inline(always)]
fn xor(first: &Tile, second: &Tile) -> Tile {
    let mut sum = *first;
    for (word, other) in sum.as_flattened_mut().iter_mut().zip(second.as_flattened()) {
        *word ^= other;
    }
    sum
}
