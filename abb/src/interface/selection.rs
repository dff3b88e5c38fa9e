//! The public pattern in which flags select from a table.

use std::ops::Range;

use super::scan::scan_public;
use super::sealed::INSIDE;
use super::segments::row_width;
use crate::{Error, Word};

/// Which flag multiplies which entries of a table, and where the products are added up.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub(crate) flag_count: usize,
    pub(crate) output_len: usize,
    pub(super) table_len: usize,
    runs: Vec<Run>,
}

#[derive(Clone, Copy, Debug)]
struct Run {
    flag: u32,
    entry: u32,
    output: u32,
    len: u32,
}

impl Selection {
    /// A selection by `flag_count` flags, into `output_len` entries that are 0 so far.
    pub fn new(flag_count: usize, output_len: usize) -> Self {
        Selection { flag_count, output_len, ..Selection::default() }
    }

    /// Adds `flag` times each of `entries` to the outputs from `output` on. Scanning is quickest
    /// for long runs, of which neighbours have about the same outputs.
    ///
    /// # Errors
    /// If the flag or the outputs lie outside the selection, or a position needs over 32 bits.
    pub fn add_run(
        &mut self,
        flag: usize,
        entries: Range<usize>,
        output: usize,
    ) -> Result<(), Error> {
        check_fits(flag.saturating_add(1), self.flag_count)?;
        check_fits(output.saturating_add(entries.len()), self.output_len)?;
        check_fits(entries.end.max(self.flag_count).max(self.output_len), u32::MAX as usize)?;
        if !entries.is_empty() {
            self.table_len = self.table_len.max(entries.end);
            self.runs.push(Run {
                flag: flag as u32,
                entry: entries.start as u32,
                output: output as u32,
                len: entries.len() as u32,
            });
        }
        Ok(())
    }

    /// Each run as it was added: its flag, its entries and its first output.
    pub fn runs(&self) -> impl Iterator<Item = (usize, Range<usize>, usize)> {
        let entries = |run: &Run| run.entry as usize..(run.entry + run.len) as usize;
        self.runs.iter().map(move |run| (run.flag as usize, entries(run), run.output as usize))
    }

    /// The outputs for each row of `flags`, from a table that is public. This is local. It computes
    /// modulo 2^32, so in a wider ring only those bits of the outputs mean anything.
    ///
    /// # Errors
    /// If the selection does not fit the table or the flags.
    pub fn apply<W: Word>(&self, table: &[u32], flags: &[W]) -> Result<Vec<W>, Error> {
        check_fits(self.table_len, table.len())?;
        let rows = row_width(self.flag_count, flags.len())?;
        let len = rows * self.output_len;
        // Each part of the words counts as rows of its own.
        let mut parts = Vec::with_capacity(W::PARTS * flags.len());
        for nth in 0..W::PARTS {
            parts.extend(flags.iter().map(|flag| flag.part(nth, INSIDE)));
        }
        let sums = scan_public(self, &parts, table, W::PARTS * rows);
        Ok((0..len).map(|at| W::from_parts(|nth| sums[nth * len + at], INSIDE)).collect())
    }
}

pub(super) fn check_fits(found: usize, most: usize) -> Result<(), Error> {
    Error::check_length(found.min(most), found)
}
