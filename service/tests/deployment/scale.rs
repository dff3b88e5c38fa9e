//! Horizons, rounded means, the one factor of a road map, and what a plan says to expect.

use fastrand::Rng;
use hushpath_abb::{Network, Stats};
use hushpath_formats::ReadOptions;
use hushpath_semiring::{Answer, Problem, WeightFormat};
use hushpath_service::{Client, Combine, Plan, Question, Rules};

use crate::harness::{
    Deployment, HIDINGS, LONG, Map, assert_refused, between, closable_rules, from, hiding, rules,
    table,
};
use crate::pooling::{OWNERS, rows, with_three_owners};

const SIDE: u32 = 7;

/// Streets of unequal lengths on a grid, whose node ids are those of a [`Map`].
fn streets(rules: Rules) -> Plan {
    let mut text = "<osm version=\"0.6\">".to_owned();
    for vertex in 0..SIDE * SIDE {
        let degrees = |steps: u32| f64::from(steps * 400 + vertex * vertex % 97) / 1e6;
        let [east, north] = [vertex % SIDE, vertex / SIDE].map(degrees);
        text += &format!("<node id=\"{}\" lon=\"{east}\" lat=\"{north}\"/>", vertex + 1);
    }
    for (id, (tail, head, _)) in (1..).zip(Map::grid(SIDE, SIDE, 0).arcs.iter().step_by(2)) {
        text += &format!("<way id=\"{id}\"><nd ref=\"{}\"/><nd ref=\"{}\"/>", tail + 1, head + 1);
        text += "<tag k=\"highway\" v=\"residential\"/></way>";
    }
    let graph = ReadOptions::new().decimals(0).read("streets.osm", (text + "</osm>").as_bytes());
    Plan::new(&graph.unwrap(), rules).unwrap()
}

fn serving(plan: Plan, map: &Map) -> Deployment {
    let servers = Deployment::new(plan, LONG);
    servers.start_all();
    servers.put_in_effect("north", &map.csv());
    servers
}

/// The arcs of the plan's roads, with weights of up to `most`, and one in six closed.
fn traffic(plan: &Plan, rng: &mut Rng, most: u64) -> Map {
    let roads = plan.roads().unwrap();
    let arc = |arc| {
        let [tail, head] = roads.road(arc).ends();
        (tail, head, (rng.u8(..6) > 0).then(|| rng.u64(1..=most)))
    };
    Map { arcs: (0..plan.summary().arcs).map(arc).collect(), ..Map::grid(SIDE, SIDE, 0) }
}

/// A pair at the horizon, one just past it, and some others. The map must have such pairs.
fn telling_pairs(map: &Map, horizon: u64, rng: &mut Rng) -> Vec<[u32; 2]> {
    let matrix = map.matrix();
    let at = |distance| {
        let cell = matrix.iter().position(|&answer| answer == Answer::Finite(distance)).unwrap();
        [cell as u32 / map.vertices, cell as u32 % map.vertices]
    };
    let others = (0..6).map(|_| [(); 2].map(|()| rng.u32(..map.vertices)));
    [at(horizon), at(horizon + 1)].into_iter().chain(others).collect()
}

/// Asks in every way, with the ends hidden and not.
fn assert_horizon(client: &Client, map: &Map, horizon: u64, pairs: &[[u32; 2]]) {
    let cut = |answers: Vec<Answer>| {
        let is_near = |answer| matches!(answer, Answer::Finite(distance) if distance <= horizon);
        let cut = |answer| if is_near(answer) { answer } else { Answer::Infinity };
        answers.into_iter().map(cut).collect::<Vec<_>>()
    };
    let ask = |question| table(client, Problem::Shortest, &question).unwrap().0;
    let (sources, targets): (Vec<_>, Vec<_>) = pairs.iter().copied().map(<(_, _)>::from).unzip();
    let all: Vec<_> = (0..map.vertices).collect();
    let nearest = |sources: &[u32], targets: &[u32]| {
        let near = |&to| map.nearest(sources, to).filter(|found| found.distance <= horizon);
        targets.iter().map(near).collect::<Vec<_>>()
    };
    assert_eq!(ask(Question::new()), cut(map.matrix()));
    assert_eq!(
        ask(Question::new().targets(targets.clone())),
        cut(map.table(all.clone(), &targets))
    );
    for hidden in HIDINGS {
        let question = hiding(hidden, &Question::new().pairs(pairs.to_vec()));
        assert_eq!(ask(question.clone()), cut(map.table(sources.clone(), &targets)));
        assert_eq!(client.pairs(Problem::Shortest, &question).unwrap().0, cut(map.pairs(pairs)));
        assert_eq!(client.nearest(&question).unwrap().0, nearest(&sources, &targets));
        // A cut-off beyond the horizon does not move it.
        let routes = client.routes(&question.within(horizon + 5)).unwrap().0;
        for (route, &[source, target]) in routes.into_iter().zip(pairs) {
            match map.distance(source, target).filter(|&distance| distance <= horizon) {
                Some(_) => map.assert_shortest(&route.unwrap(), [source, target]),
                None => assert_eq!(route, None),
            }
        }
    }
    for (&source, is_hidden) in sources[..2].iter().flat_map(|at| [(at, false), (at, true)]) {
        let to_all = from(source).hide_sources(is_hidden);
        assert_eq!(client.nearest(&to_all).unwrap().0, nearest(&[source], &all));
        assert_eq!(ask(to_all), cut(map.row(source)));
    }
}

