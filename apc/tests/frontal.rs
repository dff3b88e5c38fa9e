//! The frontal form under the real protocol, against textbook algorithms.

mod common;

use common::{Case, agree, cases, plannings, problems, run, seeded};
use hushpath_apc::abb::{BlackBox, Clear, Counter, Job, Network, Outbox, Settings, Stats};
use hushpath_apc::semiring::{
    Answer, MinPlus, Problem, Semiring, Unfit, Weight, WeightFormat, WithSemiring, as_values,
    decode_all, encode_all,
};
use hushpath_apc::{
    Error, Nearest, Plan, PlanOptions, Query, Table, Targets, Topology, pick_hidden,
};
use proptest::prelude::*;
use proptest::sample::Index;

struct RunTable<'a>(&'a Table<'a>, &'a Case);

impl WithSemiring for RunTable<'_> {
    type Output = (Vec<Answer>, Stats);

    fn call<const N: usize, S: Semiring<N, Weight = Weight, Answer = Answer>>(
        self,
        semiring: S,
    ) -> Self::Output {
        let inputs = encode_all(&semiring, self.1.weights.clone()).unwrap();
        let (opened, stats) = run(semiring.bits(), &self.0.job(&semiring), &inputs);
        (decode_all(&semiring, &opened).unwrap(), stats)
    }
}

fn solve(
    case: &Case,
    problem: Problem,
    options: PlanOptions,
    sources: &[u32],
    targets: Targets,
) -> (Vec<Answer>, Stats) {
    let plan = options.plan(case.map()).unwrap();
    let table = plan.table(sources, targets).unwrap();
    problem.with_semiring(case.format, table.extent(), RunTable(&table, case)).unwrap()
}

/// From a hidden source to every vertex, and then to a hidden target.
struct Hidden<'a, S, const N: usize>(&'a Plan, &'a Query, S);

impl<S: Semiring<N>, const N: usize> Job for Hidden<'_, S, N> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let (map, (ends, weights)) = (self.0.topology(), inputs.split_at(2));
        let factor = self.0.factor(abb, &self.2, as_values(weights, map.arc_count())?)?;
        let values = factor.solve_hidden(abb, self.1, &ends[..1])?;
        let picked = pick_hidden(abb, &values, map.vertex_count(), &ends[1..])?;
        Ok(outbox.deliver(abb, [values, picked].concat().as_flattened())?)
    }
}

struct RunHidden<'a>(&'a Plan, &'a Query, &'a Case, [u32; 2]);

