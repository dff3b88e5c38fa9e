//! Products of two secrets, and unit vectors: the operations that open a fresh mask once.

use super::dealer::{Dealer, joint_masks};
use super::holder::{Holder, masked};
use crate::interface::word::low_mask;
use crate::{Blank, Error, Share};

impl Holder {
    /// Beaver's product: with `x = a + r` and `y = b + s` open, `a b = x y - x s - y r + r s`.
    pub(super) fn multiply_shares(
        &mut self,
        left: &mut [Share],
        right: &[Share],
    ) -> Result<(), Error> {
        Error::check_length(left.len(), right.len())?;
        let count = left.len();
        let corrected = self.equipment.next_corrected();
        let mut stream = self.dealer_key.stream();
        let masks = stream.words(2 * count);
        let opened = self.exchange(self.ring_bits(), masked(left.iter().chain(right), &masks))?;
        let of_masks = self.dealt(corrected, &mut stream, count)?;
        for (i, product) in left.iter_mut().enumerate() {
            let x = opened[i];
            let y = opened[count + i];
            let r = Share(masks[i]);
            let s = Share(masks[count + i]);
            *product = (self.share_of(y) - s) * x - r * y + Share(of_masks[i]);
        }
        self.equipment.link.flush()
    }

    /// The dealer shares the unit vector of a mask, which the opened sum turns into place.
    pub(super) fn rotate_units(
        &mut self,
        indices: &[Share],
        len: usize,
    ) -> Result<Vec<Share>, Error> {
        let bits = Error::check_index(self.ring_bits(), len)?;
        let mut stream = self.dealer_key.stream();
        let opened = self.exchange(bits, masked(indices, &stream.words(indices.len())))?;
        let mut vectors = Vec::with_capacity(indices.len() * len);
        for sum in opened {
            let corrected = self.equipment.next_corrected();
            let of_mask = self.dealt(corrected, &mut stream, 1 << bits)?;
            // `sum` is the index plus a uniform mask, so this memory access tells nothing.
            let at =
                |index: u64| Share(of_mask[(sum.wrapping_sub(index) & low_mask(bits)) as usize]);
            vectors.extend((0..len as u64).map(at));
        }
        self.equipment.link.flush()?;
        Ok(vectors)
    }
}

impl Dealer {
    /// Shares `r s` for each pair of masks.
    pub(super) fn deal_products(
        &mut self,
        left: &mut [Blank],
        right: &[Blank],
    ) -> Result<(), Error> {
        Error::check_length(left.len(), right.len())?;
        let corrected = self.equipment.next_corrected();
        let mut streams = self.streams();
        let masks = joint_masks(&mut streams, 2 * left.len());
        let (of_left, of_right) = masks.split_at(left.len());
        let products = of_left.iter().zip(of_right).map(|(r, s)| r.wrapping_mul(*s));
        self.deal(corrected, &mut streams, products.collect())
    }

    /// Shares the unit vector of each index's mask.
    pub(super) fn deal_units(
        &mut self,
        indices: &[Blank],
        len: usize,
    ) -> Result<Vec<Blank>, Error> {
        let bits = Error::check_index(self.ring_bits(), len)?;
        let mut streams = self.streams();
        for mask in joint_masks(&mut streams, indices.len()) {
            // Every place is written alike, so no branch or index follows the mask.
            let unit = (0..1 << bits).map(|index| u64::from(index == mask & low_mask(bits)));
            let corrected = self.equipment.next_corrected();
            self.deal(corrected, &mut streams, unit.collect())?;
        }
        Ok(vec![Blank; indices.len() * len])
    }
}
