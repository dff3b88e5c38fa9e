//! The recursive form, on any tree, against textbook algorithms and closed formulas.

mod common;

use common::{Case, agree, cases, seeded};
use hushpath_apc::abb::{Clear, Counter, Local, Settings, Stats};
use hushpath_apc::recursive::Plan;
use hushpath_apc::semiring::{
    Answer, Count, Extent, MinPlus, Problem, Semiring, Unfit, Weight, WeightFormat, WithSemiring,
    decode_all, encode_all,
};
use hushpath_apc::separator::{Adjacency, Grid, Order, SeparatorTree};
use hushpath_apc::{Error, Topology};
use proptest::prelude::*;

struct AllPairs<'a> {
    plan: &'a Plan,
    case: &'a Case,
    secure: bool,
}

impl WithSemiring for AllPairs<'_> {
    type Output = Vec<Answer>;

    fn call<const N: usize, S>(self, semiring: S) -> Vec<Answer>
    where
        S: Semiring<N, Weight = Weight, Answer = Answer>,
    {
        let all = Vec::from_iter(0..self.case.vertices as u32);
        let job = self.plan.job(&semiring, &all, &all).unwrap();
        let inputs = encode_all(&semiring, self.case.weights.clone()).unwrap();
        let run = match self.secure {
            true => Local::new(semiring.bits()).run(&job, &inputs),
            false => Clear::run(Settings::new(semiring.bits()), &job, &inputs),
        };
        decode_all(&semiring, &run.unwrap().0).unwrap()
    }
}

/// The general dissection, the tree of an arbitrary order, and everything in one block.
fn plans(map: &Topology, ranks: &[u8]) -> [Plan; 3] {
    let nodes = Vec::from_iter(0..map.node_count() as u32);
    let graph = Adjacency::new(nodes.len(), map.links().iter().map(|link| (link.tail, link.head)));
    let mut shuffled = nodes.clone();
    shuffled.sort_by_key(|&node| ranks[node as usize]);
    let arbitrary =
        SeparatorTree::from_order(&graph.unwrap(), &Order::new(shuffled).unwrap()).unwrap();
    let with = |tree| Plan::with_tree(map.clone(), &tree);
    [Plan::new(map.clone()), with(arbitrary), with(SeparatorTree::new([(nodes, None)]).unwrap())]
        .map(Result::unwrap)
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn every_problem_on_any_tree(
        problem in prop::sample::select(Problem::ALL),
        case in cases(),
        ranks in any::<[u8; 32]>(),
        secure in prop::bool::weighted(0.1),
    ) {
        let case = &case.suited_to(problem);
        let right = Vec::from_iter((0..case.vertices as u32).flat_map(|s| case.answers(problem, s)));
        for plan in &plans(&case.map(), &ranks) {
            let run = AllPairs { plan, case, secure };
            let got = problem.with_semiring(case.format, plan.extent(), run).unwrap();
            prop_assert!(agree(&got, &right), "{got:?} for {right:?}");
        }
    }
}

fn grid(side: u32, undirected: bool) -> Plan {
    let grid = Grid::new(side, side).unwrap();
    Plan::new(Topology::new(grid.vertex_count(), grid.edges(), undirected).unwrap()).unwrap()
}

fn cost(plan: &Plan, sources: &[u32]) -> Stats {
    let semiring = &MinPlus::shortest(WeightFormat::up_to(1000), plan.extent()).unwrap();
    let table = plan.job(semiring, sources, &[0]).unwrap();
    Counter::count(Settings::new(semiring.bits()), &table, plan.topology().arc_count()).unwrap()
}

#[test]
fn a_level_grid_has_binomially_many_shortest_paths() {
    for plan in [&grid(10, true), &grid(10, false)] {
        let semiring = &Count::new(WeightFormat::up_to(9), plan.extent()).unwrap();
        let table = plan.job(semiring, &[0, 55], &[99, 56]).unwrap();
        let [(words, ones), (same, nines)] = [1, 9].map(|weight| {
            let inputs = encode_all(semiring, [Weight::Open(weight); 180]).unwrap();
            Local::new(semiring.bits()).run(&table, &inputs).unwrap()
        });
        assert_eq!(decode_all(semiring, &words).unwrap(), [48_620, 462, 70, 1].map(Answer::Whole));
        assert_eq!(words, same);
        assert!(ones.same_traffic(&nines));
    }
}

#[test]
fn the_65_grid_has_the_papers_levels_and_less_than_its_traffic() {
    let plan = grid(65, true);
    let stats = cost(&plan, &[0]);
    assert_eq!(plan.level_count(), 12);
    assert!(stats.bytes_sent.iter().sum::<u64>() / 3 < 273_000_000);
    let estimate = plan.estimated_comparisons();
    assert!((estimate / 2..2 * estimate).contains(&stats.comparisons));
}

#[test]
fn sources_share_their_rounds() {
    let plan = grid(9, true);
    let (one, all) = (cost(&plan, &[0]), cost(&plan, &Vec::from_iter(0..81)));
    assert!(all.comparisons > 5 * one.comparisons);
    assert!(all.rounds < one.rounds * 3 / 2, "{} against {}", all.rounds, one.rounds);
}

#[test]
fn misfits_are_refused() {
    let map = Topology::directed(2, [(0, 1)]).unwrap();
    let apart = SeparatorTree::new([(vec![0], None), (vec![1], None)]).unwrap();
    assert!(matches!(Plan::with_tree(map.clone(), &apart), Err(Error::Separator(_))));
    assert!(matches!(grid(9, true).max_comparisons(100), Err(Error::TooCostly { limit: 100, .. })));

    let plan = Plan::new(map).unwrap().max_comparisons(100).unwrap();
    let run = |vertices, bits, source| {
        let semiring = MinPlus::shortest(WeightFormat::up_to(9), Extent::new(vertices)).unwrap();
        Clear::run(Settings::new(bits), &plan.job(&semiring, &[source], &[1])?, &[7])
    };
    assert_eq!(run(2, 16, 0).unwrap().0, [7]);
    assert!(matches!(run(1, 16, 0), Err(Error::Unfit(Unfit::Extent))));
    assert!(matches!(run(2, 4, 0), Err(Error::Unfit(Unfit::Ring { .. }))));
    assert!(matches!(run(2, 16, 2), Err(Error::Topology(_))));
}
