//! Comparisons: the sign as a bit, which then keeps or clears the words that it governs.

use super::lift::{keep_rows, lift};
use super::sign::signs;
use crate::backend::active::gates::{BitWord, Gates};
use crate::interface::segments::row_width;
use crate::{Bits, Error, Word};

/// `note` is shown where each slice starts, and its outcomes.
pub(crate) fn min<G: Gates>(
    gates: &mut G,
    left: &mut [G::Word],
    right: &[G::Word],
    mut note: impl FnMut(usize, &Bits<G::Word>),
) -> Result<(), Error> {
    Error::check_length(left.len(), right.len())?;
    let bits = gates.settings().bits;
    let slice = gates.pace().slice;
    for (nth, (left, right)) in left.chunks_mut(slice).zip(right.chunks(slice)).enumerate() {
        for (a, &b) in left.iter_mut().zip(right) {
            *a -= b;
        }
        let outcomes = compare(gates, left, bits)?;
        note(nth * slice, &as_bits(&outcomes, left.len()));
        keep_rows(gates, &outcomes, left.len(), left)?;
        for (a, &b) in left.iter_mut().zip(right) {
            *a += b;
        }
    }
    Ok(())
}

pub(crate) fn is_negative<G: Gates>(
    gates: &mut G,
    tests: &[G::Word],
    bits: u32,
) -> Result<Vec<G::Word>, Error> {
    Error::check_width(bits, gates.settings().bits)?;
    let flags = signs_in_slices(gates, tests, bits)?;
    gates.count_comparisons(tests.len());
    Ok(flags)
}

pub(super) fn signs_in_slices<G: Gates>(
    gates: &mut G,
    tests: &[G::Word],
    bits: u32,
) -> Result<Vec<G::Word>, Error> {
    let mut flags = Vec::with_capacity(tests.len());
    for tests in tests.chunks(gates.pace().slice) {
        let signs = signs(gates, tests, bits)?;
        flags.extend(lift(gates, &signs, tests.len())?);
    }
    Ok(flags)
}

pub(crate) fn keep<G: Gates>(
    gates: &mut G,
    tests: &[G::Word],
    bits: u32,
    payload: &mut [G::Word],
    mut note: impl FnMut(usize, &Bits<G::Word>),
) -> Result<(), Error> {
    let width = row_width(tests.len(), payload.len())?;
    Error::check_width(bits, gates.settings().bits)?;
    let slice = gates.pace().slice;
    let rows = payload.chunks_mut(slice * width.max(1));
    for (nth, (tests, rows)) in tests.chunks(slice).zip(rows).enumerate() {
        let outcomes = compare(gates, tests, bits)?;
        note(nth * slice, &as_bits(&outcomes, tests.len()));
        keep_rows(gates, &outcomes, tests.len(), rows)?;
    }
    Ok(())
}

/// A `note` that fills in `outcomes`.
pub(crate) fn note_in<W: Word>(outcomes: &mut Bits<W>) -> impl FnMut(usize, &Bits<W>) {
    |start, slice| outcomes.add_run(start, slice, 0, slice.len())
}

fn compare<G: Gates>(
    gates: &mut G,
    tests: &[G::Word],
    bits: u32,
) -> Result<Vec<BitWord<G::Word>>, Error> {
    let outcomes = signs(gates, tests, bits)?;
    gates.count_comparisons(tests.len());
    Ok(outcomes)
}

fn as_bits<W: Word>(plane: &[BitWord<W>], len: usize) -> Bits<W> {
    let mut bits = Bits::zeros(len);
    bits.set_packed(plane.iter().map(|word| word.0));
    bits
}