impl WithSemiring for RunHidden<'_> {
    type Output = Vec<Answer>;

    fn call<const N: usize, S: Semiring<N, Weight = Weight, Answer = Answer>>(
        self,
        semiring: S,
    ) -> Vec<Answer> {
        let inputs = [
            self.3.map(u64::from).to_vec(),
            encode_all(&semiring, self.2.weights.clone()).unwrap(),
        ];
        let job = Hidden::<S, N>(self.0, self.1, semiring.clone());
        decode_all(&semiring, &run(semiring.bits(), &job, &inputs.concat()).0).unwrap()
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn public_sources_match(
        case in cases(),
        problem in problems(),
        planning in plannings(),
        sources in prop::collection::vec(any::<Index>(), 0..7),
        targets in prop::option::of(prop::collection::vec(any::<Index>(), 0..4)),
    ) {
        let case = case.suited_to(problem);
        let pick = |indices: &[Index]| indices.iter().map(|index| index.index(case.vertices) as u32).collect::<Vec<_>>();
        let (sources, targets) = (pick(&sources), targets.as_deref().map(pick));
        let wanted = targets.as_deref().map_or(Targets::All, Targets::Only);
        let (got, _) = solve(&case, problem, planning.options(&case.map()), &sources, wanted);
        let targets = targets.clone().unwrap_or((0..case.vertices as u32).collect());
        let rows = sources.iter().map(|&source| case.answers(problem, source));
        let right: Vec<_> = rows.flat_map(|row| targets.iter().map(move |&target| row[target as usize])).collect();
        prop_assert!(agree(&got, &right), "{got:?} for {right:?}");
    }

    #[test]
    fn listed_pairs_match(case in cases(), problem in problems(), planning in plannings(), pairs in prop::collection::vec(any::<[Index; 2]>(), 0..9)) {
        let case = case.suited_to(problem);
        let pairs: Vec<_> = pairs.iter().map(|pair| pair.map(|end| case.vertex(&end))).collect();
        let plan = planning.options(&case.map()).plan(case.map()).unwrap();
        let table = plan.pairs(&pairs).unwrap();
        let (got, _) = problem.with_semiring(case.format, table.extent(), RunTable(&table, &case)).unwrap();
        let right: Vec<_> = pairs.iter().map(|&[source, target]| case.answers(problem, source)[target as usize]).collect();
        prop_assert!(agree(&got, &right), "{got:?} for {right:?}");
    }

    #[test]
    fn a_hidden_target_of_all_sources_matches(case in cases(), problem in problems(), planning in plannings(), ends in any::<[Index; 2]>()) {
        let case = case.suited_to(problem);
        let [target, source] = ends.map(|end| case.vertex(&end));
        let plan = planning.options(&case.map()).plan(case.map()).unwrap();
        let query = plan.hidden_backward_query(1, Targets::All).unwrap();
        let got = problem.with_semiring(case.format, query.extent(), RunHidden(&plan, &query, &case, [target, source])).unwrap();
        let sources = (0..case.vertices as u32).chain([source]);
        let right: Vec<_> = sources.map(|source| case.answers(problem, source)[target as usize]).collect();
        prop_assert!(agree(&got, &right), "{got:?} for {right:?}");
    }

    #[test]
    fn the_nearest_source_is_the_first_at_the_least_distance(case in cases(), planning in plannings(), sources in prop::collection::vec(any::<Index>(), 0..5)) {
        let sources: Vec<_> = sources.iter().map(|source| case.vertex(source)).collect();
        let nearest = Nearest::new(case.map(), &sources, Targets::All, case.format, planning.options(&case.map())).unwrap();
        let (words, _) = run(nearest.bits(), &nearest.job(), &nearest.encode(case.weights.clone()).unwrap());
        let rows: Vec<_> = sources.iter().map(|&source| case.dijkstra(source, |d, w| d + w)).collect();
        for (target, got) in nearest.decode(&words).unwrap().into_iter().enumerate() {
            let reaching = rows.iter().zip(&sources).filter_map(|(row, &source)| Some((row[target]?, source)));
            prop_assert_eq!(got.map(|got| (got.distance, got.source)), reaching.min_by_key(|&(distance, _)| distance));
        }
    }

    #[test]
    fn hidden_ends_match(case in cases(), problem in problems(), planning in plannings(), ends in any::<[Index; 2]>()) {
        let case = case.suited_to(problem);
        let ends = ends.map(|end| end.index(case.vertices) as u32);
        let plan = planning.options(&case.map()).plan(case.map()).unwrap();
        let query = plan.hidden_query(1, Targets::All).unwrap();
        let got = problem.with_semiring(case.format, query.extent(), RunHidden(&plan, &query, &case, ends)).unwrap();
        let mut right = case.answers(problem, ends[0]);
        right.push(right[ends[1] as usize]);
        prop_assert!(agree(&got, &right), "{got:?} for {right:?}");
    }
}

#[test]
fn grids_match_on_every_link_and_at_the_greatest_weights() {
    for network in [Network::default(), Network::HBHL, Network::LBHL] {
        for case in [Case::grid(21, |arc| arc * 7919 % 1001), Case::grid(21, |_| 1000)] {
            let options = PlanOptions::new().network(network);
            for options in [options.clone(), options.clone().single_source(30), options.prepared()]
            {
                let (got, _) = solve(&case, Problem::Shortest, options, &[30], Targets::All);
                assert_eq!(got, case.answers(Problem::Shortest, 30));
            }
        }
    }
}

#[test]
fn traffic_is_the_same_for_any_weights() {
    for &problem in Problem::ALL {
        let [first, second] =
            [Case::grid(6, |_| 1), Case::grid(6, |arc| 1 + arc * 31 % 1000)].map(|case| {
                let mut case =
                    Case { format: case.format.with_closed_arcs(true), ..case }.suited_to(problem);
                case.weights
                    .iter_mut()
                    .filter(|weight| **weight == Weight::Open(32))
                    .for_each(|weight| *weight = Weight::Closed);
                solve(&case, problem, PlanOptions::new(), &[0], Targets::All)
            });
        assert!(first.1.same_traffic(&second.1), "{problem}");
    }
}

