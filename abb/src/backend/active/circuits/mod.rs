//! The operations of the black box as circuits of [`Gates`]. Nothing here knows of messages.

mod carry;
mod chain;
pub(super) mod compare;
pub(super) mod lookup;
pub(super) mod marks;
mod planes;
pub(super) mod shuffle;
mod sign;

use super::components_of;
use super::gates::{BitWord, Gates};
use crate::interface::sealed::INSIDE;
use crate::interface::word::map_parts;
use crate::link::Role;
use crate::{Bits, Error, MaskedBits, Word};

/// A public number is its first component, and the other two are zero.
#[inline]
pub(super) fn constant<W: Word>(role: Role, value: u64) -> W {
    component(role, W::from_parts(|_| value, INSIDE), 0)
}

pub(super) fn multiply<G: Gates>(
    gates: &mut G,
    left: &mut [G::Word],
    right: &[G::Word],
) -> Result<(), Error> {
    in_slices(gates, left, right, G::multiply_words)
}

pub(super) fn and_rows<G: Gates>(
    gates: &mut G,
    rows: &mut [Bits<G::Word>],
    by: &MaskedBits<G::Word>,
) -> Result<(), Error> {
    by.check_rows(rows)?;
    let mut left: Vec<_> = rows.iter().flat_map(Bits::packed).map(BitWord).collect();
    let right: Vec<_> = rows.iter().flat_map(|_| by.own.packed()).map(BitWord).collect();
    and(gates, &mut left, &right)?;
    let mut products = left.into_iter().map(|product| product.0);
    for row in rows {
        row.set_packed(&mut products);
    }
    Ok(())
}

pub(super) fn to_flags<G: Gates>(
    gates: &mut G,
    bits: &Bits<G::Word>,
) -> Result<Vec<G::Word>, Error> {
    let packed: Vec<_> = bits.packed().map(BitWord).collect();
    let slice = gates.pace().slice;
    let mut flags = Vec::with_capacity(bits.len());
    for packed in packed.chunks(slice / 64) {
        flags.extend(lift(gates, packed, slice.min(bits.len() - flags.len()))?);
    }
    Ok(flags)
}

fn and<G: Gates>(
    gates: &mut G,
    left: &mut [BitWord<G::Word>],
    right: &[BitWord<G::Word>],
) -> Result<(), Error> {
    in_slices(gates, left, right, G::and_words)
}

/// Replaces each bit with whether at least two of its components are set.
fn majorities<G: Gates>(gates: &mut G, bits: &mut [BitWord<G::Word>]) -> Result<(), Error> {
    for bits in bits.chunks_mut(gates.pace().slice) {
        gates.majority_words(bits)?;
        gates.check_if_due()?;
    }
    Ok(())
}

fn in_slices<G: Gates, T>(
    gates: &mut G,
    left: &mut [T],
    right: &[T],
    step: impl Fn(&mut G, &mut [T], &[T]) -> Result<(), Error>,
) -> Result<(), Error> {
    Error::check_length(left.len(), right.len())?;
    let slice = gates.pace().slice;
    for (left, right) in left.chunks_mut(slice).zip(right.chunks(slice)) {
        step(gates, left, right)?;
        gates.check_if_due()?;
    }
    Ok(())
}

/// The first `len` bits as flags of 0 or 1, by two products: a XOR b is a + b - 2ab.
fn lift<G: Gates>(
    gates: &mut G,
    bits: &[BitWord<G::Word>],
    len: usize,
) -> Result<Vec<G::Word>, Error> {
    if chain::is_quicker(gates.settings(), len) {
        return chain::lift(gates, bits, len);
    }
    let role = gates.role();
    let unpack = |nth, flags: &mut Vec<G::Word>| {
        flags.clear();
        for word in bits {
            let word = component(role, word.0, nth);
            flags.extend((0..64).map(|place| map_parts(word, |part| part >> place & 1)));
        }
        flags.truncate(len);
    };
    let mut flags = Vec::with_capacity(64 * bits.len());
    let mut both = Vec::with_capacity(64 * bits.len());
    unpack(0, &mut flags);
    for nth in 1..3 {
        unpack(nth, &mut both);
        multiply(gates, &mut both, &flags)?;
        for ((flags, both), word) in flags.chunks_mut(64).zip(both.chunks(64)).zip(bits) {
            let mut word = component(role, word.0, nth);
            for (flag, &both) in flags.iter_mut().zip(both) {
                *flag += map_parts(word, |part| part & 1) - both * 2;
                word = map_parts(word, |part| part >> 1);
            }
        }
    }
    Ok(flags)
}

/// One component of a secret as a secret of its own. Two parties know it, so this is a sharing of
/// it both as a sum and as an XOR, with no message and nothing to check.
#[inline]
fn component<W: Word>(role: Role, word: W, nth: usize) -> W {
    let keeps = components_of(role).map(|held| u64::from(held == nth).wrapping_neg());
    W::from_parts(|part| word.part(part, INSIDE) & keeps[part], INSIDE)
}
