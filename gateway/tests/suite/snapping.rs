//! Which road a coordinate comes to, and what is said if none will do.

use serde_json::Value;

use crate::support::sketch::{Sketch, letters, places, spot};
use crate::support::trips::{Trips, assert_near, street};

fn warnings(answer: &Value) -> usize {
    answer["hushpath"]["warnings"].as_array().unwrap().len()
}

#[test]
fn an_end_leaves_a_scrap_of_road_only_when_the_trip_needs_it() {
    let points = [('a', [0, 0]), ('b', [4900, 0]), ('x', [300, 60]), ('y', [380, 60])];
    let trips = Trips::on(Sketch::new(points).way("ab", "").way("xy", ""));
    assert_eq!(trips.drive(&[[310, 62], [370, 62]], "", 60), "xy");
    assert_eq!(trips.drive(&[[310, 62], [500, 2]], "", 190), "ab");

    let spots = [[310, 62], [500, 2], [700, 2]];
    let table = trips.ask("table", &spots, "");
    assert!(
        table["durations"][0][2].is_number() && !table["durations"].to_string().contains("null")
    );
    assert!(warnings(&table) == 1 && table["sources"][0]["warning"].is_string());
    assert_eq!(trips.ask("route", &spots, "snapping=any")["code"], "NoRoute");
}

#[test]
fn no_trip_ends_on_a_ferry() {
    let points = [('a', [0, 0]), ('b', [90, 0]), ('c', [490, 0]), ('d', [580, 0])];
    let trips = Trips::on(
        Sketch::new(points).way("ab", "").way("cd", "").way("bc", "route=ferry;motorcar=yes"),
    );
    assert_eq!(trips.drive(&[[10, 2], [250, 2]], "", 80), "ab");
    assert_eq!(trips.drive(&[[10, 2], [550, 2]], "", 540), "abcd");
    assert_eq!(warnings(&trips.ask("route", &[[10, 2], [250, 2]], "")), 1);
}

#[test]
fn an_address_beside_a_closure_is_reached() {
    let trips = Trips::on(street());
    let [b, c] = ['b', 'c'].map(u32::from);
    trips.servers.submit_speeds(&format!("{b},{c},0\n{c},{b},0\n"));
    assert_eq!(trips.drive(&[[10, 2], [80, 2]], "", 70), "ab");
    assert_eq!(trips.drive(&[[10, 2], [150, 2]], "", 140), "abc");
    assert_eq!(trips.ask("route", &[[10, 2], [250, 2]], "")["code"], "NoRoute");
}

#[test]
fn a_far_place_gets_a_warning_and_one_off_the_map_is_refused() {
    let trips = Trips::on(street());
    let here = places(&[[10, 2]]);
    for (service, before, number) in [
        ("route", format!("{here};"), 1),
        ("table", format!("{here};"), 1),
        ("nearest", String::new(), 0),
    ] {
        let ask = |place: &str, options: &str| {
            trips.site.get(&format!("/{service}/v1/car/{before}{place}?{options}")).json()
        };
        assert_eq!(warnings(&ask(&places(&[[100, 30]]), "")), 0);
        assert_eq!(warnings(&ask(&places(&[[100, 400]]), "")), 1);
        let radiuses = |metres| format!("radiuses={}{metres}", ";".repeat(number));
        assert_eq!(ask(&places(&[[100, 30]]), &radiuses(31))["code"], "Ok");
        for refused in [
            ask("48,11", ""),
            ask("48,11", &radiuses(35_000)),
            ask(&places(&[[100, 30]]), &radiuses(29)),
        ] {
            let words = format!("Could not find a matching segment for coordinate {number}:");
            assert_eq!(refused["code"], "NoSegment");
            assert!(refused["message"].as_str().unwrap().starts_with(&words), "{refused}");
        }
    }
}

#[test]
fn nearest_gives_places_on_roads_with_the_nodes_on_either_side() {
    let points = [('a', [0, 0]), ('b', [600, 0]), ('c', [600, 50]), ('d', [0, 50])];
    let trips = Trips::on(Sketch::new(points).way("ab", "name=South").one_way(&["bc", "cd"]));
    let found = trips.ask("nearest", &[[250, 10]], "number=5")["waypoints"].take();
    assert_eq!(found.as_array().unwrap().len(), 3);
    for (at, (nodes, place, metres)) in
        [("ab", [250, 0], 10.0), ("cd", [250, 50], 40.0), ("bc", [600, 10], 350.0)]
            .into_iter()
            .enumerate()
    {
        assert_eq!((&*letters(&found[at]["nodes"]), spot(&found[at]["location"])), (nodes, place));
        assert_near(&found[at]["distance"], metres, 0.2);
    }
    assert_eq!(found[0]["name"], "South");
    let westward = trips.ask("nearest", &[[250, 10]], "bearings=270,20");
    assert_eq!(letters(&westward["waypoints"][0]["nodes"]), "ba");
    let eastward = trips.ask("nearest", &[[250, 45]], "bearings=90,20");
    assert_eq!(spot(&eastward["waypoints"][0]["location"]), [250, 0]);
}