#[test]
fn a_count_that_outgrows_its_word_says_so() {
    let case = Case::grid(19, |_| 1);
    let (got, _) = solve(&case, Problem::Count, PlanOptions::new(), &[0], Targets::All);
    assert_eq!(got, case.answers(Problem::Count, 0));
    assert_eq!((got[16 * 19 + 16], got[360]), (Answer::Whole(601_080_390), Answer::Overflow));
}

#[test]
fn more_sources_take_no_more_rounds() {
    let rounds = |sources: &[u32]| {
        let plan = Plan::new(Case::grid(12, |_| 1).map()).unwrap();
        let table = plan.table(sources, Targets::All).unwrap();
        let shortest = MinPlus::shortest(WeightFormat::up_to(9), plan.extent()).unwrap();
        let settings = Settings::new(shortest.bits()).network(Network::HBHL);
        Counter::count(settings, &table.job(&shortest), 264).unwrap().rounds
    };
    assert!(rounds(&(0..144).collect::<Vec<_>>()) < rounds(&[0]) * 3 / 2);
}

#[test]
fn everyone_to_one_place_costs_what_one_place_to_everyone_does() {
    let case = Case { undirected: false, ..Case::grid(12, |arc| arc % 7) };
    let all: Vec<_> = (0..144).collect();
    let options = PlanOptions::new();
    let (_, from_one) = solve(&case, Problem::Shortest, options.clone(), &[0], Targets::All);
    let (_, to_one) = solve(&case, Problem::Shortest, options, &all, Targets::Only(&[143]));
    assert!(to_one.comparisons < from_one.comparisons * 5 / 4, "{to_one:?} {from_one:?}");
}

#[test]
fn many_parallel_paths_are_summed_in_few_rounds() {
    let map = Topology::undirected(2002, (2..2002).flat_map(|middle| [(0, middle), (middle, 1)]))
        .unwrap();
    let case = Case { format: WeightFormat::up_to(9), ..Case::grid(1, |_| 0) };
    let case = Case { weights: vec![Weight::Open(9); 4000], ..case };
    let plan = Plan::new(map).unwrap();
    let table = plan.table(&[0], Targets::Only(&[1])).unwrap();
    let (got, stats) = Problem::Shortest
        .with_semiring(case.format, table.extent(), RunTable(&table, &case))
        .unwrap();
    assert_eq!(got, [Answer::Finite(18)]);
    assert!(stats.rounds < 100, "{stats:?}");
}

#[test]
fn misuse_is_refused() {
    let map = || Case::grid(8, |_| 1).map();
    assert!(matches!(
        PlanOptions::new().max_comparisons(100).plan(map()),
        Err(Error::TooCostly { limit: 100, .. })
    ));
    let (plan, other) = (Plan::new(map()).unwrap(), Plan::new(map()).unwrap());
    assert!(matches!(plan.query(&[64], Targets::All), Err(Error::Topology(_))));

    let query = plan.query(&[0], Targets::All).unwrap();
    let shortest = MinPlus::shortest(WeightFormat::up_to(9), query.extent()).unwrap();
    let mut narrow = Clear::new(Settings::new(shortest.bits() - 1)).unwrap();
    let weights = vec![[narrow.constant(1)]; 112];
    assert!(matches!(
        plan.factor(&mut narrow, &shortest, &weights),
        Err(Error::Unfit(Unfit::Ring { .. }))
    ));

    let mut abb = Clear::new(Settings::new(shortest.bits())).unwrap();
    let (factor, source) = (plan.factor(&mut abb, &shortest, &weights).unwrap(), abb.constant(0));
    assert!(matches!(
        factor.solve(&mut abb, &other.query(&[0], Targets::All).unwrap()),
        Err(Error::OtherPlan)
    ));
    let hidden = plan.hidden_query(1, Targets::All).unwrap();
    assert!(matches!(
        factor.solve_hidden(&mut abb, &hidden, &[source]),
        Err(Error::Unfit(Unfit::Extent))
    ));
}
