//! Where trips start and end.

use hushpath_roads::{PlaceError, PlaceRequest, Point, Side};

use crate::town::{Sketch, at};

const ONE_WAY: &str = "oneway=yes";

fn block(tags: &'static str) -> Sketch {
    Sketch::new(&[('a', 0, 0), ('b', 90, 0), ('c', 90, 90), ('d', 0, 90)]).ways("ab bc cd da", tags)
}

/// From the south, the left turn to the west is forbidden. The way round is 1,200 m long.
fn crossing() -> Sketch {
    let nodes =
        [('s', 0, -90), ('j', 0, 0), ('w', -90, 0), ('e', 300, 0), ('n', 0, 300), ('m', 300, 300)];
    Sketch::new(&nodes).ways("sj jn nme ej", ONE_WAY).ways("jw", "")
}

#[test]
fn a_place_behind_on_a_one_way_street_is_reached_round_the_block() {
    let town = block(ONE_WAY).build();
    assert_eq!(town.metres([10.0, -3.0], [70.0, -3.0]), Some(60.0));
    assert_eq!(town.metres([40.0, -3.0], [10.0, -3.0]), Some(330.0));
    assert_eq!(block("").build().metres([40.0, -3.0], [10.0, -3.0]), Some(30.0));
}

#[test]
fn a_place_is_on_its_own_carriageway_though_a_junction_of_the_other_is_nearer() {
    let nodes =
        [('a', 0, 0), ('b', 140, 0), ('c', 140, 9), ('g', 70, 9), ('d', 0, 9), ('x', 70, 50)];
    let town = Sketch::new(&nodes).ways("ab bc cgd da", ONE_WAY).ways("gx", "").build();
    assert_eq!(town.metres([70.0, 2.5], [120.0, 0.0]), Some(50.0));
    assert_eq!(town.metres([60.0, 7.0], [120.0, 0.0]), Some(189.0));
}

#[test]
fn a_trip_that_starts_or_ends_beside_a_forbidden_turn_does_not_take_it() {
    let free = crossing().build();
    let town = crossing().restriction("no_left_turn", "from=sj via=j to=jw").build();
    for (from, to, straight) in [(-40.0, -90.0, 130.0), (-90.0, -30.0, 120.0), (-40.0, -30.0, 70.0)]
    {
        assert_eq!(free.metres([0.0, from], [to, 0.0]), Some(straight));
        assert_eq!(town.metres([0.0, from], [to, 0.0]), Some(straight + 1200.0));
    }
    assert_eq!(town.metres([0.0, -40.0], [0.0, 0.0]), Some(40.0));
    assert_eq!(town.metres([0.0, -40.0], [0.0, 30.0]), Some(70.0));
    assert_eq!(town.metres([0.0, 0.0], [-30.0, 0.0]), Some(30.0));

    // A stop on the junction itself does not lift the rule either.
    let [junction, west] = town.places([at([0.0, 0.0]), at([-30.0, 0.0])]);
    let onward = |passage| town.trip([passage, west]).unwrap().metres.round() as u32;
    let mut lengths: Vec<_> = town.locator.passages(junction).into_iter().map(onward).collect();
    lengths.sort_unstable();
    assert_eq!(lengths, [30, 30, 1230]);
}

#[test]
fn a_malformed_restriction_closes_no_junction() {
    let only = "only_straight_on";
    for rules in [
        &[(only, "from=jw via=j to=jw")][..],
        &[(only, "from=sj via=j to=nme")],
        &[(only, "from=sj via=j to=ej")],
        &[(only, "from=sj via=j via=n to=jn")],
        &[(only, "from=sj from=ej via=j to=jn")],
        &[(only, "from=sj to=jn")],
        &[("only_nonsense", "from=sj via=j to=jn")],
        &[(only, "from=sj via=j to=jn"), ("only_left_turn", "from=sj via=j to=jw")],
        &[(only, "from=sj via=j to=jn"), ("no_straight_on", "from=sj via=j to=jn")],
    ] {
        let add = |sketch: Sketch, &(kind, members)| sketch.restriction(kind, members);
        let town = rules.iter().fold(crossing(), add).build();
        assert_eq!(town.metres([0.0, -90.0], [-90.0, 0.0]), Some(180.0), "{rules:?}");
        assert_eq!(town.metres([-90.0, 0.0], [0.0, 50.0]), Some(140.0), "{rules:?}");
    }
    let town = crossing().restriction(only, "from=sj via=j to=jn").build();
    assert_eq!(town.metres([0.0, -90.0], [-90.0, 0.0]), Some(1380.0));
}

#[test]
fn a_bearing_chooses_the_road_and_the_way_on_it() {
    let town = block("").build();
    let metres = |from: PlaceRequest| {
        town.trip(town.places([from, at([10.0, 0.0])])).unwrap().metres.round()
    };
    assert_eq!(metres(at([40.0, 2.0]).heading(270.0, 20.0)), 30.0);
    assert_eq!(metres(at([40.0, 2.0]).heading(90.0, 20.0)), 130.0);
    assert_eq!(metres(at([40.0, 2.0]).heading(355.0, 20.0)), 188.0);
    let diagonal = town.locator.find_all(&[at([40.0, 2.0]).heading(45.0, 10.0)], []);
    assert!(matches!(diagonal, Err(PlaceError::NoRoadThatWay { .. })));
}

