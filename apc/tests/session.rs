//! A session's answers against textbook algorithms, what it costs, and how it fails.

mod common;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use common::{Case, agree, cases, cases_and_towns, check_route, problems, seeded};
use hushpath_apc::abb::{self, BlackBox, Counter, Security, Settings};
use hushpath_apc::semiring::{
    Answer, Extent, MinPlus, Problem, Semiring, Unfit, Weight, WeightFormat, WithSemiring,
};
use hushpath_apc::{Error, PlanOptions, Session, SessionOptions, Targets};
use proptest::prelude::*;
use proptest::sample::Index;

struct AskOften<'a> {
    case: &'a Case,
    problem: Problem,
    pairs: Vec<[u32; 2]>,
}

impl WithSemiring for AskOften<'_> {
    type Output = ();

    fn call<const N: usize, S>(self, semiring: S)
    where
        S: Semiring<N, Weight = Weight, Answer = Answer> + 'static,
    {
        let AskOften { case, problem, pairs } = self;
        let right = |&[source, target]: &[u32; 2]| case.answers(problem, source)[target as usize];
        let mut session = Session::new(case.map(), semiring, case.weights.clone()).unwrap();

        let of_pairs: Vec<_> = pairs.iter().map(right).collect();
        assert!(agree(&session.pairs(&pairs).unwrap(), &of_pairs));
        let all: Vec<_> = (0..case.vertices as u32).collect();
        for &[source, target] in pairs.iter().take(2) {
            assert!(agree(&session.distances(source).unwrap(), &case.answers(problem, source)));
            assert!(agree(
                &[session.distance(source, target).unwrap()],
                &[right(&[source, target])]
            ));
            let column: Vec<_> = all.iter().map(|&source| right(&[source, target])).collect();
            assert!(agree(&session.table(&all, Targets::Only(&[target])).unwrap(), &column));
        }
    }
}

fn pairs_in(case: &Case, ends: &[[Index; 2]]) -> Vec<[u32; 2]> {
    ends.iter().map(|ends| ends.map(|end| case.vertex(&end))).collect()
}

