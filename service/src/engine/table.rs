//! One semiring's prepared values, with the semiring's type put out of sight.

use hushpath_abb::BlackBox;
use hushpath_apc::{End, Error, Oracle, PreparedOracle, Query};
use hushpath_semiring::{Semiring, cut_off};

pub(super) struct Table<S, W, const N: usize> {
    pub(super) prepared: PreparedOracle<S, W, N>,
    pub(super) bits: u32,
    pub(super) zero: [u64; N],
}

/// Each method gives the words of finished values.
pub(super) trait AnyTable<B: BlackBox>: Send + Sync {
    fn bits(&self) -> u32;

    /// Makes each value whose first word is over `limit` the same as no path.
    fn cut_off(&self, abb: &mut B, words: &mut [B::Word], limit: u64) -> Result<(), Error>;

    fn sweep(&self, abb: &mut B, query: &Query, hidden: &[B::Word]) -> Result<Vec<B::Word>, Error>;

    fn table(
        &self,
        abb: &mut B,
        oracle: &Oracle,
        sides: [&[End<B::Word>]; 2],
    ) -> Result<Vec<B::Word>, Error>;

    fn pairs(
        &self,
        abb: &mut B,
        oracle: &Oracle,
        pairs: &[[End<B::Word>; 2]],
    ) -> Result<Vec<B::Word>, Error>;
}

impl<const N: usize, S: Semiring<N>, B: BlackBox> AnyTable<B> for Table<S, B::Word, N> {
    fn bits(&self) -> u32 {
        self.bits
    }

    fn cut_off(&self, abb: &mut B, words: &mut [B::Word], limit: u64) -> Result<(), Error> {
        Ok(cut_off(abb, words.as_chunks_mut().0, limit, self.zero)?)
    }

    fn sweep(&self, abb: &mut B, query: &Query, hidden: &[B::Word]) -> Result<Vec<B::Word>, Error> {
        Ok(self.prepared.factor().solve_hidden(abb, query, hidden)?.into_flattened())
    }

    fn table(
        &self,
        abb: &mut B,
        oracle: &Oracle,
        [sources, targets]: [&[End<B::Word>]; 2],
    ) -> Result<Vec<B::Word>, Error> {
        Ok(oracle.table(abb, &self.prepared, sources, targets)?.into_flattened())
    }

    fn pairs(
        &self,
        abb: &mut B,
        oracle: &Oracle,
        pairs: &[[End<B::Word>; 2]],
    ) -> Result<Vec<B::Word>, Error> {
        Ok(oracle.pairs(abb, &self.prepared, pairs)?.into_flattened())
    }
}
