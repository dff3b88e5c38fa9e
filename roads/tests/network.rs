//! The crate through its public interface, on maps of a few streets at the equator.

mod fleet;

use hushpath_roads::{
    Extract, ExtractError, Measure, Member, Network, Point, SpeedRow, Speeds, TravelTime,
};

const STREET: [(&str, &str); 1] = [("highway", "residential")];
/// The equator is 40,075,017 m long, and a step is 0.0005 degrees of it.
const STEP_DEGREES: f64 = 0.0005;
const STEP_METRES: f64 = 40_075_017.0 / 360.0 * STEP_DEGREES;

fn at(east: f64, north: f64) -> [f64; 2] {
    [east * STEP_DEGREES, north * STEP_DEGREES]
}

/// Streets 12, 23 and 24 meet at node 2. Node 1 is to its west, 3 to its east and 4 to its north.
fn fork(mut extract: Extract) -> Result<Extract, ExtractError> {
    for (id, east, north) in [(1, 0.0, 0.0), (2, 1.0, 0.0), (3, 2.0, 0.0), (4, 1.0, 1.0)] {
        extract.add_node(id, at(east, north), &[])?;
    }
    for [from, to] in [[1, 2], [2, 3], [2, 4]] {
        extract.add_way(10 * from + to, [from, to], &STREET)?;
    }
    Ok(extract)
}

fn plain_fork() -> Network {
    fork(Extract::new()).unwrap().into_network(Measure::Seconds).unwrap()
}

/// The fewest arcs from one node to another, by breadth-first search that passes through no zone.
fn arcs_between(network: &Network, from: i64, to: i64) -> Option<usize> {
    let junctions = 0..network.roads.junction_count() as u32;
    let vertex = |id| junctions.clone().find(|&vertex| network.roads.node(vertex).id == id);
    let mut reached = vec![vertex(from)?];
    for arcs in 1..=network.arcs.len() {
        let onward = network.arcs.iter().filter(|(tail, _)| reached.contains(tail));
        reached = onward.map(|&(_, head)| head).collect();
        if reached.contains(&vertex(to)?) {
            return Some(arcs);
        }
        reached.retain(|vertex| !network.zones.contains(vertex));
    }
    None
}

#[test]
fn a_street_has_its_length_its_name_and_the_time_of_its_speed_limit() {
    let mut extract = Extract::new();
    let tags = [("highway", "primary"), ("name", "Quay"), ("maxspeed", "45"), ("oneway", "-1")];
    assert_eq!(extract.add_way(7, [1, 2], &tags), Ok(true));
    assert_eq!(extract.add_way(8, [1, 2], &[("highway", "footway")]), Ok(false));
    extract.add_node(2, at(1.0, 0.0), &[]).unwrap();
    extract.add_node(1, at(0.0, 0.0), &[]).unwrap();
    let network = extract.into_network(Measure::Metres).unwrap();

    assert_eq!(network.arcs, [(1, 0)]);
    assert!(!network.roads.weighs_seconds());
    let road = network.roads.road(0);
    assert_eq!((road.way_id(), road.name(), road.number()), (7, "Quay", ""));
    assert!((Measure::Metres.of(road) - STEP_METRES).abs() < 0.06);
    // Traffic averages four fifths of the limit, which is 10 m/s.
    assert!((Measure::Seconds.of(road) - STEP_METRES / 10.0).abs() < 0.01);
}