#[test]
fn every_answer_is_exact_at_the_horizon_and_unreachable_one_past_it() {
    // The last has arcs that are longer than the horizon, and more vertices than a lookup takes.
    for (seed, vertices, maximum, horizon) in
        [(0, 12, 3, 0), (1, 30, 9, 11), (2, 60, 4, 7), (3, 140, 60, 31)]
    {
        let mut rng = Rng::with_seed(seed);
        let format = WeightFormat::up_to(maximum).with_closed_arcs(seed != 1);
        let zones = if seed == 2 { 5 } else { 0 };
        let map = Map { undirected: seed == 1, zones, ..Map::random(&mut rng, vertices, format) };
        let rules = Rules::new(format).routes(true).horizon(horizon).queries(1 << (6 * seed));
        let servers = Deployment::serving_under(&map, rules);
        let pairs = telling_pairs(&map, horizon, &mut rng);
        assert_horizon(&servers.client("analyst"), &map, horizon, &pairs);
    }
}

#[test]
fn with_positive_weights_a_zero_counts_as_one_unit_and_routes_are_exact() {
    for (seed, vertices, horizon) in [(0, 30, 3), (1, 90, 5)] {
        let mut rng = Rng::with_seed(seed);
        let format = WeightFormat::up_to(3).with_closed_arcs(true);
        let mut map = Map { undirected: seed == 1, ..Map::random(&mut rng, vertices, format) };
        let rules = Rules::new(format).routes(true).positive_weights(true).horizon(horizon);
        let servers = Deployment::serving_under(&map, rules);
        assert!(map.arcs.iter().any(|arc| arc.2 == Some(0)));
        for (_, _, weight) in &mut map.arcs {
            *weight = weight.map(|units| units.max(1));
        }
        let pairs = telling_pairs(&map, horizon, &mut rng);
        assert_horizon(&servers.client("analyst"), &map, horizon, &pairs);
    }
}

#[test]
fn on_roads_one_factor_gives_distances_routes_and_lengths_up_to_the_horizon() {
    // Low weights make many ties.
    for (seed, most, horizon) in [(0, 2, 6), (1, 40, 70)] {
        let mut rng = Rng::with_seed(seed);
        let plan = streets(closable_rules().routes(true).horizon(horizon));
        let map = traffic(&plan, &mut rng, most);
        let pairs = telling_pairs(&map, horizon, &mut rng);
        // An owner's 0 is taken as 1.
        let submitted =
            map.reweighed(|_, weight| weight.map(|units| if units == 1 { 0 } else { units }));
        let servers = serving(plan, &submitted);
        let client = servers.client("analyst");
        assert_horizon(&client, &map, horizon, &pairs);

        // With lengths below the weights, Dijkstra finds the shortest and the longest best route.
        let length = |arc| u64::from(servers.plan.roads().unwrap().road(arc).decimetres());
        let shorter = map.reweighed(|arc, weight| Some((weight? << 32) + length(arc)));
        let longer = map.reweighed(|arc, weight| Some((weight? << 32) - length(arc)));
        let question = hiding([true; 2], &Question::new().pairs(pairs.clone()));
        let cells =
            pairs.iter().flat_map(|&[from, _]| pairs.iter().map(move |&[_, to]| (from, to)));
        for ((from, to), trip) in cells.zip(client.trips(&question).unwrap().0) {
            let weight = map.distance(from, to).filter(|&distance| distance <= horizon);
            assert_eq!(trip.map(|trip| trip.weight), weight);
            let Some(trip) = trip else { continue };
            let least = shorter.distance(from, to).unwrap() - (trip.weight << 32);
            let most = (trip.weight << 32) - longer.distance(from, to).unwrap();
            assert!((least..=most).contains(&trip.decimetres), "{trip:?}: {least} to {most}");
        }
    }
}

#[test]
fn a_released_road_plan_gives_the_same_weight_in_tables_trips_and_routes() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-2.plan");
    let servers = Deployment::new(Plan::read(path).unwrap(), LONG);
    servers.start_all();
    let client = servers.client("analyst");
    let roads = servers.plan.roads().unwrap();
    let junctions = 0..roads.junction_count() as u32;
    let question = from(0).targets(junctions.clone()).fresh(true);
    let distances = servers.ask(question.clone()).unwrap();
    let trips = client.trips(&question).unwrap().0;
    for ((target, distance), trip) in junctions.zip(distances).zip(trips) {
        let route = client.route(&between(0, target)).unwrap().0.unwrap();
        let length = route.arcs.iter().map(|&arc| u64::from(roads.road(arc as usize).decimetres()));
        assert_eq!(distance, Answer::Finite(route.length));
        assert_eq!(
            trip.map(|trip| [trip.weight, trip.decimetres]),
            Some([route.length, length.sum()])
        );
    }
}

