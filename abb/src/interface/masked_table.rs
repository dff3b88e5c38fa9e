//! A table of secret entries that flags can select from.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;

use super::scan::scan;
use super::selection::{Selection, check_fits};
use super::table_words::TableWords;
use crate::interface::sealed::INSIDE;
use crate::interface::segments::row_width;
use crate::primitives::lanes::Lane;
use crate::{Error, Word};

pub(crate) const TAG_BYTES: usize = 16;

/// A selection, and any number of whole rows of flags for it.
pub(crate) type Request<'a, W> = (&'a Selection, &'a [W]);

/// One party's part of a table of secret entries that is ready for any number of
/// [`select`](crate::BlackBox::select)s, also in later sessions of the same three parties.
///
/// The dealer's part is the mask, which with either holder's part gives the entries away.
pub struct MaskedTable<W> {
    /// The entries, each of `width` words.
    pub(crate) len: usize,
    pub(crate) width: usize,
    pub(crate) bits: u32,
    /// A public name that the dealer drew, by which the holders know that it still has the mask.
    pub(crate) tag: [u8; TAG_BYTES],
    /// `M`, or this holder's share of it, or an active party's own component.
    pub(crate) own: TableWords,
    /// `F` for a holder, `R` for the dealer, and the next component for an active party.
    pub(crate) known: TableWords,
    party: PhantomData<W>,
}

impl<W: Word> MaskedTable<W> {
    /// A table whose parts are still empty.
    pub(crate) fn new(bits: u32, words: usize, width: usize) -> Result<Self, Error> {
        let len = words.checked_div(width).unwrap_or(0);
        Error::check_length(len * width, words)?;
        let own = TableWords::new(bits);
        let known = TableWords::new(bits);
        Ok(MaskedTable { len, width, bits, tag: [0; TAG_BYTES], own, known, party: PhantomData })
    }

    /// This party's words of some entries, which it may read without any message.
    ///
    /// # Panics
    /// If `entries` goes past the end of the table.
    pub fn entries(&self, entries: Range<usize>) -> impl Iterator<Item = W> {
        assert!(entries.end <= self.len, "an entry is past the end of the table");
        let words = entries.start * self.width..entries.end * self.width;
        words.map(|at| W::from_parts(|nth| [&self.own, &self.known][nth].get(at), INSIDE))
    }

    /// Adds the entries of `later` at the end, so that a large table can be masked in parts.
    ///
    /// # Errors
    /// If the two differ in their ring, or in the words of an entry.
    pub fn append(&mut self, later: MaskedTable<W>) -> Result<(), Error> {
        Error::check_length(self.width, later.width)?;
        if later.bits != self.bits {
            return Err(Error::OtherMask);
        }
        self.len += later.len;
        for (ours, theirs) in self.tag.iter_mut().zip(later.tag) {
            *ours ^= theirs;
        }
        for (ours, theirs) in [(&mut self.own, later.own), (&mut self.known, later.known)] {
            ours.reserve(theirs.len());
            ours.extend((0..theirs.len()).map(|at| theirs.get(at)));
        }
        Ok(())
    }

    /// The selected sums of products, request by request and row by row. Each term has the flags
    /// of all requests, and the part of the table that they multiply.
    pub(crate) fn scan<const TERMS: usize>(
        &self,
        requests: &[Request<W>],
        terms: [(&[u64], &TableWords); TERMS],
    ) -> Vec<u64> {
        let mut sums = Vec::new();
        let mut first_flag = 0;
        for &(selection, flags) in requests {
            let rows = flags.len().checked_div(selection.flag_count).unwrap_or(0);
            let terms = terms.map(|(flags, words)| (&flags[first_flag..], words));
            first_flag += flags.len();
            match self.own {
                TableWords::Narrow(_) => {
                    scan(selection, self.width, &in_lanes::<u32, TERMS>(terms), rows, &mut sums)
                }
                TableWords::Wide(_) => {
                    scan(selection, self.width, &in_lanes::<u64, TERMS>(terms), rows, &mut sums)
                }
            }
        }
        sums
    }
}

fn in_lanes<'a, L: Lane, const TERMS: usize>(
    terms: [(&'a [u64], &'a TableWords); TERMS],
) -> [(&'a [u64], &'a [L]); TERMS] {
    terms.map(|(flags, words)| (flags, words.as_slice()))
}

/// Checks requests against a table and a ring, and counts their flags and their output words.
pub(crate) fn request_sizes<W: Word>(
    table: &MaskedTable<W>,
    requests: &[Request<W>],
    bits: u32,
) -> Result<[usize; 2], Error> {
    if bits > table.bits {
        return Err(Error::OtherMask);
    }
    let mut all_flags = 0;
    let mut outputs = 0;
    for &(selection, flags) in requests {
        check_fits(selection.table_len, table.len)?;
        all_flags += flags.len();
        outputs += row_width(selection.flag_count, flags.len())? * selection.output_len;
    }
    Ok([all_flags, outputs * table.width])
}

impl<W> fmt::Debug for MaskedTable<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MaskedTable").field("len", &self.len).finish_non_exhaustive()
    }
}
