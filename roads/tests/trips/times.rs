//! What takes time, and what an owner's speed leaves of it.

use crate::town::Sketch;

/// 25 km/h.
const SECONDS_PER_METRE: f64 = 0.144;

fn street() -> Sketch {
    Sketch::new(&[('a', 0, 0), ('b', 50, 0), ('c', 100, 0), ('n', 50, 50), ('s', 50, -50)])
        .ways("abc", "")
}

#[track_caller]
fn assert_delay(seconds: f64, metres: f64, delay: f64) {
    let found = seconds - metres * SECONDS_PER_METRE;
    assert!((found - delay).abs() < 0.2, "a delay of {found:.1} s, for {delay}");
}

#[test]
fn lights_signs_and_gates_delay_only_the_cars_that_pass_them() {
    for (tags, along, against) in [
        ("", 0.0, 0.0),
        ("highway=traffic_signals", 2.0, 2.0),
        ("highway=traffic_signals traffic_signals:direction=backward", 0.0, 2.0),
        ("highway=give_way direction=forward", 1.0, 0.0),
        ("barrier=lift_gate", 60.0, 60.0),
    ] {
        let town = street().mark('b', tags).build();
        assert_delay(town.seconds([10.0, 0.0], [90.0, 0.0]), 80.0, along);
        assert_delay(town.seconds([100.0, 0.0], [0.0, 0.0]), 100.0, against);
        assert_delay(town.seconds([0.0, 0.0], [40.0, 0.0]), 40.0, 0.0);
        assert_delay(town.seconds([60.0, 0.0], [100.0, 0.0]), 40.0, 0.0);
    }
}

#[test]
fn a_turn_at_the_end_of_a_side_street_takes_time_and_passing_it_does_not() {
    let town = street().ways("bn", "").build();
    assert_delay(town.seconds([0.0, 0.0], [100.0, 0.0]), 100.0, 0.0);
    assert_delay(town.seconds([0.0, 0.0], [50.0, 50.0]), 100.0, 4.3);
    assert_delay(town.seconds([50.0, 30.0], [80.0, 0.0]), 60.0, 4.3);
    let crossing = street().ways("sbn", "").build();
    assert_delay(crossing.seconds([0.0, 0.0], [100.0, 0.0]), 100.0, 1.0);
}

#[test]
fn a_measured_speed_gets_nothing_added() {
    let town = street().ways("sbn", "").mark('b', "barrier=gate").build();
    assert!(town.seconds([0.0, 0.0], [100.0, 0.0]) > 70.0);
    assert_eq!(town.measured("abc", 36.0).seconds([0.0, 0.0], [100.0, 0.0]), 10.0);
}

#[test]
fn a_jam_on_a_long_road_with_two_nodes_slows_a_trip_along_part_of_it() {
    let sketch = Sketch::new(&[('a', 0, 0), ('b', 3000, 0)]).ways("ab", "");
    let town = sketch.build();
    assert_eq!(town.metres([1420.0, 4.0], [1620.0, 4.0]), Some(200.0));
    let roads = &town.network.roads;
    assert!(roads.mapped_junction_count() == 2 && roads.junction_count() > 29);
    for segment in (0..town.network.arcs.len()).flat_map(|arc| roads.road(arc).segments()) {
        let is_eastward = segment.points[0].bearing_to(segment.points[1]) < 180.0;
        assert_eq!(
            segment.nodes,
            if is_eastward { ['a', 'b'] } else { ['b', 'a'] }.map(|id| id as i64)
        );
    }
    // All but the two ends, each of at most 100 m, takes a second a metre.
    let seconds = town.measured("ab", 3.6).seconds([520.0, 4.0], [2520.0, 4.0]);
    assert!((1800.0..=2000.0).contains(&seconds), "{seconds}");
}

#[test]
fn interpolated_junctions_keep_their_ids_when_the_map_changes_elsewhere() {
    let ids = |sketch: Sketch| {
        let roads = sketch.ways("ab", "").build().network.roads;
        let interpolated = roads.mapped_junction_count()..roads.junction_count();
        Vec::from_iter(interpolated.map(|vertex| roads.node(vertex as u32).id))
    };
    let nodes = [('a', -900, 0), ('b', -10, 0)];
    let alone = ids(Sketch::new(&nodes));
    assert!(alone.len() == 8 && alone.iter().all(|&id| id < 0));
    assert_eq!(ids(Sketch::new(&nodes).with_grid()), alone);
    let overlapping = ids(Sketch::new(&nodes).ways("ab", ""));
    assert_eq!(std::collections::HashSet::<_>::from_iter(overlapping).len(), 16);
}
