//! Signed sums on any processor: each sign is a mask for its weight.

use super::{Element, PIECES, PLACES, ROWS, Tile};
use crate::backend::active::ands::field::shorten;
use crate::primitives::lanes::Lane;

/// This many elements can be added to a shortened sum within 64 bits.
const SAFE_TERMS: usize = 7;

/// A sum starts from the weights' total, and a set bit takes its weight off twice.
pub(crate) struct Weights {
    total: u64,
    flips: Vec<u64>,
}

impl Weights {
    pub(super) fn new(weights: &[Element]) -> Self {
        let flip = |&weight| (Element::default() - weight - weight).value();
        let total = weights.iter().copied().sum::<Element>().value();
        Weights { total, flips: weights.iter().map(flip).collect() }
    }

    #[inline(always)]
    pub(super) fn signed_sums(&self, signs: &Tile, sums: &mut [Element; PLACES]) {
        let signs: &[[u16; PIECES]; ROWS] = bytemuck::cast_ref(signs);
        for (bit, reduced) in sums.as_chunks_mut::<PIECES>().0.iter_mut().enumerate() {
            let mut sums = [self.total; PIECES];
            for (rows, flips) in signs.chunks(SAFE_TERMS).zip(self.flips.chunks(SAFE_TERMS)) {
                for (row, flip) in rows.iter().zip(flips) {
                    for (sum, piece) in sums.iter_mut().zip(row) {
                        *sum += flip & piece.widen().spread(bit);
                    }
                }
                sums = sums.map(shorten);
            }
            *reduced = sums.map(Element::new);
        }
    }
}
