//! The operations of the black box as circuits of [`Gates`]. Nothing here knows of messages.

mod carry;
mod chain;
pub(super) mod compare;
mod lift;
pub(super) mod lookup;
pub(super) mod marks;
mod planes;
pub(super) mod shuffle;
mod sign;

use self::lift::lift;
use super::components_of;
use super::gates::{BitWord, Gates};
use crate::interface::sealed::INSIDE;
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

/// One component of a secret as a secret of its own. Two parties know it, so this is a sharing of
/// it both as a sum and as an XOR, with no message and nothing to check.
#[inline]
fn component<W: Word>(role: Role, word: W, nth: usize) -> W {
    let keeps = components_of(role).map(|held| u64::from(held == nth).wrapping_neg());
    W::from_parts(|part| word.part(part, INSIDE) & keeps[part], INSIDE)
}
