//! From secret bits to the ring. A bit is the XOR of three components, and a XOR b is a + b - 2ab.

use std::iter::repeat_n;

use super::{chain, component, multiply};
use crate::backend::active::gates::{BitWord, Gates};
use crate::interface::word::map_parts;
use crate::link::Role;
use crate::{Error, Word};

/// The first `len` bits as flags of 0 or 1.
pub(super) fn lift<G: Gates>(
    gates: &mut G,
    bits: &[BitWord<G::Word>],
    len: usize,
) -> Result<Vec<G::Word>, Error> {
    if chain::is_quicker(gates.settings(), len) {
        return chain::lift(gates, bits, len);
    }
    let role = gates.role();
    let mut flags = Vec::with_capacity(64 * bits.len());
    let mut both = Vec::with_capacity(64 * bits.len());
    unpack(role, bits, 0, len, &mut flags);
    for nth in 1..3 {
        unpack(role, bits, nth, len, &mut both);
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

/// Multiplies each of `len` rows by its bit.
pub(super) fn keep_rows<G: Gates>(
    gates: &mut G,
    bits: &[BitWord<G::Word>],
    len: usize,
    rows: &mut [G::Word],
) -> Result<(), Error> {
    let width = rows.len() / len;
    let is_worth_a_round = width == 1 || gates.settings().network.is_far();
    let is_one_slice = len + rows.len() <= gates.pace().slice;
    if is_worth_a_round && is_one_slice && !chain::is_quicker(gates.settings(), len) {
        return keep_while_lifting(gates, bits, len, rows);
    }
    let flags = lift(gates, bits, len)?;
    multiply(gates, rows, &for_each_word(flags, width))
}

/// Saves a round, at two products a word. With d = a XOR b, x (d XOR c) is xc + d (x - 2xc).
fn keep_while_lifting<G: Gates>(
    gates: &mut G,
    bits: &[BitWord<G::Word>],
    len: usize,
    rows: &mut [G::Word],
) -> Result<(), Error> {
    let width = rows.len() / len;
    let [mut first, mut second, third] = [0, 1, 2].map(|nth| {
        let mut flags = Vec::with_capacity(64 * bits.len());
        unpack(gates.role(), bits, nth, len, &mut flags);
        flags
    });
    let mut products = [&first[..], rows].concat();
    second.extend(for_each_word(third, width));
    multiply(gates, &mut products, &second)?;

    let (both, by_third) = products.split_at(len);
    for ((flag, &second), &both) in first.iter_mut().zip(&second).zip(both) {
        *flag += second - both * 2;
    }
    for (word, &by_third) in rows.iter_mut().zip(by_third) {
        *word -= by_third * 2;
    }
    multiply(gates, rows, &for_each_word(first, width))?;
    for (word, &by_third) in rows.iter_mut().zip(by_third) {
        *word += by_third;
    }
    Ok(())
}

/// Sets `flags` to the `nth` component of each of the first `len` bits.
fn unpack<W: Word>(role: Role, bits: &[BitWord<W>], nth: usize, len: usize, flags: &mut Vec<W>) {
    flags.clear();
    for word in bits {
        let word = component(role, word.0, nth);
        flags.extend((0..64).map(|place| map_parts(word, |part| part >> place & 1)));
    }
    flags.truncate(len);
}

fn for_each_word<W: Word>(flags: Vec<W>, width: usize) -> Vec<W> {
    if width == 1 {
        return flags;
    }
    flags.into_iter().flat_map(|flag| repeat_n(flag, width)).collect()
}
