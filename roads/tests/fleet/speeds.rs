use hushpath_roads::{Extract, Measure, RoadMap, SpeedRow, Speeds, TravelTimes};

use super::{point, town};

fn speeds(rows: &[(i64, i64, f64)]) -> Speeds {
    let rows = rows
        .iter()
        .zip(1..)
        .map(|(&(from, to, speed), line)| SpeedRow::new(line, (from, to), speed));
    Speeds::new(rows.collect::<Option<_>>().unwrap())
}

/// The whole seconds between each two junctions, whichever of their copies an arc joins.
fn seconds(map: &RoadMap, found: &TravelTimes) -> Vec<([i64; 2], f64)> {
    let ends = |arc| map.road(arc).ends().map(|end| map.node(end).id);
    let mut seconds: Vec<_> =
        found.times.iter().map(|time| (ends(time.arc), time.seconds.round())).collect();
    seconds.sort_by_key(|time| time.0);
    seconds.dedup();
    seconds
}

#[test]
fn an_arc_that_is_seen_in_part_keeps_the_usual_time_or_takes_the_pace_seen() {
    let map = town().roads;
    let half = speeds(&[(101, 151, 3.6)]);
    assert_eq!(seconds(&map, &map.travel_times_at_seen_pace(&half)), [([101, 102], 80.0)]);
    let alone = map.travel_times(&half).times[0];
    let usual = map.road(alone.arc).segments().last().unwrap().usual_seconds;
    assert!((alone.seconds - 40.0 - usual).abs() < 0.1 && usual < 20.0);
    let closed = map.travel_times_at_seen_pace(&speeds(&[(101, 151, -0.0)]));
    assert_eq!(closed.times[0].seconds, f64::INFINITY);
}

#[test]
fn a_row_may_span_a_street_and_gives_way_to_a_row_for_one_segment() {
    let map = town().roads;
    let found = map.travel_times(&speeds(&[(152, 103, 1.8), (101, 103, 3.6), (101, 202, 9.0)]));
    assert_eq!(seconds(&map, &found), [([101, 102], 80.0), ([102, 103], 120.0)]);
    assert_eq!(found.unmatched_lines, [3]);
    let timed = Speeds::new(vec![SpeedRow::timed(1, (103, 101), 50.0).unwrap()]);
    assert_eq!(seconds(&map, &map.travel_times(&timed)), [([102, 101], 25.0), ([103, 102], 25.0)]);
}

#[test]
fn a_long_segment_takes_one_row_and_a_row_against_a_ring_takes_no_way_round() {
    let mut extract = Extract::new();
    for (node, at) in [(1, [0.0, 0.0]), (2, [400.0, 0.0]), (3, [0.0, 90.0])] {
        extract.add_node(node, point(at).degrees(), &[]).unwrap();
    }
    extract.add_way(1, [1, 2, 3, 1], &[("highway", "primary"), ("oneway", "yes")]).unwrap();
    let map = extract.into_network(Measure::Seconds).unwrap().roads;
    let found = map.travel_times(&Speeds::new(vec![SpeedRow::timed(1, (1, 2), 60.0).unwrap()]));
    let parts = seconds(&map, &found);
    assert!(parts.len() > 2 && parts.iter().map(|part| part.1).sum::<f64>() == 60.0);
    assert_eq!(map.travel_times(&speeds(&[(2, 1, 30.0)])).unmatched_lines, [1]);

    // A list of the map's arcs names the junctions that were interpolated.
    let [from, to] = parts[0].0;
    let own = Speeds::new(vec![SpeedRow::timed(1, (from, to), 7.0).unwrap()]);
    assert_eq!(seconds(&map, &map.travel_times(&own)), [([from, to], 7.0)]);
}

#[test]
fn a_time_that_no_car_can_drive_is_reported() {
    let timed = [(1, (101, 151), 0.2), (2, (151, 102), 0.4), (3, (103, 101), 1.0)];
    let mut rows =
        timed.map(|(line, nodes, time)| SpeedRow::timed(line, nodes, time).unwrap()).to_vec();
    rows.extend(SpeedRow::new(4, (201, 251), 500.0));
    assert_eq!(town().roads.travel_times(&Speeds::new(rows)).too_fast_lines, [1, 3]);
}
