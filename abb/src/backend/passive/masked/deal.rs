//! The dealer's side of masking once, and of the products that follow.

use crate::backend::metered_link::chunk_lengths;
use crate::backend::passive::dealer::{Dealer, joint_bits, joint_masks};
use crate::interface::masked_bits::word_count;
use crate::interface::masked_table::{Request, request_sizes};
use crate::link::Role;
use crate::primitives::keystream::fresh_key_bytes;
use crate::{Bits, Blank, Error, MaskedBits, MaskedTable};

impl Dealer {
    pub(crate) fn keep_table_mask(
        &mut self,
        words: usize,
        width: usize,
    ) -> Result<MaskedTable<Blank>, Error> {
        let mut table = MaskedTable::new(self.ring_bits(), words, width)?;
        table.tag = *fresh_key_bytes()?;
        self.send_tag(&table)?;
        table.known.reserve(words);
        let mut streams = self.streams();
        for len in chunk_lengths(words) {
            table.known.extend(joint_masks(&mut streams, len));
        }
        Ok(table)
    }

    pub(crate) fn deal_selection(
        &mut self,
        table: &MaskedTable<Blank>,
        requests: &[Request<Blank>],
    ) -> Result<Vec<Blank>, Error> {
        let [flag_count, output_words] = request_sizes(table, requests, self.ring_bits())?;
        // A table of the counter has the same type, and no mask.
        if table.known.len() != table.len * table.width {
            return Err(Error::OtherMask);
        }
        self.send_tag(table)?;
        let corrected = self.equipment.next_corrected();
        let mut streams = self.streams();
        let masks = joint_masks(&mut streams, flag_count);
        // The third term, `a R`.
        self.deal(corrected, &mut streams, table.scan(requests, [(&masks, &table.known)]))?;
        Ok(vec![Blank; output_words])
    }

    pub(crate) fn keep_bit_masks(&mut self, rows: Vec<Bits<Blank>>) -> Vec<MaskedBits<Blank>> {
        let count = rows.iter().map(word_count).sum();
        MaskedBits::from_rows(rows, &joint_bits(&mut self.streams(), count))
    }

    pub(crate) fn deal_and(
        &mut self,
        rows: &[Bits<Blank>],
        by: &MaskedBits<Blank>,
    ) -> Result<(), Error> {
        let count = by.check_rows(rows)?;
        let kept = by.mask()?;
        let corrected = self.equipment.next_corrected();
        let mut streams = self.streams();
        let masks = joint_bits(&mut streams, count);
        let products = masks.into_iter().zip(kept.iter().cycle()).map(|(mask, kept)| mask & kept);
        self.deal_bits(corrected, &mut streams, products.collect())
    }

    pub(crate) fn deal_lift(&mut self, bits: &Bits<Blank>) -> Result<Vec<Blank>, Error> {
        let corrected = self.equipment.next_corrected();
        let mut streams = self.streams();
        let masks = joint_bits(&mut streams, word_count(bits));
        let each = (0..bits.len()).map(|at| masks[at / 64] >> (at % 64) & 1);
        self.deal(corrected, &mut streams, each.collect())?;
        Ok(vec![Blank; bits.len()])
    }

    fn send_tag(&mut self, table: &MaskedTable<Blank>) -> Result<(), Error> {
        for holder in Role::Dealer.others() {
            self.equipment.link.send(holder, &table.tag)?;
        }
        self.equipment.link.flush()
    }
}
