//! How a route passes its via points.

use crate::support::sketch::Sketch;
use crate::support::trips::{Trips, crossing, street};

#[test]
fn a_route_goes_straight_on_at_a_via_point_unless_it_may_turn_round() {
    let trips = Trips::on(street());
    let stops = [[20, 2], [130, 2], [40, 2]];
    assert_eq!(trips.drive(&stops, "", 300), "abc bcba");
    assert_eq!(trips.drive(&stops, "continue_straight=true", 300), "abc bcba");
    assert_eq!(trips.drive(&stops, "continue_straight=false", 200), "abc cba");
    assert_eq!(trips.drive(&stops, "waypoints=0;2", 300), "abcba");
    assert_eq!(trips.drive(&[[20, 2], [130, 2], [130, 2], [250, 2]], "", 230), "abc bc bcd");
}

#[test]
fn the_direction_at_a_via_point_suits_the_whole_route() {
    // The nearer way to the via point faces a long way round to the end.
    let points =
        [('s', [0, 0]), ('a', [60, 0]), ('b', [150, 0]), ('c', [60, 40]), ('t', [60, -50])];
    let sketch = Sketch::new(points).one_way(&["sa", "sc", "cb", "ts"]).way("ab", "").way("at", "");
    let trips = Trips::on(sketch);
    assert_eq!(trips.drive(&[[0, 0], [80, -2], [60, -50]], "", 290), "sab abat");
    trips.servers.submit_speeds(&format!("{},{},1\n", 's' as u32, 'a' as u32));
    assert_eq!(trips.drive(&[[0, 0], [80, -2], [60, -50]], "", 311), "scba bat");
}

#[test]
fn a_via_point_on_or_before_a_junction_allows_no_forbidden_turn() {
    let trips = Trips::on(crossing());
    assert_eq!(trips.drive(&[[0, -95], [2, -10], [-90, 0]], "", 485), "sj sjnmejw");
    let on_it = trips.drive(&[[0, -95], [0, 0], [-90, 0]], "waypoints=0;2", 485);
    assert_eq!(on_it, "sjnmejw");
    assert_eq!(trips.drive(&[[0, -95], [0, 0], [0, 0], [0, 70]], "waypoints=0;3", 165), "sjn");
    assert_eq!(trips.drive(&[[80, 0], [0, 0], [-90, 0]], "", 170), "ej jw");
    // A car that starts on the junction has come by no road.
    trips.drive(&[[0, 0], [0, 0], [-90, 0]], "", 90);
}

#[test]
fn a_route_turns_round_before_a_bollard_and_never_passes_it() {
    let points = [('a', [0, 0]), ('x', [80, 0]), ('b', [140, 0]), ('c', [70, 90])];
    let sketch = Sketch::new(points).way("axb", "").way("acb", "").mark('x', "barrier=bollard");
    let trips = Trips::on(sketch);
    assert_eq!(trips.drive(&[[10, -2], [50, -2], [20, -2]], "", 70), "ax xa");
    assert_eq!(trips.drive(&[[10, -2], [80, 0], [140, 0]], "waypoints=0;2", 358), "xacbxb");
}
