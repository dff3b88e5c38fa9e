//! The products of marks, each as an AND gate for every lane in use.

use std::hint::black_box;

use super::{and, and_rows};
use crate::backend::active::gates::{BitWord, Gates};
use crate::interface::marks::cells::{self, BLOCK, Cell};
use crate::interface::sealed::{INSIDE, Raw};
use crate::primitives::lanes::vectorised;
use crate::{Bits, Cross, Error, Marks, MaskedBits, Spread, Word};

/// Up to a [`BLOCK`] of the products of one run.
struct Piece {
    /// Where it starts in its run, and in the whole batch.
    done: usize,
    at: usize,
    len: usize,
}

/// Each lane becomes a row of bits, so a lone route moves one bit for each product and not a cell.
pub(crate) fn spread<G: Gates>(
    gates: &mut G,
    marks: &mut Marks<G::Word>,
    flags: &MaskedBits<G::Word>,
    runs: &[Spread],
) -> Result<(), Error> {
    let count = marks.check_spreads(flags, runs)?;
    let mut by = Bits::zeros(count);
    let mut next = 0;
    for run in runs {
        by.add_run(next, &flags.own, run.flag, run.len as usize);
        next += run.len as usize;
    }
    let mut rows = vec![Bits::zeros(count); marks.lanes];
    for (part, settled) in marks.settled.iter().enumerate() {
        read_lanes(settled, runs, part, &mut rows);
    }
    and_rows(gates, &mut rows, &MaskedBits::unmasked(by))?;
    for (part, gathered) in marks.gathered.iter_mut().enumerate() {
        hand_on(gathered, runs, part, &rows);
    }
    Ok(())
}

pub(crate) fn cross<G: Gates>(
    gates: &mut G,
    marks: &mut Marks<G::Word>,
    crosses: &[Cross],
) -> Result<(), Error> {
    marks.check_crosses(crosses)?;
    let [mut left, right] = [0, 1].map(|side| -> Vec<_> {
        let pack = |settled: &Vec<Cell>| {
            let factors = crosses.iter().map(|cross| settled[cross.factors[side] as usize]);
            cells::pack(factors.collect(), marks.lanes)
        };
        let packed: Vec<_> = marks.settled.iter().map(pack).collect();
        let word = |at| BitWord(G::Word::from_parts(|part| packed[part][at], INSIDE));
        (0..marks.packed_words(crosses.len())).map(word).collect()
    });
    and(gates, &mut left, &right)?;
    for (part, gathered) in marks.gathered.iter_mut().enumerate() {
        let words: Vec<_> = left.iter().map(|word| word.0.part(part, INSIDE)).collect();
        for (cross, product) in crosses.iter().zip(cells::unpack(&words, marks.lanes)) {
            cross.hand_on(gathered, product);
        }
    }
    Ok(())
}

/// Fills one part of each lane's row from the cells of the runs.
fn read_lanes<W: Word>(settled: &[Cell], runs: &[Spread], part: usize, rows: &mut [Bits<W>]) {
    in_pieces(
        runs,
        #[inline(always)]
        |run, Piece { done, at, len }, one| {
            let cells = &settled[run.from as usize + done..][..BLOCK];
            for (lane, row) in rows.iter_mut().enumerate() {
                let bit = |nth: usize| (cells[nth] >> lane & one) << nth;
                let bits = (0..BLOCK).map(bit).fold(0, |all, bit| all | bit);
                row.add(part, at, len, u64::from(bits) & ((1 << len) - 1));
            }
        },
    );
}

/// Gathers one part of the products. The cells past the end of a piece gain nothing.
fn hand_on<W: Word>(gathered: &mut [Cell], runs: &[Spread], part: usize, rows: &[Bits<W>]) {
    in_pieces(
        runs,
        #[inline(always)]
        |run, Piece { done, at, len }, one| {
            for (lane, row) in rows.iter().enumerate() {
                let bits = row.read(part, at, len) as Cell;
                if let Some(sum) = run.sum {
                    gathered[sum as usize] ^= (bits.count_ones() & 1) << lane;
                }
                if let Some(each) = run.each {
                    let cells = &mut gathered[each as usize + done..][..BLOCK];
                    for (nth, cell) in cells.iter_mut().enumerate() {
                        *cell ^= (bits >> nth & one) << lane;
                    }
                }
            }
        },
    );
}

/// `visit` is also given a 1 that the compiler cannot see. If it knew that a masked share is a single
/// bit, it could branch on that.
#[inline(always)]
fn in_pieces(runs: &[Spread], mut visit: impl FnMut(&Spread, Piece, Cell)) {
    vectorised(
        #[inline(always)]
        || {
            let one = black_box(1);
            let mut at = 0;
            for run in runs {
                let mut done = 0;
                while done < run.len as usize {
                    let len = BLOCK.min(run.len as usize - done);
                    visit(run, Piece { done, at, len }, one);
                    done += len;
                    at += len;
                }
            }
        },
    );
}
