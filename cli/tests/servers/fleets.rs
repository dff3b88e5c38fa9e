//! From a fleet's traces and tables to a submission.

use std::fs;

use serde_json::json;

use crate::deployment::{Deployment, FORMAT, LINE, assert_refused};
use crate::town::{EAST, JAM, Town, WEST};

const NORTH: &str = include_str!("../../examples/north-traces.csv");
const SOUTH: &str = include_str!("../../examples/south-traces.gpx");
/// Nodes 1 to 5 in a line, where 3 only shapes the road: the arc from 2 to 4 is 90 m long.
const AVENUE: &str = "<osm>
    <node id='1' lon='0' lat='0'/><node id='2' lon='0.0008085' lat='0'/>
    <node id='3' lon='0.0012127' lat='0'/><node id='4' lon='0.001617' lat='0'/>
    <node id='5' lon='0.0024255' lat='0'/>
    <way id='1'><nd ref='1'/><nd ref='2'/><nd ref='3'/><nd ref='4'/><nd ref='5'/>
    <tag k='highway' v='primary'/></way></osm>";
const MIDDLE: &str =
    r#"{"type":"Polygon","coordinates":[[[0.001,-1],[0.0014,-1],[0.0014,1],[0.001,1]]]}"#;

fn avenue(flags: &str) -> Deployment {
    Deployment::prepare(AVENUE, &format!("--max-weight 600 --decimals 1 --defaults {flags}"))
}

fn rows(table: &str) -> Vec<Vec<&str>> {
    table.lines().skip(1).map(|row| row.split(',').collect()).collect()
}

fn value(table: &str, ends: [&str; 2]) -> Option<f64> {
    rows(table).iter().find(|row| row[..2] == ends).map(|row| row[2].parse().unwrap())
}

#[test]
fn traces_give_the_speeds_that_were_driven_and_what_is_left_out_is_told() {
    let servers = Town::deployment("");
    servers.write("north", NORTH);
    servers.write("south", SOUTH);
    let speeds = |flags: &str| servers.run(&format!("speeds --plan map.plan {flags}"));
    let near = |flags: &str, ends, right: f64| {
        (value(&speeds(flags).unwrap(), ends).unwrap() / right - 1.0).abs() < 0.1
    };
    assert!(near("north", ["41", "132"], 5.0) && near("south", ["132", "41"], 10.0));
    assert!(near("north south --min-passes 2", ["41", "132"], 2.0 / (1.0 / 5.0 + 1.0 / 7.0)));
    let late = speeds("south --since 2026-03-02T08:07:00Z --until 1772442000").unwrap();
    assert_eq!(value(&late, ["10", "128"]), None);
    assert_eq!(value(&speeds("north").unwrap(), ["3", "127"]), None);

    let said = servers.remarks_of("speeds north --plan map.plan --output north.csv");
    assert!(said.contains("of 96 fix(es), in 2 trace(s)") && said.contains("parked"), "{said}");
    assert!(
        servers.remarks("north", "submit north.csv --speeds --dry-run").contains("match a road")
    );
    assert_refused(speeds("north --min-passes 2"), "nothing is written");
    assert_refused(speeds("north --output north"), "would overwrite");
    servers.write("north", &NORTH.replace("lon,lat", "lat,lon"));
    assert_refused(speeds("north"), "not swapped");
}

#[test]
fn two_owners_who_each_see_half_of_a_jam_pool_the_whole_of_it() {
    let servers = avenue("--combine mean --owners 2");
    // No server runs yet, so a dry run can send nothing.
    let shown = servers.submit("north", "2,3,5\n7,8,30\n", "--speeds --dry-run").unwrap();
    assert_eq!(shown, "from,to,weight,way_id,name\n2,4,64.8,1,\n");
    let said = servers.remarks("north", "submit north.csv --speeds --dry-run --outcome end");
    assert!(said.contains("north.csv, line 2: no road leads from 7 to 8"), "{said}");
    let end = servers.json("end");
    assert_eq!([&end["unmatched_rows"], &end["revision"]], [&json!(1), &json!(null)]);

    servers.start_all();
    servers.call("north", "submit north.csv --speeds").unwrap();
    servers.submit("south", "3,4,5\n", "--speeds").unwrap();
    assert_eq!(servers.distance("2", "4"), "64.8");

    // Alone, the half that was not seen takes its usual 2.5 s.
    let alone = avenue("").submit("north", "2,3,5\n", "--speeds --dry-run").unwrap();
    assert_eq!(value(&alone, ["2", "4"]), Some(34.9));
}

#[test]
fn the_local_commands_and_a_lone_owner_agree_on_speeds() {
    let servers = Town::deployment("--closed-roads");
    servers.start_all();
    let speeds = format!("from,to,speed_mph\n{}", JAM.replace("41,132,6", "41,132,0"));
    let usual = servers.distance("41", "49");
    servers.submit("north", &speeds, "--speeds").unwrap();
    let local = servers.run("solve map.csv --source 41 --speeds north.csv").unwrap();
    assert_eq!(servers.query("--fresh --source 41").unwrap(), local);
    assert_ne!(servers.distance("41", "49"), usual);

    // What a dry run prints can be submitted as weights.
    let weights = servers.call("north", "submit north.csv --speeds --dry-run").unwrap();
    servers.submit("north", &weights, "--weight weight").unwrap();
    assert_eq!(servers.query("--fresh --source 41").unwrap(), local);
}

