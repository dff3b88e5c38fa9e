//! `BlackBox` for a party and for its tally, so that both take the very same steps.

/// Implements `BlackBox` for a type that has [`Gates`](super::gates::Gates) on these words.
macro_rules! black_box_from_gates {
    ($gates:ty, $word:ty) => {
        const _: () = {
            use std::ops::Range;

            use $crate::backend::active::circuits::{self, compare, lookup, shuffle};
            use $crate::interface::permutation::Direction;
            use $crate::interface::sealed::{Raw, Sealed};
            use $crate::interface::segments::check_payload;
            use $crate::{Bits, BlackBox, Cross, Marks, MaskedBits, Spread};

            type W = $word;

            impl Sealed for $gates {}

            impl BlackBox for $gates {
                type Word = $word;

                fn bits(&self) -> u32 {
                    self.settings().bits
                }

                #[inline]
                fn constant(&self, value: u64) -> W {
                    circuits::constant(self.role(), value)
                }

                fn min(&mut self, left: &mut [W], right: &[W]) -> Result<(), Error> {
                    compare::min(self, left, right, |_, _| {})
                }

                fn is_negative(&mut self, tests: &[W], bits: u32) -> Result<Vec<W>, Error> {
                    compare::is_negative(self, tests, bits)
                }

                fn keep_if_negative(
                    &mut self,
                    tests: &[W],
                    bits: u32,
                    payload: &mut [W],
                ) -> Result<(), Error> {
                    compare::keep(self, tests, bits, payload, |_, _| {})
                }

                fn min_with_outcomes(
                    &mut self,
                    left: &mut [W],
                    right: &[W],
                ) -> Result<Bits<W>, Error> {
                    let mut outcomes = Bits::zeros(left.len());
                    compare::min(self, left, right, compare::note_in(&mut outcomes))?;
                    Ok(outcomes)
                }

                fn keep_with_outcomes(
                    &mut self,
                    tests: &[W],
                    bits: u32,
                    payload: &mut [W],
                ) -> Result<Bits<W>, Error> {
                    check_payload(tests.len(), payload.len())?;
                    let mut outcomes = Bits::zeros(tests.len());
                    compare::keep(self, tests, bits, payload, compare::note_in(&mut outcomes))?;
                    Ok(outcomes)
                }

                fn multiply(&mut self, left: &mut [W], right: &[W]) -> Result<(), Error> {
                    circuits::multiply(self, left, right)
                }

                fn unit_vectors(&mut self, indices: &[W], len: usize) -> Result<Vec<W>, Error> {
                    lookup::unit_vectors(self, indices, len)
                }

                fn mask_bits(&mut self, rows: Vec<Bits<W>>) -> Result<Vec<MaskedBits<W>>, Error> {
                    Ok(rows.into_iter().map(MaskedBits::unmasked).collect())
                }

                fn and(&mut self, rows: &mut [Bits<W>], by: &MaskedBits<W>) -> Result<(), Error> {
                    circuits::and_rows(self, rows, by)
                }

                fn to_flags(&mut self, bits: &Bits<W>) -> Result<Vec<W>, Error> {
                    circuits::to_flags(self, bits)
                }

                fn marks(&self, cells: usize, lanes: usize) -> Result<Marks<W>, Error> {
                    Marks::new(cells, lanes, [W::PARTS; 2])
                }

                fn settle(
                    &mut self,
                    marks: &mut Marks<W>,
                    runs: &[Range<u32>],
                ) -> Result<(), Error> {
                    marks.settle_locally(runs)
                }

                fn spread(
                    &mut self,
                    marks: &mut Marks<W>,
                    flags: &MaskedBits<W>,
                    runs: &[Spread],
                ) -> Result<(), Error> {
                    circuits::marks::spread(self, marks, flags, runs)
                }

                fn cross(&mut self, marks: &mut Marks<W>, crosses: &[Cross]) -> Result<(), Error> {
                    circuits::marks::cross(self, marks, crosses)
                }

                fn collect(
                    &mut self,
                    marks: &Marks<W>,
                    run: Range<u32>,
                ) -> Result<Vec<Bits<W>>, Error> {
                    marks.gathered_bits(run)
                }

                fn mask_table(
                    &mut self,
                    words: &[W],
                    width: usize,
                ) -> Result<MaskedTable<W>, Error> {
                    lookup::store_table(self.bits(), words, width)
                }

                fn select(
                    &mut self,
                    table: &MaskedTable<W>,
                    requests: &[Request<W>],
                ) -> Result<Vec<W>, Error> {
                    lookup::select(self, table, requests)
                }

                fn random_permutation(&mut self, len: usize) -> Result<Permutation, Error> {
                    self.draw_permutation(len)
                }

                fn prepare_permutation(
                    &mut self,
                    destinations: &[W],
                ) -> Result<Permutation, Error> {
                    shuffle::prepare(self, destinations)
                }

                fn permute(&mut self, by: &Permutation, rows: &mut [W]) -> Result<(), Error> {
                    shuffle::move_rows(self, by, Direction::Forward, rows)
                }

                fn unpermute(&mut self, by: &Permutation, rows: &mut [W]) -> Result<(), Error> {
                    shuffle::move_rows(self, by, Direction::Back, rows)
                }
            }
        };
    };
}

pub(super) use black_box_from_gates;
