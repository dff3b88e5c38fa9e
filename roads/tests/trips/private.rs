//! Private roads, which trips may start and end on but not pass through.

use crate::town::Sketch;

const WEST: [f64; 2] = [-90.0, 0.0];
const EAST: [f64; 2] = [270.0, 0.0];

/// The straight way from west to east is 360 m long, and the public one 760 m.
fn yard(public: &'static str, private: &'static str) -> Sketch {
    let straight = [('s', -90, 0), ('a', 0, 0), ('m', 90, 0), ('b', 180, 0), ('t', 270, 0)];
    let others = [('c', 0, 200), ('d', 180, 200), ('x', 90, -80), ('y', 90, -160)];
    Sketch::new(&[&straight[..], &others].concat())
        .ways("sa bt acdb", public)
        .ways("am mb", private)
}

#[test]
fn no_jam_sends_through_traffic_over_a_private_road() {
    for private in ["access=private", "motor_vehicle=destination", "access=customers oneway=yes"] {
        for public in ["", "oneway=yes"] {
            let town = yard(public, private).build().measured("acdb", 1.0);
            assert_eq!(town.metres(WEST, EAST), Some(760.0), "{public} {private}");
            assert_eq!(town.metres([-40.0, 0.0], [220.0, 0.0]), Some(660.0), "{public} {private}");
            assert_eq!(town.measured("cd", 0.0).metres(WEST, EAST), None, "{public} {private}");
        }
    }
    assert_eq!(yard("", "access=private").build().metres(EAST, WEST), Some(760.0));
    assert_eq!(yard("", "").build().metres(WEST, EAST), Some(360.0));
}

#[test]
fn its_own_addresses_are_reached_and_left_in_their_true_times() {
    let [open, private] = ["", "access=destination"].map(|tags| yard("", tags).build());
    let inside = [[45.0, 3.0], [90.0, 0.0], [130.0, -3.0]];
    for address in inside {
        for other in inside.into_iter().chain([WEST, EAST]) {
            for [from, to] in [[address, other], [other, address]] {
                assert_eq!(
                    private.metres(from, to),
                    Some((from[0] - to[0]).abs()),
                    "{from:?} {to:?}"
                );
                assert!((private.seconds(from, to) - open.seconds(from, to)).abs() < 0.15);
            }
        }
    }
}

#[test]
fn a_public_road_that_only_a_private_one_leads_to_is_reached() {
    let town = yard("", "access=private").ways("mxy", "").build();
    assert_eq!(town.metres(WEST, [90.0, -120.0]), Some(300.0));
    assert_eq!(town.metres([90.0, -120.0], EAST), Some(300.0));
    assert_eq!(town.metres(WEST, EAST), Some(760.0));

    let line = [('s', -90, 0), ('a', 0, 0), ('b', 180, 0), ('t', 270, 0)];
    for tags in ["", "oneway=yes"] {
        let only_link = Sketch::new(&line).ways("sa bt", tags).ways("ab", "access=private");
        assert_eq!(only_link.build().metres(WEST, EAST), Some(360.0), "{tags}");
    }
}

#[test]
fn a_one_way_street_into_a_car_park_can_be_left_through_it() {
    let town = Sketch::new(&[('a', -90, 0), ('b', -90, -90), ('c', 0, -90)]).with_grid();
    let town = town.ways("oa co", "oneway=yes").ways("abc", "access=customers").build();
    assert_eq!(town.metres([-40.0, 0.0], [40.0, 0.0]), Some(360.0));
    assert_eq!(town.metres([40.0, 0.0], [0.0, -40.0]), Some(360.0));
}

#[test]
fn no_car_turns_round_in_a_private_road_to_get_past_a_restriction() {
    let nodes = [('s', 0, -90), ('j', 0, 0), ('w', -90, 0), ('p', 30, 0), ('n', 0, 500)];
    let town = Sketch::new(&nodes).ways("sj jw jn", "").ways("jp", "access=private");
    let town = town.restriction("no_left_turn", "from=sj via=j to=jw").build();
    assert!(town.metres([0.0, -90.0], WEST) > Some(900.0));
    assert_eq!(town.metres([0.0, -90.0], [20.0, 0.0]), Some(110.0));
}

#[test]
fn a_private_gate_keeps_through_traffic_off_a_public_road() {
    let town = yard("", "").mark('m', "barrier=gate access=private").build();
    assert_eq!([town.metres(WEST, EAST), town.metres(EAST, WEST)], [Some(760.0); 2]);
    assert_eq!(town.metres(WEST, [60.0, 0.0]), Some(150.0));
}

#[test]
fn a_trip_from_a_barrier_or_into_a_forced_turn_may_leave_by_private_roads() {
    let barred =
        yard("", "access=private").ways("mxy", "access=private").mark('x', "barrier=block");
    assert_eq!(barred.build().metres([90.0, -80.0], EAST), Some(260.0));

    let nodes = [('a', -90, 0), ('b', -90, -90), ('c', 0, -90), ('d', -180, -90), ('e', -180, 90)];
    let town = Sketch::new(&nodes)
        .with_grid()
        .ways("oa ab co", "oneway=yes")
        .ways("bc", "access=destination");
    let town = town.ways("bdeo", "").restriction("only_left_turn", "from=ab via=b to=bc").build();
    assert_eq!(town.metres([-40.0, -1.0], [40.0, 0.0]), Some(360.0));
    assert_eq!(town.metres([-90.0, -40.0], [40.0, 0.0]), Some(270.0));
}
