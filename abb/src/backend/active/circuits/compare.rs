//! Comparisons: the sign as a flag, and then one product for each word that it governs.

use std::iter::repeat_n;

use super::multiply;
use super::sign::negative_flags;
use crate::backend::active::gates::Gates;
use crate::interface::segments::row_width;
use crate::{Bits, Error, Word};

/// `note` is shown where each slice starts, and its flags.
pub(crate) fn min<G: Gates>(
    gates: &mut G,
    left: &mut [G::Word],
    right: &[G::Word],
    mut note: impl FnMut(usize, &[G::Word]),
) -> Result<(), Error> {
    Error::check_length(left.len(), right.len())?;
    let bits = gates.settings().bits;
    let slice = gates.pace().slice;
    for (nth, (left, right)) in left.chunks_mut(slice).zip(right.chunks(slice)).enumerate() {
        for (a, &b) in left.iter_mut().zip(right) {
            *a -= b;
        }
        let flags = compare(gates, left, bits)?;
        note(nth * slice, &flags);
        multiply(gates, left, &flags)?;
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
        flags.extend(negative_flags(gates, tests, bits)?);
    }
    Ok(flags)
}

pub(crate) fn keep<G: Gates>(
    gates: &mut G,
    tests: &[G::Word],
    bits: u32,
    payload: &mut [G::Word],
    mut note: impl FnMut(usize, &[G::Word]),
) -> Result<(), Error> {
    let width = row_width(tests.len(), payload.len())?;
    Error::check_width(bits, gates.settings().bits)?;
    let slice = gates.pace().slice;
    let rows = payload.chunks_mut(slice * width.max(1));
    for (nth, (tests, rows)) in tests.chunks(slice).zip(rows).enumerate() {
        let flags = compare(gates, tests, bits)?;
        note(nth * slice, &flags);
        let for_each_word: Vec<_> = flags.iter().flat_map(|&flag| repeat_n(flag, width)).collect();
        multiply(gates, rows, &for_each_word)?;
    }
    Ok(())
}

/// A `note` that fills in `outcomes`.
pub(crate) fn note_in<W: Word>(outcomes: &mut Bits<W>) -> impl FnMut(usize, &[W]) {
    |start, flags| outcomes.add_run(start, &Bits::from_flags(flags), 0, flags.len())
}

fn compare<G: Gates>(gates: &mut G, tests: &[G::Word], bits: u32) -> Result<Vec<G::Word>, Error> {
    let flags = negative_flags(gates, tests, bits)?;
    gates.count_comparisons(tests.len());
    Ok(flags)
}
