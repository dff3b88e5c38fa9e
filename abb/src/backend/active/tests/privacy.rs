//! What a curious party sees, and proof that these tests notice a spoilt mask.
//!
//! A party knows two keys and two components. All are set to zero for the observer, so whatever is
//! still random comes from the third key alone.

use std::collections::{HashMap, HashSet};

use super::{BITS, WIDTHS, insecure_blank_keys_of, session, session_in, unaltered};
use crate::backend::metered_link::CHUNK;
use crate::backend::testing::{
    Damage, InsecureFault, ROW_BYTES, Transcript, look_independent, looks_uniform,
    products_of_marks, xor,
};
use crate::link::Role;
use crate::{
    ActiveBlackBox, Bits, BlackBox, Error, Permutation, ReplicatedParcel, ReplicatedShare,
    Selection,
};

const LEN: usize = 2 * CHUNK;

type Operation = fn(&mut ActiveBlackBox, &Permutation, &mut [ReplicatedShare]) -> Result<(), Error>;

/// Each operation, and the most draws that it makes from one stream.
const OPERATIONS: [(Operation, usize); 10] = [
    (|abb, _, words| abb.min(&mut words.to_vec(), words), 3),
    (|abb, _, words| abb.keep_if_negative(&words[..CHUNK], 5, &mut words.to_vec()), 3),
    (|abb, _, words| abb.multiply(&mut words.to_vec(), words), 3),
    (|abb, _, words| abb.unit_vectors(&words[..CHUNK], 3).map(drop), 3),
    // A few bits are lifted by products, and many by carries.
    (|abb, _, words| abb.to_flags(&Bits::from_flags(&words[..2048])).map(drop), 3),
    (|abb, _, words| abb.to_flags(&Bits::from_flags(words)).map(drop), 1),
    (|abb, order, words| abb.permute(order, &mut words.to_vec()), 3),
    (
        |abb, _, words| {
            let by = abb.mask_bits(vec![Bits::from_flags(words)])?;
            abb.and(&mut [Bits::from_flags(words)], &by[0])
        },
        1,
    ),
    (
        |abb, _, words| {
            let flags = abb.mask_bits(vec![Bits::from_flags(words)])?;
            products_of_marks(abb, words, &flags[0], 3).map(drop)
        },
        1,
    ),
    (
        |abb, _, words| {
            let table = abb.mask_table(words, 2)?;
            let mut selection = Selection::new(CHUNK, CHUNK);
            (0..CHUNK).try_for_each(|at| selection.add_run(at, at..at + 1, at))?;
            abb.select(&table, &[(&selection, &words[..CHUNK])]).map(drop)
        },
        3,
    ),
];

/// The messages of running an operation twice, when the secret at each place is `secret(place)`.
fn observe(
    bits: u32,
    observer: Role,
    operation: Operation,
    secret: fn(u64) -> u64,
    fault: Option<InsecureFault>,
) -> Transcript {
    let ends = session_in(bits, &[], None, unaltered, |role, party, _| {
        let order = party.compute(|abb| abb.random_permutation(LEN))?;
        let is_hidden = insecure_blank_keys_of(observer, role, party, fault.clone());
        let share = |place| ReplicatedShare(is_hidden.map(|has| u64::from(has) * secret(place)));
        let mut words: Vec<_> = (0..LEN as u64).map(share).collect();
        party.compute(|abb| (0..2).try_for_each(|_| operation(abb, &order, &mut words)))
    });
    assert!(ends.results.iter().all(Result::is_ok));
    ends.transcript
}

/// Shorter messages are coins, verdicts, digests of what the observer knows, and those of a proof.
fn is_hidden(observer: Role, transcript: &Transcript) -> bool {
    let heard = observer.others().map(|from| transcript.between(from, observer)).concat();
    let long: Vec<_> = heard.into_iter().filter(|message| message.len() >= ROW_BYTES).collect();
    assert!(long.len() >= 2);
    look_independent(&long)
}

