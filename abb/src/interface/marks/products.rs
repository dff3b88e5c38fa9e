//! The products of settled cells: what is asked for, and the local work.

use std::array;
use std::hint::black_box;

use super::Marks;
use super::cells::{BLOCK, Cell};
use crate::primitives::lanes::vectorised;
use crate::{Error, MaskedBits, Word};

/// A run of settled cells, each times a flag of its own, for [`spread`](crate::BlackBox::spread).
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    pub(crate) from: u32,
    pub(crate) flag: usize,
    pub(crate) len: u32,
    pub(crate) each: Option<u32>,
    pub(crate) sum: Option<u32>,
}

/// One settled cell times another, for [`cross`](crate::BlackBox::cross).
#[derive(Clone, Copy, Debug)]
pub struct Cross {
    pub(crate) factors: [u32; 2],
    pub(crate) to: u32,
    pub(crate) also: Option<u32>,
}

impl Spread {
    /// The `len` cells that start at `from`, times the flags that start at `flag`. The products
    /// are added to the run of cells that starts at `each`, and all of them to the cell `sum`.
    #[inline]
    pub fn new(from: u32, flag: usize, len: u32, each: Option<u32>, sum: Option<u32>) -> Self {
        Spread { from, flag, len, each, sum }
    }
}

impl Cross {
    /// The product of two cells, lane by lane. It is added to the cells `to` and `also`.
    #[inline]
    pub fn new(factors: [u32; 2], to: u32, also: Option<u32>) -> Self {
        Cross { factors, to, also }
    }

    #[inline]
    pub(crate) fn hand_on(&self, gathered: &mut [Cell], product: Cell) {
        gathered[self.to as usize] ^= product;
        if let Some(also) = self.also {
            gathered[also as usize] ^= product;
        }
    }
}

impl<W: Word> Marks<W> {
    /// How many products the runs have.
    pub(crate) fn check_spreads(
        &self,
        flags: &MaskedBits<W>,
        runs: &[Spread],
    ) -> Result<usize, Error> {
        let end = |run: &Spread| {
            let of_runs = run.from.max(run.each.unwrap_or(0)) as usize + run.len as usize;
            of_runs.max(run.sum.map_or(0, |sum| sum as usize + 1))
        };
        self.check_end(runs.iter().map(end))?;
        let flag_ends = runs.iter().map(|run| run.flag.saturating_add(run.len as usize));
        Error::check_length(flags.own.len(), flag_ends.fold(flags.own.len(), usize::max))?;
        Ok(runs.iter().map(|run| run.len as usize).sum())
    }

    pub(crate) fn check_crosses(&self, crosses: &[Cross]) -> Result<(), Error> {
        let last = |&Cross { factors: [left, right], to, also }: &Cross| {
            left.max(right).max(to).max(also.unwrap_or(0))
        };
        self.check_end(crosses.iter().map(|cross| last(cross) as usize + 1))
    }

    /// Gathers the sum of each settled plane times its own row of `flags`.
    pub(crate) fn spread_locally<const PLANES: usize>(
        &mut self,
        flags: [&[u64]; PLANES],
        runs: &[Spread],
    ) {
        let settled: [&[Cell]; PLANES] = array::from_fn(|plane| &self.settled[plane][..]);
        let gathered = &mut self.gathered[0][..];
        vectorised(
            #[inline(always)]
            || {
                // If the compiler sees these, it gives some places code of their own, which is slower.
                let places = black_box(array::from_fn(|nth| 1 << nth));
                for run in runs {
                    spread_run(gathered, settled, flags, places, run);
                }
            },
        );
    }

    /// Gathers what `product` makes of the settled planes of the two factors.
    pub(crate) fn cross_locally<const PLANES: usize>(
        &mut self,
        crosses: &[Cross],
        product: impl Fn([Cell; PLANES], [Cell; PLANES]) -> Cell,
    ) {
        let settled: [&[Cell]; PLANES] = array::from_fn(|plane| &self.settled[plane][..]);
        let gathered = &mut self.gathered[0][..];
        let planes_of = |cell: u32| array::from_fn(|plane| settled[plane][cell as usize]);
        for cross in crosses {
            let [left, right] = cross.factors;
            cross.hand_on(gathered, product(planes_of(left), planes_of(right)));
        }
    }
}

/// Works in whole blocks. The flags past the run's end are cleared, so those cells gain nothing.
/// `places` has the bit of each cell's flag within a block.
#[inline(always)]
fn spread_run<const PLANES: usize>(
    gathered: &mut [Cell],
    settled: [&[Cell]; PLANES],
    flags: [&[u64]; PLANES],
    places: [Cell; BLOCK],
    run: &Spread,
) {
    let len = run.len as usize;
    let mut sums = [0; BLOCK];
    for block in 0..len.div_ceil(BLOCK) {
        let done = block * BLOCK;
        let within = (1 << BLOCK.min(len - done)) - 1;
        let mut products = [0; BLOCK];
        for plane in 0..PLANES {
            let cells = &settled[plane][run.from as usize + done..][..BLOCK];
            let flags = block_of_flags(flags[plane], run.flag + done) & within;
            for nth in 0..BLOCK {
                let is_set = flags & places[nth] == places[nth];
                products[nth] ^= cells[nth] & Cell::from(is_set).wrapping_neg();
            }
        }
        add_block(&mut sums, products);
        if let Some(each) = run.each {
            add_block(&mut gathered[each as usize + done..][..BLOCK], products);
        }
    }
    if let Some(sum) = run.sum {
        gathered[sum as usize] ^= sums.into_iter().fold(0, |total, cell| total ^ cell);
    }
}

#[inline(always)]
fn block_of_flags(words: &[u64], first: usize) -> Cell {
    let low = words[first / 64];
    let high = words.get(first / 64 + 1).copied().unwrap_or(0);
    ((u128::from(high) << 64 | u128::from(low)) >> (first % 64)) as Cell
}

#[inline(always)]
fn add_block(cells: &mut [Cell], block: [Cell; BLOCK]) {
    for (cell, added) in cells.iter_mut().zip(block) {
        *cell ^= added;
    }
}
