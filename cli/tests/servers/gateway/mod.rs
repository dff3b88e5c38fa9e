//! `hushpath gateway` and `hushpath demo` start and answer. The gateway's crate tests the answers.

#[allow(dead_code, reason = "this is a link to a file of the gateway's tests, which use the rest")]
mod http;

use std::net::TcpListener;
use std::process::Command;

use self::http::Site;
use crate::deployment::{Deployment, FORMAT, PATIENCE, assert_refused, eventually};
use crate::town::{EAST, Town, WEST};

/// Starts a command that serves, and checks that it lets only the named sites ask, within its limits.
fn start(mut command: Command) -> Site {
    command.args(["--allow-host", "routes.invalid", "--allow-origin", "https://fleet.invalid"]);
    command.args(["--max-table-size", "2", "--max-route-size", "2", "--max-nearest-size", "2"]);
    command.args(["--listen", "127.0.0.1:0"]);
    let site = Site::start(command, "http://127.0.0.1:");
    let status = |header| site.send("GET", "/roads", &[header], "").status;
    assert_eq!(["Host: routes.invalid", "Origin: https://fleet.invalid"].map(status), [200; 2]);
    assert_eq!(["Host: other.invalid", "Origin: https://other.invalid"].map(status), [403; 2]);
    for service in ["table", "route"] {
        let reply = site.get(&format!("/{service}/v1/car/{WEST};{EAST};{WEST}"));
        assert_eq!(reply.json()["code"], "TooBig");
    }
    assert_eq!(site.get(&format!("/nearest/v1/car/{WEST}?number=3")).json()["code"], "TooBig");
    site
}

fn usual_seconds() -> f64 {
    let town = Town::new();
    town.trips(town.vertex(WEST), false)[town.vertex(EAST)].unwrap().0 as f64 / 10.0
}

#[test]
fn the_gateway_asks_the_servers_with_its_cut_off() {
    let servers = Town::deployment("");
    servers.start_all();
    servers.await_status(|status| status["ready"] == true);
    assert_refused(servers.call("van", "gateway --listen 127.0.0.1:0"), "(may.hidden)");
    let seconds = usual_seconds();
    let site = start(servers.command_as("analyst", &format!("gateway --within {seconds}")));
    let answer = site.ask(&format!("/route/v1/driving/{WEST};{EAST}"));
    assert_eq!(answer["routes"][0]["duration"], seconds);
    assert_eq!(answer["hushpath"]["servers_saw"]["cut_off"], seconds);
    // The requests for the map did not reach them.
    let status = servers.await_status(|status| status["totals"]["queries"] != 0);
    assert_eq!(status["totals"]["queries"], 1);
}

#[test]
fn a_gateway_that_follows_goes_over_to_the_servers_plan_as_it_runs_and_as_it_starts() {
    let mut servers = Town::deployment("");
    servers.start_all();
    let follow =
        |servers: &Deployment| start(servers.command_as("analyst", "gateway --follow-plan"));
    let running = follow(&servers);
    let [current, old] = ["map.plan", "old.plan"].map(|name| servers.path(name));
    std::fs::rename(&current, &old).unwrap();
    let in_whole_seconds = "--max-weight 600 --decimals 0 --routes --defaults";
    servers.run(&format!("plan map.csv --output map.plan {in_whole_seconds}")).unwrap();
    servers.restart_all("");
    let trip = format!("/route/v1/driving/{WEST};{EAST}");
    let on_the_new_plan = start(servers.command_as("analyst", "gateway"));
    servers.await_status(|status| status["ready"] == true);
    let right = on_the_new_plan.ask(&trip)["routes"][0]["duration"].clone();
    std::fs::rename(&old, &current).unwrap();

    for site in [running, follow(&servers)] {
        let answer =
            eventually(|| Some(site.get(&trip).json()).filter(|answer| answer["code"] == "Ok"));
        assert_eq!(answer["routes"][0]["duration"], right);
    }
}

#[test]
fn a_gateway_that_cannot_start_names_the_flag_or_the_file() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let line = format!("gateway --listen {}", taken.local_addr().unwrap());
    let town = Town::deployment("");
    assert_refused(town.call("analyst", &line), "free the port, or change --listen");
    assert_refused(town.call("analyst", &format!("{line} --allow-origin *")), "write one site");
    let plain = Deployment::prepare("from,to\n1,2\n", FORMAT);
    assert_refused(plain.call("analyst", &line), "map.plan has no roads");
}

#[test]
fn the_demo_brings_its_own_roads_and_a_jam_or_takes_an_extract() {
    let ask = |line: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hushpath"));
        command.args(line.split(' ')).current_dir(env!("CARGO_MANIFEST_DIR"));
        let site = start(command);
        let answer = site.ask(&format!("/route/v1/driving/{WEST};{EAST}"));
        let credit = answer["hushpath"]["attribution"].as_str().unwrap();
        (answer["routes"][0]["duration"].as_f64().unwrap(), credit.contains("OpenStreetMap"))
    };
    let (jammed, credits_openstreetmap) = ask("demo");
    assert!(jammed > usual_seconds() && !credits_openstreetmap);
    assert_eq!(ask("demo examples/town.osm"), (usual_seconds(), true));
    assert_eq!(ask("demo examples/town.osm --speeds examples/town-speeds.csv"), (jammed, true));
    assert_eq!(ask("demo --security active"), (jammed, false));
}
