//! Routes and spanning forests under the real protocol, against Dijkstra and Kruskal.

mod common;

use std::collections::HashSet;
use std::sync::Arc;

use common::{Case, Planning, cases, cases_and_towns, check_route, plannings, run, seeded};
use hushpath_apc::semiring::{Weight, WeightFormat};
use hushpath_apc::{Error, Forest, Oracle, PlanOptions, Route, Router};
use proptest::prelude::*;
use proptest::sample::Index;

fn router(case: &Case, planning: &Planning, with_oracle: bool) -> Router {
    let options = planning.options(&case.map());
    if with_oracle {
        Router::with_oracle(Arc::new(Oracle::new(case.map(), options).unwrap()), case.format)
            .unwrap()
    } else {
        Router::new(case.map(), case.format, options).unwrap()
    }
}

fn inputs(router: &Router, case: &Case, pairs: &[[u32; 2]]) -> Vec<u64> {
    let ends = pairs.as_flattened().iter().map(|&end| u64::from(end));
    router.encode(case.weights.clone()).unwrap().into_iter().chain(ends).collect()
}

fn kruskal(case: &Case) -> Vec<u32> {
    let open = (0..).zip(&case.weights).filter_map(|(arc, weight)| match weight {
        Weight::Open(units) => Some((*units, arc)),
        Weight::Closed => None,
    });
    let mut edges: Vec<(u64, u32)> = open.collect();
    edges.sort();
    let (mut trees, mut taken): (Vec<_>, _) = ((0..case.vertices).collect(), Vec::new());
    for (_, arc) in edges {
        let (u, v) = case.arcs[arc as usize];
        let (from, to) = (trees[u as usize], trees[v as usize]);
        taken.extend((from != to).then_some(arc));
        trees.iter_mut().filter(|tree| **tree == from).for_each(|tree| *tree = to);
    }
    taken.sort();
    taken
}

fn forest(case: &Case, options: PlanOptions) -> Vec<u32> {
    let forest = Forest::new(case.map(), case.format, options).unwrap();
    let (words, _) =
        run(forest.bits(), &forest.job(), &forest.encode(case.weights.clone()).unwrap());
    assert!(forest.decode(&[&words[..], &[0]].concat()).is_err());
    forest.decode(&words).unwrap()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_route_is_simple_and_shortest_and_tells_nothing_else(case in cases_and_towns(), planning in plannings(), with_oracle: bool, ends in any::<[Index; 2]>()) {
        let (map, ends) = (case.map(), ends.map(|end| case.vertex(&end)));
        let router = router(&case, &planning, with_oracle);
        let (words, _) = run(router.bits(), &router.job(), &inputs(&router, &case, &[ends]));
        let arcs = check_route(&case, ends, Route::decode(&map, ends, &words).unwrap());
        let marked = map.one_way_links().zip(&words).filter(|(link, mark)| link.arc.is_some() && **mark != 0);
        prop_assert_eq!(marked.count(), arcs);
        // Each edge is marked only in the direction in which it is taken.
        let mut tails = HashSet::new();
        prop_assert!(map.one_way_links().zip(&words).all(|(link, &mark)| mark == 0 || tails.insert(link.tail)));
    }

    #[test]
    fn several_routes_are_each_right(case in cases_and_towns(), planning in plannings(), with_oracle: bool, pairs in prop::collection::vec(any::<[Index; 2]>(), 0..4)) {
        let pairs: Vec<_> = pairs.iter().map(|pair| pair.map(|end| case.vertex(&end))).collect();
        let router = router(&case, &planning, with_oracle);
        let (words, _) = run(router.bits(), &router.routes_job(), &inputs(&router, &case, &pairs));
        let routes = Route::decode_all(&case.map(), &pairs, &words).unwrap();
        for ((&ends, route), words) in pairs.iter().zip(routes).zip(words.chunks(words.len().max(1) / pairs.len().max(1))) {
            // A route from a zone to itself takes the free link to its arrival node.
            let free_links = usize::from(ends[0] == ends[1] && case.zones.contains(&ends[0]));
            let marks: u32 = words[..words.len() - 1].iter().map(|word| word.count_ones()).sum();
            prop_assert_eq!(marks as usize, check_route(&case, ends, route) + free_links);
        }
    }

    #[test]
    fn a_forest_is_kruskals(case in cases(), planning in plannings()) {
        let case = Case { undirected: true, zones: vec![], ..case };
        prop_assert_eq!(forest(&case, planning.options(&case.map())), kruskal(&case));
    }
}

#[test]
fn closed_roads_that_cut_the_target_off_leave_no_trace() {
    let line = |weights: [Weight; 3]| Case {
        vertices: 4,
        arcs: vec![(0, 1), (1, 2), (2, 3)],
        weights: weights.to_vec(),
        format: WeightFormat::up_to(9).with_closed_arcs(true),
        ..Case::grid(1, |_| 0)
    };
    let cases = [[Weight::Open(3), Weight::Closed, Weight::Open(9)], [Weight::Closed; 3]].map(line);
    let oracle = Arc::new(Oracle::new(cases[0].map(), PlanOptions::new()).unwrap());
    let by_sweep = Router::new(cases[0].map(), cases[0].format, PlanOptions::new());
    for router in [by_sweep.unwrap(), Router::with_oracle(oracle, cases[0].format).unwrap()] {
        let words =
            |case| run(router.bits(), &router.routes_job(), &inputs(&router, case, &[[0, 3]])).0;
        assert_eq!(words(&cases[0]), words(&cases[1]));
        assert_eq!(words(&cases[0])[0], 0);
    }
}

#[test]
fn several_routes_share_their_rounds_and_take_no_second_factorisation() {
    let case = Case::grid(24, |arc| arc * 7919 % 5);
    let oracle = Arc::new(Oracle::new(case.map(), PlanOptions::new()).unwrap());
    let router = Router::with_oracle(oracle, case.format).unwrap();
    let [none, one, many] = [0, 1, 8].map(|routes| {
        let inputs = inputs(&router, &case, &vec![[3, 500]; routes]);
        run(router.bits(), &router.routes_job(), &inputs).1
    });
    assert!(many.rounds - none.rounds < 2 * (one.rounds - none.rounds));
    let plain = Router::new(case.map(), case.format, PlanOptions::new()).unwrap();
    let (_, factorising) = run(plain.bits(), &plain.routes_job(), &inputs(&plain, &case, &[]));
    assert!(2 * (one.comparisons - none.comparisons) < factorising.comparisons);
}

#[test]
fn a_grid_of_ties_has_kruskals_forest() {
    let case = Case::grid(17, |arc| arc * 7919 % 3);
    assert_eq!(forest(&case, PlanOptions::new()), kruskal(&case));
}

#[test]
fn a_directed_map_has_no_forest() {
    let map = Case { undirected: false, ..Case::grid(2, |_| 1) }.map();
    assert!(matches!(
        Forest::new(map, WeightFormat::up_to(1), PlanOptions::new()),
        Err(Error::Directed)
    ));
}
