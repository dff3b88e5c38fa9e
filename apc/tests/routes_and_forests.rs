//! Routes and spanning forests under the real protocol, against Dijkstra and Kruskal.

mod common;

use common::{Case, cases, plannings, seeded};
use hushpath_apc::abb::{Counter, Job, Local, Settings};
use hushpath_apc::semiring::{Weight, WeightFormat};
use hushpath_apc::{Error, Forest, PlanOptions, Route, Router};
use proptest::prelude::*;
use proptest::sample::Index;

/// Runs a job for real, and checks that a count without weights or ends foretold its traffic.
fn run(bits: u32, job: &impl Job<Error = Error>, inputs: &[u64]) -> Vec<u64> {
    let (opened, stats) = Local::new(bits).run(job, inputs).unwrap();
    assert!(Counter::count(Settings::new(bits), job, inputs.len()).unwrap().same_traffic(&stats));
    opened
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
    let words = run(forest.bits(), &forest.job(), &forest.encode(case.weights.clone()).unwrap());
    assert!(forest.decode(&[&words[..], &[0]].concat()).is_err());
    forest.decode(&words).unwrap()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_route_is_simple_and_shortest_and_tells_nothing_else(case in cases(), planning in plannings(), ends in any::<[Index; 2]>()) {
        let (map, ends) = (case.map(), ends.map(|end| end.index(case.vertices) as u32));
        let router = Router::new(map.clone(), case.format, planning.options(&map)).unwrap();
        let inputs = [router.encode(case.weights.clone()).unwrap(), ends.map(u64::from).to_vec()];
        let words = run(router.bits(), &router.job(), &inputs.concat());
        let route = Route::decode(&map, ends, &words).unwrap();
        let distance = case.dijkstra(ends[0], |d, w| d + w)[ends[1] as usize];
        prop_assert_eq!(route.as_ref().map(|route| route.length), distance);

        let marked = map.one_way_links().zip(&words).filter(|(link, mark)| link.arc.is_some() && **mark != 0);
        prop_assert_eq!(marked.count(), route.as_ref().map_or(0, |route| route.arcs.len()));
        let Some(route) = route else { return Ok(()) };
        let mut length = 0;
        for (step, &arc) in route.vertices.windows(2).zip(&route.arcs) {
            let Weight::Open(units) = case.weights[arc as usize] else { panic!("a closed arc") };
            prop_assert!(case.steps(ends[0]).contains(&(step[0] as usize, step[1] as usize, units)));
            length += units;
        }
        prop_assert_eq!(length, route.length);
        let distinct: std::collections::HashSet<_> = route.vertices.iter().collect();
        prop_assert_eq!(distinct.len(), route.vertices.len());
    }

    #[test]
    fn a_forest_is_kruskals(case in cases(), planning in plannings()) {
        let case = Case { undirected: true, zones: vec![], ..case };
        prop_assert_eq!(forest(&case, planning.options(&case.map())), kruskal(&case));
    }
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