#[test]
fn speeds_that_are_given_as_weights_get_a_warning() {
    let servers = avenue("");
    let said = |file: &str, flags: &str| {
        servers.write("north.csv", file);
        servers.remarks("north", &format!("submit north.csv --dry-run {flags}"))
    };
    assert!(said("2,4,30\n", "").contains("pass --speeds"));
    assert!(!said("2,4,30\n", "--weight 3").contains("warning"));
    assert!(!said("from,to,seconds\n2,4,30\n", "").contains("warning"));
    assert_refused(servers.submit("north", "from,to,km/h\n2,3,30\n", ""), "pass --speeds");
}

#[test]
fn an_owners_arcs_may_be_an_area_an_extract_or_its_own_speeds() {
    let servers = avenue("");
    let only = |file: &str| {
        servers.write("north.arcs", file);
        let table = servers.run("arcs map.plan --only north.arcs")?;
        Ok(rows(&table).iter().map(|row| row[..2].join(">")).collect::<Vec<_>>().join(" "))
    };
    let district = AVENUE.replace("<nd ref='1'/><nd ref='2'/>", "");
    assert_eq!(only(&district).unwrap(), "2>4 4>2 4>5 5>4");
    assert_eq!(only("1,2,6\n3,4,9,,jam\n").unwrap(), "1>2 2>4");
    assert_eq!(only("from_osm_id,to_osm_id,km/h\n3,2,6\n").unwrap(), "4>2");
    assert_refused(only(&MIDDLE.replace("[0.", "[9.")), "none of the plan's roads");
    assert_eq!(only(MIDDLE).unwrap(), "2>4 4>2");

    servers.configure("name = \"north\"", "name = \"north\"\narcs = 'north.arcs'");
    servers.start_all();
    servers.write("north.csv", "1,5,10\n");
    let said = servers.remarks("north", "submit north.csv --speeds");
    assert!(said.contains("2 arc(s) are not among those that you may cover"), "{said}");
    assert_eq!([servers.distance("1", "2"), servers.distance("2", "4")], ["5", "32.4"]);
    let outside = servers.submit("north", "from,to,seconds\n1,2,9\n", "--dry-run");
    assert_refused(outside, "widen your arcs");
}

#[test]
fn an_arc_that_has_vanished_stops_no_holder_and_costs_no_submission() {
    let servers = Deployment::prepare(LINE, &format!("{FORMAT} --defaults"));
    assert_eq!(servers.run("arcs map.plan").unwrap(), "from,to,weight\nA,B,100\nB,C,200\n");
    servers.configure("name = \"north\"", "name = \"north\"\narcs = 'north.arcs'");
    servers.write("north.arcs", "from,to\nB,C\nC,Z\n");
    let gone = "1 of 2 arc(s) are not in the plan and are left out: \"C\" to \"Z\" on line 3";
    assert!(servers.remarks("van", "check").contains(gone));
    servers.start_all();
    servers.await_log(1, gone);
    servers.write("north.csv", "from,to,minutes\nB,C,7\nC,Z,1\n");
    assert!(servers.remarks("north", "submit north.csv --outcome end").contains(gone));
    assert_eq!(servers.json("end")["unmatched_rows"], 1);
    assert_eq!(servers.distance("A", "C"), "107");
    assert_refused(
        servers.submit("north", "from,to,minutes\nB,C,7\nC,Z,1\nZ,Y,1\n", ""),
        "lacks 2 of the 3",
    );
}

#[test]
fn pairs_may_have_four_columns_and_a_refusal_names_no_flag() {
    let servers = Town::deployment("");
    let matrix = |pairs: &str| {
        servers.write("pairs.csv", pairs);
        servers.run("matrix map.csv --pairs pairs.csv")
    };
    let quoted = matrix(&format!("source,target\n\"{WEST}\",\"{EAST}\"\n")).unwrap();
    let columns =
        format!("origin,destination,to_lon,to_lat,from_lon,from_lat\nDepot,Mill,{EAST},{WEST}\n");
    assert_eq!(matrix(&columns).unwrap(), quoted);
    assert_eq!(matrix(&columns.replace("Depot,Mill", "41,49")), matrix("source,target\n41,49\n"));
    for unclear in ["job,here,there\nA,41,49\n".to_owned(), format!("{WEST},{EAST}\n")] {
        let refusal = matrix(&unclear).unwrap_err();
        assert!(refusal.contains("from_lon,from_lat") && !refusal.contains("--"), "{refusal}");
    }
}

#[test]
fn init_writes_a_configuration_and_only_the_keys_that_are_lacking() {
    let servers = Town::deployment("");
    let init = |flags: &str| servers.run(&format!("init new --client van {flags}"));
    assert_refused(init("--owner North"), "--owner \"North\"");
    assert_refused(init("--owner van"), "--client \"van\"");
    assert_refused(init("--owner north --holder1 nowhere"), "nowhere");
    assert!(!servers.path("new").exists());

    fs::create_dir(servers.path("new")).unwrap();
    fs::copy(servers.path("north.crt"), servers.path("new/north.crt")).unwrap();
    init("--owner north").unwrap();
    assert!(!servers.path("new/north.key").exists());
    for key in ["north.key", "new/van.key", "new/party2.key"] {
        let said = servers
            .remarks_of(&format!("check --config new/hushpath.toml --plan map.plan --key {key}"));
        assert_eq!(said, "");
    }
    assert_refused(init("--owner south"), "exists already");
}
