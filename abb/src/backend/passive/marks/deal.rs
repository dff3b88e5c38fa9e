//! The dealer's side of marks.

use std::ops::Range;

use crate::backend::passive::dealer::{Dealer, joint_bits};
use crate::interface::marks::cells;
use crate::primitives::lanes::update;
use crate::{Bits, Blank, Cross, Error, Marks, MaskedBits, Spread};

impl Dealer {
    pub(crate) fn deal_cell_masks(
        &mut self,
        marks: &mut Marks<Blank>,
        runs: &[Range<u32>],
    ) -> Result<(), Error> {
        check_planes(marks)?;
        let words = marks.packed_words(marks.check_runs(runs)?);
        let corrected = self.equipment.next_corrected();
        let mut streams = self.streams();
        let mut masks = cells::pack(cells::take(&mut marks.gathered[0], runs), marks.lanes);
        update(&mut masks, &joint_bits(&mut streams, words), |share, drawn| share ^ drawn);
        cells::add(&mut marks.settled[0], runs, &cells::unpack(&masks, marks.lanes));
        self.deal_bits(corrected, &mut streams, masks)
    }

    pub(crate) fn spread_masks(
        marks: &mut Marks<Blank>,
        flags: &MaskedBits<Blank>,
        runs: &[Spread],
    ) -> Result<(), Error> {
        check_planes(marks)?;
        marks.check_spreads(flags, runs)?;
        marks.spread_locally([flags.mask()?], runs);
        Ok(())
    }

    pub(crate) fn cross_masks(marks: &mut Marks<Blank>, crosses: &[Cross]) -> Result<(), Error> {
        check_planes(marks)?;
        marks.check_crosses(crosses)?;
        marks.cross_locally(crosses, |[a], [other_a]| a & other_a);
        Ok(())
    }

    pub(crate) fn deal_own_share(
        &mut self,
        marks: &Marks<Blank>,
        run: Range<u32>,
    ) -> Result<Vec<Bits<Blank>>, Error> {
        check_planes(marks)?;
        let rows = marks.gathered_bits(run.clone())?;
        let own = &marks.gathered[0][cells::span(&run)];
        let words = (0..marks.lanes).flat_map(|lane| cells::lane(own, lane));
        let corrected = self.equipment.next_corrected();
        let mut streams = self.streams();
        self.deal_bits(corrected, &mut streams, words.collect())?;
        Ok(rows)
    }
}

/// The counter's marks have the same type, and no masks.
fn check_planes(marks: &Marks<Blank>) -> Result<(), Error> {
    if marks.settled.is_empty() { Err(Error::OtherMask) } else { Ok(()) }
}
