//! Every operation under both real protocols, against plain arithmetic and against the count.

use std::time::Duration;

use hushpath_abb::party::{Party, Script, WordOf};
use hushpath_abb::{
    BlackBox, Clear, Counter, Error, Job, Local, Network, Outbox, Security, Settings, Stats,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const BOTH: [Security; 2] = [Security::Passive, Security::Active];

/// An operation on the two halves of the input.
#[derive(Clone, Debug)]
enum Operation {
    Min,
    Max,
    Less,
    Multiply,
    Choose,
    /// Keeps both halves' words where the left is negative at this width.
    Keep(u32),
    SegmentMin(Vec<usize>),
    WideMin(Vec<usize>),
    UnitVectors(usize),
    /// Moves the right half to the left half's destinations, and back.
    Permute,
    Shuffle,
}

impl Job for Operation {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let (left, right) = inputs.split_at(inputs.len() / 2);
        let mut result = left.to_vec();
        match self {
            Operation::Min => abb.min(&mut result, right)?,
            Operation::Max => abb.max(&mut result, right)?,
            Operation::Less => result = abb.less(left, right)?,
            Operation::Multiply => abb.multiply(&mut result, right)?,
            Operation::Choose => {
                let flags = abb.less(left, right)?;
                result = abb.choose(&flags, right, left)?;
            }
            Operation::Keep(bits) => {
                result = left.iter().zip(right).flat_map(|(&a, &b)| [a, b]).collect();
                abb.keep_if_negative(left, *bits, &mut result)?;
            }
            Operation::SegmentMin(lengths) => result = abb.segment_min(inputs, lengths)?,
            Operation::WideMin(lengths) => result = abb.wide_min(inputs, lengths)?,
            Operation::UnitVectors(len) => result = abb.unit_vectors(inputs, *len)?,
            Operation::Permute => {
                let permutation = abb.prepare_permutation(left)?;
                result = right.to_vec();
                abb.permute(&permutation, &mut result)?;
                outbox.deliver(abb, &result)?;
                abb.unpermute(&permutation, &mut result)?;
            }
            Operation::Shuffle => {
                result = inputs.to_vec();
                abb.shuffle(left.len(), &mut result)?;
            }
        }
        outbox.deliver(abb, &result)
    }
}

/// Links that are quick to emulate, and that between them make every shape the best for some batch.
fn networks() -> [Network; 4] {
    let delayed = |micros| Network::new(Duration::from_micros(micros), 0);
    [Network::default(), Network::new(Duration::ZERO, 200_000_000), delayed(30), delayed(1500)]
}

/// Runs the passive protocol, and checks the other back ends against it.
fn run(bits: u32, network: Network, operation: &Operation, inputs: &[u64]) -> Vec<u64> {
    let (opened, stats) = Local::new(bits).network(network).run(operation, inputs).unwrap();
    let settings = Settings::new(bits).network(network);
    let counted = Counter::count(settings.clone(), operation, inputs.len()).unwrap();
    assert!(counted.same_traffic(&stats), "{operation:?}: {counted:?} for {stats:?}");
    assert_eq!(Clear::run(settings, operation, inputs).unwrap().0, opened);
    // The active protocol has too many rounds to wait out every delay.
    if network.delay() < Duration::from_micros(1) {
        let (active, active_stats) =
            run_actively(Local::new(bits).network(network), operation, inputs);
        assert!(active == opened, "{operation:?} at {bits} bits");
        assert_eq!(active_stats.comparisons, stats.comparisons);
    }
    opened
}

/// Runs the active protocol, and checks its count against it.
fn run_actively(parties: Local, operation: &Operation, inputs: &[u64]) -> (Vec<u64>, Stats) {
    let parties = parties.security(Security::Active);
    let (opened, stats) = parties.run(operation, inputs).unwrap();
    let counted = parties.count(operation, inputs.len()).unwrap();
    assert!(counted.same_traffic(&stats), "{operation:?}: {counted:?} for {stats:?}");
    (opened, stats)
}

fn check_comparisons(bits: u32, network: Network, pairs: &[(u64, u64)]) {
    let (left, right): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
    let inputs = [left, right].concat();
    let expect = |operation, rule: fn(u64, u64) -> u64| {
        let right: Vec<_> = pairs.iter().map(|&(a, b)| rule(a, b)).collect();
        assert!(run(bits, network, &operation, &inputs) == right, "{operation:?} at {bits} bits");
    };
    expect(Operation::Min, u64::min);
    expect(Operation::Less, |a, b| u64::from(a < b));
}

