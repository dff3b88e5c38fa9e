//! All five algorithms under the real protocol, against Dijkstra and so against each other.

use hushpath_abb::Network;
use hushpath_bench::{Algorithm, Instance};
use hushpath_separator::Grid;
use hushpath_sparse::Topology;
use proptest::prelude::*;

fn maps() -> impl Strategy<Value = (u32, Vec<(u32, u32)>)> {
    let grids =
        (1..7u32, 1..7u32).prop_map(|(r, c)| (r * c, Grid::new(r, c).unwrap().edges().collect()));
    let arbitrary =
        (1..25u32).prop_flat_map(|n| (Just(n), prop::collection::vec((0..n, 0..n), 0..70)));
    prop_oneof![grids, arbitrary]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: prop::test_runner::RngSeed::Fixed(7),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn all_five_agree_and_cost_what_they_count(
        (vertices, arcs) in maps(),
        zones in prop::collection::vec(any::<u32>(), 0..2),
        (undirected, source, seed) in any::<(bool, u32, u64)>(),
        weights_below in prop::sample::select(&[1, 3, Instance::MAX_WEIGHT + 1][..]),
    ) {
        let zones = Vec::from_iter(zones.iter().map(|zone| zone % vertices));
        let map = Topology::new(vertices as usize, arcs, undirected).unwrap().with_zones(&zones).unwrap();
        let mut instance = Instance::weighted(map, seed);
        instance.weights.iter_mut().for_each(|weight| *weight %= weights_below);
        instance.source = source % vertices;

        for algorithm in Algorithm::ALL {
            let (distances, stats) = algorithm.solve(&instance, Network::default()).unwrap();
            prop_assert_eq!(distances, instance.dijkstra(), "{}", algorithm);
            let counted = algorithm.count(&instance, Network::default()).unwrap();
            prop_assert!(counted.same_traffic(&stats), "{}", algorithm);
        }
    }
}