#[test]
fn the_horizon_of_exact_means_is_in_the_units_of_the_answers() {
    let far = f64::INFINITY;
    let line = |first, second| rows(&format!("A,B,{first} C,D,{second}"));
    for (horizon, right) in [
        (10_332, [far; 2]),
        (10_333, [10.333, far]),
        (10_666, [10.333, far]),
        (10_667, [10.333, 10.667]),
    ] {
        let rules = rules().horizon(horizon).combine(Combine::Mean(3));
        let servers = with_three_owners(&line(1, 1), rules);
        for (owner, weights) in OWNERS.into_iter().zip([line(10, 10), line(10, 11), line(11, 11)]) {
            servers.submit(owner, &weights).unwrap();
        }
        assert_eq!([servers.distance("A", "B"), servers.distance("C", "D")], right);
    }
}

#[test]
fn each_arcs_mean_is_rounded_half_up_as_owners_come() {
    let said = ["A,B,10 B,C,1000 C,D,inf", "A,B,11 B,C,999 C,D,3", "A,B,10 B,C,1000 C,D,8"];
    for is_secret in [false, true] {
        let rules = closable_rules().combine(Combine::Mean(16)).round_means(true).quorum(2);
        let map = rows("A,B,50 B,C,60 C,D,70");
        let servers = with_three_owners(&map, rules.defaults(true).secret_coverage(is_secret));
        assert_eq!(servers.plan.answer_decimals(), 0);
        let distances = [0, 1, 2].map(|owner| {
            servers.submit(OWNERS[owner], &rows(said[owner])).unwrap();
            ["B", "C", "D"].map(|target| servers.distance("A", target))
        });
        assert_eq!(
            distances,
            [[50.0, 110.0, 180.0], [11.0, 1011.0, 1081.0], [10.0, 1010.0, 1016.0]]
        );
    }
}

#[test]
fn rules_of_scale_that_cannot_hold_make_no_plan() {
    let graph = ReadOptions::new().read_arcs([(1, 2, 3)]).unwrap();
    for (rules, words) in [
        (
            rules().horizon(9).semirings([Problem::Shortest, Problem::Hops]),
            "only with the semiring shortest",
        ),
        (rules().combine(Combine::Sum(2)).round_means(true), "no means to round"),
        (rules().queries(0), "no queries"),
    ] {
        assert_refused(Plan::new(&graph, rules), words);
    }
}

#[test]
fn whatever_the_weights_the_servers_send_what_the_plan_foretold() {
    let pooled = closable_rules().combine(Combine::Mean(2)).round_means(true).horizon(900);
    let plan = streets(pooled.defaults(true).secret_coverage(true).routes(true).queries(9000));
    let forecast = plan.forecast().unwrap();
    let mut rng = Rng::with_seed(0);
    let servers = serving(plan.clone(), &traffic(&plan, &mut rng, 9));
    let busy = traffic(&plan, &mut rng, 1000);
    let closed = busy.reweighed(|_, _| None);
    for weights in [busy.csv(), closed.csv(), busy.csv_of(|arc| arc < 9)] {
        let bytes = servers.relays.count(|| servers.put_in_effect("south", &weights));
        for (party, sent) in bytes[..3].iter().enumerate() {
            let counted = forecast.refresh.bytes_sent[party];
            // TLS adds 22 bytes to each record, and party 0 gives its orders.
            let overhead = 22 * (forecast.refresh.messages_sent[party] + counted / 4096) + 1500;
            let carried: u64 = sent[..3].iter().sum();
            assert!((counted..=counted + overhead).contains(&carried), "{counted} {carried}");
        }
        assert_questions_cost(&servers, [rng.u32(..SIDE * SIDE), rng.u32(..SIDE * SIDE)]);
    }

    let map = Map::grid(9, 9, 1);
    for network in [Network::default(), "1ms".parse().unwrap()] {
        let servers = Deployment::serving_under(&map, rules().routes(true).network(network));
        assert_questions_cost(&servers, [3, 77]);
    }
}

#[track_caller]
fn assert_questions_cost(servers: &Deployment, [source, target]: [u32; 2]) {
    let forecast = servers.plan.forecast().unwrap();
    let client = servers.client("analyst");
    let question = hiding([true; 2], &between(source, target));
    let assert_same = |counted: Option<Stats>, reported: Stats| {
        assert!(counted.unwrap().same_traffic(&reported), "{counted:?} {reported:?}");
    };
    assert_same(forecast.pair, table(&client, Problem::Shortest, &question).unwrap().1.stats);
    assert_same(forecast.route, client.route(&question).unwrap().1.stats);
}
