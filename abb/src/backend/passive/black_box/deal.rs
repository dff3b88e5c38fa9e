//! The dealer's operations.

use std::ops::Range;

use crate::backend::passive::blank::blank_comparisons;
use crate::backend::passive::compare::batch::{Batch, Product};
use crate::backend::passive::dealer::Dealer;
use crate::interface::masked_table::Request;
use crate::interface::permutation::Direction;
use crate::interface::sealed::Sealed;
use crate::{
    Bits, BlackBox, Blank, Cross, Error, Gateway, Marks, MaskedBits, MaskedTable, Parcel,
    Permutation, Spread,
};

impl Sealed for Dealer {}

impl BlackBox for Dealer {
    type Word = Blank;

    blank_comparisons!();

    fn multiply(&mut self, left: &mut [Blank], right: &[Blank]) -> Result<(), Error> {
        self.deal_products(left, right)
    }

    fn unit_vectors(&mut self, indices: &[Blank], len: usize) -> Result<Vec<Blank>, Error> {
        self.deal_units(indices, len)
    }

    fn mask_bits(&mut self, rows: Vec<Bits<Blank>>) -> Result<Vec<MaskedBits<Blank>>, Error> {
        Ok(self.keep_bit_masks(rows))
    }

    fn and(&mut self, rows: &mut [Bits<Blank>], by: &MaskedBits<Blank>) -> Result<(), Error> {
        self.deal_and(rows, by)
    }

    fn to_flags(&mut self, bits: &Bits<Blank>) -> Result<Vec<Blank>, Error> {
        self.deal_lift(bits)
    }

    fn to_halves(&mut self, bits: &Bits<Blank>) -> Result<Vec<[Blank; 2]>, Error> {
        Ok(vec![[Blank; 2]; bits.len().div_ceil(self.bits() as usize)])
    }

    fn marks(&self, cells: usize, lanes: usize) -> Result<Marks<Blank>, Error> {
        Marks::new(cells, lanes, [1, 1])
    }

    fn settle(&mut self, marks: &mut Marks<Blank>, runs: &[Range<u32>]) -> Result<(), Error> {
        self.deal_cell_masks(marks, runs)
    }

    fn spread(
        &mut self,
        marks: &mut Marks<Blank>,
        flags: &MaskedBits<Blank>,
        runs: &[Spread],
    ) -> Result<(), Error> {
        Dealer::spread_masks(marks, flags, runs)
    }

    fn cross(&mut self, marks: &mut Marks<Blank>, crosses: &[Cross]) -> Result<(), Error> {
        Dealer::cross_masks(marks, crosses)
    }

    fn collect(
        &mut self,
        marks: &Marks<Blank>,
        run: Range<u32>,
    ) -> Result<Vec<Bits<Blank>>, Error> {
        self.deal_own_share(marks, run)
    }

    fn mask_table(&mut self, words: &[Blank], width: usize) -> Result<MaskedTable<Blank>, Error> {
        self.keep_table_mask(words.len(), width)
    }

    fn select(
        &mut self,
        table: &MaskedTable<Blank>,
        requests: &[Request<Blank>],
    ) -> Result<Vec<Blank>, Error> {
        self.deal_selection(table, requests)
    }

    fn random_permutation(&mut self, len: usize) -> Result<Permutation, Error> {
        self.draw_permutation(len)
    }

    fn prepare_permutation(&mut self, destinations: &[Blank]) -> Result<Permutation, Error> {
        self.deal_shuffled(destinations)
    }

    fn permute(&mut self, by: &Permutation, rows: &mut [Blank]) -> Result<(), Error> {
        self.move_rows(by, Direction::Forward, rows.len())
    }

    fn unpermute(&mut self, by: &Permutation, rows: &mut [Blank]) -> Result<(), Error> {
        self.move_rows(by, Direction::Back, rows.len())
    }
}

impl Gateway for Dealer {
    fn set_bits(&mut self, bits: u32) -> Result<(), Error> {
        self.equipment.set_bits(bits)
    }

    fn input(&mut self, parcel: &Parcel) -> Result<Vec<Blank>, Error> {
        if parcel.bits() == 0 { Ok(vec![Blank; parcel.len()]) } else { Err(Error::Parcel) }
    }

    fn open(&mut self, words: &[Blank]) -> Parcel {
        Parcel::blank(words.len())
    }
}
