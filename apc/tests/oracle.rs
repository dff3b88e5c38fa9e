//! Hidden and public ends from the masked table, against textbook algorithms.

mod common;

use common::{Case, agree, cases_and_towns, plannings, problems, run, seeded, towns};
use hushpath_apc::abb::{BlackBox, Clear, Counter, Job, Network, Outbox, Settings, Stats};
use hushpath_apc::semiring::{
    Answer, MinPlus, Problem, Semiring, Unfit, Weight, WithSemiring, as_values, decode_all,
    encode_all,
};
use hushpath_apc::{End, Error, Oracle, PlanOptions};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

/// Each end's number, and whether it is hidden.
type Ends = Vec<(u64, bool)>;

/// Takes the numbers of all sources and targets, and then the weights. Delivers their table, and
/// then the pairs of the first source and target, of the second, and so on.
struct Ask<'a, S, const N: usize> {
    oracle: &'a Oracle,
    semiring: S,
    sides: &'a [Ends; 2],
}

impl<S: Semiring<N>, const N: usize> Job for Ask<'_, S, N> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let mut words = inputs.iter();
        let [sources, targets] = self.sides.each_ref().map(|ends| {
            let end = |(&(vertex, hidden), &word)| {
                if hidden { End::Hidden(word) } else { End::Public(vertex as u32) }
            };
            ends.iter().zip(&mut words).map(end).collect::<Vec<_>>()
        });
        let weights = as_values(words.as_slice(), self.oracle.plan().topology().arc_count())?;
        let prepared = self.oracle.prepare(abb, &self.semiring, weights)?;
        let table = self.oracle.table(abb, &prepared, &sources, &targets)?;
        let pairs: Vec<_> = sources.into_iter().zip(targets).map(<[_; 2]>::from).collect();
        let pairs = self.oracle.pairs(abb, &prepared, &pairs)?;
        Ok(outbox.deliver(abb, [table, pairs].concat().as_flattened())?)
    }
}

struct RunAsk<'a>(&'a Oracle, &'a Case, &'a [Ends; 2]);

impl WithSemiring for RunAsk<'_> {
    type Output = (Vec<Answer>, Stats);

    fn call<const N: usize, S: Semiring<N, Weight = Weight, Answer = Answer>>(
        self,
        semiring: S,
    ) -> Self::Output {
        let RunAsk(oracle, case, sides) = self;
        let mut inputs: Vec<_> = sides.iter().flatten().map(|&(number, _)| number).collect();
        inputs.extend(encode_all(&semiring, case.weights.clone()).unwrap());
        let job = Ask::<S, N> { oracle, semiring: semiring.clone(), sides };
        let (opened, stats) = run(oracle.bits(&semiring), &job, &inputs);
        (decode_all(&semiring, &opened).unwrap(), stats)
    }
}

fn ask(oracle: &Oracle, case: &Case, problem: Problem, sides: &[Ends; 2]) -> (Vec<Answer>, Stats) {
    problem.with_semiring(case.format, oracle.extent(), RunAsk(oracle, case, sides)).unwrap()
}

