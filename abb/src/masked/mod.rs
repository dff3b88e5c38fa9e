//! Secrets that are opened once under a mask, and then multiplied by many others.
//!
//! Both holders know `F = M + R`, and only the dealer knows `R`. For a fresh secret `e` the holders
//! open `d = e + a`, and
//!
//! ```text
//! e M = d M - a F + a R
//! ```
//!
//! Each holder has a share of `M` and of `a`, so the first two terms are local, and the dealer
//! shares the third. Traffic therefore follows `e` and the result, and not `M`. Every use opens
//! and deals only values under fresh masks, so `R` is in no message after the first.

mod deal;
mod hold;
mod table;

use std::fmt;

pub use table::{MaskedTable, Selection};
pub(crate) use table::{Request, TAG_BYTES, request_sizes};

use crate::{Bits, Error, Word};

/// One party's part of secret bits that are ready for any number of
/// [`and`](crate::BlackBox::and)s, also in later sessions of the same three parties.
pub struct MaskedBits<W> {
    /// `M`, or this holder's share of it.
    pub(crate) own: Bits<W>,
    /// `F` for a holder, and `R` for the dealer.
    pub(crate) known: Vec<u64>,
}

impl<W: Word> MaskedBits<W> {
    /// For the back ends that keep no mask.
    pub(crate) fn unmasked(own: Bits<W>) -> Self {
        MaskedBits { own, known: Vec::new() }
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
