//! The commands on a map from OpenStreetMap: places, cut-offs, GeoJSON and speeds.

use serde_json::Value;

use crate::deployment::{Deployment, FORMAT, assert_refused};
use crate::town::{EAST, JAM, TOWN, Town, WEST};

fn features(text: &str) -> Vec<Value> {
    let collection: Value = serde_json::from_str(text).unwrap();
    assert!(collection["attribution"].as_str().unwrap().contains("OpenStreetMap"));
    collection["features"].as_array().unwrap().clone()
}

fn running(flags: &str) -> Deployment {
    let servers = Town::deployment(flags);
    servers.start_all();
    servers
}

#[test]
fn a_cut_off_leaves_exactly_what_is_within_it_here_and_on_the_servers() {
    let town = Town::new();
    let servers = running("");
    let trips = town.trips(town.vertex(WEST), false);
    let row = |(vertex, trip): (u32, &Option<(u64, u64)>)| {
        let tenths = trip.map(|(tenths, _)| tenths).filter(|&tenths| tenths <= 600);
        let distance = tenths.map_or("inf".to_owned(), |tenths| (tenths as f64 / 10.0).to_string());
        format!("{},{distance}\n", town.0.ids().id(vertex))
    };
    let rows: String =
        (0..).zip(&trips[..town.0.roads().unwrap().mapped_junction_count()]).map(row).collect();
    assert!(rows.contains("inf") && rows.contains('.'));
    let right = format!("vertex,distance\n{rows}");

    let flags = format!("--source {WEST} --within 60.09");
    assert_eq!(servers.query(&format!("{flags} --hide-source")).unwrap(), right);
    for algorithm in ["apc", "bellman-ford"] {
        assert_eq!(
            servers.run(&format!("solve map.csv {flags} --algorithm {algorithm}")).unwrap(),
            right
        );
    }
}

#[test]
fn beyond_a_cut_off_there_is_no_route_no_pair_and_no_nearest_source() {
    let town = Town::new();
    let servers = running("");
    servers.write("pairs.csv", &format!("from,to\n\"{WEST}\",\"{EAST}\"\n"));
    let (tenths, _) = town.trips(town.vertex(WEST), false)[town.vertex(EAST)].unwrap();
    let ends = format!("--source {WEST} --target {EAST}");
    for kind in [&format!("{ends} --route"), &format!("{ends} --nearest"), "--pairs pairs.csv"] {
        let ask = |limit: u64| {
            servers.query(&format!("{kind} --within {}", limit as f64 / 10.0)).unwrap()
        };
        let time = format!(",{}\n", tenths as f64 / 10.0);
        assert!(ask(tenths).ends_with(&time), "{kind}");
        let beyond = ask(tenths - 1);
        assert!(beyond.ends_with(",inf\n") || beyond == "vertex,route_length\n", "{beyond}");
    }
}

#[test]
fn routes_and_areas_are_drawn_as_geojson() {
    let town = Town::new();
    let servers = running("");
    let ends = format!("--source {WEST} --target {EAST} --output-format geojson");
    let route = servers.run(&format!("route map.csv {ends}")).unwrap();
    assert_eq!(servers.query(&format!("--route {ends}")).unwrap(), route);
    let [route] = &features(&route)[..] else { panic!("{route}") };
    let line = route["geometry"]["coordinates"].as_array().unwrap();
    assert_eq!(
        [&line[0], &line[line.len() - 1]].map(Value::to_string),
        [WEST, EAST].map(|end| format!("[{end}]"))
    );
    let (tenths, decimetres) = town.trips(town.vertex(WEST), false)[town.vertex(EAST)].unwrap();
    assert_eq!(route["properties"]["route_length"], tenths as f64 / 10.0);
    assert_eq!(route["properties"]["metres"], decimetres as f64 / 10.0);

    servers.query(&format!("--source {WEST} --within 45 --output area.geojson")).unwrap();
    let area = features(&servers.json("area.geojson").to_string());
    assert_eq!(area[0]["geometry"]["type"], "Polygon");
    assert!(
        area.len() > 9
            && area[1..].iter().all(|road| road["properties"]["distance"].as_f64() <= Some(45.0))
    );
    assert_refused(servers.query("--matrix --output all.geojson"), "choose csv or json");
}

#[test]
fn trips_between_places_are_the_same_here_and_on_the_servers() {
    let town = Town::new();
    let servers = running("");
    let roads = town.0.roads().unwrap();
    let road = roads.roads_from(town.vertex(WEST) as u32).next().unwrap();
    let segment = road.segments().next().unwrap();
    let [start, end] = segment.points.map(|point| point.degrees());
    let [near, far] = [0.25, 0.75].map(|share| {
        let [lon, lat] = [0, 1].map(|axis| start[axis] + share * (end[axis] - start[axis]));
        format!("{lon},{lat}")
    });
    servers.write("pairs.csv", &format!("from,to\n\"{near}\",\"{far}\"\n\"{far}\",\"{EAST}\"\n"));
    let several = format!("--source {near} --source {EAST} --target {far} --target {WEST}");
    for (local, served, ends) in [
        ("solve", "", format!("--source {near} --within 60")),
        ("matrix", "--matrix", several.clone()),
        ("matrix", "--matrix", format!("--target {far}")),
        ("matrix", "", format!("{several} --nearest")),
        ("matrix", "", format!("--source {near} --source {EAST} --nearest")),
        ("matrix", "", "--pairs pairs.csv".to_owned()),
        ("route", "--route", "--pairs pairs.csv".to_owned()),
    ] {
        let here = servers.run(&format!("{local} map.csv {ends}")).unwrap();
        assert_eq!(servers.query(&format!("{served} {ends}")).unwrap(), here, "{ends}");
    }

    let ends = format!("--source {near} --target {far} --output-format geojson");
    let route = servers.query(&format!("--route {ends} --hide-source --hide-target")).unwrap();
    let [route] = &features(&route)[..] else { panic!("{route}") };
    let number = |key: &str| route["properties"][key].as_f64().unwrap();
    assert!((number("metres") - segment.metres / 2.0).abs() < 0.2);
    assert!(number("route_length") > 0.0 && number("route_length") < road.usual_seconds());
    let said = servers.remarks_of(&format!("solve map.csv --source {near} --semiring widest"));
    assert!(said.contains("starts and ends at junctions"), "{said}");
}

