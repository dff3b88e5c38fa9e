//! Reading at a secret place: the flags of a hidden index, and selections from a table.

use super::compare::signs_in_slices;
use super::{constant, multiply};
use crate::backend::active::gates::Gates;
use crate::interface::masked_table::{Request, request_sizes};
use crate::interface::sealed::INSIDE;
use crate::{Error, MaskedTable, Word};

/// Starts from one flag for all positions, and splits each flag by the index's bits, from the top.
/// That takes about one product for each position.
pub(crate) fn unit_vectors<G: Gates>(
    gates: &mut G,
    indices: &[G::Word],
    len: usize,
) -> Result<Vec<G::Word>, Error> {
    let index_bits = Error::check_index(gates.settings().bits, len)? as usize;
    if len == 0 {
        return Ok(Vec::new());
    }
    let digits = digits_from_the_top(gates, indices, index_bits)?;
    let mut flags = vec![constant::<G::Word>(gates.role(), 1); indices.len()];
    let mut ranges = 1;
    for level in 0..index_bits {
        let digit = |at: usize| digits[at / ranges * index_bits + level];
        let mut upper: Vec<_> = (0..flags.len()).map(digit).collect();
        multiply(gates, &mut upper, &flags)?;
        let halves = len.div_ceil(1 << (index_bits - 1 - level));
        let mut split = Vec::with_capacity(indices.len() * halves);
        for (whole, upper) in flags.chunks(ranges).zip(upper.chunks(ranges)) {
            let both = whole.iter().zip(upper).flat_map(|(&whole, &upper)| [whole - upper, upper]);
            split.extend(both.take(halves));
        }
        flags = split;
        ranges = halves;
    }
    Ok(flags)
}

/// Replicated shares can be multiplied as they are, so the table needs no mask and no message.
pub(crate) fn store_table<W: Word>(
    bits: u32,
    words: &[W],
    width: usize,
) -> Result<MaskedTable<W>, Error> {
    let mut table = MaskedTable::new(bits, words.len(), width)?;
    for (part, stored) in (0..W::PARTS).zip([&mut table.own, &mut table.known]) {
        stored.extend(words.iter().map(|word| word.part(part, INSIDE)));
    }
    Ok(table)
}

pub(crate) fn select<G: Gates>(
    gates: &mut G,
    table: &MaskedTable<G::Word>,
    requests: &[Request<G::Word>],
) -> Result<Vec<G::Word>, Error> {
    match request_sizes(table, requests, gates.settings().bits)? {
        [_, 0] => Ok(Vec::new()),
        [_, outputs] => gates.select_words(table, requests, outputs),
    }
}

/// The low `count` bits of each index as flags. Each is the sign of the index, shifted.
fn digits_from_the_top<G: Gates>(
    gates: &mut G,
    indices: &[G::Word],
    count: usize,
) -> Result<Vec<G::Word>, Error> {
    let test_bits = count.max(2);
    let shifts = test_bits - count..test_bits;
    let shifted = |&index| shifts.clone().map(move |shift| index * (1 << shift));
    let tests: Vec<G::Word> = indices.iter().flat_map(shifted).collect();
    signs_in_slices(gates, &tests, test_bits as u32)
}