fn all_pairs(values: &[u64]) -> Vec<(u64, u64)> {
    values.iter().flat_map(|&a| values.iter().map(move |&b| (a, b))).collect()
}

#[test]
fn comparison_is_right_for_every_pair_at_small_widths() {
    for bits in 2..=9 {
        let pairs = all_pairs(&(0..1 << (bits - 1)).collect::<Vec<_>>());
        // Repeats meet other masks.
        let pairs = pairs.repeat((20_000 / pairs.len()).max(1));
        networks().into_iter().for_each(|network| check_comparisons(bits, network, &pairs));
    }
}

#[test]
fn comparison_is_right_at_the_edges_of_every_width() {
    for bits in 2..=64 {
        let top = (1u64 << (bits - 1)) - 1;
        let mut pairs = all_pairs(&[0, 1, top / 2, top / 2 + 1, top - 1, top]);
        pairs.extend((0..bits - 1).flat_map(|bit| all_pairs(&[0, 1 << bit, top ^ 1 << bit, top])));
        networks().into_iter().for_each(|network| check_comparisons(bits, network, &pairs));
    }
}

#[test]
fn a_wide_32_bit_min_takes_six_rounds_and_38_bytes() {
    let count = 200_000;
    let idle = Local::new(32).run(&Operation::Min, &[]).unwrap().1;
    let stats = Local::new(32).run(&Operation::Min, &vec![1; 2 * count]).unwrap().1;
    assert!(stats.rounds - idle.rounds <= 6);
    assert!(stats.bytes_sent.iter().sum::<u64>() <= 38 * count as u64);
}

#[test]
fn the_narrower_a_batch_on_a_slow_link_the_fewer_its_rounds() {
    let count = |bits, operation: &Operation, inputs| {
        let settings = Settings::new(bits).network(Network::HBHL);
        let rounds =
            |operation, inputs| Counter::count(settings.clone(), operation, inputs).unwrap().rounds;
        rounds(operation, inputs) - rounds(&Operation::Min, 0)
    };
    for bits in [16, 32, 64] {
        assert_eq!(count(bits, &Operation::Min, 200), 1);
        assert_eq!(count(bits, &Operation::WideMin(vec![20]), 20), 2);
    }
    let rounds = [100, 10_000, 100_000].map(|pairs| count(24, &Operation::Min, 2 * pairs));
    assert_eq!(rounds, [1, 2, 3]);
}

#[test]
fn several_threads_give_the_same_answers_and_traffic() {
    let inputs: Vec<u64> = (0..300_001 * 2).map(|i| i * 7919 % 100_003).collect();
    for security in BOTH {
        let [one, three] = [1, 3].map(|threads| {
            let parties = Local::new(20).security(security).threads(threads);
            parties.run(&Operation::Min, &inputs).unwrap()
        });
        let is_right = |(i, &least): (usize, &u64)| least == inputs[i].min(inputs[300_001 + i]);
        assert!(one.0.iter().enumerate().all(is_right));
        assert!(one.0 == three.0 && one.1.same_traffic(&three.1));
    }
}

#[test]
fn active_batches_that_span_several_checks_are_right_and_take_under_300_bytes_a_min() {
    let count = 300_001;
    let inputs: Vec<u64> = (0..2 * count).map(|i| i * 7919 % 100_003).collect();
    let (left, right) = inputs.split_at(count as usize);
    for network in [Network::default(), Network::new(Duration::from_millis(2), 0)] {
        let (least, stats) =
            run_actively(Local::new(32).network(network), &Operation::Min, &inputs);
        assert!(least.into_iter().eq(left.iter().zip(right).map(|(&a, &b)| a.min(b))));
        assert!(stats.bytes_sent.iter().sum::<u64>() <= 300 * count);
    }
    run(20, Network::default(), &Operation::Keep(9), &inputs);
    run(20, Network::default(), &Operation::UnitVectors(150_000), &[149_999, 150_000, 7]);
    let destinations = (0..count).map(|i| i * 7919 % count);
    run(
        20,
        Network::default(),
        &Operation::Permute,
        &destinations.chain(0..count).collect::<Vec<_>>(),
    );
}

