//! Requests as large as route optimisers send, and the limits on them.

use hushpath_gateway::GatewayOptions;
use serde_json::json;

use crate::support::servers::Servers;
use crate::support::sketch::{Sketch, Spot, places};

const CORNERS: [Spot; 3] = [[0, 0], [90, 0], [90, 40]];

fn servers() -> Servers {
    let sketch = Sketch::new("abc".chars().zip(CORNERS)).way("ab", "").way("bc", "");
    Servers::start(&sketch.way("ca", "oneway=yes").xml(), false, 1000)
}

fn round_and_round(count: usize) -> String {
    places(&CORNERS.into_iter().cycle().take(count).collect::<Vec<_>>())
}

#[test]
fn a_table_that_is_more_than_one_query_has_each_cell_in_its_place() {
    let servers = servers();
    let site =
        servers.site("analyst", GatewayOptions::new().max_table_size(1030.try_into().unwrap()));
    let small = site.ask(&format!("/table/v1/car/{}?annotations=true", round_and_round(3)));
    let radiuses = vec!["35000"; 1030].join(";");
    let path =
        format!("/table/v1/car/{}?annotations=true&radiuses={radiuses}", round_and_round(1030));
    for (side, rows, columns) in [("sources", 2, 1030), ("destinations", 1030, 2)] {
        let large = site.ask(&format!("{path}&{side}=0;1"));
        assert_eq!(large["hushpath"]["servers_saw"]["queries"], 2);
        for key in ["durations", "distances"] {
            let row =
                |row: usize| (0..columns).map(|column| &small[key][row % 3][column % 3]).collect();
            assert_eq!(large[key], json!((0..rows).map(row).collect::<Vec<Vec<_>>>()));
        }
    }
}

#[test]
fn a_route_has_500_coordinates_unless_the_limits_are_changed() {
    let servers = servers();
    let site = servers.site("analyst", GatewayOptions::new());
    let route = |count| format!("/route/v1/car/{}?continue_straight=false", round_and_round(count));
    let legs = site.ask(&route(500))["routes"][0]["legs"].take();
    assert_eq!((legs.as_array().unwrap().len(), &legs[498]), (499, &legs[0]));
    assert_eq!(site.get(&route(501)).json()["code"], "TooBig");

    let three = 3.try_into().unwrap();
    let options = GatewayOptions::new().max_route_size(three).max_table_size(three);
    let site = servers.site("analyst", options.max_nearest_size(three));
    let table = |count| format!("/table/v1/car/{}", round_and_round(count));
    let nearest = |count| format!("/nearest/v1/car/{}?number={count}", round_and_round(1));
    for path in [&route as &dyn Fn(usize) -> String, &table, &nearest] {
        site.ask(&path(3));
        assert_eq!(site.get(&path(4)).json()["code"], "TooBig");
    }
    assert_eq!(site.get(&format!("{}?sources=0;0;0;0", table(2))).json()["code"], "TooBig");
}
