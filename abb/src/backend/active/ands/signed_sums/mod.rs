//! Sums of public weights under secret signs, which are most of the work of a proof.
//!
//! No sign is a branch or an index into memory.

mod masks;
#[cfg(target_arch = "x86_64")]
mod shuffles;

use super::field::Element;
use super::tiles::{COLUMNS, ROWS, Tile};

/// The gates in one row of a tile.
pub(super) const PLACES: usize = 64 * COLUMNS;
/// A row is read as this many pieces of 16 bits. Bit `b` of piece `k` is at place `b * PIECES + k`.
const PIECES: usize = PLACES / 16;

/// A weight for each row of a tile.
pub(super) enum Weights {
    Masks(masks::Weights),
    #[cfg(target_arch = "x86_64")]
    Shuffles(shuffles::Weights),
}

impl Weights {
    pub(super) fn new(weights: &[Element]) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(tables) = shuffles::Weights::new(weights) {
            return Weights::Shuffles(tables);
        }
        Weights::Masks(masks::Weights::new(weights))
    }

    /// For each place, the sum of the rows' weights, each negated where its row has a set bit.
    #[inline(always)]
    pub(super) fn signed_sums(&self, signs: &Tile, sums: &mut [Element; PLACES]) {
        match self {
            Weights::Masks(weights) => weights.signed_sums(signs, sums),
            #[cfg(target_arch = "x86_64")]
            Weights::Shuffles(weights) => weights.signed_sums(signs, sums),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::active::ands::vectors::draw;
    use crate::primitives::keystream::Key;

    /// Parties on different processors must agree on each sum, and on its place.
    #[test]
    fn both_ways_give_the_plain_sums() {
        let mut insecure = Key::new(&[3; 16].into()).stream();
        let mut random = [[0; COLUMNS]; ROWS];
        insecure.fill(&mut random);
        // With these weights and no sign set, each group adds the greatest element.
        let greatest =
            (0..ROWS).map(|row| Element::default() - Element::new(u64::from(row % 4 == 0)));
        for weights in [draw(&mut insecure, ROWS), greatest.collect(), vec![Element::ONE; ROWS]] {
            for signs in [random, [[0; COLUMNS]; ROWS], [[u64::MAX; COLUMNS]; ROWS]] {
                let plain = |place: usize| {
                    let gate = place % PIECES * 16 + place / PIECES;
                    let signed = |(row, &weight): (&[u64; COLUMNS], &Element)| {
                        let is_set = row[gate / 64] >> (gate % 64) & 1 == 1;
                        if is_set { Element::default() - weight } else { weight }
                    };
                    signs.iter().zip(&weights).map(signed).sum()
                };
                for way in [Weights::new(&weights), Weights::Masks(masks::Weights::new(&weights))] {
                    let mut sums = [Element::default(); PLACES];
                    way.signed_sums(&signs, &mut sums);
                    assert!(sums.into_iter().eq((0..PLACES).map(plain)));
                }
            }
        }
    }
}