#[test]
fn a_place_beside_a_barrier_or_a_closure_is_reached_from_its_own_side() {
    let line = [('s', -90, 0), ('a', 0, 0), ('b', 70, 0), ('c', 95, 0), ('t', 180, 0)];
    let street = Sketch::new(&line).ways("sa abc ct", "");
    let closed = street.build().measured("bc", 0.0);
    assert_eq!(closed.metres([-90.0, 0.0], [60.0, 3.0]), Some(150.0));
    assert_eq!(closed.metres([-90.0, 0.0], [150.0, 3.0]), None);

    let barred = street.mark('b', "barrier=bollard").build();
    assert_eq!(barred.metres([-90.0, 0.0], [60.0, 3.0]), Some(150.0));
    assert_eq!(barred.metres([60.0, 3.0], [70.0, 0.0]), Some(10.0));
    assert_eq!(barred.metres([60.0, 3.0], [80.0, 3.0]), None);
    assert_eq!(barred.metres([60.0, 3.0], [150.0, 3.0]), None);
}

#[test]
fn a_place_leaves_a_scrap_only_when_its_trips_need_that() {
    let town = Sketch::new(&[('a', -150, 0), ('b', -240, 0), ('c', -330, 0), ('d', -420, 0)]);
    let town = town.with_grid().ways("abcd", "").build();
    let [near, far, main] = [[-160.0, 3.0], [-400.0, 3.0], [100.0, 0.0]].map(at);
    let along = town.places([near, far]);
    assert_eq!(along.map(|place| place.warning()), [None, None]);
    assert_eq!(town.trip(along).unwrap().metres.round(), 240.0);

    let all_pairs = (0..9).map(|cell| [cell / 3, cell % 3]);
    let places = town.locator.find_all(&[near, far, main], all_pairs.clone()).unwrap();
    assert!(all_pairs.into_iter().all(|ends| town.trip(ends.map(|end| places[end])).is_some()));
    assert!(places[0].warning().unwrap().contains("cut off") && places[2].warning().is_none());
    assert_eq!(town.locator.find_one(near, Side::Source).unwrap(), places[0]);
    assert_eq!(town.trip(town.places([near.any_road(true), main])), None);
}

#[test]
fn a_road_out_to_the_border_is_a_scrap_unless_the_asker_insists() {
    let town = Sketch::new(&[('a', -3000, 0)]).with_grid().ways("oa", ONE_WAY).build();
    let main = [450.0, 450.0];
    assert_eq!(town.metres(main, [-300.0, 0.0]), Some(900.0));
    let insisting = town.places([at(main), at([-2000.0, 0.0]).any_road(true)]);
    assert!(town.trip(insisting).unwrap().metres > 2890.0);
    assert_eq!(town.metres([-2000.0, 0.0], main), Some(900.0));
    assert!(town.metres([-300.0, 0.0], [-2000.0, 0.0]) > Some(1690.0));
}

#[test]
fn no_trip_ends_on_a_ferry_or_in_a_private_driveway() {
    let nodes = [('a', 0, 0), ('b', 90, 0), ('c', 990, 0), ('d', 1080, 0), ('e', 0, 60)];
    let town = Sketch::new(&nodes).ways("ab cd", "").ways("bc", "route=ferry");
    let town = town.ways("ae", "highway=service access=private").build();
    assert_eq!(town.metres([0.0, 0.0], [1080.0, 0.0]), Some(1080.0));
    let [_, afloat] = town.places([at([0.0, 0.0]), at([400.0, 0.0])]);
    assert_eq!(afloat.metres_moved().round(), 310.0);
    assert!(afloat.warning().unwrap().contains("310 m away"));
    let [passed_over, taken] = town.places([at([-3.0, 50.0]), at([-3.0, 50.0]).any_road(true)]);
    assert_eq!([passed_over, taken].map(|place| place.metres_moved().round()), [50.0, 3.0]);
}

#[test]
fn a_place_off_the_map_or_beyond_its_radius_is_refused() {
    let locator = block("").build().locator;
    let refusal = |request| locator.find_all(&[at([0.0, 0.0]), request], []).unwrap_err();
    let abroad = refusal(PlaceRequest::at(Point::new(48.0, 11.0).unwrap()));
    assert!(abroad.position() == 1 && abroad.to_string().contains("longitude before"));
    assert!(matches!(refusal(at([0.0, -5100.0])), PlaceError::OffMap { .. }));
    assert!(matches!(refusal(at([40.0, -30.0]).within(25.0)), PlaceError::OutOfRadius { .. }));
    assert!(locator.find_all(&[at([0.0, -5100.0]).within(6000.0)], []).is_ok());
}

#[test]
fn the_first_places_are_found_without_the_index_as_later_ones_are_with_it() {
    let mut rng = fastrand::Rng::with_seed(3);
    let sketch = Sketch::new(&[('a', -2000, 900)]).with_grid().ways("oa", "");
    let indexed = sketch.build().locator;
    indexed.find_all(&[at([0.0, 0.0]); 40], []).unwrap();
    for _ in 0..10 {
        // Whole metres make many places equally near to two roads.
        let mut request = || at([(); 2].map(|()| f64::from(rng.i32(-60..80) * 15)));
        let requests = [(); 20].map(|()| request());
        assert_eq!(sketch.build().locator.find_all(&requests, []), indexed.find_all(&requests, []));
    }
}
