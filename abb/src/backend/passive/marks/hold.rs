//! A holder's side of marks.

use std::ops::Range;

use crate::backend::passive::holder::Holder;
use crate::interface::marks::cells::{self, Cell};
use crate::primitives::lanes::update;
use crate::{Bits, Cross, Error, Marks, MaskedBits, Share, Spread};

impl Holder {
    pub(crate) fn open_cells(
        &mut self,
        marks: &mut Marks<Share>,
        runs: &[Range<u32>],
    ) -> Result<(), Error> {
        let words = marks.packed_words(marks.check_runs(runs)?);
        let corrected = self.equipment.next_corrected();
        let mut stream = self.dealer_key.stream();
        let mut opened = cells::pack(cells::take(&mut marks.gathered[0], runs), marks.lanes);
        update(&mut opened, &stream.words(words), |share, mask| share ^ mask);
        let opened = self.exchange_masked_bits(opened)?;
        let of_masks = self.dealt_bits(corrected, &mut stream, words)?;
        self.equipment.link.flush()?;
        for (plane, words) in marks.settled.iter_mut().zip([opened, of_masks]) {
            cells::add(plane, runs, &cells::unpack(&words, marks.lanes));
        }
        Ok(())
    }

    pub(crate) fn spread_shares(
        marks: &mut Marks<Share>,
        flags: &MaskedBits<Share>,
        runs: &[Spread],
    ) -> Result<(), Error> {
        marks.check_spreads(flags, runs)?;
        marks.spread_locally([flags.own.words(), &flags.known], runs);
        Ok(())
    }

    pub(crate) fn cross_shares(
        &self,
        marks: &mut Marks<Share>,
        crosses: &[Cross],
    ) -> Result<(), Error> {
        marks.check_crosses(crosses)?;
        // Both holders know `d d'`, so only the first adds it.
        let adds = self.share_of(u64::MAX).0 as Cell;
        marks.cross_locally(crosses, |[d, a], [other_d, other_a]| {
            (d & other_d & adds) ^ (d & other_a) ^ (a & other_d)
        });
        Ok(())
    }

    /// Takes in a share of the dealer's share, so that two are left.
    pub(crate) fn collect_shares(
        &mut self,
        marks: &Marks<Share>,
        run: Range<u32>,
    ) -> Result<Vec<Bits<Share>>, Error> {
        let words = marks.packed_words(run.len());
        let mut rows = marks.gathered_bits(run)?;
        let corrected = self.equipment.next_corrected();
        let mut stream = self.dealer_key.stream();
        let dealt = self.dealt_bits(corrected, &mut stream, words)?;
        for (word, dealt) in rows.iter_mut().flat_map(Bits::words_mut).zip(dealt) {
            *word ^= dealt;
        }
        Ok(rows)
    }
}
