//! A holder's operations.

use std::ops::Range;

use crate::backend::passive::compare::batch::{Batch, Product};
use crate::backend::passive::holder::{Holder, masked};
use crate::backend::ring_limit::RingLimit;
use crate::interface::masked_table::Request;
use crate::interface::permutation::Direction;
use crate::interface::sealed::Sealed;
use crate::interface::segments::check_payload;
use crate::link::Role;
use crate::{
    Bits, BlackBox, Cross, Error, Gateway, Marks, MaskedBits, MaskedTable, Parcel, Permutation,
    Share, Spread,
};

impl Sealed for Holder {}

impl BlackBox for Holder {
    type Word = Share;

    fn bits(&self) -> u32 {
        self.equipment.settings.bits
    }

    #[inline]
    fn constant(&self, value: u64) -> Share {
        self.share_of(value)
    }

    fn min(&mut self, left: &mut [Share], right: &[Share]) -> Result<(), Error> {
        let batch = Batch::min(&self.equipment.settings, left.len(), right.len())?;
        self.compare(&batch, left, right, &mut [])
    }

    fn is_negative(&mut self, tests: &[Share], bits: u32) -> Result<Vec<Share>, Error> {
        let batch = Batch::new(&self.equipment.settings, tests.len(), bits, Product::One)?;
        let mut signs = vec![Share::default(); tests.len()];
        self.compare(&batch, &mut signs, tests, &mut [])?;
        Ok(signs)
    }

    fn keep_if_negative(
        &mut self,
        tests: &[Share],
        bits: u32,
        payload: &mut [Share],
    ) -> Result<(), Error> {
        let batch = Batch::keep(&self.equipment.settings, tests.len(), bits, payload.len())?;
        self.compare(&batch, payload, tests, &mut [])
    }

    fn min_with_outcomes(
        &mut self,
        left: &mut [Share],
        right: &[Share],
    ) -> Result<Bits<Share>, Error> {
        let batch = Batch::min(&self.equipment.settings, left.len(), right.len())?;
        let mut outcomes = Bits::zeros(left.len());
        self.compare(&batch, left, right, outcomes.words_mut())?;
        Ok(outcomes)
    }

    fn keep_with_outcomes(
        &mut self,
        tests: &[Share],
        bits: u32,
        payload: &mut [Share],
    ) -> Result<Bits<Share>, Error> {
        check_payload(tests.len(), payload.len())?;
        let batch = Batch::keep(&self.equipment.settings, tests.len(), bits, payload.len())?;
        let mut outcomes = Bits::zeros(tests.len());
        self.compare(&batch, payload, tests, outcomes.words_mut())?;
        Ok(outcomes)
    }

    fn multiply(&mut self, left: &mut [Share], right: &[Share]) -> Result<(), Error> {
        self.multiply_shares(left, right)
    }

    fn unit_vectors(&mut self, indices: &[Share], len: usize) -> Result<Vec<Share>, Error> {
        self.rotate_units(indices, len)
    }

    fn mask_bits(&mut self, rows: Vec<Bits<Share>>) -> Result<Vec<MaskedBits<Share>>, Error> {
        self.open_bits(rows)
    }

    fn and(&mut self, rows: &mut [Bits<Share>], by: &MaskedBits<Share>) -> Result<(), Error> {
        self.and_masked(rows, by)
    }

    fn to_flags(&mut self, bits: &Bits<Share>) -> Result<Vec<Share>, Error> {
        self.lift_bits(bits)
    }

    fn to_halves(&mut self, bits: &Bits<Share>) -> Result<Vec<[Share; 2]>, Error> {
        // Each half is one holder's share. Without a fresh pad, it would tell how it was computed.
        let pieces = bits.shares(self.bits() as usize);
        let pads = self.pair_key.stream().words(pieces.len());
        let own = usize::from(self.role == Role::SecondHolder);
        let halves = |(piece, pad): (u64, u64)| {
            std::array::from_fn(|half| Share(if half == own { piece ^ pad } else { 0 }))
        };
        Ok(pieces.zip(pads).map(halves).collect())
    }

    fn marks(&self, cells: usize, lanes: usize) -> Result<Marks<Share>, Error> {
        Marks::new(cells, lanes, [1, 2])
    }

    fn settle(&mut self, marks: &mut Marks<Share>, runs: &[Range<u32>]) -> Result<(), Error> {
        self.open_cells(marks, runs)
    }

    fn spread(
        &mut self,
        marks: &mut Marks<Share>,
        flags: &MaskedBits<Share>,
        runs: &[Spread],
    ) -> Result<(), Error> {
        Holder::spread_shares(marks, flags, runs)
    }

    fn cross(&mut self, marks: &mut Marks<Share>, crosses: &[Cross]) -> Result<(), Error> {
        self.cross_shares(marks, crosses)
    }

    fn collect(
        &mut self,
        marks: &Marks<Share>,
        run: Range<u32>,
    ) -> Result<Vec<Bits<Share>>, Error> {
        self.collect_shares(marks, run)
    }

    fn mask_table(&mut self, words: &[Share], width: usize) -> Result<MaskedTable<Share>, Error> {
        self.open_table(words, width)
    }

    fn select(
        &mut self,
        table: &MaskedTable<Share>,
        requests: &[Request<Share>],
    ) -> Result<Vec<Share>, Error> {
        self.select_from(table, requests)
    }

    fn random_permutation(&mut self, len: usize) -> Result<Permutation, Error> {
        self.draw_permutation(len)
    }

    fn prepare_permutation(&mut self, destinations: &[Share]) -> Result<Permutation, Error> {
        self.open_shuffled(destinations)
    }

    fn permute(&mut self, by: &Permutation, rows: &mut [Share]) -> Result<(), Error> {
        self.move_rows(by, Direction::Forward, rows)
    }

    fn unpermute(&mut self, by: &Permutation, rows: &mut [Share]) -> Result<(), Error> {
        self.move_rows(by, Direction::Back, rows)
    }
}

impl Gateway for Holder {
    fn set_bits(&mut self, bits: u32) -> Result<(), Error> {
        self.ring_limit.check(bits)?;
        self.equipment.set_bits(bits)
    }

    fn input(&mut self, parcel: &Parcel) -> Result<Vec<Share>, Error> {
        let shares = parcel.shares(self.bits())?;
        self.ring_limit.take_parcel(parcel.bits());
        Ok(shares)
    }

    fn open(&mut self, words: &[Share]) -> Parcel {
        self.ring_limit = RingLimit::NONE;
        // Without a fresh sharing of zero, each share would tell the receiver how it was computed.
        let mut zero_shares = self.pair_key.stream().words(words.len());
        if self.role == Role::SecondHolder {
            for word in &mut zero_shares {
                *word = word.wrapping_neg();
            }
        }
        Parcel::new(self.bits(), masked(words, &zero_shares))
    }
}