fn right_answers(case: &Case, problem: Problem, [sources, targets]: &[Ends; 2]) -> Vec<Answer> {
    let rows: Vec<_> = sources.iter().map(|end| case.answers(problem, end.0 as u32)).collect();
    let table = rows.iter().flat_map(|row| targets.iter().map(|end| row[end.0 as usize]));
    let pairs = rows.iter().zip(targets).map(|(row, end)| row[end.0 as usize]);
    table.chain(pairs).collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn hidden_and_public_ends_match(
        case in cases_and_towns(),
        problem in problems(),
        planning in plannings(),
        sides in prop::array::uniform2(vec(any::<(Index, bool)>(), 0..5)),
    ) {
        let case = case.suited_to(problem);
        let oracle = Oracle::new(case.map(), planning.options(&case.map())).unwrap();
        prop_assert!(oracle.plan().extent().check_covers(oracle.extent()).is_ok());
        let sides = sides.map(|ends| ends.iter().map(|(end, hidden)| (case.vertex(end).into(), *hidden)).collect());
        let (got, _) = ask(&oracle, &case, problem, &sides);
        let right = right_answers(&case, problem, &sides);
        prop_assert!(agree(&got, &right), "{got:?} for {right:?}");
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn any_shared_numbers_ask_about_one_pair_with_the_same_traffic(case in towns(), numbers in any::<[u64; 2]>()) {
        let oracle = Oracle::new(case.map(), PlanOptions::new()).unwrap();
        let (got, stats) = ask(&oracle, &case, Problem::Shortest, &numbers.map(|number| vec![(number, true)]));
        let vertex = |number: u64| Some(number % case.vertices.next_power_of_two() as u64).filter(|&v| v < case.vertices as u64);
        let meant = numbers.map(|number| vec![(vertex(number).unwrap_or(0), true)]);
        prop_assert_eq!(got, right_answers(&case, Problem::Shortest, &meant));

        let level = Case { weights: vec![Weight::Open(1); case.arcs.len()], ..case };
        let (_, other) = ask(&oracle, &level, Problem::Shortest, &[vec![(0, true)], vec![(1, true)]]);
        prop_assert!(stats.same_traffic(&other));
    }
}

#[test]
fn every_pair_of_a_grid_matches_at_the_greatest_weights_on_every_link() {
    let case = Case::grid(23, |arc| if arc % 5 == 0 { arc % 1000 } else { 1000 });
    for network in [Network::default(), Network::LBHL] {
        let oracle = Oracle::new(case.map(), PlanOptions::new().network(network)).unwrap();
        let some =
            |step| (0..23 * 23).step_by(step).map(|vertex| (vertex, vertex % 2 == 0)).collect();
        let sides = [some(41), some(19)];
        let (got, _) = ask(&oracle, &case, Problem::Shortest, &sides);
        assert_eq!(got, right_answers(&case, Problem::Shortest, &sides));
    }
}

#[test]
fn cliques_have_no_lowest_tier_and_still_match() {
    for (size, cliques) in [(12, 1), (30, 1), (25, 4)] {
        // Each clique shares a vertex with the next.
        let firsts = (0..cliques).map(|clique| clique * (size - 1));
        let within =
            |first| (first..first + size).flat_map(move |u| (first..u).map(move |v| (u, v)));
        let arcs: Vec<_> = firsts.flat_map(within).collect();
        let weights = (0..arcs.len() as u64).map(|arc| Weight::Open(arc * arc % 997)).collect();
        let vertices = (cliques * (size - 1) + 1) as usize;
        let case = Case { vertices, arcs, weights, ..Case::grid(2, |_| 1000) };
        let oracle = Oracle::new(case.map(), PlanOptions::new()).unwrap();
        let some = |step| (0..vertices as u64).step_by(step).map(|v| (v, v % 2 == 0)).collect();
        let sides = [some(5), some(7)];
        let (got, _) = ask(&oracle, &case, Problem::Shortest, &sides);
        assert_eq!(got, right_answers(&case, Problem::Shortest, &sides));
    }
}

#[test]
fn a_pair_costs_far_less_than_a_sweep_and_a_public_one_less_still() {
    let case = Case { undirected: false, ..Case::grid(90, |_| 1) };
    let both_ways = case.arcs.iter().flat_map(|&(u, v)| [(u, v), (v, u)]).collect();
    let case = Case { arcs: both_ways, weights: case.weights.repeat(2), ..case };
    let oracle = Oracle::new(case.map(), PlanOptions::new()).unwrap();
    let shortest = MinPlus::shortest(case.format, oracle.plan().extent()).unwrap();
    let mut abb = Counter::new(Settings::new(oracle.bits(&shortest))).unwrap();
    let word = abb.constant(0);
    let prepared = oracle.prepare(&mut abb, &shortest, &vec![[word]; case.arcs.len()]).unwrap();

    let mut comparisons = |ask: &dyn Fn(&mut Counter) -> Result<Vec<_>, Error>| {
        let before = abb.stats().comparisons;
        ask(&mut abb).unwrap();
        abb.stats().comparisons - before
    };
    let sweep = oracle.plan().hidden_query(1, hushpath_apc::Targets::Only(&[8099])).unwrap();
    let sweep = comparisons(&|abb| prepared.factor().solve_hidden(abb, &sweep, &[word]));
    let hidden = comparisons(&|abb| oracle.pairs(abb, &prepared, &[[End::Hidden(word); 2]]));
    let public = comparisons(&|abb| oracle.pairs(abb, &prepared, &[[0, 8099].map(End::Public)]));
    assert!(2 * hidden < sweep && public < hidden, "{sweep} {hidden} {public}");
}

#[test]
fn misuse_is_refused() {
    let case = Case::grid(8, |_| 1);
    let [oracle, other] = [(); 2].map(|()| Oracle::new(case.map(), PlanOptions::new()).unwrap());
    let mut abb = Clear::new(Settings::new(40)).unwrap();
    let weights = vec![[abb.constant(1)]; case.arcs.len()];

    let for_sweeps = MinPlus::shortest(case.format, case.map().extent().with_hidden_starts());
    let refused = oracle.prepare(&mut abb, &for_sweeps.unwrap(), &weights);
    assert!(matches!(refused, Err(Error::Unfit(Unfit::Extent))));

    let shortest = MinPlus::shortest(case.format, oracle.extent()).unwrap();
    let prepared = oracle.prepare(&mut abb, &shortest, &weights).unwrap();
    let pair = |target| [[End::Public(0), End::Public(target)]];
    assert!(matches!(oracle.pairs(&mut abb, &prepared, &pair(64)), Err(Error::Topology(_))));
    assert!(matches!(other.pairs(&mut abb, &prepared, &pair(1)), Err(Error::OtherPlan)));
}