#[test]
fn each_party_sees_uniform_messages_of_the_same_sizes_for_any_secrets() {
    let secrets: [fn(u64) -> u64; 3] = [|_| 0, |_| 5, |place| place * place % 251];
    for (nth, (operation, _)) in OPERATIONS.into_iter().enumerate() {
        let bits = WIDTHS[(nth + 3) % WIDTHS.len()];
        let mut sizes = HashSet::new();
        for (observer, secret) in Role::ALL.into_iter().cycle().skip(nth).zip(secrets) {
            let transcript = observe(bits, observer, operation, secret, None);
            assert!(is_hidden(observer, &transcript), "operation {nth}, {observer}");
            sizes.insert(transcript.sizes());
        }
        assert_eq!(sizes.len(), 1, "operation {nth}");
    }
}

#[test]
fn zeroing_or_reusing_any_one_mask_is_noticed() {
    for (nth, (operation, draws)) in OPERATIONS.into_iter().enumerate() {
        for (draw, observer) in (0..draws).zip(Role::ALL) {
            for damage in [Damage::Zero, Damage::Reuse] {
                let fault = InsecureFault::one_draw(damage, draw);
                let transcript = observe(BITS, observer, operation, |_| 0, Some(fault));
                assert!(!is_hidden(observer, &transcript), "{damage:?} of draw {draw} in {nth}");
            }
        }
    }
}

#[test]
fn result_shares_are_fresh_each_time() {
    let open_twice = |fault: Option<InsecureFault>| {
        let ends = session(&[], None, unaltered, |_, party, _| {
            party.results_key.fault = fault.clone();
            let zeros = [ReplicatedShare::default(); CHUNK];
            let [first, second] = [party.open(&zeros)?, party.open(&zeros)?]
                .map(|parcel| parcel.components[0].to_bytes().split_off(10));
            Ok(looks_uniform(&first) && looks_uniform(&xor(&first, &second)))
        });
        ends.results.into_iter().all(Result::unwrap)
    };
    assert!(open_twice(None));
    for damage in [Damage::Zero, Damage::Reuse] {
        assert!((0..2).all(|draw| !open_twice(Some(InsecureFault::one_draw(damage, draw)))));
    }
}

#[test]
fn each_partys_inputs_are_uniform_and_never_printed() {
    for parcel in ReplicatedParcel::split(&[5; CHUNK]).unwrap() {
        let [own, next] = parcel.components.each_ref().map(|part| part.words());
        let sums: Vec<_> = own.iter().zip(next).map(|(a, b)| a.wrapping_add(*b)).collect();
        assert!(look_independent(
            &[own, next, &sums].map(|words| bytemuck::cast_slice(words).to_vec())
        ));
        let printed = format!("{parcel:?} {:?}", ReplicatedShare([own[0], next[0]]));
        assert!(!printed.contains(&own[0].to_string()) && printed.len() < 200);
    }
}

#[test]
fn the_destinations_that_a_party_sees_are_uniform_given_its_own_steps() {
    for destinations in [[0, 1, 2], [2, 1, 0]] {
        let ends = session(&destinations, None, unaltered, |_, party, parcel| {
            let destinations = party.input(&parcel)?;
            let mut counts = HashMap::new();
            for _ in 0..3240 {
                let order = party.compute(|abb| abb.prepare_permutation(&destinations))?;
                let view = (order.steps.map(|step| step.0[0]), order.last.0);
                *counts.entry(view).or_insert(0) += 1;
            }
            Ok(counts)
        });
        for counts in ends.results.map(Result::unwrap) {
            let even = counts.values().all(|count| (12..125).contains(count));
            assert!(counts.len() == 54 && even, "{counts:?}");
        }
    }
}

#[test]
fn keys_and_coins_differ_from_session_to_session() {
    let start = |()| session(&[], None, unaltered, |_, party, _| Ok(party.abb.bits()));
    let ends = [(); 2].map(start);
    assert!(ends.iter().flat_map(|ends| &ends.results).all(|bits| matches!(bits, Ok(BITS))));
    let messages = ends.iter().flat_map(|ends| &ends.transcript.0).map(|message| &message.2);
    assert_eq!(messages.filter(|bytes| bytes.len() == 16).collect::<HashSet<_>>().len(), 12);
}
