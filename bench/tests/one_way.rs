//! The three drivers are asked in the same words, and give Dijkstra's answers.

use hushpath_apc::{Plan, Targets, recursive};
use hushpath_bellman_ford::{self as bellman_ford, Scan};
use hushpath_bench::Instance;
use hushpath_semiring::{MinPlus, Semiring, Weight};

#[test]
fn every_driver_takes_targets_a_ring_and_a_local_run_alike() {
    let mut instance = Instance::random(14, 20, 5).unwrap();
    let map = &instance.topology.clone();
    let format = instance.format();
    let weights: Vec<_> = instance.weights.iter().copied().map(Weight::Open).collect();
    let sources = [9, 2];
    let rows = sources.map(|source| {
        instance.source = source;
        instance.dijkstra()
    });
    let listed: Vec<_> = rows.iter().flat_map(|row| [row[13], row[0], row[13]]).collect();

    let cases = [(Targets::All, rows.concat()), (Targets::Only(&[13, 0, 13]), listed)];

    macro_rules! check {
        ($plan:expr $(, $secret:ident)?) => {
            let plan = $plan.unwrap();
            for (targets, right) in &cases {
                let table = plan.table(&sources, *targets).unwrap()$(.$secret(map))?;
                let shortest = MinPlus::shortest(format, table.extent()).unwrap();
                assert!(table.bits(&shortest) >= shortest.bits());
                assert_eq!(&table.run_locally(&shortest, weights.clone()).unwrap(), right);
                assert!(table.run_locally(&shortest, weights[1..].to_vec()).is_err());
            }
            assert!(plan.table(&[14], Targets::All).is_err());
            assert!(plan.table(&[0], Targets::Only(&[14])).is_err());
        };
    }
    check!(Plan::new(map.clone()));
    check!(recursive::Plan::new(map.clone()));
    check!(bellman_ford::Plan::public_edges(map));
    check!(bellman_ford::Plan::secret_edges_like(map, Scan::LeastWork), with_secret_edges);
}

#[test]
fn secret_edges_must_be_given() {
    let instance = Instance::grid(2, 1).unwrap();
    let plan = bellman_ford::Plan::secret_edges_like(&instance.topology, Scan::LeastWork).unwrap();
    let table = plan.table(&[0], Targets::All).unwrap();
    let shortest = MinPlus::shortest(instance.format(), table.extent()).unwrap();
    let refused = table.run_locally(&shortest, [Weight::Open(1); 4]);
    assert!(matches!(refused, Err(bellman_ford::Error::NoEdges)));
}
