//! What the dealer and the counter share: comparisons whose words are blank.

/// The comparisons of `BlackBox`, for a type with `settings()` and `compare(&Batch)`. Blank words
/// have no results to compute, so each of these only describes its batch.
macro_rules! blank_comparisons {
    () => {
        fn bits(&self) -> u32 {
            self.settings().bits
        }

        fn constant(&self, _: u64) -> Blank {
            Blank
        }

        fn min(&mut self, left: &mut [Blank], right: &[Blank]) -> Result<(), Error> {
            self.compare(&Batch::min(self.settings(), left.len(), right.len())?)
        }

        fn is_negative(&mut self, tests: &[Blank], bits: u32) -> Result<Vec<Blank>, Error> {
            self.compare(&Batch::new(self.settings(), tests.len(), bits, Product::One)?)?;
            Ok(tests.to_vec())
        }

        fn keep_if_negative(
            &mut self,
            tests: &[Blank],
            bits: u32,
            payload: &mut [Blank],
        ) -> Result<(), Error> {
            self.compare(&Batch::keep(self.settings(), tests.len(), bits, payload.len())?)
        }

        fn min_with_outcomes(
            &mut self,
            left: &mut [Blank],
            right: &[Blank],
        ) -> Result<Bits<Blank>, Error> {
            self.min(left, right)?;
            Ok(Bits::zeros(left.len()))
        }

        fn keep_with_outcomes(
            &mut self,
            tests: &[Blank],
            bits: u32,
            payload: &mut [Blank],
        ) -> Result<Bits<Blank>, Error> {
            $crate::interface::segments::check_payload(tests.len(), payload.len())?;
            self.keep_if_negative(tests, bits, payload)?;
            Ok(Bits::zeros(tests.len()))
        }
    };
}

pub(super) use blank_comparisons;
