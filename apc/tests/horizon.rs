//! Capped plans in the narrow ring of a horizon, against Dijkstra.

mod common;

use common::{Case, agree, cases, cases_and_towns, plannings, problems, run, seeded};
use hushpath_apc::abb::{BlackBox, Job, Outbox};
use hushpath_apc::semiring::{
    Answer, MinPlus, Problem, Semiring, Unfit, Weight, WeightFormat, WithSemiring, as_values,
    decode_all, encode_all,
};
use hushpath_apc::{End, Error, Oracle, Plan, PlanOptions, Table, Targets};
use proptest::prelude::*;
use proptest::sample::Index;

/// Takes a source, a target and the weights. Delivers the values from the source to every vertex
/// by a hidden sweep, and then the pair's by a lookup of hidden ends and by one of public ends.
struct Hidden<'a>(&'a Oracle, &'a MinPlus, [u32; 2]);

impl Job for Hidden<'_> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let Hidden(oracle, semiring, ends) = *self;
        let weights = as_values(&inputs[2..], oracle.plan().topology().arc_count())?;
        let prepared = oracle.prepare(abb, semiring, weights)?;
        let sweep = oracle.plan().hidden_query(1, Targets::All)?;
        let swept = prepared.factor().solve_hidden(abb, &sweep, &inputs[..1])?;
        let pairs = [[inputs[0], inputs[1]].map(End::Hidden), ends.map(End::Public)];
        let looked_up = oracle.pairs(abb, &prepared, &pairs)?;
        Ok(outbox.deliver(abb, [swept, looked_up].concat().as_flattened())?)
    }
}

struct RunTable<'a>(&'a Table<'a>, &'a Case);

impl WithSemiring for RunTable<'_> {
    type Output = Vec<Answer>;

    fn call<const N: usize, S: Semiring<N, Weight = Weight, Answer = Answer>>(
        self,
        semiring: S,
    ) -> Vec<Answer> {
        let inputs = encode_all(&semiring, self.1.weights.clone()).unwrap();
        let (opened, _) = run(semiring.bits(), &self.0.job(&semiring), &inputs);
        decode_all(&semiring, &opened).unwrap()
    }
}

/// Two horizons: the pair's distance is exactly at the first, and one past the second.
fn horizons(case: &Case, [source, target]: [u32; 2]) -> [u64; 2] {
    let distance = case.dijkstra(source, |cost, weight| cost + weight)[target as usize];
    distance.map_or([3, 1000], |distance| [distance, distance.saturating_sub(1)])
}

fn within(case: &Case, source: u32, horizon: u64) -> Vec<Answer> {
    let distances = case.dijkstra(source, |cost, weight| cost + weight).into_iter();
    let near = distances.map(|distance| distance.filter(|&distance| distance <= horizon));
    near.map(|distance| distance.map_or(Answer::Infinity, Answer::Finite)).collect()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn public_sources_are_exact_up_to_the_horizon(
        case in cases_and_towns(),
        planning in plannings(),
        ends in any::<[Index; 2]>(),
    ) {
        let ends = ends.map(|end| case.vertex(&end));
        let plan = planning.options(&case.map()).capped().plan(case.map()).unwrap();
        let table = plan.table(&ends, Targets::All).unwrap();
        for horizon in horizons(&case, ends) {
            let semiring = MinPlus::shortest_to_horizon(case.format, table.extent(), horizon).unwrap();
            let right = ends.map(|source| within(&case, source, horizon)).concat();
            prop_assert_eq!(RunTable(&table, &case).call(semiring), right);
        }
    }

    #[test]
    fn hidden_ends_are_exact_up_to_the_horizon(
        case in cases_and_towns(),
        planning in plannings(),
        ends in any::<[Index; 2]>(),
    ) {
        let ends = ends.map(|end| case.vertex(&end));
        let oracle = Oracle::new(case.map(), planning.options(&case.map()).capped()).unwrap();
        for horizon in horizons(&case, ends) {
            let semiring = MinPlus::shortest_to_horizon(case.format, oracle.plan().extent(), horizon).unwrap();
            let mut inputs = ends.map(u64::from).to_vec();
            inputs.extend(encode_all(&semiring, case.weights.clone()).unwrap());
            let (opened, _) = run(oracle.bits(&semiring), &Hidden(&oracle, &semiring, ends), &inputs);
            let mut right = within(&case, ends[0], horizon);
            right.extend([right[ends[1] as usize]; 2]);
            prop_assert_eq!(decode_all(&semiring, &opened).unwrap(), right);
        }
    }

    #[test]
    fn a_capped_plan_serves_every_problem(case in cases(), problem in problems(), source in any::<Index>()) {
        let case = case.suited_to(problem);
        let source = case.vertex(&source);
        let plan = PlanOptions::new().capped().plan(case.map()).unwrap();
        let table = plan.table(&[source], Targets::All).unwrap();
        let answers = problem.with_semiring(case.format, table.extent(), RunTable(&table, &case));
        prop_assert!(agree(&answers.unwrap(), &case.answers(problem, source)));
    }
}

/// Uncapped, the sum of this grid's closed roads would wrap around the ring many times.
#[test]
fn closed_roads_do_not_pile_up() {
    let mut case = Case::grid(14, |_| 1);
    case.format = WeightFormat::up_to(1).with_closed_arcs(true);
    case.weights[4..].fill(Weight::Closed);
    let plan = PlanOptions::new().capped().plan(case.map()).unwrap();
    let table = plan.table(&[0], Targets::All).unwrap();
    let semiring = MinPlus::shortest_to_horizon(case.format, table.extent(), 41).unwrap();
    assert_eq!((semiring.bits(), semiring.horizon()), (8, Some(41)));
    assert_eq!(RunTable(&table, &case).call(semiring), case.answers(Problem::Shortest, 0));
}

#[test]
fn a_horizon_needs_a_capped_plan_and_a_ring() {
    let case = Case::grid(3, |_| 1);
    let plan = Plan::new(case.map()).unwrap();
    let semiring = MinPlus::shortest_to_horizon(case.format, plan.extent(), 5).unwrap();
    let outcome = plan.table(&[0], Targets::All).unwrap().run_locally(&semiring, case.weights);
    assert!(matches!(outcome, Err(Error::Unfit(Unfit::Extent))));
    let endless = MinPlus::shortest_to_horizon(case.format, plan.extent(), u64::MAX);
    assert!(matches!(endless, Err(Unfit::TooWide { .. })));
}
