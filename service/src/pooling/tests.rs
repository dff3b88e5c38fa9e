//! Pooling against the same rules in the clear, for honest words and for any others.

use fastrand::Rng;
use hushpath_abb::{Clear, Job, Local, Outbox, Plain, Settings};
use hushpath_formats::ReadOptions;
use hushpath_semiring::{Answer, Extent, MinPlus, Semiring, WeightFormat, WithSemiring, constant};

use super::*;
use crate::{Combine, Rules};

const ARCS: usize = 60;

/// What one owner says of an arc. `None` is "not seen".
type Said = Option<Weight>;

/// A road of many arcs, and rules for it.
struct Case {
    plan: Plan,
    abb: Clear,
    rng: Rng,
}

impl Case {
    fn new(seed: u64, problem: Problem) -> Case {
        let mut rng = Rng::with_seed(seed);
        let choices = [
            (Combine::Disjoint, false),
            (Combine::Sum(4), false),
            (Combine::Mean(4), false),
            (Combine::Mean(rng.u32(1..=16)), true),
            (Combine::Min, false),
        ];
        let (combine, is_rounded) =
            choices[if problem == Problem::Reliable { 0 } else { rng.usize(..choices.len()) }];
        let maximum = [1, 7, 100][rng.usize(..3)];
        let closable = rng.bool();
        let format = WeightFormat::up_to(maximum).with_decimals(2).with_closed_arcs(closable);
        let rules = Rules::new(format)
            .combine(combine)
            .round_means(is_rounded)
            .semirings([problem])
            .defaults(true)
            .quorum(rng.u32(1..=combine.most_owners().min(3)))
            .secret_coverage(rng.bool());
        let mut default = || match closable && rng.u8(..4) == 0 {
            true => f64::INFINITY,
            false => rng.u64(1..=maximum) as f64 / 100.0,
        };
        let road = (0..ARCS).map(|arc| (arc, arc + 1, default()));
        let road = ReadOptions::new().decimals(2).read_arcs(road).unwrap();
        let bits = if problem == Problem::Reliable { 48 } else { rng.u32(24..=64) };
        let abb = Clear::new(Settings::new(bits)).unwrap();
        Case { plan: Plan::new(&road, rules).unwrap(), abb, rng }
    }

    /// Honest words, words next to every bound and mark, and any others.
    fn word(&mut self) -> u64 {
        let rules = self.plan.rules();
        let maximum = rules.owner_format().maximum();
        let half = 1 << (self.abb.bits() - 1);
        let edge = [0, maximum, rules.closed_mark(), half, half + maximum][self.rng.usize(..5)];
        match self.rng.u8(..8) {
            0 => self.rng.u64(..),
            1 => UNSEEN,
            2 => rules.closed_mark(),
            3 => edge.wrapping_add(self.rng.u64(..5)).wrapping_sub(2),
            _ => self.rng.u64(..=maximum),
        }
    }

    /// The statement within the format that a word is to stand for.
    fn meaning(&self, word: u64) -> Said {
        let rules = self.plan.rules();
        let least = self.plan.least_weight();
        let maximum = rules.owner_format().maximum();
        let unused = 64 - self.abb.bits();
        let offset = (word.wrapping_sub(least) << unused) as i64 >> unused;
        match u64::try_from(offset).map(|offset| offset + least) {
            Err(_) if rules.pooling.secret_coverage => None,
            Err(_) => Some(Weight::Open(least)),
            Ok(units) if units <= maximum => Some(Weight::Open(units)),
            Ok(_) if rules.owner_format().allows_closed_arcs() => Some(Weight::Closed),
            Ok(_) => Some(Weight::Open(maximum)),
        }
    }