#[test]
fn a_forbidden_turn_takes_a_way_round_and_leaves_the_others_alone() {
    assert_eq!(arcs_between(&plain_fork(), 1, 4), Some(2));

    let mut extract = fork(Extract::new()).unwrap();
    let members = [("from", Member::Way(12)), ("via", Member::Node(2)), ("to", Member::Way(24))];
    extract.add_relation(members, &[("type", "restriction"), ("restriction", "no_left_turn")]);
    let network = extract.into_network(Measure::Seconds).unwrap();
    // The car turns round at the dead end in the east.
    assert_eq!(arcs_between(&network, 1, 4), Some(4));
    for (from, to, arcs) in [(1, 3, 2), (4, 1, 2), (3, 4, 2), (2, 4, 1)] {
        assert_eq!(arcs_between(&network, from, to), Some(arcs), "from {from} to {to}");
    }
    assert!(network.roads.fits(network.roads.vertex_count(), network.arcs.len()));
    assert!(network.roads.vertex_count() > network.roads.junction_count());
}

#[test]
fn a_bollard_is_reached_but_not_passed() {
    let mut extract = fork(Extract::new()).unwrap();
    extract.add_node(5, at(3.0, 0.0), &[("barrier", "bollard")]).unwrap();
    extract.add_node(6, at(4.0, 0.0), &[]).unwrap();
    extract.add_way(36, [3, 5, 6], &STREET).unwrap();
    let network = extract.into_network(Measure::Seconds).unwrap();
    assert_eq!((arcs_between(&network, 1, 5), arcs_between(&network, 1, 6)), (Some(3), None));
}

#[test]
fn a_place_snaps_to_the_nearer_end_of_the_nearest_road() {
    let roads = plain_fork().roads;
    let [longitude, latitude] = at(1.7, -0.1);
    let snap = roads.snap(Point::new(longitude, latitude).unwrap());
    assert_eq!(roads.node(snap.vertex).id, 3);
    assert!((snap.metres_to_road - 0.1 * STEP_METRES).abs() < 0.1);
    assert!((snap.metres - 0.3f64.hypot(0.1) * STEP_METRES).abs() < 0.1);
}

#[test]
fn a_speed_times_the_arc_that_runs_its_way() {
    let network = plain_fork();
    let rows = [(1, (2, 3), 3.6), (2, (1, 3), 50.0), (3, (4, 2), 0.0)];
    let rows = rows.map(|(line, nodes, speed)| SpeedRow::new(line, nodes, speed).unwrap());
    let found = network.roads.travel_times(&Speeds::new(rows.into()));

    assert_eq!(found.unmatched_lines, [2]);
    let ends = |time: &TravelTime| network.arcs[time.arc];
    assert_eq!(found.times.iter().map(ends).collect::<Vec<_>>(), [(1, 2), (3, 1)]);
    assert!((found.times[0].seconds - STEP_METRES).abs() < 0.1);
    assert_eq!(found.times[1].seconds, f64::INFINITY);
    for impossible in [-1.0, 501.0, f64::NAN] {
        assert!(SpeedRow::new(1, (1, 2), impossible).is_none());
    }
}

#[test]
fn what_gives_no_network_is_refused() {
    let refusal = |vertices, arcs, bytes| {
        let extract = fork(Extract::new().with_limits(vertices, arcs, bytes));
        extract.and_then(|extract| extract.into_network(Measure::One)).err()
    };
    assert_eq!(refusal(4, 6, 1000), None);
    assert_eq!(refusal(3, 6, 1000), Some(ExtractError::OverLimit { what: "vertices", limit: 3 }));
    assert_eq!(refusal(4, 5, 1000), Some(ExtractError::OverLimit { what: "arcs", limit: 5 }));
    assert!(matches!(refusal(4, 6, 100), Some(ExtractError::OutOfMemory { allowed: 100, .. })));

    assert_eq!(Extract::new().into_network(Measure::One).err(), Some(ExtractError::NoRoads));
    assert_eq!(Extract::new().add_node(9, [0.0, 91.0], &[]), Err(ExtractError::NodeOffEarth(9)));
    let mut twice = fork(Extract::new()).unwrap();
    twice.add_way(12, [1, 2], &[("highway", "primary")]).unwrap();
    assert_eq!(twice.into_network(Measure::One).err(), Some(ExtractError::SeveralVersions(12)));
}
