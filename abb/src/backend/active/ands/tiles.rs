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
//!
//! In a majority `c` and `d` are zero, and so are the last two terms of each vector. Majorities
//! therefore have tiles of their own, which leave those terms out.

use std::array::from_fn;

use super::field::Element;
use super::signed_sums::{PLACES, Weights};
use super::vectors::Vectors;
use crate::backend::active::OWN;
use crate::backend::workers::Workers;
use crate::primitives::lanes::{update, vectorised};

/// `L` in the first step.
pub(super) const ROWS: usize = 64;
pub(super) const COLUMNS: usize = 8;
pub(super) const TILE_WORDS: usize = ROWS * COLUMNS;
/// What a right gate adds to the inner product.
pub(super) const GATE_VALUE: u64 = 4;
const TILES_IN_A_TASK: usize = 8;

type Row = [u64; COLUMNS];
pub(super) type Tile = [Row; ROWS];
/// What one verifier knows of a tile: its factors, and the bits that are added to their products.
type Side<'a, const FACTORS: usize> = ([&'a Tile; FACTORS], &'a Tile);

/// The gates of one proof. Each pair is for this party's own component, and for the next.
#[derive(Default)]
pub(crate) struct Logs {
    pub(crate) ands: [GateLog<2>; 2],
    pub(crate) majorities: [GateLog<1>; 2],
}

/// What the two parties that share one component know of some gates, 64 to a word.
pub(crate) struct GateLog<const FACTORS: usize> {
    /// In this order they are `a` and `c` in one party's proof, and in the other order `b` and `d`
    /// in the other's.
    pub(crate) factors: [Vec<u64>; FACTORS],
    /// Their draw from the component's key, which is `f` in the proof of the first of them.
    pub(crate) pad: Vec<u64>,
    /// The product's component less the terms that they know, which is `e` in the other's proof.
    pub(crate) rest: Vec<u64>,
}

/// The length of the second step's vectors, for so many words of each kind of gate.
pub(super) fn folded_len(and_words: usize, majority_words: usize) -> usize {
    and_words.div_ceil(TILE_WORDS) * GateLog::<2>::TILE_ELEMENTS
        + majority_words.div_ceil(TILE_WORDS) * GateLog::<1>::TILE_ELEMENTS
}

impl Logs {
    pub(super) fn words(&self) -> usize {
        self.ands[OWN].words() + self.majorities[OWN].words()
    }

    /// Cuts each log, or fills it with zeros, to what `rule` makes of its length.
    pub(crate) fn resize(&mut self, rule: impl Fn(usize) -> usize) {
        let ands = self.ands.iter_mut().flat_map(GateLog::columns_mut);
        for column in ands.chain(self.majorities.iter_mut().flat_map(GateLog::columns_mut)) {
            column.resize(rule(column.len()), 0);
        }
    }

    /// For each two rows, the inner product of the prover's left vector in the one with its right
    /// vector in the other.
    pub(super) fn crossed(&self, workers: &Workers) -> Vec<Element> {
        let mut counts = odd_counts(&self.ands, workers);
        counts.extend(odd_counts(&self.majorities, workers));
        let gates = Element::new(GATE_VALUE * (64 * self.words() / ROWS) as u64);
        let odd = |at: usize| counts.iter().map(|odd| odd[at]).sum::<u64>();
        (0..ROWS * ROWS).map(|at| gates - Element::new(2 * GATE_VALUE * odd(at))).collect()
    }

    /// Writes the vectors of the next step, given the polynomials' `weights` at the challenge.
    pub(super) fn fold(&self, weights: &Weights, workers: &Workers, folded: &mut [Vectors; 2]) {
        for ((ands, majorities), folded) in self.ands.iter().zip(&self.majorities).zip(folded) {
            folded.resize(folded_len(ands.words(), majorities.words()));
            let (u_ands, u_majorities) = folded.u.split_at_mut(folded_len(ands.words(), 0));
            let (v_ands, v_majorities) = folded.v.split_at_mut(u_ands.len());
            ands.fold(weights, workers, [u_ands, v_ands]);
            majorities.fold(weights, workers, [u_majorities, v_majorities]);
        }
    }
}

impl<const FACTORS: usize> Default for GateLog<FACTORS> {
    fn default() -> Self {
        GateLog { factors: from_fn(|_| Vec::new()), pad: Vec::new(), rest: Vec::new() }
    }
}

impl<const FACTORS: usize> GateLog<FACTORS> {
    /// What the gates of one tile leave in each vector of the next step.
    const TILE_ELEMENTS: usize = PLACES << FACTORS;

    pub(super) fn words(&self) -> usize {
        self.rest.len()
    }

