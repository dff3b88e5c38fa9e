//! What a curious party sees, and proof that these tests notice a spoilt mask.

mod session;
mod view;

use std::collections::{HashMap, HashSet};

use session::session;
use view::{Operation, Trial};

use crate::backend::metered_link::CHUNK;
use crate::backend::testing::{Damage, InsecureFault, looks_uniform, xor};
use crate::interface::permutation::Direction;
use crate::link::Role;
use crate::{BlackBox, Gateway, Holder, Permutation, Settings, Share};

const COMPARISONS: [Operation; 3] = [Operation::Min, Operation::Sign, Operation::Keep(1)];
const OTHERS: [Operation; 10] = [
    Operation::Multiply,
    Operation::Permute(Direction::Forward),
    Operation::Permute(Direction::Back),
    Operation::UnitVectors,
    Operation::Select,
    Operation::And,
    Operation::ToFlags,
    Operation::Settle(3),
    Operation::Settle(32),
    Operation::Collect,
];

/// A ring in which every comparison takes this many rounds.
fn in_rounds(bits: u32, rounds: usize) -> Settings {
    let mut settings = Settings::new(bits);
    settings.exact_rounds = Some(rounds);
    settings
}

/// Each operation, and each method of comparing, with the two observers in turn.
fn trials(chunks: usize, [narrow, wide]: [u32; 2]) -> Vec<Trial> {
    let mut cases = Vec::new();
    for settings in [Settings::new(wide), in_rounds(narrow, 3), in_rounds(13, 2), in_rounds(12, 1)]
    {
        cases.extend(COMPARISONS.map(|operation| (settings.clone(), operation)));
    }
    cases.push((Settings::new(narrow), Operation::Keep(2)));
    cases.extend(OTHERS.map(|operation| (Settings::new(narrow), operation)));
    let trial =
        |(nth, (settings, operation))| Trial { settings, operation, chunks, observer: nth % 2 };
    cases.into_iter().enumerate().map(trial).collect()
}

fn zeros(_: u64) -> u64 {
    0
}

#[test]
fn each_holder_sees_uniform_messages_over_several_chunks_threads_and_fields() {
    let wide_lanes = [1, 2].map(|rounds| Trial {
        settings: in_rounds(33, rounds),
        operation: Operation::Sign,
        chunks: 2,
        observer: 0,
    });
    for mut trial in trials(3, [21, 45]).into_iter().chain(wide_lanes) {
        for (threads, secret) in [(1, zeros as fn(u64) -> u64), (3, |_| 5)] {
            trial.settings = trial.settings.threads(threads);
            trial.observer = 1 - trial.observer;
            assert!(trial.is_hidden(&trial.run(secret, None)), "{trial:?}");
        }
    }
}

#[test]
fn messages_have_the_same_sizes_for_any_secrets_and_none_goes_to_the_dealer() {
    for trial in trials(1, [32, 45]) {
        let varied = trial.run(|place| place * place % 251, None);
        assert!(trial.is_hidden(&varied), "{trial:?}");
        assert_eq!(varied.sizes(), trial.run(zeros, None).sizes());
        assert!(varied.sizes().iter().all(|&(_, to, _)| to != Role::Dealer));
    }
}

#[test]
fn zeroing_or_reusing_any_one_mask_is_noticed() {
    for (mut trial, damage) in trials(1, [21, 32])
        .into_iter()
        .flat_map(|trial| [(trial.clone(), Damage::Zero), (trial, Damage::Reuse)])
    {
        let mut unnoticed = Vec::new();
        for draw in 0.. {
            let fault = InsecureFault::one_draw(damage, draw);
            trial.observer = 1 - trial.observer;
            let transcript = trial.run(zeros, Some(fault.clone()));
            if !fault.has_hit() {
                assert!(draw >= 2, "{trial:?} draws too little");
                break;
            }
            unnoticed.extend(trial.is_hidden(&transcript).then_some(draw));
            // Each index of unit vectors has a draw of its own, and they are all alike.
            if trial.operation == Operation::UnitVectors && draw == 3 {
                break;
            }
        }
        // Each chunk grows its trees with a cipher of its own, so equal roots leave no trace.
        let has_roots = trial.settings.exact_rounds == Some(1);
        let harmless = usize::from(has_roots && matches!(damage, Damage::Reuse));
        assert_eq!(unnoticed.len(), harmless, "{damage:?} on draws {unnoticed:?} of {trial:?}");
    }
}

#[test]
fn one_stream_for_all_chunks_of_a_comparison_is_noticed() {
    for mut trial in trials(3, [21, 45]) {
        if COMPARISONS.contains(&trial.operation) {
            trial.settings = trial.settings.threads(1 + 2 * trial.observer);
            let fault = InsecureFault::every_draw(Damage::ShareAmong(3));
            assert!(!trial.is_hidden(&trial.run(zeros, Some(fault))), "{trial:?}");
        }
    }
}