    fn in_the_clear(&self, arc: usize, said: &[Said]) -> Weight {
        let rules = self.plan.rules();
        let is_rounded = rules.scale.round_means;
        let parts = if rules.combine == Combine::Mean(4) && !is_rounded { 12 } else { 1 };
        let open =
            |said: &Said| if let Some(Weight::Open(units)) = said { Some(*units) } else { None };
        let weights: Vec<_> = said.iter().filter_map(open).collect();
        let closers = said.iter().filter(|&&said| said == Some(Weight::Closed)).count();
        let quorum = rules.pooling.quorum as usize;
        match (weights.len() >= quorum, closers >= quorum, self.plan.default_weight(arc)) {
            (true, ..) if rules.combine == Combine::Min => weights.into_iter().min().into(),
            (_, true, _) => Weight::Closed,
            (true, ..) if is_rounded => {
                let mean = weights.iter().sum::<u64>() as f64 / weights.len() as f64;
                Weight::Open(mean.round() as u64)
            }
            (true, ..) if parts == 1 => Weight::Open(weights.iter().sum()),
            (true, ..) => Weight::Open(weights.iter().sum::<u64>() * parts / weights.len() as u64),
            (.., Weight::Open(units)) => Weight::Open(units * parts),
            (.., Weight::Closed) => Weight::Closed,
        }
    }

    /// Pools random words of random owners, and returns what each arc's weight should then be.
    fn pool(&mut self) -> (Pooled<Plain>, Vec<Weight>) {
        let most_owners = self.plan.rules().combine.most_owners().min(16);
        let mut said = vec![Vec::new(); ARCS];
        let mut contributions = Vec::new();
        for _ in 0..self.rng.u32(..=most_owners) {
            let sent = Coverage::new(ARCS, (0..ARCS).filter(|_| self.rng.u8(..8) > 0));
            let counted = Coverage::new(ARCS, sent.arcs().filter(|_| self.rng.u8(..8) > 0));
            let words: Vec<_> = sent.arcs().map(|_| self.word()).collect();
            for (arc, &word) in sent.arcs().zip(&words).filter(|&(arc, _)| counted.has(arc)) {
                said[arc].push(self.meaning(word));
            }
            contributions.push(Contribution::new(&sent, &counted, &self.shares(&words)));
        }
        let right = said.iter().enumerate().map(|(arc, said)| self.in_the_clear(arc, said));
        let right = right.collect();
        (pool(&mut self.abb, &self.plan, contributions).unwrap(), right)
    }

    fn shares(&self, words: &[u64]) -> Vec<Plain> {
        words.iter().map(|&word| self.abb.constant(word)).collect()
    }

    fn read(&self, words: &[Plain]) -> Vec<u64> {
        words.iter().map(|&word| self.abb.read(word)).collect()
    }
}

impl WithSemiring for Case {
    type Output = ();

    fn call<const N: usize, S: Semiring<N, Weight = Weight, Answer = Answer>>(
        mut self,
        semiring: S,
    ) {
        let (pooled, right) = self.pool();
        let found = encode(&self.abb, &self.plan, &semiring, &pooled).unwrap();
        for (found, right) in found.iter().zip(right) {
            // Encoding fails for a weight outside the format.
            let expected = constant(&self.abb, semiring.encode(right).unwrap());
            assert_eq!(self.read(found), self.read(&expected), "{:?}", self.plan);
        }
    }
}

#[test]
fn whatever_owners_share_each_arc_gets_the_value_of_weights_within_the_format() {
    for &problem in Problem::ALL.iter().filter(|&&problem| problem != Problem::Reliable) {
        for seed in 0..200 {
            let case = Case::new(seed, problem);
            let format = case.plan.rules().combined_format();
            problem.with_semiring(format, Extent::new(2).without_cycles(), case).unwrap();
        }
    }
}

#[test]
fn under_a_horizon_an_arc_beyond_it_keeps_its_weight_and_a_closed_one_is_just_beyond() {
    for seed in 0..100 {
        let case = Case::new(seed, Problem::Shortest);
        let format = case.plan.rules().combined_format();
        let horizon = format.maximum() * (seed % 4) / 2;
        case.call(MinPlus::shortest_to_horizon(format, Extent::new(2), horizon).unwrap());
    }
}

/// Pools a word of each owner for every arc, and delivers the weights.
struct PoolAll<'a>(&'a Plan);