    pub(crate) fn columns_mut(&mut self) -> impl Iterator<Item = &mut Vec<u64>> {
        self.factors.iter_mut().chain([&mut self.pad, &mut self.rest])
    }

    /// `a` and `c`, and `e`, of the `nth` tile.
    fn left(&self, nth: usize) -> Side<'_, FACTORS> {
        (from_fn(|factor| tile(&self.factors[factor], nth)), tile(&self.rest, nth))
    }

    /// `b` and `d`, and `f`.
    fn right(&self, nth: usize) -> Side<'_, FACTORS> {
        (from_fn(|factor| tile(&self.factors[FACTORS - 1 - factor], nth)), tile(&self.pad, nth))
    }

    fn fold(&self, weights: &Weights, workers: &Workers, [u, v]: [&mut [Element]; 2]) {
        let tasks = u.chunks_mut(Self::TILE_ELEMENTS).zip(v.chunks_mut(Self::TILE_ELEMENTS));
        workers.map(tasks.enumerate(), |(nth, (u, v))| {
            let [left, right] = [self.left(nth), self.right(nth)];
            vectorised(
                #[inline(always)]
                || {
                    fold(weights, left, u);
                    fold(weights, right, v);
                    scale_to_h::<FACTORS>(v);
                },
            );
        });
    }
}

/// For each task, and each two rows, the places where the prover's sum is odd.
fn odd_counts<const FACTORS: usize>(
    [own, next]: &[GateLog<FACTORS>; 2],
    workers: &Workers,
) -> Vec<Vec<u64>> {
    let tiles = own.words() / TILE_WORDS;
    workers.map((0..tiles).step_by(TILES_IN_A_TASK), |first| {
        let mut odd = vec![0; ROWS * ROWS];
        for nth in first..tiles.min(first + TILES_IN_A_TASK) {
            let [left, right] = [own.left(nth), next.right(nth)];
            vectorised(
                #[inline(always)]
                || count_odd(left, right, &mut odd),
            );
        }
        odd
    })
}

fn tile(words: &[u64], nth: usize) -> &Tile {
    &words.as_chunks::<COLUMNS>().0.as_chunks::<ROWS>().0[nth]
}

#[inline(always)]
fn count_odd<const FACTORS: usize>(
    (left, e): Side<FACTORS>,
    (right, f): Side<FACTORS>,
    odd: &mut [u64],
) {
    for k in 0..COLUMNS {
        // With a column's words side by side, the loop over `j` vectorises.
        let right = right.map(|factor| column(factor, k));
        let f = column(f, k);
        for (i, odd) in odd.as_chunks_mut::<ROWS>().0.iter_mut().enumerate() {
            for j in 0..ROWS {
                let mut sum = e[i][k] ^ f[j];
                for factor in 0..FACTORS {
                    sum ^= left[factor][i][k] & right[factor][j];
                }
                odd[j] += u64::from(sum.count_ones());
            }
        }
    }
}

#[inline(always)]
fn column(tile: &Tile, nth: usize) -> [u64; ROWS] {
    from_fn(|row| tile[row][nth])
}

/// From `F (1, -2b, -2d, 4bd)` to `4F (1, b, d, bd)`, whose terms lie in equal runs.
#[inline(always)]
fn scale_to_h<const FACTORS: usize>(terms: &mut [Element]) {
    let (ones, later) = terms.split_at_mut(PLACES);
    for one in ones {
        *one = Element::new(4 * one.value());
    }
    for single in &mut later[..FACTORS * PLACES] {
        *single = Element::default() - *single - *single;
    }
}

/// Adds up `S (1, -2a, -2c, 4ac)` over the rows, where `S` is the sign of `signs`. Since `-2a` is
/// `(-1)^a - 1`, each factor flips the signs or not, and then the difference is taken.
#[inline(always)]
fn fold<const FACTORS: usize>(
    weights: &Weights,
    (factors, signs): Side<FACTORS>,
    terms: &mut [Element],
) {
    let (runs, _) = terms.as_chunks_mut::<PLACES>();
    // Each run differs from the one before it in one factor.
    let mut signs = *signs;
    for step in 0..runs.len() {
        if let Some(factor) = factors.get(step.trailing_zeros() as usize) {
            update(signs.as_flattened_mut(), factor.as_flattened(), |sign, bit| sign ^ bit);
        }
        weights.signed_sums(&signs, &mut runs[step ^ step >> 1]);
    }
    for factor in 0..FACTORS {
        for pair in terms.chunks_exact_mut((2 * PLACES) << factor) {
            let (plain, flipped) = pair.split_at_mut(PLACES << factor);
            update(flipped, plain, |flipped, plain| flipped - plain);
        }
    }
}
