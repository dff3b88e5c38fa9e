//! Errors in one number of a product, in each size of ring and at each end of a batch.

use super::{Ends, LENGTHS, SET_UP_MESSAGES, WIDTHS, add, insecure_rig, session_in};
use crate::backend::active::gates::Gates;
use crate::backend::active::neighbours::MESSAGE_BYTES;
use crate::backend::active::products::wide_bytes;
use crate::backend::metered_link::chunk_lengths;
use crate::interface::permutation::Direction;
use crate::link::Role;
use crate::{Abort, ActiveBlackBox, BlackBox, Error, ReplicatedShare, Selection};

/// The bits above the ring that the check needs.
const SPARE_BITS: u32 = 40;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Words,
    Step,
    Selection,
}

#[derive(Clone, Copy, Debug)]
struct Forgery {
    cheater: Role,
    kind: Kind,
    bits: u32,
    len: usize,
    place: usize,
    is_rigged: bool,
    /// Whether the same product is made and checked honestly first.
    is_second: bool,
    /// For the product, for its sacrifice, and for the opening.
    errors: [u128; 3],
}

impl Kind {
    /// One round of products, with as many results as `words`.
    fn multiply(self, abb: &mut ActiveBlackBox, words: &[ReplicatedShare]) -> Result<(), Error> {
        match self {
            Kind::Words => abb.multiply(&mut words.to_vec(), words),
            Kind::Step => {
                let order = abb.random_permutation(words.len())?;
                abb.take_step(&order, 1, Direction::Forward, &mut words.to_vec())
            }
            Kind::Selection => {
                let table = abb.mask_table(words, 1)?;
                let mut selection = Selection::new(words.len(), words.len());
                (0..words.len()).try_for_each(|at| selection.add_run(at, at..at + 1, at))?;
                abb.select(&table, &[(&selection, words)]).map(drop)
            }
        }
    }
}

impl Forgery {
    /// Without errors yet: in each ring, at the start, the middle and the end of each length.
    fn all() -> Vec<Forgery> {
        let mut all = Vec::new();
        for (ring, bits) in WIDTHS.into_iter().enumerate() {
            for (size, len) in LENGTHS.into_iter().enumerate() {
                let mut places = vec![len - 1, len * 7 / 8, 0];
                places.dedup();
                for (end, place) in places.into_iter().enumerate() {
                    all.push(Forgery {
                        cheater: Role::ALL[(ring / 3 + size + end) % 3],
                        kind: [Kind::Words, Kind::Step, Kind::Selection][(ring + end) % 3],
                        bits,
                        len,
                        place,
                        is_rigged: false,
                        is_second: size < 2 && (ring + end) % 2 == 1,
                        errors: [0; 3],
                    });
                }
            }
        }
        all
    }

    /// For each message of one turn, what is added at which of its bytes.
    fn alterations(&self) -> Vec<Option<(usize, u128)>> {
        let size = wide_bytes(self.bits);
        let lens = match self.kind {
            Kind::Words => chunk_lengths(self.len).collect(),
            _ => vec![self.len],
        };
        let mut products = Vec::new();
        let mut openings = Vec::new();
        let mut first = 0;
        for len in lens {
            let messages = |error| {
                (0..len * size).step_by(MESSAGE_BYTES).map(move |start| {
                    let at = (self.place * size).checked_sub(first * size + start)?;
                    (at < MESSAGE_BYTES.min(len * size - start)).then_some((at, error))
                })
            };
            products.extend(messages(self.errors[0]).chain(messages(self.errors[1])));
            openings.extend(messages(self.errors[2]));
            first += len;
        }
        // A toss and the opening's digest lie between, and a digest and two verdicts follow.
        [products, vec![None; 5], openings, vec![None; 3]].concat()
    }

    fn run(self) -> Ends<()> {
        let alterations = self.alterations();
        let first = SET_UP_MESSAGES + usize::from(self.is_second) * alterations.len();
        let alter = move |nth: usize, bytes: &mut Vec<u8>| {
            if let Some(&Some((at, error))) = alterations.get(nth.wrapping_sub(first)) {
                add(&mut bytes[at..][..wide_bytes(self.bits)], error);
            }
        };
        let secrets: Vec<_> = (0..self.len as u64).collect();
        session_in(self.bits, &secrets, Some(self.cheater), alter, |role, party, parcel| {
            let words = party.input(&parcel)?;
            if self.is_rigged {
                insecure_rig(role, party);
            }
            (0..=u8::from(self.is_second))
                .try_for_each(|_| party.compute(|abb| self.kind.multiply(abb, &words)))
        })
    }

    /// Flips the product's top bit, and makes up for that in the sacrifice under this `coin`.
    fn bet_on(self, coin: u128) -> Self {
        let top = self.bits - 1;
        Forgery { errors: [1 << top, (coin << top).wrapping_neg(), 0], ..self }
    }
}

#[test]
fn a_forged_product_passes_only_if_it_guesses_41_bits_of_its_coin() {
    for honest in Forgery::all() {
        let rigged = Forgery { is_rigged: true, ..honest };
        let coin = *rigged.run().coins().last().unwrap();
        rigged.bet_on(coin).run().assert_passed();
        // This error shows only in the top bit of one wide number.
        rigged.bet_on(coin ^ 1 << SPARE_BITS).run().assert_stopped_by(Abort::Products);
        if honest.len == 1 {
            for bit in (0..SPARE_BITS).step_by(8) {
                rigged.bet_on(coin ^ 1 << bit).run().assert_stopped_by(Abort::Products);
            }
            for guess in [0, 1, coin] {
                honest.bet_on(guess).run().assert_stopped_by(Abort::Products);
            }
        }
    }
}

#[test]
fn every_byte_of_a_sacrifice_and_of_an_opening_counts() {
    for honest in Forgery::all() {
        let top = honest.bits + SPARE_BITS - 1;
        Forgery { errors: [0, 0, 1 << top], ..honest }.run().assert_stopped_by(Abort::Opening);
        for bit in (0..top).step_by(8).filter(|_| honest.len == 1) {
            Forgery { errors: [0, 1 << bit, 0], ..honest }.run().assert_stopped_by(Abort::Products);
            Forgery { errors: [0, 0, 1 << bit], ..honest }.run().assert_stopped_by(Abort::Opening);
        }
    }
}