#[test]
fn a_wide_active_batch_makes_its_flags_without_products_at_every_width() {
    let count = 30_001;
    let inputs: Vec<u64> =
        (0..2 * count).map(|i: u64| i.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(9)).collect();
    for bits in [2, 3, 8, 31, 32, 33, 63, 64] {
        let (kept, stats) = run_actively(Local::new(bits), &Operation::Keep(2), &inputs);
        let (left, right) = inputs.split_at(count as usize);
        let keep = |test: u64, word: u64| (test >> 1 & 1) * (word & u64::MAX >> (64 - bits));
        let rows = left.iter().zip(right).flat_map(|(&a, &b)| [keep(a, a), keep(a, b)]);
        assert!(kept.into_iter().eq(rows), "{bits} bits");
        // Each product sends three numbers, and only the two words of a row take one.
        let product = 3 * u64::from((bits + 40).div_ceil(8).max(8));
        assert!(stats.bytes_sent[0] < 3 * product * count, "{bits} bits");
    }
}

/// Parties that count differently cannot work together, so a change here needs a new version.
#[test]
fn the_active_protocol_sends_what_its_version_did() {
    let count = |network, pairs: usize| {
        let parties = Local::new(32).security(Security::Active).network(network);
        let stats = parties.count(&Operation::Min, 2 * pairs).unwrap();
        (stats.rounds, stats.bytes_sent[0])
    };
    let counts = [Network::default(), Network::LBHL]
        .map(|network| [1, 1000, 1_000_000].map(|pairs| count(network, pairs)));
    assert_eq!(counts[0], [(37, 3471), (40, 96_616), (687, 38_524_666)]);
    assert_eq!(counts[1], [(37, 3471), (40, 96_616), (113, 93_516_248)]);
    let parties = Local::new(32).security(Security::Active);
    let others = [Operation::Keep(9), Operation::UnitVectors(100), Operation::Permute];
    let counts = others.map(|operation| parties.count(&operation, 200).unwrap().bytes_sent[0]);
    assert_eq!(counts, [13_798, 809_934, 25_726]);
}

#[test]
fn a_shuffle_keeps_rows_whole_and_moves_them() {
    let inputs: Vec<u64> = (0..200).collect();
    for security in BOTH {
        let parties = Local::new(16).security(security);
        let (shuffled, _) = parties.run(&Operation::Shuffle, &inputs).unwrap();
        assert_ne!(shuffled, inputs);
        let mut rows: Vec<_> = shuffled.chunks(2).collect();
        rows.sort();
        assert_eq!(rows.concat(), inputs);
    }
}

/// What a party does with its inputs, and with the parcel that it opens of them in a first ring.
#[derive(Clone, Copy)]
enum Step {
    Ring(u32),
    TakeNarrow,
    DeliverNarrow,
    DeliverInputs,
}

struct Steps<'a>(&'a [Step]);

impl Script for Steps<'_> {
    type Error = Error;

    fn play<P: Party>(
        self,
        party: &mut P,
        inputs: Vec<WordOf<P>>,
        mut deliver: impl FnMut(P::Parcel) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let parcel = party.open(&inputs)?;
        let mut narrow = Vec::new();
        for step in self.0 {
            match *step {
                Step::Ring(bits) => party.set_bits(bits)?,
                Step::TakeNarrow => narrow = party.input(&parcel)?,
                Step::DeliverNarrow => deliver(party.open(&narrow)?)?,
                Step::DeliverInputs => deliver(party.open(&inputs)?)?,
            }
        }
        Ok(())
    }
}

#[test]
fn a_narrow_parcel_is_refused_in_a_wider_ring_and_leaves_later_work_free() {
    use Step::{DeliverInputs, DeliverNarrow, Ring, TakeNarrow};
    for (security, bits) in BOTH.into_iter().flat_map(|both| [3, 16, 32, 63].map(|n| (both, n))) {
        let play = |steps: &[Step]| {
            let mut opened = Vec::new();
            let receive = |batch| {
                opened.extend(batch);
                Ok::<_, Error>(())
            };
            let scripts = [(); 3].map(|()| Steps(steps));
            Local::new(bits).security(security).play(scripts, &[u64::MAX], receive).map(|_| opened)
        };
        assert!(matches!(play(&[Ring(bits + 1), TakeNarrow]), Err(Error::Parcel)));
        for ring in [bits + 1, 64] {
            for first in [bits, 2] {
                let widened = play(&[Ring(first), TakeNarrow, Ring(ring), DeliverNarrow]);
                assert!(matches!(widened, Err(Error::NarrowInput { .. })), "{widened:?}");
            }
        }
        let up_to_its_width = [Ring(2), TakeNarrow, Ring(bits), DeliverNarrow];
        let later_work = [Ring(64), DeliverInputs, Ring(2), Ring(64), DeliverInputs];
        let opened = play(&[&up_to_its_width[..], &later_work].concat()).unwrap();
        assert_eq!(opened, [u64::MAX >> (64 - bits), u64::MAX, u64::MAX]);
    }
}

