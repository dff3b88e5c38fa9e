//! Secret bits that were opened once under a mask.

use std::fmt;

use crate::{Bits, Error, Word};

/// One party's part of secret bits that are ready for any number of
/// [`and`](crate::BlackBox::and)s and [`spread`](crate::BlackBox::spread)s, also in later sessions
/// of the same three parties.
pub struct MaskedBits<W> {
    /// `M`, or this holder's share of it.
    pub(crate) own: Bits<W>,
    /// `F` for a holder, and `R` for the dealer.
    pub(crate) known: Vec<u64>,
}

impl<W: Word> MaskedBits<W> {
    /// `known` has the words of all rows, one after another.
    pub(crate) fn from_rows(rows: Vec<Bits<W>>, mut known: &[u64]) -> Vec<Self> {
        let mut masked = Vec::with_capacity(rows.len());
        for own in rows {
            let (of_row, later) = known.split_at(word_count(&own));
            masked.push(MaskedBits { own, known: of_row.to_vec() });
            known = later;
        }
        masked
    }

    /// For the back ends that keep no mask.
    pub(crate) fn unmasked(own: Bits<W>) -> Self {
        MaskedBits { own, known: Vec::new() }
    }

    /// The dealer's `R`. The counter's bits have the same type, and no mask.
    pub(crate) fn mask(&self) -> Result<&[u64], Error> {
        let is_kept = self.known.len() == word_count(&self.own);
        if is_kept { Ok(&self.known) } else { Err(Error::OtherMask) }
    }

    /// The words in the messages for a product of `rows` with these bits.
    pub(crate) fn check_rows(&self, rows: &[Bits<W>]) -> Result<usize, Error> {
        rows.iter().try_for_each(|row| Error::check_length(self.own.len(), row.len()))?;
        Ok(rows.len() * word_count(&self.own))
    }
}

pub(crate) fn word_count<W: Word>(bits: &Bits<W>) -> usize {
    bits.len().div_ceil(64)
}

impl<W: Word> fmt::Debug for MaskedBits<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MaskedBits").field("len", &self.own.len()).finish_non_exhaustive()
    }
}
