//! Reading at a secret place: the flags of a hidden index, and selections from a table.

use std::iter::repeat_n;
use std::ops::Range;

use super::compare::signs_in_slices;
use super::{constant, multiply};
use crate::backend::active::gates::Gates;
use crate::interface::masked_table::{Request, request_sizes};
use crate::interface::sealed::INSIDE;
use crate::{Error, MaskedTable, Word};

/// A selection is cut into slices of about this many flags and outputs, which bounds the memory of
/// its check. Each slice is a pass over its part of the table, so slices are long.
const SELECTED_AT_ONCE: usize = if cfg!(test) { 1 << 12 } else { 1 << 20 };

/// For each index, a flag for each value that a run of its bits can have.
struct Digit<W> {
    places: Range<usize>,
    values: usize,
    flags: Vec<W>,
}

/// Each bit of an index is a digit with two flags. Neighbouring digits are joined by multiplying
/// all their flags, so each round halves the digits. That takes about one product for each position.
pub(crate) fn unit_vectors<G: Gates>(
    gates: &mut G,
    indices: &[G::Word],
    len: usize,
) -> Result<Vec<G::Word>, Error> {
    let index_bits = Error::check_index(gates.settings().bits, len)? as usize;
    if len == 0 {
        return Ok(Vec::new());
    }
    // The highest digit has no flags for values that lie past the end.
    let values = |places: &Range<usize>| len.div_ceil(1 << places.start).min(1 << places.len());
    let bits = bits_from_the_top(gates, indices, index_bits)?;
    let one = constant::<G::Word>(gates.role(), 1);
    let of_place = |place: usize| {
        let places = place..place + 1;
        let values = values(&places);
        let own = bits.chunks(index_bits).map(|bits| bits[index_bits - 1 - place]);
        let flags = own.flat_map(|bit| [one - bit, bit].into_iter().take(values)).collect();
        Digit { places, values, flags }
    };
    let mut digits: Vec<_> = (0..index_bits).map(of_place).collect();
    while digits.len() > 1 {
        let unpaired = if digits.len() % 2 == 1 { digits.pop() } else { None };
        let mut joined = Vec::new();
        let mut products = Vec::new();
        let mut partners = Vec::new();
        for [low, high] in digits.as_chunks().0 {
            let places = low.places.start..high.places.end;
            let values = values(&places);
            for (lows, highs) in low.flags.chunks(low.values).zip(high.flags.chunks(high.values)) {
                products.extend(lows.iter().cycle().take(values));
                partners
                    .extend(highs.iter().flat_map(|&flag| repeat_n(flag, low.values)).take(values));
            }
            joined.push(Digit { places, values, flags: Vec::new() });
        }
        multiply(gates, &mut products, &partners)?;
        drop(partners);
        for digit in joined.iter_mut().rev() {
            digit.flags = products.split_off(products.len() - indices.len() * digit.values);
        }
        joined.extend(unpaired);
        digits = joined;
    }
    Ok(digits.pop().map_or(Vec::new(), |digit| digit.flags))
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
    let [_, all_outputs] = request_sizes(table, requests, gates.settings().bits)?;
    let mut selected = Vec::with_capacity(all_outputs);
    for slice in slices(requests, table.width) {
        let [_, outputs] = request_sizes(table, &slice, gates.settings().bits)?;
        selected.extend(gates.select_words(table, &slice, outputs)?);
    }
    Ok(selected)
}

/// Cuts between rows of flags, and leaves out the requests that have no outputs.
fn slices<'a, W>(requests: &[Request<'a, W>], width: usize) -> Vec<Vec<Request<'a, W>>> {
    let mut slices = Vec::new();
    let mut slice = Vec::new();
    let mut room = SELECTED_AT_ONCE;
    for &(selection, mut flags) in requests {
        let outputs = selection.output_len * width;
        let row_size = selection.flag_count + outputs;
        while outputs > 0 && !flags.is_empty() {
            if row_size > room && !slice.is_empty() {
                slices.push(std::mem::take(&mut slice));
                room = SELECTED_AT_ONCE;
            }
            let rows = (room / row_size).clamp(1, flags.len() / selection.flag_count);
            let (taken, later) = flags.split_at(rows * selection.flag_count);
            slice.push((selection, taken));
            room = room.saturating_sub(rows * row_size);
            flags = later;
        }
    }
    slices.extend((!slice.is_empty()).then_some(slice));
    slices
}

