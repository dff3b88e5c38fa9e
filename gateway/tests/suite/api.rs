//! OSRM's API, as the gateway serves it.

use hushpath_gateway::GatewayOptions;
use hushpath_roads::RoadClass;
use serde_json::{Value, json};

use crate::support::http::Site;
use crate::support::servers::Servers;
use crate::support::town::{EAST, TOWN, Town, WEST};

/// The two banks where the ferry lands.
const LANDINGS: &str = "-29.99199,40.000057;-29.989093,40.00004";

fn gateway(options: GatewayOptions) -> (Servers, Site) {
    let servers = Servers::start(TOWN, true, 1000);
    let site = servers.site("analyst", options);
    (servers, site)
}

fn tenths(number: &Value) -> Option<u64> {
    number.as_f64().map(|number| (number * 10.0).round() as u64)
}

fn sum<'a>(numbers: impl IntoIterator<Item = &'a Value>) -> f64 {
    numbers.into_iter().map(|number| number.as_f64().unwrap()).sum()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[test]
fn tables_have_the_least_times_and_the_lengths_of_such_routes() {
    let town = Town::new();
    let (_servers, site) = gateway(GatewayOptions::new());
    // More columns than older servers take, and every junction on land among them.
    let roads = town.0.roads().unwrap();
    let is_on_land = |&vertex: &usize| {
        roads.roads_from(vertex as u32).any(|road| road.class() != RoadClass::Ferry)
    };
    let vertices: Vec<_> = (0..town.junctions()).filter(is_on_land).collect();
    let places: Vec<_> = vertices.iter().map(|&vertex| town.place(vertex)).collect();
    assert!(places.len() > 128);
    let sources = [0, 24, 77];
    let path = format!("/table/v1/driving/{}?sources=0;24;77", places.join(";"));
    let table = site.ask(&format!("{path}&annotations=distance,duration"));
    assert_eq!(site.ask(&path)["durations"], table["durations"]);
    for (row, source) in sources.into_iter().enumerate() {
        let [shortest, longest] =
            [false, true].map(|longest| town.trips(vertices[source], longest));
        for (column, &target) in vertices.iter().enumerate() {
            assert_eq!(
                tenths(&table["durations"][row][column]),
                shortest[target].map(|trip| trip.0)
            );
            let lengths = shortest[target].map(|trip| trip.1)..=longest[target].map(|trip| trip.1);
            assert!(lengths.contains(&tenths(&table["distances"][row][column])));
        }
    }
    assert_eq!(
        [&table["sources"], &table["destinations"]].map(|side| list(side).len()),
        [3, places.len()]
    );
}

#[test]
fn a_wide_table_is_one_query_unless_that_is_more_than_the_client_may_ask() {
    let town = Town::new();
    let (servers, site) = gateway(GatewayOptions::new());
    let places: Vec<_> = (0..129).map(|vertex| town.place(vertex)).collect();
    let path = format!("/table/v1/driving/{}?sources=24", places.join(";"));
    let whole = site.ask(&path);
    let in_bands = servers.site("courier", GatewayOptions::new()).ask(&path);
    assert_eq!(in_bands["durations"], whole["durations"]);
    let queries =
        [whole, in_bands].map(|table| table["hushpath"]["servers_saw"]["queries"].clone());
    assert_eq!(queries, [1, 2]);
}

#[test]
fn a_route_has_legs_steps_and_annotations_that_add_up() {
    let town = Town::new();
    let (_servers, site) = gateway(GatewayOptions::new());
    let path = format!("/route/v1/driving/{WEST};{EAST};{EAST};{WEST}");
    let answer = site
        .ask(&format!("{path}.json?steps=true&annotations=true&overview=full&geometries=geojson"));
    let route = &answer["routes"][0];
    let there = town.trips(town.vertex(WEST), false)[town.vertex(EAST)].unwrap();
    assert_eq!(
        [&route["legs"][0]["duration"], &route["legs"][0]["distance"]].map(tenths),
        [Some(there.0), Some(there.1)]
    );
    assert_eq!((list(&route["legs"]).len(), &route["legs"][1]["duration"]), (3, &json!(0.0)));
    for key in ["duration", "distance"] {
        assert!(
            (sum(list(&route["legs"]).iter().map(|leg| &leg[key])) - sum([&route[key]])).abs()
                < 1e-6
        );
        for leg in list(&route["legs"]) {
            assert!(
                (sum(list(&leg["steps"]).iter().map(|step| &step[key])) - sum([&leg[key]])).abs()
                    < 0.5
            );
            assert!((sum(list(&leg["annotation"][key])) - sum([&leg[key]])).abs() < 0.5);
            assert_eq!(
                list(&leg["annotation"][key]).len() + 1,
                list(&leg["annotation"]["nodes"]).len()
            );
        }
    }
    let maneuvers = list(&route["legs"][0]["steps"]).iter().map(|step| &step["maneuver"]);
    let kinds: Vec<_> =
        maneuvers.map(|turn| format!("{} {}", turn["type"], turn["exit"])).collect();
    assert_eq!(kinds[..3], [r#""depart" null"#, r#""roundabout" 2"#, r#""exit roundabout" null"#]);
    assert_eq!(kinds[kinds.len() - 1], r#""arrive" null"#);

    let encoded = site.ask(&format!("{path}?overview=full&geometries=polyline6&waypoints=0;3"));
    let line =
        polyline::decode_polyline(encoded["routes"][0]["geometry"].as_str().unwrap(), 6).unwrap();
    assert_eq!(
        json!(line.coords().map(|at| [at.x, at.y]).collect::<Vec<_>>()),
        route["geometry"]["coordinates"]
    );
    assert_eq!(list(&encoded["routes"][0]["legs"]).len(), 1);
    assert!(site.ask(&format!("{path}?overview=false&skip_waypoints=true"))["waypoints"].is_null());
}

#[test]
fn a_request_may_be_a_polyline_be_escaped_or_come_as_json() {
    let (_servers, site) = gateway(GatewayOptions::new());
    let plain = site.ask(&format!("/route/v1/car/{LANDINGS}?radiuses=5;unlimited"));
    let escaped = LANDINGS.replace(',', "%2C").replace(';', "%3B");
    let defaults = "hints=%3B&bearings=&approaches=;&alternatives=true&continue_straight=true";
    assert_eq!(site.ask(&format!("/route/v1/car/{escaped}?{defaults}"))["routes"], plain["routes"]);

    let places = [[-29.99199, 40.000057], [-29.989093, 40.00004]];
    let encoded = polyline::encode_coordinates(places.map(Into::into), 6).unwrap();
    let encoded: String = encoded.bytes().map(|byte| format!("%{byte:02X}")).collect();
    assert_eq!(
        site.ask(&format!("/route/v1/car/polyline6({encoded})?steps=false"))["routes"],
        plain["routes"]
    );
    let body = json!({ "coordinates": places, "radiuses": [5, null], "steps": false });
    assert_eq!(
        site.send("POST", "/route/v1/car", &[], &body.to_string()).json()["routes"],
        plain["routes"]
    );

    let nearest = site.ask(&format!("/nearest/v1/car/{WEST}?number=3"));
    let distances: Vec<_> =
        list(&nearest["waypoints"]).iter().map(|found| tenths(&found["distance"])).collect();
    assert!(distances.len() == 3 && distances[0] == Some(0) && distances.is_sorted());
    assert_eq!(nearest["waypoints"][0]["nodes"][0], 10);
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name_and_costs_no_query() {
    let (servers, site) = gateway(GatewayOptions::new());
    let many = vec![WEST; 1001].join(";");
    for (path, code, words) in [
        ("/route/v1", "InvalidUrl", "/SERVICE"),
        ("/plan/v1/car/ENDS", "InvalidService", "route, table"),
        ("/route/v2/car/ENDS", "InvalidVersion", "v1"),
        ("/match/v1/car/ENDS", "NotImplemented", "match"),
        ("/route/v1/walking/ENDS", "NotImplemented", "walking"),
        ("/route/v1/car/ENDS.flatbuffers", "NotImplemented", "flatbuffers"),
        ("/route/v1/car/7.42,north;7,43", "InvalidQuery", "coordinate 0"),
        ("/route/v1/car/7,43;7,91", "InvalidValue", "coordinate 1"),
        ("/route/v1/car/polyline(~~~~~~~~~~~~~~~~~~~~)", "InvalidQuery", "polyline"),
        ("/route/v1/car/7,43", "InvalidOptions", "two"),
        ("/nearest/v1/car/ENDS", "InvalidOptions", "one"),
        ("/route/v1/car/ENDS?colour=red", "InvalidQuery", "colour"),
        ("/route/v1/car/ENDS?steps=maybe", "InvalidQuery", "steps"),
        ("/route/v1/car/ENDS?exclude=ferry", "InvalidOptions", "exclude"),
        ("/route/v1/car/ENDS?bearings=400,20;", "InvalidOptions", "bearings"),
        ("/route/v1/car/ENDS?bearings=north;", "InvalidQuery", "bearings"),
        ("/route/v1/car/ENDS?approaches=curb;", "InvalidOptions", "approaches"),
        ("/route/v1/car/ENDS?annotations=datasources", "InvalidOptions", "datasources"),
        ("/route/v1/car/ENDS?waypoints=1", "InvalidValue", "waypoints"),
        ("/route/v1/car/ENDS?radiuses=5", "InvalidOptions", "radiuses"),
        (
            "/route/v1/car/ENDS;7,43?radiuses=;;500",
            "NoSegment",
            "\"Could not find a matching segment for coordinate 2:",
        ),
        ("/table/v1/car/ENDS?sources=2", "InvalidOptions", "sources"),
        ("/table/v1/car/ENDS?scale_factor=0", "InvalidOptions", "scale_factor"),
        ("/table/v1/car/MANY", "TooBig", "--max-table-size"),
        ("/route/v1/car/MANY", "TooBig", "--max-route-size"),
    ] {
        let reply = site.get(&path.replace("ENDS", LANDINGS).replace("MANY", &many));
        assert_eq!((reply.status, &reply.json()["code"]), (400, &json!(code)), "{path}");
        assert!(reply.body.contains(words), "{}", reply.body);
    }
    assert_eq!(site.get(&format!("/route/v1/car/{}", "1".repeat(70_000))).status / 100, 4);
    assert_eq!(
        site.send("POST", "/route/v1/car", &[], &" ".repeat(1_030_000)).json()["code"],
        "TooBig"
    );
    let deleted = site.send("DELETE", "/", &[], "");
    assert!(deleted.status == 405 && deleted.head.contains("allow: get, head, post, options"));
    assert_eq!(servers.client("van").status().unwrap().totals.queries, 0);
}

#[test]
fn other_sites_cannot_ask_unless_they_are_named() {
    let fleet = "https://fleet.invalid".parse().unwrap();
    let (_servers, site) =
        gateway(GatewayOptions::new().allow_hosts(["routes.invalid"]).allow_origins([fleet]));
    let own = format!("Origin: http://{}", site.address);
    let ask = |header: &str| site.send("GET", &format!("/nearest/v1/car/{WEST}"), &[header], "");
    for header in [&own, "Host: localhost:1", "Host: [::1]:1", "Host: Routes.invalid:443"] {
        assert_eq!(ask(header).status, 200, "{header}");
        assert!(!ask(header).head.contains("access-control"));
    }
    for header in [
        "Host: elsewhere.invalid",
        "Host: localhost.elsewhere.invalid",
        "Origin: https://elsewhere.invalid",
        "Origin: http://127.0.0.1:1",
        "Origin: null",
        "Sec-Fetch-Site: cross-site",
    ] {
        assert_eq!(ask(header).status, 403, "{header}");
    }
    let named = ask("Origin: https://fleet.invalid");
    assert!(named.status == 200 && named.head.contains("allow-origin: https://fleet.invalid"));
    assert!(site.get("/").head.contains("default-src 'none'"));
}

#[test]
fn the_servers_see_the_same_for_any_ends_and_their_refusals_come_through() {
    let mut servers = Servers::start(TOWN, false, 3);
    let site = servers.site("analyst", GatewayOptions::new().within(60.into()));
    let seen = |ends: &str| site.ask(&format!("/table/v1/car/{ends}?fallback_speed=10"));
    let [near, far] = [&format!("{WEST};{WEST}"), &format!("{WEST};{EAST}")].map(|ends| seen(ends));
    assert_eq!(near["hushpath"]["servers_saw"], far["hushpath"]["servers_saw"]);
    assert_eq!(
        [&near, &far].map(|table| table["fallback_speed_cells"].to_string()),
        ["[]", "[[0,1],[1,0]]"]
    );

    let path = format!("/route/v1/car/{WEST};{EAST}");
    assert_eq!(site.get(&path).json()["code"], "NoRoute");
    let spent = site.get(&path);
    assert_eq!((spent.status, &spent.json()["refusal"]), (429, &json!("allowance")));
    assert!(spent.head.contains("retry-after: 3"));
    let van = servers.site("van", GatewayOptions::new());
    let forbidden = van.get(&format!("/table/v1/car/{WEST};{EAST}"));
    assert!(forbidden.status == 403 && forbidden.body.contains("(may.hidden)"));
    servers.stop(1);
    assert_eq!(van.get(&path).status, 503);
}
