//! Trips that start and end partway along a road.

use hushpath_gateway::GatewayOptions;
use serde_json::json;

use crate::support::sketch::{Sketch, letters, places, spot};
use crate::support::trips::{Trips, assert_near, crossing, street};

#[test]
fn a_place_behind_on_a_one_way_street_is_reached_round_the_block() {
    let block = Sketch::new([('a', [0, 0]), ('b', [95, 0]), ('c', [95, 95]), ('d', [0, 95])]);
    let trips = Trips::on(block.one_way(&["ab", "bc", "cd", "da"]));
    assert_eq!(trips.drive(&[[40, -3], [10, -3]], "", 350), "abcdab");
    assert_eq!(trips.drive(&[[10, -3], [70, -3]], "", 60), "ab");
    assert_eq!(trips.drive(&[[10, -3], [10, -3]], "", 0), "ab");
}

#[test]
fn a_trip_starts_on_the_nearer_carriageway() {
    let points = [('a', [0, 0]), ('b', [140, 0]), ('c', [140, 9]), ('g', [70, 9]), ('d', [0, 9])];
    let trips = Trips::on(Sketch::new(points).one_way(&["ab", "bc", "cgd", "da"]));
    assert_eq!(trips.drive(&[[70, 3], [120, 0]], "", 50), "ab");
    assert_eq!(trips.drive(&[[60, 6], [120, 0]], "", 189), "gdab");
    // A moving vehicle knows better.
    assert_eq!(trips.drive(&[[60, 6], [120, 0]], "bearings=85,20;", 60), "ab");
}

#[test]
fn a_trip_obeys_a_turn_restriction_just_after_its_start_or_before_its_end() {
    let trips = Trips::on(crossing());
    assert_eq!(trips.drive(&[[2, -40], [-90, 0]], "", 430), "sjnmejw");
    assert_eq!(trips.drive(&[[2, -40], [-20, 2]], "", 360), "sjnmejw");
    assert_eq!(trips.drive(&[[0, -95], [-20, 2]], "", 415), "sjnmejw");
}

#[test]
fn a_bearing_sets_the_direction_at_either_end() {
    let trips = Trips::on(street());
    let ends = [[130, 4], [110, 4]];
    assert_eq!(trips.drive(&ends, "bearings=270,10;0,180", 20), "cb");
    assert_eq!(trips.drive(&ends, "bearings=90,10;", 120), "bcb");
    assert_eq!(trips.drive(&ends, "bearings=;90,10", 60), "cbc");
    let across = trips.ask("route", &ends, "bearings=;0,30");
    assert!(across["message"].as_str().unwrap().contains("for coordinate 1: "), "{across}");
}

#[test]
fn steps_annotations_and_the_line_cover_just_what_is_driven_and_only_mapped_nodes() {
    let points = [('a', [0, 0]), ('b', [1000, 0]), ('c', [1000, 400])];
    let trips = Trips::on(Sketch::new(points).way("ab", "name=Long").way("bc", "name=North"));
    assert_eq!(trips.drive(&[[420, 4], [640, 4]], "", 220), "ab");

    let options = "steps=true&annotations=true&overview=full&geometries=geojson";
    let answer = trips.ask("route", &[[250, 4], [1003, 130]], options);
    let route = &answer["routes"][0];
    let line: Vec<_> =
        route["geometry"]["coordinates"].as_array().unwrap().iter().map(spot).collect();
    assert_eq!(line, [[250, 0], [1000, 0], [1000, 130]]);
    let [annotation, steps] = ["annotation", "steps"].map(|key| &route["legs"][0][key]);
    assert_eq!(letters(&annotation["nodes"]), "abc");
    for (at, (metres, name, kind)) in
        [(750.0, "Long", "depart"), (130.0, "North", "turn")].into_iter().enumerate()
    {
        assert_near(&annotation["distance"][at], metres, 0.5);
        assert_near(&steps[at]["distance"], metres, 0.5);
        assert_near(&steps[at]["duration"], annotation["duration"][at].as_f64().unwrap(), 0.06);
        assert_eq!([&steps[at]["name"], &steps[at]["maneuver"]["type"]], [name, kind]);
        assert_eq!(spot(&steps[at]["maneuver"]["location"]), line[at]);
    }
    assert_eq!(steps[1]["maneuver"]["modifier"], "left");
    assert_eq!(spot(&steps[2]["maneuver"]["location"]), line[2]);
    assert_eq!(
        [&answer["waypoints"][1]["name"], &answer["waypoints"][1]["distance"]],
        [&json!("North"), &json!(3.0)]
    );
}

#[test]
fn a_cut_off_counts_the_parts_of_roads_at_the_ends() {
    let trips = Trips::on(street());
    // Within one road, and across a whole one.
    for ends in [[[10, 2], [70, 2]], [[50, 2], [220, 2]]] {
        let seconds = trips.ask("route", &ends, "")["routes"][0]["duration"].as_f64().unwrap();
        for (within, duration) in [(seconds, json!(seconds)), (seconds - 0.1, json!(null))] {
            let options = GatewayOptions::new().within(format!("{within:.1}").parse().unwrap());
            let site = trips.servers.site("analyst", options);
            let ask = |service| site.get(&format!("/{service}/v1/car/{}", places(&ends))).json();
            assert_eq!(ask("route")["routes"][0]["duration"], duration);
            assert_eq!(ask("table")["durations"][0][1], duration);
        }
    }
}

#[test]
fn the_servers_see_the_same_for_junctions_for_one_road_and_for_any_via_point() {
    let trips = Trips::on(crossing());
    let seen =
        |service, spots: &[_]| trips.ask(service, spots, "")["hushpath"]["servers_saw"].take();
    let kinds = [
        [[0, -95], [0, 0], [-90, 0]],
        [[2, -60], [2, -40], [2, -20]],
        [[-20, 2], [-40, 2], [80, 30]],
        [[0, 70]; 3],
    ];
    for (service, count) in [("route", 2), ("route", 3), ("table", 3)] {
        let all = kinds.map(|spots| seen(service, &spots[..count]));
        assert!(
            all[0]["bytes"].as_u64() > Some(0) && all.iter().all(|one| *one == all[0]),
            "{all:?}"
        );
    }
}

#[test]
fn a_private_road_is_no_short_cut_in_any_jam_and_its_addresses_are_reached() {
    let points = [
        ('s', [-90, 0]),
        ('a', [0, 0]),
        ('b', [90, 0]),
        ('t', [180, 0]),
        ('c', [0, 80]),
        ('d', [90, 80]),
    ];
    let sketch = Sketch::new(points).way("sa", "").way("bt", "").way("acdb", "");
    let trips = Trips::on(sketch.way("ab", "motor_vehicle=destination"));
    trips.servers.submit_speeds(&format!("{},{},1\n", 'c' as u32, 'd' as u32));
    assert_eq!(trips.drive(&[[-50, 2], [150, 2]], "", 360), "sacdbt");
    assert_eq!(trips.drive(&[[-50, 2], [45, 2]], "", 95), "sab");
}