fn shortest(case: &Case) -> Session {
    Session::shortest(case.map(), case.format, case.weights.clone()).unwrap()
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn every_problem_and_every_kind_of_question(
        problem in problems(),
        case in cases(),
        ends in prop::collection::vec(any::<[Index; 2]>(), 0..6),
    ) {
        let case = &case.suited_to(problem);
        let ask = AskOften { case, problem, pairs: pairs_in(case, &ends) };
        problem.with_semiring(case.format, case.map().extent(), ask).unwrap();
    }

    #[test]
    fn routes_and_distances_take_turns(
        case in cases_and_towns(),
        ends in prop::collection::vec(any::<[Index; 2]>(), 1..4),
    ) {
        let mut session = shortest(&case);
        for [source, target] in pairs_in(&case, &ends) {
            check_route(&case, [source, target], session.route(source, target).unwrap());
            let right = case.answers(Problem::Shortest, source);
            prop_assert_eq!(session.distances(source).unwrap(), right);
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn hidden_ends_nearest_sources_and_cut_offs_under_either_security(
        case in cases_and_towns(),
        ends in prop::collection::vec(any::<[Index; 2]>(), 1..5),
        hides in any::<[bool; 2]>(),
        is_active in prop::bool::weighted(0.3),
        limit in prop::option::of(any::<Index>()),
    ) {
        let security = if is_active { Security::Active } else { Security::Passive };
        let options = SessionOptions::new().hide_sources(hides[0]).hide_targets(hides[1]);
        let weights = case.weights.clone();
        let mut session = options.security(security).shortest(case.map(), case.format, weights)?;
        let pairs = pairs_in(&case, &ends);
        let (sources, targets): (Vec<u32>, Vec<u32>) = pairs.iter().map(|&pair| pair.into()).unzip();

        // A limit that some distance meets exactly.
        let from_first = case.answers(Problem::Shortest, sources[0]);
        let limit = limit.and_then(|nth| finite(*nth.get(&from_first)));
        session.set_cut_off(limit);
        let right = |source, target: u32| {
            let distance = finite(case.answers(Problem::Shortest, source)[target as usize]);
            distance.filter(|&distance| distance <= limit.unwrap_or(u64::MAX))
        };

        let all: Vec<_> = (0..case.vertices as u32).collect();
        for (asked, listed) in [(Targets::All, &all), (Targets::Only(&targets), &targets)] {
            let table: Vec<_> = session.table(&sources, asked)?.into_iter().map(finite).collect();
            let rows = sources.iter().flat_map(|&from| listed.iter().map(move |&to| (from, to)));
            prop_assert_eq!(table, rows.map(|(from, to)| right(from, to)).collect::<Vec<_>>());
            for (&target, found) in listed.iter().zip(session.nearest(&sources, asked)?) {
                let reached = sources.iter().filter_map(|&from| Some((from, right(from, target)?)));
                let nearest = reached.min_by_key(|&(_, distance)| distance);
                prop_assert_eq!(found.map(|found| (found.source, found.distance)), nearest);
            }
        }
        let found = session.pairs(&pairs)?.into_iter().zip(session.routes(&pairs)?);
        for (ends @ [source, target], (distance, route)) in pairs.into_iter().zip(found) {
            prop_assert_eq!(finite(distance), right(source, target));
            prop_assert_eq!(route.as_ref().map(|route| route.length), right(source, target));
            if route.is_some() {
                check_route(&case, ends, route);
            }
        }
    }
}

fn finite(answer: Answer) -> Option<u64> {
    if let Answer::Finite(distance) = answer { Some(distance) } else { None }
}

#[test]
fn solves_from_hidden_ends_serve_long_lists_and_tell_nothing_of_those_ends() {
    let case = Case::grid(13, |arc| arc % 3);
    let all: Vec<_> = (0..169).collect();
    let traffic = [[5, 160, 5], [100, 0, 77]].map(|ends| {
        let start = |options: SessionOptions| {
            options.shortest(case.map(), case.format, case.weights.clone()).unwrap()
        };
        let mut from_hidden = start(SessionOptions::new().hide_sources(true));
        let rows = ends.map(|source| case.answers(Problem::Shortest, source));
        assert_eq!(from_hidden.table(&ends, Targets::All).unwrap(), rows.concat());
        for (target, found) in from_hidden.nearest(&ends, Targets::All).unwrap().iter().enumerate()
        {
            let first = (0..3).min_by_key(|&nth| finite(rows[nth][target])).unwrap();
            assert_eq!(found.unwrap().source, ends[first]);
        }
        let mut to_hidden = start(SessionOptions::new().hide_targets(true));
        assert_eq!(to_hidden.table(&all, Targets::Only(&ends[..1])).unwrap(), rows[0]);
        [from_hidden.stats(), to_hidden.stats()]
    });
    assert!(traffic[0].iter().zip(&traffic[1]).all(|(one, other)| one.same_traffic(other)));
}

#[test]
fn a_long_list_of_routes_keeps_its_order() {
    let case = Case::grid(6, |arc| arc * arc % 7);
    let pairs: Vec<_> = (0..70).map(|nth| [nth % 36, nth * 11 % 36]).collect();
    let routes = shortest(&case).routes(&pairs).unwrap();
    assert_eq!(routes.len(), pairs.len());
    for (ends, route) in pairs.into_iter().zip(routes) {
        check_route(&case, ends, route);
    }
}

#[test]
fn it_factorises_once_and_its_traffic_ignores_the_weights() {
    let [case, other] = [Case::grid(12, |arc| arc % 9), Case::grid(12, |_| 1000)];
    let mut session = shortest(&case);
    let factorised = session.stats().comparisons;
    session.distances(5).unwrap();

    let plan = PlanOptions::new().prepared().plan(case.map()).unwrap();
    let semiring = MinPlus::shortest(case.format, case.map().extent()).unwrap();
    let table = plan.table(&[5], Targets::All).unwrap();
    let counted =
        Counter::count(Settings::new(semiring.bits()), &table.job(&semiring), case.arcs.len());
    let once = session.stats();
    assert!(counted.unwrap().same_traffic(&once));
    session.distances(5).unwrap();
    assert_eq!(session.stats().comparisons - once.comparisons, once.comparisons - factorised);

    let routed = [case, other].map(|case| {
        let mut session = shortest(&case);
        [(); 2].map(|()| session.route(0, 143).map(|_| session.stats()).unwrap())
    });
    let [[first, second], [_, with_other_weights]] = routed;
    assert!(second.same_traffic(&with_other_weights));
    // Only the first route pays for a factorisation, besides the one that started the session.
    let each_route = second.comparisons - first.comparisons;
    assert!(first.comparisons >= 2 * factorised + each_route);
}

#[test]
fn refusals_leave_the_session_as_it_was() {
    let case = Case::grid(3, |_| 2);
    let start = |weights: &[Weight]| Session::shortest(case.map(), case.format, weights.to_vec());
    assert!(matches!(start(&case.weights[1..]), Err(Error::BlackBox(abb::Error::Length { .. }))));
    assert!(matches!(start(&[Weight::Closed; 12]), Err(Error::Unfit(Unfit::Arc { .. }))));
    let small = MinPlus::shortest(case.format, Extent::new(2)).unwrap();
    let refused = Session::new(case.map(), small, case.weights.clone());
    assert!(matches!(refused, Err(Error::Unfit(Unfit::Extent))));

    // Distances fit this format, and distances with hops do not.
    let wide = WeightFormat::up_to(1 << 57);
    let mut session = Session::shortest(case.map(), wide, case.weights.clone()).unwrap();
    assert!(matches!(session.route(0, 8), Err(Error::Unfit(Unfit::TooWide { .. }))));
    assert!(matches!(session.route(0, 9), Err(Error::Topology(_))));
    assert!(matches!(session.distances(9), Err(Error::Topology(_))));
    assert_eq!(session.distance(0, 8).unwrap(), Answer::Finite(8));

    let hops = MinPlus::hops(case.format, case.map().extent()).unwrap();
    let mut session = Session::new(case.map(), hops, case.weights.clone()).unwrap();
    assert!(matches!(session.route(0, 8), Err(Error::NoRoutes)));
    assert!(matches!(session.nearest(&[0], Targets::All), Err(Error::NotShortest)));
    assert_eq!(session.distance(0, 8).unwrap(), Answer::Whole(4));
}

/// Shortest paths, until one party is told to fail.
#[derive(Clone)]
struct Fragile(MinPlus, Arc<AtomicU8>);

const FAIL: u8 = 1;
const PANIC: u8 = 2;

impl Semiring for Fragile {
    type Weight = Weight;
    type Answer = Answer;

    fn extent(&self) -> Extent {
        self.0.extent()
    }

    fn bits(&self) -> u32 {
        self.0.bits()
    }

    fn zero(&self) -> [u64; 1] {
        self.0.zero()
    }

    fn one(&self) -> [u64; 1] {
        self.0.one()
    }

    fn encode(&self, weight: Weight) -> Result<[u64; 1], Unfit> {
        self.0.encode(weight)
    }

    fn decode(&self, value: [u64; 1]) -> Answer {
        self.0.decode(value)
    }

    fn add<B: BlackBox>(
        &self,
        abb: &mut B,
        sums: &mut [[B::Word; 1]],
        terms: &[[B::Word; 1]],
    ) -> Result<(), abb::Error> {
        match self.1.swap(0, Ordering::Relaxed) {
            FAIL => Err(abb::Error::EmptySegment),
            PANIC => panic!("the semiring broke"),
            _ => self.0.add(abb, sums, terms),
        }
    }

    fn multiply<B: BlackBox>(
        &self,
        abb: &mut B,
        paths: &mut [[B::Word; 1]],
        steps: &[[B::Word; 1]],
    ) -> Result<(), abb::Error> {
        self.0.multiply(abb, paths, steps)
    }
}

#[test]
fn one_partys_failure_is_reported_as_the_cause_and_ends_the_session() {
    let case = Case::grid(5, |_| 1);
    let trouble = Arc::new(AtomicU8::new(FAIL));
    let start = || {
        let semiring = MinPlus::shortest(case.format, case.map().extent()).unwrap();
        Session::new(case.map(), Fragile(semiring, Arc::clone(&trouble)), case.weights.clone())
    };
    assert!(matches!(start(), Err(Error::BlackBox(abb::Error::EmptySegment))));

    let mut session = start().unwrap();
    trouble.store(FAIL, Ordering::Relaxed);
    assert!(matches!(session.distances(0), Err(Error::BlackBox(abb::Error::EmptySegment))));
    assert!(matches!(session.distances(0), Err(Error::SessionEnded)));
    drop(session);

    let mut session = start().unwrap();
    trouble.store(PANIC, Ordering::Relaxed);
    let panic = catch_unwind(AssertUnwindSafe(|| session.distances(0))).unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&"the semiring broke"));
    drop(session);
    assert_eq!(Arc::strong_count(&trouble), 1, "a party's thread is still there");
}

#[test]
fn a_session_plans_by_the_options_that_it_is_given() {
    let case = Case::grid(6, |_| 1);
    let start = |limit| {
        let semiring = MinPlus::shortest(case.format, case.map().extent()).unwrap();
        let options = PlanOptions::new().max_comparisons(limit);
        Session::with_options(case.map(), semiring, case.weights.clone(), options)
    };
    assert!(matches!(start(10), Err(Error::TooCostly { .. })));
    assert_eq!(start(1_000_000).unwrap().distance(0, 35).unwrap(), Answer::Finite(10));
}

#[test]
fn a_route_keeps_to_the_semirings_own_cut_off() {
    let case = Case::grid(4, |_| 5);
    let near = MinPlus::shortest_within(case.format, case.map().extent(), 10).unwrap();
    let mut session = Session::new(case.map(), near, case.weights.clone()).unwrap();
    let routes = session.routes(&[[0, 2], [0, 3]]).unwrap();
    let lengths: Vec<_> = routes.iter().map(|route| Some(route.as_ref()?.length)).collect();
    assert_eq!(lengths, [Some(10), None]);
}
