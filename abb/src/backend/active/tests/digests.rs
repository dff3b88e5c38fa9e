//! Copies that differ in one bit, wherever that lies.

use std::collections::HashSet;

use super::{LENGTHS, SET_UP_MESSAGES, WIDTHS, flip, session, session_in, unaltered};
use crate::backend::active::gates::Gates;
use crate::backend::active::{NEXT, OWN};
use crate::link::Role;
use crate::{Abort, ActiveParty, Error, Parcel, ReplicatedParcel};

/// A cheater, a ring, a length and a place in it.
fn cases() -> impl Iterator<Item = (Role, u32, usize, usize)> {
    let places = LENGTHS.into_iter().flat_map(|len| [0, len * 7 / 8, len - 1].map(|at| (len, at)));
    let cases = places.enumerate().flat_map(|(nth, place)| {
        [0, 4, 8].map(|ring| (WIDTHS[(nth + ring) % WIDTHS.len()], place))
    });
    let cheaters = Role::ALL.into_iter().cycle();
    cheaters.zip(cases).map(|(cheater, (bits, (len, at)))| (cheater, bits, len, at))
}

#[test]
fn a_digest_heeds_each_byte_of_each_piece_and_their_bounds_and_order() {
    let ends = session(&[], None, unaltered, |_, party, _| {
        let committee = &party.abb.committee;
        let mut bytes = vec![0; 140_000];
        let mut seen = HashSet::new();
        let mut all_differ = true;
        for cuts in [[1, 14], [2, 14], [14, 14], [14, 5000]] {
            let ends = cuts.into_iter().flat_map(|cut| [cut - 1, cut]).chain([bytes.len() - 1]);
            let places: HashSet<_> = (0..20).chain((7..18).map(|n| 1 << n)).chain(ends).collect();
            for at in places {
                bytes[at] = 0x80;
                let [a, b] = cuts;
                all_differ &=
                    seen.insert(committee.digest([&bytes[..a], &bytes[a..b], &bytes[b..]]));
                bytes[at] = 0;
            }
        }
        let [one, two] = [&[1][..], &[2]];
        let orders = [[one, two], [two, one], [one, one], [two, two]];
        Ok(all_differ && orders.into_iter().all(|pieces| seen.insert(committee.digest(pieces))))
    });
    assert!(ends.results.into_iter().all(Result::unwrap));
}

#[test]
fn different_inputs_for_the_two_other_parties_are_refused() {
    for (cheater, bits, len, at) in cases() {
        // Bits above the ring count too, since the ring may be widened.
        for bit in [0, 63] {
            // The cheater is also the owner, and the component that it lacks is the one that differs.
            let play = |role: Role, party: &mut ActiveParty, mut parcel: ReplicatedParcel| {
                if role.index() == (cheater.index() + 1) % 3 {
                    let mut words = parcel.components[NEXT].words().to_vec();
                    words[at] ^= 1 << bit;
                    parcel.components[NEXT] = Parcel::new(64, words);
                }
                party.input(&parcel)
            };
            session_in(bits, &vec![5; len], Some(cheater), unaltered, play)
                .assert_stopped_by(Abort::Inputs);
        }
    }
}

#[test]
fn copies_of_an_input_must_be_of_one_width() {
    for odd in Role::ALL {
        let ends = session(&[], None, unaltered, |role, party, _| {
            let bits = if role == odd { 32 } else { 64 };
            party.input(&ReplicatedParcel::new(role, [(); 2].map(|()| Parcel::new(bits, [1]))))
        });
        ends.assert_stopped_by(Abort::Inputs);
    }
}

#[test]
fn a_wrong_share_of_a_result_gives_the_receiver_no_answer() {
    for (cheater, bits, len, at) in cases() {
        let top = 1 << (bits - 1);
        for errors in [[top, 0], [0, top], [1, u64::MAX]] {
            let ends =
                session_in(bits, &vec![5; len], Some(cheater), unaltered, |role, party, parcel| {
                    let mut words = party.input(&parcel)?;
                    for nth in [OWN, NEXT].into_iter().filter(|_| role == cheater) {
                        words[at].0[nth] = words[at].0[nth].wrapping_add(errors[nth]);
                    }
                    party.open(&words)
                });
            let answer = ReplicatedParcel::join(&ends.results.map(Result::unwrap));
            assert!(matches!(answer, Err(Error::Aborted { cause: Abort::Results })));
        }
    }
}

#[test]
fn a_wrong_share_of_a_shuffled_destination_is_refused() {
    for (cheater, bits, len, at) in cases() {
        let destinations: Vec<_> = (0..len as u64).collect();
        let index_bits = Error::check_index(64, len).unwrap();
        // The opening follows its digest.
        let alter = flip(SET_UP_MESSAGES + 1, 32 * at + index_bits as usize - 1);
        let ends =
            session_in(bits.max(16), &destinations, Some(cheater), alter, |_, party, parcel| {
                let words = party.input(&parcel)?;
                party.compute(|abb| abb.open_step(&words, index_bits).map(drop))
            });
        assert_eq!(ends.failed_checks(), [Abort::Opening]);
    }
}