#[test]
fn one_mask_for_two_fields_or_chunks_is_noticed() {
    for trial in trials(2, [21, 45]) {
        let faults = match trial.operation {
            // The payload gets the tested word's mask, or that of the payload before it.
            Operation::Keep(words) => (1..=words).map(|draw| (Damage::RepeatLast, draw)).collect(),
            Operation::Min | Operation::Sign | Operation::UnitVectors => Vec::new(),
            _ => vec![(Damage::RepeatHalf, 0)],
        };
        for (damage, draw) in faults {
            let fault = InsecureFault::one_draw(damage, draw);
            assert!(!trial.is_hidden(&trial.run(|_| 5, Some(fault))), "{damage:?} of {trial:?}");
        }
    }
}

#[test]
fn the_padding_of_a_short_batch_is_masked_too() {
    fn lone_minima<B: BlackBox>(abb: &mut B) {
        // The wide batch leaves stale words in every buffer.
        let secrets = [abb.constant(5); CHUNK];
        abb.min(&mut secrets.to_vec(), &secrets).unwrap();
        (0..512).for_each(|_| abb.min(&mut [secrets[0]], &secrets[..1]).unwrap());
    }
    for rounds in 1..=3 {
        let faults = [Some(InsecureFault::every_draw(Damage::Zero)), None];
        let hold = |_, holder: &mut _| lone_minima(holder);
        let (_, transcript) = session(&in_rounds(20, rounds), faults, hold, lone_minima);
        for from in [Role::SecondHolder, Role::Dealer] {
            assert!(looks_uniform(&transcript.between(from, Role::FirstHolder).concat()));
        }
    }
}

#[test]
fn result_shares_are_fresh_each_time() {
    let open_twice = |fault: Option<InsecureFault>| {
        let hold = |_, holder: &mut Holder| {
            holder.pair_key.fault = fault.clone();
            [(); 2].map(|()| holder.open(&[Share::default(); CHUNK]).to_bytes().split_off(10))
        };
        let (parcels, _) = session(&Settings::new(32), [None, None], hold, |_| {});
        parcels.iter().all(|[a, b]| looks_uniform(a) && looks_uniform(&xor(a, b)))
    };
    assert!(open_twice(None));
    for damage in [Damage::Zero, Damage::Reuse] {
        assert!(!open_twice(Some(InsecureFault::one_draw(damage, 0))));
    }
}

#[test]
fn the_halves_of_bits_are_fresh_each_time() {
    let halve_twice = |fault: Option<InsecureFault>| {
        let hold = |_, holder: &mut Holder| {
            holder.pair_key.fault = fault.clone();
            [(); 2].map(|()| {
                let halves = holder.to_halves(&crate::Bits::zeros(64 * CHUNK)).unwrap();
                Vec::from_iter(halves.iter().flat_map(|[a, b]| (a.0 ^ b.0).to_le_bytes()))
            })
        };
        let (halves, _) = session(&Settings::new(64), [None, None], hold, |_| {});
        halves.iter().all(|[a, b]| looks_uniform(a) && looks_uniform(&xor(a, b)))
    };
    assert!(halve_twice(None));
    for damage in [Damage::Zero, Damage::Reuse] {
        assert!(!halve_twice(Some(InsecureFault::one_draw(damage, 0))));
    }
}

#[test]
fn the_destinations_that_a_holder_sees_are_uniform_given_its_own_step() {
    fn prepare<B: BlackBox>(abb: &mut B, destinations: [u64; 3]) -> Vec<Permutation> {
        let destinations = destinations.map(|position| abb.constant(position));
        (0..1200).map(|_| abb.prepare_permutation(&destinations).unwrap()).collect()
    }
    for destinations in [[0, 1, 2], [1, 2, 0], [2, 1, 0]] {
        let (seen, _) = session(
            &Settings::new(8),
            [None, None],
            |_, holder| prepare(holder, destinations),
            |dealer| drop(prepare(dealer, destinations)),
        );
        for (holder, permutations) in seen.iter().enumerate() {
            let mut counts = HashMap::new();
            for permutation in permutations {
                let view = (permutation.steps[holder].0[0], &permutation.last.0);
                *counts.entry(view).or_insert(0) += 1;
            }
            let even = counts.values().all(|count| (15..135).contains(count));
            assert!(counts.len() == 18 && even, "{counts:?}");
        }
    }
}

#[test]
fn keys_differ_from_session_to_session() {
    let messages =
        [(); 2].map(|()| session(&Settings::new(8), [None, None], |_, _| (), |_| {}).1.0);
    let distinct: HashSet<_> = messages.iter().flatten().map(|message| &message.2).collect();
    assert_eq!(distinct.len(), 8);
}