#[test]
fn what_the_servers_see_of_one_end_does_not_follow_from_a_hidden_one() {
    // A road that joins nothing lies south of the town.
    let scrap = r#"<node id="9001" lon="-29.997" lat="39.997"/><node id="9002" lon="-29.996" lat="39.997"/>
        <way id="9003"><nd ref="9001"/><nd ref="9002"/><tag k="highway" v="service"/></way></osm>"#;
    let servers = Deployment::prepare(
        &TOWN.replace("</osm>", scrap),
        "--max-weight 600 --decimals 1 --defaults",
    );
    servers.start_all();
    let target = |source: &str, hiding: &str| {
        let rows = servers.query(&format!("--source {source} --target -29.9961,39.997 {hiding}"));
        rows.unwrap().lines().nth(1).unwrap().split(',').next().unwrap().to_owned()
    };
    let on_scrap = "-29.9968,39.997";
    assert_eq!(target(on_scrap, "--hide-source --hide-target"), "9002");
    assert_eq!(target(on_scrap, "--hide-source"), target(WEST, "--hide-source"));

    let town = Town::new();
    let inner = town.0.roads().unwrap().roads().find(|road| road.nodes().count() > 2).unwrap();
    let [junction, between] = [0, 1].map(|nth| {
        let id = inner.nodes().nth(nth).unwrap().id;
        servers
            .query(&format!("--source {id} --hide-source --target {EAST} --stats cost.json"))
            .unwrap();
        servers.json("cost.json")["comparisons"].as_u64().unwrap()
    });
    assert_eq!(junction, between);
}

#[test]
fn a_doubtful_place_gets_a_warning_and_a_wrong_one_an_error() {
    let servers = Town::deployment("");
    let solve = |source: &str| format!("solve map.csv --target {EAST} --source {source}");
    assert!(!servers.remarks_of(&solve(WEST)).contains("warning"));
    assert!(servers.remarks_of(&solve("-30.003,40.003")).contains("far from any usable road"));
    assert_refused(servers.run(&solve("40.003,-29.997")), "the longitude before the latitude");
    assert_refused(servers.run(&solve("7,95")), "a latitude from -90 to 90");
    assert_refused(servers.run(&solve("Depot")), "or a place as LON,LAT");

    servers.write("map.csv", "from,to,minutes\nA,B,1\n");
    assert_refused(servers.run("solve map.csv --source 7,43"), "needs a map from OpenStreetMap");
    assert_refused(servers.run("solve map.csv --source A --output-format geojson"), "needs a map");
}

#[test]
fn speeds_slow_and_close_roads_and_rows_that_match_none_are_counted() {
    let servers = running("--closed-roads");
    let route =
        || servers.query(&format!("--fresh --route --source {WEST} --target {EAST}")).unwrap();
    let seconds = || servers.distance(WEST, EAST).parse::<f64>().unwrap();
    let usual = seconds();
    assert!(route().contains("\n41,") && route().contains("\n49,"));

    servers.write("north.csv", &format!("{JAM}1,999,30\n"));
    let said = servers.remarks("north", "submit north.csv --speeds");
    assert!(said.contains("1 of 13 row(s) match no road") && said.contains("line 14"), "{said}");
    assert!(seconds() > usual);
    servers.submit("north", &JAM.replace(",6\n", ",0\n"), "--speeds").unwrap();
    assert!(!route().contains("\n41,"));
    assert_refused(servers.submit("north", "1,999,30\n", "--speeds"), "nothing is submitted");

    let closed_nowhere = running("");
    assert_refused(
        closed_nowhere.submit("north", &JAM.replace(",6\n", ",0\n"), "--speeds"),
        "a speed of 0 closes",
    );
    closed_nowhere.write("north.csv", &JAM.replace(",6\n", ",0.01\n"));
    assert!(
        closed_nowhere.remarks("north", "submit north.csv --speeds").contains("the plan's 600 s")
    );
    let plain = Deployment::prepare("from,to\n1,2\n", FORMAT);
    assert_refused(plain.submit("north", "1,2,30\n", "--speeds"), "made from OpenStreetMap");
}

#[test]
fn a_row_between_two_junctions_weighs_the_arcs_of_all_their_copies() {
    let town = Town::new();
    let roads = town.0.roads().unwrap();
    let split = roads.junction(town.junctions() as u32);
    let onward = roads.roads_from(split).next().unwrap().ends()[1];
    let [from, to] = [split, onward].map(|vertex| roads.node(vertex).id.to_string());
    let servers = running("");
    servers.submit("north", &format!("from,to,seconds\n{from},{to},0.3\n"), "").unwrap();
    assert_eq!(servers.distance(&from, &to), "0.3");
}
