//! A comparison in one round, by a distributed comparison function.
//!
//! This is the scheme of Boyle, Chandran, Gilboa, Gupta, Ishai, Kumar and Rathee (Eurocrypt 2021).
//! Each holder walks down a binary tree of seeds along the bits of `low(c)`, and adds up a value
//! at every node. Off the path of `low(r)` the two walks are the same and cancel. The dealer's
//! correction for each level makes them so where they leave that path, and sets what their sums
//! then differ by: `p` and its products, for whichever side of `low(r)` they left on.

use aes::Aes128;
use aes::cipher::{Array, BlockCipherEncrypt, KeyInit};

use super::batch::{BLOCK_BYTES, Batch, MOST_WORDS};
use crate::primitives::keystream::Stream;
use crate::primitives::lanes::Lane;

/// Comparisons go down the tree this many at a time, which keeps the AES unit full.
const TILE: usize = 64;
/// The two lowest bits of a block are no part of its seed.
const SEED: u128 = !3;
/// In those bits, the input of an expansion has the side to go to, plus this for a value.
const VALUE: u128 = 2;

type AesBlock = [u8; BLOCK_BYTES];
type Words = [u64; MOST_WORDS];

/// The trees of one chunk. Its message has all corrections of seeds, and then those of values,
/// each level by level.
pub(super) struct Trees<'a> {
    batch: &'a Batch,
    len: usize,
    /// A public permutation. Each chunk of a session has its own, so that guessing seeds cannot
    /// be aimed at all chunks at once.
    cipher: Aes128,
}

impl<'a> Trees<'a> {
    pub(super) fn new(batch: &'a Batch, len: usize, turn: usize) -> Self {
        Trees { batch, len, cipher: Aes128::new(&(turn as u128).to_le_bytes().into()) }
    }

    /// Writes the message for both holders, given the masks of the opened words in rows.
    pub(super) fn deal<L: Lane>(&self, streams: [&mut Stream; 2], masks: &[L], message: &mut [L]) {
        let [seeded, corrected] = streams;
        let roots = [self.roots(seeded, false), self.roots(corrected, true)];
        let (seeds, values) = message.split_at_mut(self.seed_lanes::<L>());
        let seeds: &mut [AesBlock] = bytemuck::cast_slice_mut(seeds);
        let rows = masks.len() / (1 + self.batch.payload_words());
        let multiplied = masks.chunks(rows).nth(self.batch.multiplied().start).unwrap_or(masks);

        let mut scratch = Vec::new();
        for first in (0..self.len).step_by(TILE) {
            let tile = first..self.len.min(first + TILE);
            let walk = |at: usize| Walk {
                nodes: [roots[0][at], roots[1][at]],
                mask: masks[at].widen(),
                factors: [1, multiplied[at].widen()],
                gap: Words::default(),
            };
            let mut walks: Vec<_> = tile.clone().map(walk).collect();
            let mut expanded = vec![[[0; 4]; 2]; walks.len()];
            for level in 0..=self.levels() {
                for (blocks, walk) in expanded.iter_mut().zip(&walks) {
                    *blocks =
                        walk.nodes.map(|node| [0, 1, 2, 3].map(|purpose| node & SEED | purpose));
                }
                self.expand(expanded.as_flattened_mut().as_flattened_mut(), &mut scratch);
                for ((walk, blocks), at) in walks.iter_mut().zip(&expanded).zip(tile.clone()) {
                    let place = level * self.len + at;
                    let top = walk.mask >> self.levels() & 1;
                    let value = if level < self.levels() {
                        let (seed, value) = walk.descend(blocks, self.side(walk.mask, level), top);
                        seeds[place] = seed.to_le_bytes();
                        value
                    } else {
                        // At the leaf `low(c)` equals `low(r)`, so nothing is borrowed.
                        walk.correct_value(blocks.map(|blocks| blocks[VALUE as usize]), top)
                    };
                    let words = self.batch.dealt_words();
                    for (lane, word) in values[place * words..][..words].iter_mut().zip(value) {
                        *lane = L::narrow(word);
                    }
                }
            }
        }
    }

    /// Fills the rows of `shares` with a holder's shares of `p` and of its product.
    pub(super) fn evaluate<L: Lane>(
        &self,
        stream: &mut Stream,
        corrected: bool,
        opened: &[L],
        message: &[L],
        shares: &mut [L],
    ) {
        let mut nodes = self.roots(stream, corrected);
        let (seeds, values) = message.split_at(self.seed_lanes::<L>());
        let seeds: &[AesBlock] = bytemuck::cast_slice(seeds);
        let words = self.batch.dealt_words();
        let rows = shares.len() / words;
        shares.fill(L::zero());

        let mut scratch = Vec::new();
        for (nodes, first) in nodes.chunks_mut(TILE).zip((0..).step_by(TILE)) {
            let mut expanded = vec![[0; 2]; nodes.len()];
            for level in 0..=self.levels() {
                let side = |at: usize| u128::from(self.side(opened[at].widen(), level));
                for ((blocks, node), at) in expanded.iter_mut().zip(&*nodes).zip(first..) {
                    *blocks = [0, VALUE].map(|purpose| node & SEED | purpose | side(at));
                }
                self.expand(expanded.as_flattened_mut(), &mut scratch);
                for ((node, &[child, value]), at) in nodes.iter_mut().zip(&expanded).zip(first..) {
                    let place = level * self.len + at;
                    let corrections = &values[place * words..][..words];
                    // A mask, not a branch: the node's lowest bit is this holder's secret.
                    let applies = L::narrow(*node as u64).spread(0);
                    for (word, (value, &correction)) in
                        split(value).iter().zip(corrections).enumerate()
                    {
                        let share = &mut shares[word * rows + at];
                        *share = share.wrapping_add(&L::narrow(*value));
                        *share = share.wrapping_add(&(correction & applies));
                    }
                    if let Some(&seed) = seeds.get(place) {
                        *node = corrected_child(*node, child, u128::from_le_bytes(seed), side(at));
                    }
                }
            }
        }
        // Off the path both sums are equal, so with opposite signs they cancel.
        if corrected {
            for share in shares {
                *share = share.wrapping_neg();
            }
        }
    }

