//! Reloading and stopping a server through its handle.

use std::thread::scope;

use hushpath_semiring::Problem;
use hushpath_service::Combine;

use crate::harness::{
    Capacity, Deployment, HOLDERS, LONG, Map, assert_refused, between, from, rules, table,
};

/// What the van may start from, and a list of vertex 4 alone.
const FIRST_TWO: &str = "[\"1\", \"2\"]";
const FIFTH: &str = "[\"5\"]";

fn change_on_both(servers: &Deployment, old: &str, new: &str) {
    for holder in 0..HOLDERS {
        servers.edit(holder, old, new);
        servers.reload(holder).unwrap();
    }
}

#[test]
fn a_reload_changes_members_and_permissions_even_on_lasting_connections() {
    let servers = Deployment::serving(&Map::grid(3, 3, 0), LONG);
    let van = servers.client("van");
    let ask = |source| table(&van, Problem::Shortest, &between(source, 8));
    ask(0).unwrap();
    change_on_both(&servers, FIRST_TWO, FIFTH);
    assert_refused(ask(0), "may not ask for sources");
    ask(4).unwrap();

    change_on_both(&servers, "van.crt", "stranger.crt");
    assert_refused(ask(4), "does not list the certificate");
    // The allowance goes by the name, so the new key has one query left of three.
    servers.ask_as("stranger", between(4, 0)).unwrap();
    assert_refused(servers.ask_as("stranger", between(4, 0)), "used up its allowance");
    assert_eq!(servers.status_of(0).totals.factorisations, 1);
}

#[test]
fn a_permission_that_is_withdrawn_stops_a_query_that_waits() {
    let one_session = Capacity { sessions: Some(1), queue: None };
    let servers = Deployment::serving_with(&Map::grid(20, 20, 0), LONG, one_session);
    scope(|scope| {
        let mut waiting = None;
        let meanwhile = || {
            waiting = Some(scope.spawn(|| servers.ask_as("van", between(0, 1))));
            servers.await_status(|status| status.waiting_queries == 1);
            servers.edit(1, FIRST_TWO, FIFTH);
            servers.reload(1).unwrap();
        };
        servers.relays.interrupt(|| servers.ask(from(6).hide_sources(true)), meanwhile).unwrap();
        assert_refused(waiting.unwrap().join().unwrap(), "may not ask for sources");
    });
}

#[test]
fn a_configuration_that_is_refused_leaves_the_old_one_in_force() {
    let servers = Deployment::serving(&Map::grid(3, 3, 0), LONG);
    servers.edit(0, FIRST_TWO, FIFTH);
    servers.edit(0, "party2.crt", "stranger.crt");
    assert_refused(servers.reload(0), "the certificate of party 2 has changed");
    servers.ask_as("van", between(0, 1)).unwrap();
}

#[test]
fn an_owner_stops_counting_once_both_holders_have_reloaded_without_it() {
    let weight = |weight| format!("from,to,weight\na,b,{weight}\n");
    let servers = Deployment::running(&weight(1), rules().combine(Combine::Sum(2)));
    servers.submit("north", &weight(5)).unwrap();
    servers.put_in_effect("south", &weight(7));
    let remove = |holder: usize| {
        servers.edit(holder, "[[owner]]\nname = \"north\"\ncertificate = \"north.crt\"\n", "");
        servers.reload(holder).unwrap();
    };
    remove(0);
    servers.await_log(0, "the holders list different owners");
    let report = servers.report();
    assert_eq!((report.blocked, report.uncovered_arcs), (true, 0));
    remove(1);
    servers.await_status(|status| status.obstacle.is_none());
    assert_eq!(servers.distance("a", "b"), 7.0);
}

#[test]
fn each_server_finishes_a_running_query_and_then_stops_with_success() {
    let map = Map::grid(20, 20, 0);
    let servers = Deployment::serving(&map, LONG);
    for party in 0..3 {
        let answer = servers.relays.interrupt(
            || servers.ask(from(6).hide_sources(true)),
            || {
                servers.stop(party);
                servers.await_log(party, "stopping");
                if party < HOLDERS {
                    let words = format!("party {party} (a holder) is stopping");
                    assert_refused(servers.ask(from(0)), &words);
                }
            },
        );
        assert_eq!(answer.unwrap(), map.row(6), "party {party}");
        servers.await_log(party, "stopped");
        assert!(servers.await_exit(party).success());
        servers.rejoin(|| servers.start(party));
        servers.await_status(|status| status.ready);
    }
}