impl Job for PoolAll<'_> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        words: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let all = Coverage::all(ARCS);
        let owners = words.chunks(ARCS).map(|words| Contribution::new(&all, &all, words));
        let pooled = pool(abb, self.0, owners.collect())?;
        Ok(outbox.deliver(abb, &pooled.weights)?)
    }
}

#[test]
fn three_parties_round_means_in_the_narrowest_ring_with_the_same_traffic_for_any_words() {
    let cases = (0..60).map(|seed| Case::new(seed, Problem::Shortest));
    let mut owner_counts = std::collections::BTreeSet::new();
    for mut case in cases.filter(|case| case.plan.rules().scale.round_means) {
        let owners = case.plan.rules().combine.most_owners();
        owner_counts.insert(owners);
        let bits = case.plan.rules().pooling_bits(owners).unwrap();
        case.abb = Clear::new(Settings::new(bits)).unwrap();
        let [first, second] = [(); 2].map(|()| {
            let words: Vec<_> = (0..owners as usize * ARCS).map(|_| case.word()).collect();
            let (weights, stats) = Local::new(bits).run(&PoolAll(&case.plan), &words).unwrap();
            for (arc, weight) in weights.into_iter().enumerate() {
                let of_arc = words[arc..].iter().step_by(ARCS);
                let said: Vec<_> = of_arc.map(|&word| case.meaning(word)).collect();
                match case.in_the_clear(arc, &said) {
                    Weight::Open(right) => assert_eq!(weight, right, "{:?}", case.plan),
                    Weight::Closed => assert_eq!(weight, 0),
                }
            }
            stats
        });
        assert!(first.same_traffic(&second));
    }
    assert!(owner_counts.len() >= 5, "{owner_counts:?}");
}

#[test]
fn honest_logarithms_pass_and_others_stay_those_of_probabilities() {
    for seed in 0..40 {
        let mut case = Case::new(seed, Problem::Reliable);
        let encoder = case.plan.encoder().unwrap();
        let logarithm = |weight| encoder.logarithm(weight).unwrap();
        let maximum = case.plan.rules().owner_format().maximum();
        let range = logarithm(Weight::Open(maximum))..=logarithm(Weight::Open(0));

        // The first arc has no owner, and the next two an honest one.
        let sent = Coverage::new(ARCS, 1..ARCS);
        let mut words = vec![0; ARCS - 1];
        words.extend([logarithm(Weight::Open(1)), UNSEEN]);
        words.extend((3..ARCS).map(|_| case.rng.u64(..) >> case.rng.u32(..64)));
        let contribution = Contribution::new(&sent, &sent, &case.shares(&words));
        let pooled = pool(&mut case.abb, &case.plan, vec![contribution]).unwrap();

        let found = case.read(&pooled.logarithms);
        assert_eq!(found[..2], [case.plan.default_weight(0), Weight::Open(1)].map(logarithm));
        if case.plan.rules().pooling.secret_coverage {
            assert_eq!(found[2], logarithm(case.plan.default_weight(2)));
        }
        assert!(found.iter().all(|found| range.contains(found)));
    }
}

#[test]
fn an_update_replaces_its_own_arcs_and_keeps_the_rest() {
    let mut case = Case::new(0, Problem::Shortest);
    case.abb = Clear::new(Settings::new(64)).unwrap();
    let earlier = case.shares(&[5, UNSEEN, 7, 8, KEPT]);
    let update = case.shares(&[KEPT, 0, UNSEEN, 9, KEPT]);
    let merged = merge_in_secret(&mut case.abb, &earlier, &update).unwrap();
    assert_eq!(case.read(&merged), [5, 0, UNSEEN, 9, KEPT]);

    let earlier = (&Coverage::new(9, [0, 3, 8]), &case.shares(&[1, 2, 3, 10, 20, 30])[..]);
    let update = (&Coverage::new(9, [3, 4]), &case.shares(&[4, 5, 40, 50])[..]);
    let (coverage, merged) = merge_openly(9, 2, [earlier, update]);
    assert_eq!(coverage, Coverage::new(9, [0, 3, 4, 8]));
    assert_eq!(case.read(&merged), [1, 4, 5, 3, 10, 40, 50, 30]);
}