#[test]
fn misuse_is_an_error_and_no_hang() {
    for security in BOTH {
        let failure = |bits, operation, inputs: &[u64]| {
            Local::new(bits).security(security).run(&operation, inputs).unwrap_err()
        };
        assert!(matches!(failure(65, Operation::Min, &[]), Error::Width { .. }));
        assert!(matches!(failure(8, Operation::Keep(9), &[1, 2]), Error::Width { .. }));
        assert!(matches!(failure(8, Operation::Min, &[1, 2, 3]), Error::Length { .. }));
        assert!(matches!(failure(8, Operation::SegmentMin(vec![0, 1]), &[1]), Error::EmptySegment));
        assert!(matches!(failure(8, Operation::UnitVectors(300), &[1]), Error::Index { .. }));
        assert!(matches!(failure(8, Operation::Permute, &[1, 1, 5, 6]), Error::NotAPermutation));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn pairwise_operations_match_plain_arithmetic(
        bits in 2u32..=64,
        test_bits in 2u32..=64,
        network in prop::sample::select(networks().to_vec()),
        raw in prop::collection::vec(any::<(u64, u64)>(), 0..150),
        repeats in prop::sample::select(vec![1, 1, 130]),
    ) {
        let shift = 65 - bits;
        let pairs: Vec<_> = raw.repeat(repeats).iter().map(|(a, b)| (a >> shift, b >> shift)).collect();
        let inputs: Vec<_> = pairs.iter().map(|pair| pair.0).chain(pairs.iter().map(|pair| pair.1)).collect();
        let each = |rule: &dyn Fn(u64, u64) -> u64| pairs.iter().map(|&(a, b)| rule(a, b)).collect::<Vec<_>>();
        check_comparisons(bits, network, &pairs);
        prop_assert_eq!(run(bits, network, &Operation::Max, &inputs), each(&u64::max));
        prop_assert_eq!(run(bits, network, &Operation::Choose, &inputs), each(&u64::max));
        let product = |a: u64, b| a.wrapping_mul(b) & u64::MAX >> (64 - bits);
        prop_assert_eq!(run(bits, network, &Operation::Multiply, &inputs), each(&product));
        let test_bits = test_bits.min(bits);
        let kept = pairs.iter().flat_map(|&(a, b)| [a, b].map(|word| word * (a >> (test_bits - 1) & 1)));
        prop_assert_eq!(run(bits, network, &Operation::Keep(test_bits), &inputs), kept.collect::<Vec<_>>());
    }

    #[test]
    fn segment_minima_match(runs in prop::collection::vec(prop::collection::vec(0u64..8, 1..20), 0..12), bits in 4u32..40) {
        let lengths: Vec<_> = runs.iter().map(Vec::len).collect();
        let least: Vec<_> = runs.iter().map(|run| *run.iter().min().unwrap()).collect();
        for operation in [Operation::SegmentMin(lengths.clone()), Operation::WideMin(lengths)] {
            prop_assert_eq!(&run(bits, Network::default(), &operation, &runs.concat()), &least);
        }
    }

    #[test]
    fn unit_vectors_mark_their_index(len in 1usize..70, picks in prop::collection::vec(0usize..70, 0..4)) {
        let indices: Vec<_> = picks.iter().map(|pick| (pick % len) as u64).collect();
        let right: Vec<_> = indices.iter().flat_map(|&i| (0..len as u64).map(move |at| u64::from(at == i))).collect();
        prop_assert_eq!(run(12, Network::default(), &Operation::UnitVectors(len), &indices), right);
    }

    #[test]
    fn a_prepared_permutation_moves_and_returns(
        destinations in (0u64..90).prop_flat_map(|len| Just((0..len).collect::<Vec<_>>()).prop_shuffle()),
    ) {
        let values: Vec<_> = (0..destinations.len() as u64).map(|i| 1000 + i).collect();
        let mut moved = values.clone();
        destinations.iter().zip(&values).for_each(|(&to, &value)| moved[to as usize] = value);
        let opened = run(16, Network::default(), &Operation::Permute, &[destinations, values.clone()].concat());
        prop_assert_eq!(opened, [moved, values].concat());
    }
}
