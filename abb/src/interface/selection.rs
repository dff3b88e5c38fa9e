//! The public pattern in which flags select from a table, and the pass over the table.

use std::ops::Range;

use super::sealed::INSIDE;
use super::segments::row_width;
use crate::primitives::lanes::{Lane, vectorised};
use crate::{Error, Word};

const RUNS_AT_ONCE: usize = 4;
/// This much of each of those runs stays in the nearest cache, while all rows of flags meet it.
const STRETCH_BYTES: usize = 2048;
const VECTOR: usize = 16;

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
    /// for long runs, added in the order of their entries.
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
        let len = row_width(self.flag_count, flags.len())? * self.output_len;
        // Each part of the words counts as rows of its own.
        let parts =
            (0..W::PARTS).flat_map(|nth| flags.iter().map(move |flag| flag.part(nth, INSIDE)));
        let sums = self.scan(1, [(&parts.collect::<Vec<_>>(), table)], W::PARTS * len);
        Ok((0..len).map(|at| W::from_parts(|nth| sums[nth * len + at].into(), INSIDE)).collect())
    }

    /// The `len` outputs of all rows of flags, summed over each `(flags, table)`. All rows share one
    /// pass over the tables, whose entries have `width` lanes.
    pub(super) fn scan<L: Lane, const TERMS: usize>(
        &self,
        width: usize,
        terms: [(&[u64], &[L]); TERMS],
        len: usize,
    ) -> Vec<L> {
        let mut scan = Scan { selection: self, width, terms, sums: vec![L::zero(); len] };
        if len > 0 {
            vectorised(
                #[inline(always)]
                || scan.run(),
            );
        }
        scan.sums
    }
}

impl Run {
    #[inline(always)]
    fn outputs(&self) -> Range<usize> {
        self.output as usize..(self.output + self.len) as usize
    }
}

/// A product of rows of flags and a table, in blocks.
struct Scan<'a, L, const TERMS: usize> {
    selection: &'a Selection,
    width: usize,
    terms: [(&'a [u64], &'a [L]); TERMS],
    sums: Vec<L>,
}

impl<L: Lane, const TERMS: usize> Scan<'_, L, TERMS> {
    /// Neighbouring runs mostly have the same outputs, and then share each load and store of a sum.
    #[inline(always)]
    fn run(&mut self) {
        for runs in self.selection.runs.chunks(RUNS_AT_ONCE) {
            let start = runs.iter().map(|run| run.outputs().start).max().unwrap_or(0);
            let end = runs.iter().map(|run| run.outputs().end).min().unwrap_or(0);
            let together = <&[Run; RUNS_AT_ONCE]>::try_from(runs).ok().filter(|_| start < end);
            if let Some(runs) = together {
                self.add_products(runs, start..end);
            }
            for run in runs {
                let own = run.outputs();
                let done = if together.is_some() { start..end } else { own.end..own.end };
                for rest in [own.start..done.start, done.end..own.end] {
                    self.add_products(&[*run], rest);
                }
            }
        }
    }

    /// For outputs that all `runs` have.
    #[inline(always)]
    fn add_products<const RUNS: usize>(&mut self, runs: &[Run; RUNS], outputs: Range<usize>) {
        let Selection { flag_count, output_len, .. } = *self.selection;
        let lanes = outputs.start * self.width..outputs.end * self.width;
        let stretch = STRETCH_BYTES / size_of::<L>();
        for first in lanes.clone().step_by(stretch) {
            let len = stretch.min(lanes.end - first);
            for (row, sums) in self.sums.chunks_exact_mut(output_len * self.width).enumerate() {
                let mut factors = [[(L::zero(), &[][..]); TERMS]; RUNS];
                for (factors, run) in factors.iter_mut().zip(runs) {
                    let entry =
                        first + run.entry as usize * self.width - run.output as usize * self.width;
                    for (factor, (flags, table)) in factors.iter_mut().zip(&self.terms) {
                        let flag = L::narrow(flags[row * flag_count + run.flag as usize]);
                        *factor = (flag, &table[entry..][..len]);
                    }
                }
                add_stretch(&mut sums[first..][..len], factors.as_flattened());
            }
        }
    }
}

#[inline(always)]
fn add_stretch<L: Lane>(sums: &mut [L], factors: &[(L, &[L])]) {
    // The compiler vectorises arrays of a fixed length whatever it knows of the slices.
    let whole = sums.len() / VECTOR * VECTOR;
    let (vectors, rest) = sums.as_chunks_mut::<VECTOR>();
    for (nth, sums) in vectors.iter_mut().enumerate() {
        let mut totals = *sums;
        for (flag, entries) in factors {
            for (total, entry) in totals.iter_mut().zip(&entries[nth * VECTOR..][..VECTOR]) {
                *total = total.wrapping_add(&flag.wrapping_mul(entry));
            }
        }
        *sums = totals;
    }
    for (at, sum) in (whole..).zip(rest) {
        for (flag, entries) in factors {
            *sum = sum.wrapping_add(&flag.wrapping_mul(&entries[at]));
        }
    }
}

pub(super) fn check_fits(found: usize, most: usize) -> Result<(), Error> {
    Error::check_length(found.min(most), found)
}
