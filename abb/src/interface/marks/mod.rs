//! Secret bits that follow up to 32 answers back through a computation at once.

pub(crate) mod cells;
mod products;

use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;

use self::cells::{BLOCK, Cell};
pub use self::products::{Cross, Spread};
use crate::{Bits, Error, Word};

/// One party's part of a row of *cells*, each with a secret bit for every *lane*.
///
/// A cell has two such values. Products are added by XOR to its *gathered* one, and
/// [`settle`](crate::BlackBox::settle) moves that into its *settled* one, of which products are
/// taken. Only settling sends anything, so traffic follows the cells and not the products.
/// The methods panic on a cell, a lane or a bit past the end.
pub struct Marks<W> {
    len: usize,
    pub(crate) lanes: usize,
    /// A plane for each part of a word. The dealer has one too: its own third share.
    pub(crate) gathered: Vec<Vec<Cell>>,
    /// A holder has `d` and its share of `a`, the dealer has `a`, and others have plain parts.
    pub(crate) settled: Vec<Vec<Cell>>,
    party: PhantomData<W>,
}

impl<W: Word> Marks<W> {
    /// The most lanes that a cell can have.
    pub const MOST_LANES: usize = Cell::BITS as usize;

    /// Adds the `len` bits that start at `from` to one lane of the gathered cells from `to` on.
    pub fn add_bits(&mut self, lane: usize, to: usize, bits: &Bits<W>, from: usize, len: usize) {
        assert!(lane < self.lanes && to + len <= self.len && from + len <= bits.len());
        for (part, plane) in self.gathered.iter_mut().enumerate().take(W::PARTS) {
            for (cell, at) in plane[to..to + len].iter_mut().zip(from..) {
                let bit = bits.words()[at / 64 * W::PARTS + part] >> (at % 64) & 1;
                *cell ^= (bit as Cell) << lane;
            }
        }
    }

    /// Gives the `len` cells from `to` on the settled values of those from `from` on.
    #[inline]
    pub fn pass(&mut self, to: usize, from: usize, len: usize) {
        assert!(to.max(from) + len <= self.len, "a cell is past the end of the marks");
        for plane in &mut self.settled {
            // Most runs of a road network are one cell long, and `memmove` costs more than that.
            if len == 1 {
                plane[to] = plane[from];
            } else {
                plane.copy_within(from..from + len, to);
            }
        }
    }

    /// Zeroes the settled values of a run of cells.
    pub fn clear(&mut self, run: Range<usize>) {
        assert!(run.end <= self.len, "a cell is past the end of the marks");
        for plane in &mut self.settled {
            plane[run.clone()].fill(0);
        }
    }

    /// Zeros, in this many gathered and settled planes.
    pub(crate) fn new(len: usize, lanes: usize, planes: [usize; 2]) -> Result<Self, Error> {
        Error::check_length(lanes.clamp(1, Self::MOST_LANES), lanes)?;
        // Products go in whole blocks, so the last one may reach past the cells.
        let plane = |_| vec![0; len + BLOCK];
        let [gathered, settled] = planes.map(|count| (0..count).map(plane).collect());
        Ok(Marks { len, lanes, gathered, settled, party: PhantomData })
    }

    /// How many cells the runs have.
    pub(crate) fn check_runs(&self, runs: &[Range<u32>]) -> Result<usize, Error> {
        self.check_end(runs.iter().map(|run| run.end as usize))?;
        Ok(runs.iter().map(ExactSizeIterator::len).sum())
    }

    /// The words in a message with the lanes in use of `count` cells.
    pub(crate) fn packed_words(&self, count: usize) -> usize {
        count.div_ceil(64) * self.lanes
    }

    /// Settles where that takes no mask: each part stays what it was.
    pub(crate) fn settle_locally(&mut self, runs: &[Range<u32>]) -> Result<(), Error> {
        self.check_runs(runs)?;
        for (gathered, settled) in self.gathered.iter_mut().zip(&mut self.settled) {
            cells::add(settled, runs, &cells::take(gathered, runs));
        }
        Ok(())
    }

    /// This party's parts of each lane of some gathered cells.
    pub(crate) fn gathered_bits(&self, run: Range<u32>) -> Result<Vec<Bits<W>>, Error> {
        let count = self.check_runs(std::slice::from_ref(&run))?;
        let mut rows = vec![Bits::zeros(count); self.lanes];
        for (part, plane) in self.gathered.iter().enumerate().take(W::PARTS) {
            for (lane, row) in rows.iter_mut().enumerate() {
                let words = row.words_mut().iter_mut().skip(part).step_by(W::PARTS);
                for (word, bits) in words.zip(cells::lane(&plane[cells::span(&run)], lane)) {
                    *word = bits;
                }
            }
        }
        Ok(rows)
    }

    fn check_end(&self, ends: impl Iterator<Item = usize>) -> Result<(), Error> {
        Error::check_length(self.len, ends.fold(self.len, usize::max))
    }
}

impl<W> fmt::Debug for Marks<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Marks");
        fields.field("len", &self.len).field("lanes", &self.lanes).finish_non_exhaustive()
    }
}