    fn levels(&self) -> usize {
        self.batch.test_bits - 1
    }

    fn seed_lanes<L: Lane>(&self) -> usize {
        self.levels() * self.len * BLOCK_BYTES / size_of::<L>()
    }

    /// The side that `word` goes to at a level, from its highest bit down. A leaf has only side 0.
    #[inline(always)]
    fn side(&self, word: u64, level: usize) -> u64 {
        word << 1 >> (self.levels() - level) & 1
    }

    /// A node is a seed, with a lowest bit that says whether corrections apply to it. On the path
    /// of `low(r)` that bit is set for exactly one holder.
    fn roots(&self, stream: &mut Stream, corrected: bool) -> Vec<u128> {
        let mut seeds = vec![0u128; self.len];
        stream.fill(&mut seeds);
        seeds.iter().map(|seed| seed & SEED | u128::from(corrected)).collect()
    }

    /// Replaces each `x` with `AES(x) ^ x`, which cannot be undone though the key is public.
    #[inline(always)]
    fn expand(&self, inputs: &mut [u128], encrypted: &mut Vec<u128>) {
        encrypted.resize(inputs.len(), 0);
        encrypted.copy_from_slice(inputs);
        let blocks: &mut [AesBlock] = bytemuck::cast_slice_mut(encrypted);
        self.cipher.encrypt_blocks(Array::cast_slice_from_core_mut(blocks));
        for (input, encrypted) in inputs.iter_mut().zip(encrypted) {
            *input ^= *encrypted;
        }
    }
}

/// The dealer's copy of both holders' walks along `low(r)`. It never branches on `r`.
struct Walk {
    /// The seeded holder's, then the corrected holder's.
    nodes: [u128; 2],
    mask: u64,
    /// What `p` is multiplied by.
    factors: Words,
    /// The first holder's sum so far, less the second's.
    gap: Words,
}

impl Walk {
    /// Goes to `side`, and returns the corrections of the seed and of the value. `expanded` has,
    /// for each holder, the left and right children and then their values.
    #[inline(always)]
    fn descend(&mut self, expanded: &[[u128; 4]; 2], side: u64, top: u64) -> (u128, Words) {
        let goes_right = u128::from(side).wrapping_neg();
        let on_path = |left: u128, right: u128| left ^ (goes_right & (left ^ right));
        let off_path = |left, right| on_path(right, left);

        // A walk that leaves to the left has `low(c) < low(r)`, and so borrows from the top bit.
        let leaving = expanded.map(|[_, _, left, right]| off_path(left, right));
        let value = self.correct_value(leaving, top ^ side);
        let [first, second] = expanded.map(|[_, _, left, right]| split(on_path(left, right)));
        for word in 0..MOST_WORDS {
            let added = first[word].wrapping_sub(second[word]);
            let corrected = value[word].wrapping_mul(self.correction_sign());
            self.gap[word] = self.gap[word].wrapping_add(added).wrapping_add(corrected);
        }

        // The children off the path become equal. Those on it keep lowest bits that differ.
        let [left, right] = [0, 1].map(|child| expanded[0][child] ^ expanded[1][child]);
        let lowest_bits = (left ^ !goes_right) & 1 | ((right ^ goes_right) & 1) << 1;
        let seed = off_path(left, right) & SEED | lowest_bits;
        for (node, &[left, right, ..]) in self.nodes.iter_mut().zip(expanded) {
            *node = corrected_child(*node, on_path(left, right), seed, side.into());
        }
        (seed, value)
    }

    /// The correction with which the holders, after adding `values`, differ by `p` and its product.
    #[inline(always)]
    fn correct_value(&self, values: [u128; 2], p: u64) -> Words {
        let [first, second] = values.map(split);
        std::array::from_fn(|word| {
            let gap = self.gap[word].wrapping_add(first[word]).wrapping_sub(second[word]);
            let missing = self.factors[word].wrapping_mul(p).wrapping_sub(gap);
            missing.wrapping_mul(self.correction_sign())
        })
    }

    /// 1 if the next correction goes into the first holder's sum, and -1 if into the second's.
    #[inline(always)]
    fn correction_sign(&self) -> u64 {
        (self.nodes[1] as u64 & 1).wrapping_neg() | 1
    }
}

/// A correction has a seed, and below it a lowest bit for the child on each side.
#[inline(always)]
fn corrected_child(parent: u128, child: u128, correction: u128, side: u128) -> u128 {
    let lowest_bit = (correction as u64 >> side as u32 & 1) as u128;
    child ^ ((parent & 1).wrapping_neg() & (correction & SEED | lowest_bit))
}

#[inline(always)]
fn split(block: u128) -> Words {
    [block as u64, (block >> 64) as u64]
}
