//! Handing steps on marks to the black box in batches.

use std::ops::Range;

use hushpath_abb::{Bits, BlackBox, Cross, Error, Marks, MaskedBits, Spread};

use crate::plan::Prices;

/// Marks, and the steps that wait for them. A product may wait until the next settling, so its
/// factors must not be overwritten before then.
pub(super) struct Marker<'a, B: BlackBox> {
    abb: &'a mut B,
    pub(super) marks: Marks<B::Word>,
    /// The flags of all waiting spreads.
    flags: Option<&'a MaskedBits<B::Word>>,
    spreads: Vec<Spread>,
    crosses: Vec<Cross>,
    due: Vec<Range<u32>>,
    /// The most steps of a kind that wait.
    batch: usize,
}

impl<'a, B: BlackBox> Marker<'a, B> {
    pub(super) fn new(
        abb: &'a mut B,
        cells: usize,
        lanes: usize,
        prices: &Prices,
    ) -> Result<Self, Error> {
        let marks = abb.marks(cells, lanes)?;
        Ok(Marker {
            abb,
            marks,
            flags: None,
            spreads: Vec::new(),
            crosses: Vec::new(),
            due: Vec::new(),
            batch: if cfg!(test) { 300 } else { prices.marking_batch },
        })
    }

    /// Sets the flags of the spreads that follow.
    pub(super) fn use_flags(&mut self, flags: &'a MaskedBits<B::Word>) -> Result<(), Error> {
        self.flush()?;
        self.flags = Some(flags);
        Ok(())
    }

    #[inline]
    pub(super) fn spread(&mut self, spread: Spread) -> Result<(), Error> {
        self.spreads.push(spread);
        if self.spreads.len() < self.batch { Ok(()) } else { self.flush() }
    }

    #[inline]
    pub(super) fn cross(&mut self, cross: Cross) -> Result<(), Error> {
        self.crosses.push(cross);
        if self.crosses.len() < self.batch { Ok(()) } else { self.flush() }
    }

    /// Adds `len` cells to those of the next [`settle`](Self::settle).
    #[inline]
    pub(super) fn make_due(&mut self, first: u32, len: usize) {
        let end = first + len as u32;
        match self.due.last_mut() {
            _ if len == 0 => {}
            Some(last) if last.end == first => last.end = end,
            _ => self.due.push(first..end),
        }
    }

    /// Takes all waiting products, and then settles the cells that are due, in one round.
    pub(super) fn settle(&mut self) -> Result<(), Error> {
        self.flush()?;
        self.abb.settle(&mut self.marks, &self.due)?;
        self.due.clear();
        Ok(())
    }

    /// Takes all waiting products, and returns what each lane of `run` has gathered.
    pub(super) fn collect(mut self, run: Range<u32>) -> Result<Vec<Bits<B::Word>>, Error> {
        self.flush()?;
        self.abb.collect(&self.marks, run)
    }

    fn flush(&mut self) -> Result<(), Error> {
        if let Some(flags) = self.flags {
            self.abb.spread(&mut self.marks, flags, &self.spreads)?;
            self.spreads.clear();
        }
        self.abb.cross(&mut self.marks, &self.crosses)?;
        self.crosses.clear();
        Ok(())
    }
}
