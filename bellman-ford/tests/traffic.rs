//! What the parties send, and what a plan refuses.

use hushpath_abb::{Clear, Local, Network, Settings, Stats};
use hushpath_bellman_ford::{Error, Plan, Scan};
use hushpath_semiring::{MinPlus, Unfit, WeightFormat};
use hushpath_sparse::Topology;

fn shortest(plan: &Plan) -> MinPlus {
    MinPlus::shortest(WeightFormat::up_to(50), plan.extent()).unwrap()
}

fn run(plan: &Plan, inputs: &[u64]) -> (Vec<u64>, Stats) {
    let semiring = shortest(plan);
    let job = plan.job(&semiring, &[0], &[11]).unwrap();
    Local::new(job.bits()).run(&job, inputs).unwrap()
}

fn ring(vertices: u32) -> Topology {
    Topology::directed(vertices as usize, (0..vertices).map(|v| (v, (v + 1) % vertices))).unwrap()
}

#[test]
fn secret_edges_send_the_same_for_any_graph_of_one_size() {
    let star_with_a_loop = Topology::directed(12, (0..12).map(|v| (v, 11))).unwrap();
    for scan in [Scan::LeastWork, Scan::FewestRounds] {
        let plan = Plan::secret_edges(12, 12, scan).unwrap();
        let [(round, first), (direct, second)] = [(&ring(12), 2), (&star_with_a_loop, 50)]
            .map(|(map, w)| run(&plan, &plan.inputs(map, &shortest(&plan), &[w; 12]).unwrap()));
        assert_eq!((round, direct), (vec![22], vec![50]));
        assert!(first.same_traffic(&second));

        let no_vertices: Vec<_> = (0..36).map(|at| 977 * at).collect();
        assert!(first.same_traffic(&run(&plan, &no_vertices).1));
    }
}

#[test]
fn secret_edges_among_zones_do_not_show_how_many_are_loops() {
    for scan in [Scan::LeastWork, Scan::FewestRounds] {
        let [none, most] = [0, 90].map(|loops| {
            let edge = |nth: u32| if nth < loops { (3, 3) } else { (nth % 11, 11) };
            let map =
                Topology::undirected(12, (0..100).map(edge)).unwrap().with_zones(&[5]).unwrap();
            let plan = Plan::secret_edges_like(&map, scan).unwrap();
            run(&plan, &plan.inputs(&map, &shortest(&plan), &[7; 100]).unwrap())
        });
        assert_eq!((none.0, most.0), (vec![7], vec![7]));
        assert!(none.1.same_traffic(&most.1));
    }
}

#[test]
fn public_edges_never_stop_early() {
    let plan = Plan::public_edges(&Topology::undirected(12, (1..12).map(|v| (0, v))).unwrap());
    let plan = plan.unwrap();
    let (all, free) = (run(&plan, &[50; 11]).1, run(&plan, &[0; 11]).1);
    assert!(all.same_traffic(&free));
    // Each of 11 iterations takes the least of 11 arcs into the hub; the target is then clamped.
    assert_eq!(all.comparisons, 11 * 10 + 1);
}

#[test]
fn version_1_works_less_and_version_2_waits_less() {
    let [first, second] = [Scan::LeastWork, Scan::FewestRounds].map(|scan| {
        let plan = Plan::secret_edges(500, 2000, scan).unwrap();
        plan.job(&shortest(&plan), &[0], &[1]).unwrap().count(Network::HBHL).unwrap()
    });
    assert!(2 * first.comparisons < second.comparisons);
    assert!(3 * second.rounds < 2 * first.rounds);
}

#[test]
fn the_quick_count_is_exact_on_a_slow_link_too() {
    let map = Topology::undirected(40, (0..90).map(|i| (i % 40, i * i % 37))).unwrap();
    for plan in [Plan::public_edges(&map), Plan::secret_edges_like(&map, Scan::LeastWork)] {
        let plan = plan.unwrap();
        let semiring = shortest(&plan);
        let job = plan.job(&semiring, &[3, 4], &[5]).unwrap();
        let inputs = plan.inputs(&map, &semiring, &[1; 90]).unwrap();
        let settings = Settings::new(job.bits()).network(Network::LBHL);
        let (whole, quick) =
            (Clear::run(settings, &job, &inputs).unwrap().1, job.count(Network::LBHL).unwrap());
        assert!(quick.same_traffic(&whole));
        assert!((quick.seconds / whole.seconds - 1.0).abs() < 0.01);
    }
}

#[test]
fn misfits_are_refused() {
    let plan = Plan::secret_edges(12, 12, Scan::LeastWork).unwrap();
    let semiring = shortest(&plan);
    assert!(matches!(plan.job(&semiring, &[12], &[]), Err(Error::Topology(_))));
    assert!(matches!(plan.job(&semiring, &[0], &[12]), Err(Error::Topology(_))));
    assert!(matches!(plan.inputs(&ring(11), &semiring, &[1; 11]), Err(Error::OtherMap)));
    let for_one_hop = shortest(&plan.clone().with_max_hops(1));
    assert!(matches!(plan.job(&for_one_hop, &[0], &[]), Err(Error::Unfit(Unfit::Extent))));

    let job = plan.job(&semiring, &[0], &[1]).unwrap();
    let run = |bits, len| Clear::run(Settings::new(bits), &job, &vec![0; len]);
    assert!(matches!(run(job.bits() - 1, 36), Err(Error::Unfit(Unfit::Ring { .. }))));
    assert!(matches!(run(job.bits(), 35), Err(Error::BlackBox(_))));
    assert!(Plan::secret_edges(3, usize::MAX, Scan::LeastWork).is_err());
}
