//! Batches of questions of every kind against Dijkstra, with and without a horizon.

mod common;
mod places;

use common::{Case, Planning, cases_and_towns, check_walk, plannings, seeded, towns};
use hushpath_apc::abb::party::{Party, Script, WordOf};
use hushpath_apc::abb::{self, Local, Security, Stats};
use hushpath_apc::engine::{Ends, Engine, Goal, Needs, Prepared, Question, Schedule};
use hushpath_apc::semiring::{MinPlus, Problem, Semiring, encode_all};
use hushpath_apc::{Error, NearestSource, Route};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

/// A question about some pairs, or about their sources and their targets.
#[derive(Clone, Debug)]
struct Asking {
    goal: Goal,
    pairs: Vec<[Index; 2]>,
    hides: [bool; 2],
    /// A cut-off of this much less than the first pair's distance.
    short_by: Option<u64>,
}

#[derive(Clone, Debug)]
struct Service {
    planning: Planning,
    has_positive_weights: bool,
    /// A horizon of this much less than the very first pair's distance.
    short_by: Option<u64>,
    security: Security,
}

/// Its inputs are the weights, and then each question's hidden ends.
struct Batch<'a> {
    engine: &'a Engine,
    shortest: &'a MinPlus,
    schedules: &'a [Schedule],
}

impl Script for Batch<'_> {
    type Error = Error;

    fn play<P: Party>(
        self,
        party: &mut P,
        inputs: Vec<WordOf<P>>,
        mut deliver: impl FnMut(P::Parcel) -> Result<(), abb::Error>,
    ) -> Result<(), Error> {
        let (weights, mut ends) = inputs.split_at(self.engine.topology().arc_count());
        let empty = Prepared::new(self.engine, self.shortest.clone());
        let needs = self.schedules.iter().fold(Needs::ROWS, |needs, next| needs | next.needs());
        let prepared = empty.prepare(party, weights.as_chunks().0, needs)?;
        let with_ends =
            |schedule| (schedule, ends.split_off(..Schedule::shared_words(schedule)).unwrap());
        let batch: Vec<_> = self.schedules.iter().map(with_ends).collect();
        for answer in prepared.answer_all(party, &batch)? {
            deliver(party.open(&answer)?)?;
        }
        Ok(())
    }
}

fn askings(goals: Vec<Goal>) -> impl Strategy<Value = Vec<Asking>> {
    let parts = (
        select(goals),
        vec(any::<[Index; 2]>(), 1..4),
        any::<[bool; 2]>(),
        prop::option::of(0..2u64),
    );
    let asking = |(goal, pairs, hides, short_by)| Asking { goal, pairs, hides, short_by };
    vec(parts.prop_map(asking), 1..5)
}

/// Routes that count hops have a ring of their own, and so a batch of their own.
fn services_and_batches() -> impl Strategy<Value = (Service, Vec<Asking>)> {
    let lookups = vec![Goal::Table, Goal::Pairs, Goal::Nearest];
    let mixed = [&lookups[..], &[Goal::Routes; 2]].concat();
    let kinds = prop_oneof![
        (Just(true), askings(mixed)),
        (Just(false), askings(lookups)),
        (Just(false), askings(vec![Goal::Routes]))
    ];
    let security = prop_oneof![5 => Just(Security::Passive), 1 => Just(Security::Active)];
    (kinds, plannings(), prop::option::of(0..2u64), security).prop_map(
        |((has_positive_weights, batch), planning, short_by, security)| {
            (Service { planning, has_positive_weights, short_by, security }, batch)
        },
    )
}

fn distance(case: &Case, [source, target]: [u32; 2]) -> Option<u64> {
    case.dijkstra(source, |cost, weight| cost + weight)[target as usize]
}

impl Asking {
    fn pairs(&self, case: &Case) -> Vec<[u32; 2]> {
        self.pairs.iter().map(|pair| pair.map(|end| case.vertex(&end))).collect()
    }

    fn sides(&self, case: &Case) -> [Vec<u32>; 2] {
        [0, 1].map(|side| self.pairs(case).iter().map(|pair| pair[side]).collect())
    }

    /// A limit that the first pair just keeps, or just misses.
    fn limit(&self, case: &Case, short_by: Option<u64>) -> Option<u64> {
        Some(distance(case, self.pairs(case)[0]).unwrap_or(9).saturating_sub(short_by?))
    }

    fn question(&self, case: &Case) -> Question {
        let outline = |(side, hides): (Vec<u32>, bool)| match hides {
            true => Ends::Hidden(side.len()),
            false => Ends::Listed(side),
        };
        let [sources, targets] = self.sides(case);
        let [sources, targets] = [(sources, self.hides[0]), (targets, self.hides[1])].map(outline);
        Question::new(self.goal, sources, targets).within(self.limit(case, self.short_by))
    }

    fn secrets(&self, case: &Case) -> Vec<u64> {
        let hidden = self.sides(case).into_iter().zip(self.hides).filter(|&(_, hides)| hides);
        hidden.flat_map(|(side, _)| side).map(u64::from).collect()
    }