/// The low `count` bits of each index as flags. Each is the sign of the index, shifted.
fn bits_from_the_top<G: Gates>(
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

#[cfg(test)]
mod tests {
    use crate::interface::word::low_mask;
    use crate::primitives::keystream::Key;
    use crate::{BlackBox, Error, Job, Local, Outbox, Security, Selection};

    const FLAGS: usize = 7;
    const OUTPUTS: usize = 500;

    /// Takes a table with a run for each flag, and then rows of flags.
    struct Select;

    /// Takes indices, for this many positions.
    struct Index(usize);

    impl Job for Select {
        type Error = Error;

        fn run<B: BlackBox>(
            &self,
            abb: &mut B,
            inputs: &[B::Word],
            outbox: &mut Outbox<B>,
        ) -> Result<(), Error> {
            let (entries, flags) = inputs.split_at(FLAGS * OUTPUTS);
            let mut selection = Selection::new(FLAGS, OUTPUTS);
            for flag in 0..FLAGS {
                selection.add_run(flag, flag * OUTPUTS..(flag + 1) * OUTPUTS, 0)?;
            }
            let table = abb.mask_table(entries, 1)?;
            let (first, rest) = flags.split_at(FLAGS);
            let selected = abb.select(&table, &[(&selection, first), (&selection, rest)])?;
            outbox.deliver(abb, &selected)
        }
    }

    impl Job for Index {
        type Error = Error;

        fn run<B: BlackBox>(
            &self,
            abb: &mut B,
            inputs: &[B::Word],
            outbox: &mut Outbox<B>,
        ) -> Result<(), Error> {
            let flags = abb.unit_vectors(inputs, self.0)?;
            outbox.deliver(abb, &flags)
        }
    }

    /// The results and the rounds, which must be as counted.
    fn run(bits: u32, job: &impl Job<Error = Error>, inputs: &[u64]) -> (Vec<u64>, u64) {
        let parties = Local::new(bits).security(Security::Active);
        let (results, stats) = parties.run(job, inputs).unwrap();
        assert!(stats.same_traffic(&parties.count(job, inputs.len()).unwrap()));
        (results.iter().map(|word| word & low_mask(bits)).collect(), stats.rounds)
    }

    #[test]
    fn a_long_selection_comes_in_slices_at_every_width_of_limbs() {
        for bits in [24, 25, 32, 33, 64] {
            let [short, long] = [8, 17].map(|rows| {
                let mut insecure = Key::new(&[bits as u8; 16].into()).stream();
                let inputs = insecure.words(FLAGS * (OUTPUTS + rows));
                let (entries, flags) = inputs.split_at(FLAGS * OUTPUTS);
                let output = |at: usize| {
                    let term = |flag: usize| {
                        let entry = entries[flag * OUTPUTS + at % OUTPUTS];
                        entry.wrapping_mul(flags[at / OUTPUTS * FLAGS + flag])
                    };
                    (0..FLAGS).map(term).fold(0, u64::wrapping_add) & low_mask(bits)
                };
                let (selected, rounds) = run(bits, &Select, &inputs);
                assert_eq!(selected, Vec::from_iter((0..rows * OUTPUTS).map(output)), "{bits}");
                rounds
            });
            // Each further slice is one product and its check.
            assert_eq!(long - short, 2 * 6);
        }
    }

    #[test]
    fn every_index_sets_its_own_flag_or_none() {
        for len in [1usize, 2, 3, 5, 8, 17, 33, 100] {
            let period = len.max(2).next_power_of_two() as u64;
            let indices: Vec<_> = (0..period + 2).collect();
            let flags =
                |&index: &u64| (0..len as u64).map(move |at| u64::from(at == index % period));
            let right: Vec<_> = indices.iter().flat_map(flags).collect();
            assert_eq!(run(12, &Index(len), &indices).0, right, "{len}");
        }
    }
}