    fn check(&self, case: &Case, shortest: &MinPlus, words: &[u64]) {
        let limit = self.limit(case, self.short_by).unwrap_or(u64::MAX).min(shortest.reach());
        let within = |pair| distance(case, pair).filter(|&distance| distance <= limit);
        let word = |pair| within(pair).unwrap_or(shortest.zero()[0]);
        let pairs = self.pairs(case);
        let [sources, targets] = self.sides(case);
        match self.goal {
            Goal::Pairs => assert_eq!(words, Vec::from_iter(pairs.into_iter().map(word))),
            Goal::Table => {
                let cells =
                    sources.iter().flat_map(|&from| targets.iter().map(move |&to| [from, to]));
                assert_eq!(words, Vec::from_iter(cells.map(word)));
            }
            Goal::Nearest => {
                for (&to, got) in
                    targets.iter().zip(NearestSource::decode_all(shortest, &sources, words))
                {
                    let reaching =
                        sources.iter().filter_map(|&from| Some((from, within([from, to])?)));
                    let right = reaching.min_by_key(|&(_, distance)| distance);
                    assert_eq!(got.map(|got| (got.source, got.distance)), right);
                }
            }
            _ => {
                let routes = Route::decode_halves(&case.map(), &pairs, words).unwrap();
                let each = words.chunks(words.len() / pairs.len());
                for ((pair, route), words) in pairs.into_iter().zip(routes).zip(each) {
                    assert_eq!(route.as_ref().map(|route| route.length), within(pair));
                    // Nothing else is marked, but for the free link from a zone to itself.
                    let is_free = pair[0] == pair[1] && case.zones.contains(&pair[0]);
                    let arcs = route.map_or(0, |route| check_walk(case, pair[0], &route));
                    let marks =
                        words[3..].chunks(2).map(|halves| (halves[0] ^ halves[1]).count_ones());
                    assert_eq!(marks.sum::<u32>() as usize, arcs + usize::from(is_free));
                }
            }
        }
    }
}

impl Service {
    fn engine(&self, case: &Case, first: &Asking) -> (Engine, MinPlus) {
        let map = case.map();
        let options = self.planning.options(&map);
        let extent = map.extent().with_hidden_ends();
        let (options, shortest) = match first.limit(case, self.short_by) {
            Some(horizon) => {
                (options.capped(), MinPlus::shortest_to_horizon(case.format, extent, horizon))
            }
            None => (options, MinPlus::shortest(case.format, extent)),
        };
        let engine = Engine::new(map, options).unwrap();
        let engine =
            if self.has_positive_weights { engine.with_positive_weights() } else { engine };
        (engine, shortest.unwrap())
    }

    fn suited(&self, case: Case) -> Case {
        if self.has_positive_weights { case.suited_to(Problem::Count) } else { case }
    }
}

fn answer(batch: &Batch, security: Security, inputs: &[u64]) -> (Vec<Vec<u64>>, Stats) {
    let mut answers = Vec::new();
    let receive = |words| {
        answers.push(words);
        Ok::<_, Error>(())
    };
    let scripts = [(); 3].map(|()| Batch { ..*batch });
    let stats = Local::new(64).security(security).play(scripts, inputs, receive).unwrap();
    (answers, stats)
}

fn schedules(engine: &Engine, case: &Case, batch: &[Asking]) -> Vec<Schedule> {
    batch
        .iter()
        .map(|asking| engine.schedule(asking.question(case), Needs::ROWS).unwrap())
        .collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn each_answer_of_a_batch_is_exact_up_to_its_limit(case in cases_and_towns(), (service, batch) in services_and_batches()) {
        let case = service.suited(case);
        let (engine, shortest) = &service.engine(&case, &batch[0]);
        let mut inputs = encode_all(shortest, case.weights.clone()).unwrap();
        inputs.extend(batch.iter().flat_map(|asking| asking.secrets(&case)));
        let schedules = &schedules(engine, &case, &batch);
        let (answers, _) = answer(&Batch { engine, shortest, schedules }, service.security, &inputs);
        prop_assert_eq!(answers.len(), batch.len());
        for (asking, words) in batch.iter().zip(answers) {
            asking.check(&case, shortest, &words);
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn nonsense_from_the_others_changes_neither_an_answer_nor_the_traffic(
        case in towns(),
        (service, batch) in services_and_batches(),
        nonsense in vec(any::<u64>(), 24),
    ) {
        let case = service.suited(case);
        let (engine, shortest) = &service.engine(&case, &batch[0]);
        let script = Batch { engine, shortest, schedules: &schedules(engine, &case, &batch) };
        let mut inputs = encode_all(shortest, case.weights.clone()).unwrap();
        inputs.extend(batch[0].secrets(&case));
        let others: usize = batch[1..].iter().map(|asking| asking.secrets(&case).len()).sum();
        inputs.extend(&nonsense[..others]);

        let (answers, stats) = answer(&script, service.security, &inputs);
        batch[0].check(&case, shortest, &answers[0]);
        let (_, on_ones) = answer(&script, service.security, &vec![1; inputs.len()]);
        prop_assert!(stats.same_traffic(&on_ones));
    }
}
