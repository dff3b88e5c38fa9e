//! Many callers at once. Relays hold one job still, so no test depends on how fast another is.

use std::thread::scope;
use std::time::Duration;

use hushpath_semiring::Problem;
use hushpath_service::{Client, Error, Question, Refusal};
use serde_json::json;

use crate::deployment::{Deployment, LONG, assert_refused};
use crate::map::Map;
use crate::wire::{ask, send_query};

const SLOW: &str = "--source 7 --hide-source";

fn ask_from(client: &Client, source: u32) -> Result<u64, Error> {
    let question = Question::new().sources([source]).targets([0]);
    Ok(client.table(Problem::Shortest, &question, |_| Ok::<_, Error>(()))?.revision)
}

#[test]
fn queries_submissions_and_factorisations_pass_a_query_that_is_stuck() {
    let (old, new) = (Map::grid(20, 20, 0), Map::grid(20, 20, 1));
    let servers = Deployment::serving(&old, LONG);
    let stuck = servers.relays.interrupt(
        || servers.query(SLOW),
        || {
            assert_eq!(servers.query("--source 3").unwrap(), old.table(3));
            servers.submit("north", &new.csv(), "--wait").unwrap();
            assert_eq!(servers.query("--source 3").unwrap(), new.table(3));
        },
    );
    assert_eq!(stuck.unwrap(), old.table(7));
}

#[test]
fn a_large_table_takes_no_session_from_small_queries() {
    let map = Map::grid(10, 10, 0);
    let servers = Deployment::serving_with(&map, LONG, "--sessions 1");
    let table = servers.relays.interrupt(
        || servers.query("--matrix"),
        || assert_eq!(servers.query("--source 3").unwrap(), map.table(3)),
    );
    assert_eq!(table, servers.run("matrix north.csv"));
}

#[test]
fn a_full_queue_says_so_at_once_and_still_takes_submissions_and_other_clients() {
    let map = Map::grid(20, 20, 0);
    let servers = Deployment::serving_with(&map, LONG, "--sessions 1 --queue 2");
    scope(|scope| {
        let mut queued = Vec::new();
        let meanwhile = || {
            queued.push(scope.spawn(|| servers.query("--source 3")));
            servers.await_status(|status| status.waiting_queries == 1);
            assert_refused(servers.query("--source 4 --outcome end"), "busy; try again in");
            let end = servers.json("end");
            assert_eq!((&end["error"], &end["retry"]), (&json!("busy"), &json!(true)));
            assert!(end["retry_after_seconds"].as_u64() >= Some(1));
            assert_eq!(ask(&servers, 0, 1).1[..2], [0, 16], "in the first edition, as an outage");

            queued.push(scope.spawn(|| servers.call("van", "query --source 1 --target 2")));
            let status = servers.await_status(|status| status.waiting_queries == 2);
            assert_eq!((status.running_queries, status.totals.busy_refusals), (1, 2));
            servers.submit("north", &map.csv(), "--wait").unwrap();
        };
        servers.relays.interrupt(|| servers.query(SLOW), meanwhile).unwrap();
        let answers: Vec<_> = queued.into_iter().map(|job| job.join().unwrap().unwrap()).collect();
        let to_second = format!("vertex,distance\n2,{}\n", map.distances(1)[1]);
        assert_eq!(answers, [map.table(3), to_second]);
    });
}

#[test]
fn a_waiting_query_is_dropped_free_of_charge_if_its_caller_leaves_or_its_deadline_passes() {
    let servers = Deployment::serving_with(&Map::grid(20, 20, 0), LONG, "--sessions 1");
    let meanwhile = || {
        let (_parked, _) = ask(&servers, 1, 1);
        let leaving = send_query(&servers, 0, 1);
        servers.await_status(|status| status.waiting_queries == 1);
        drop(leaving);
        servers.await_status(|status| status.waiting_queries == 0);
        // The van may ask three times in all.
        for _ in 0..4 {
            let late = servers.call("van", "query --source 1 --target 2 --deadline 0.1");
            assert_refused(late, "the deadline passed");
        }
    };
    servers.relays.interrupt(|| servers.query(SLOW), meanwhile).unwrap();
    servers.call("van", "query --source 1 --target 2 --deadline 600").unwrap();
    let totals = servers.await_status(|_| true).totals;
    assert_eq!((totals.queries, totals.dropped), (2, 5));
}

#[test]
fn a_running_query_is_broken_off_at_its_deadline_and_frees_its_session() {
    let map = Map::grid(20, 20, 0);
    let servers = Deployment::serving_with(&map, LONG, "--sessions 1");
    let client = servers.client("analyst");
    let question = Question::new().sources([6]).hide_sources(true).deadline(Duration::from_secs(5));
    let late = servers.relays.interrupt(
        || client.table(Problem::Shortest, &question, |_| Ok::<_, Error>(())),
        || assert_eq!(servers.query("--source 3").unwrap(), map.table(3)),
    );
    assert!(matches!(late, Err(Error::Refused { refusal: Refusal::Deadline, .. })), "{late:?}");
    let totals = servers.await_status(|status| status.running_queries == 0).totals;
    assert_eq!((totals.queries, totals.dropped, totals.disconnections), (1, 1, 0));
    assert_eq!(ask_from(&client, 2).unwrap(), 1);
}

#[test]
fn a_client_keeps_its_connections_through_refusals_and_replaces_them_after_a_restart() {
    let servers = Deployment::serving(&Map::grid(3, 3, 0), LONG);
    let (client, before) = (servers.client("van"), servers.relays.outside_calls());
    ask_from(&client, 0).unwrap();
    let forbidden = ask_from(&client, 5).unwrap_err();
    assert!(forbidden.to_string().starts_with("party 1"), "{forbidden}");
    let hasty = Question::new().sources([0]).targets([1]).deadline(Duration::ZERO);
    let late = client.table(Problem::Shortest, &hasty, |_| Ok::<_, Error>(())).unwrap_err();
    assert!(late.to_string().starts_with("party 0"), "{late}");
    ask_from(&client, 1).unwrap();
    assert_eq!(servers.relays.outside_calls() - before, 2);

    servers.restart(0, || ());
    ask_from(&client, 1).unwrap();
    assert_eq!(servers.relays.outside_calls() - before, 4);
}

#[test]
fn idle_connections_do_not_use_up_a_certificates_places() {
    let servers = Deployment::serving(&Map::grid(2, 2, 0), LONG);
    let clients: Vec<_> = (0..40).map(|_| servers.client("analyst")).collect();
    for client in clients.iter().chain(&clients) {
        assert_eq!(ask_from(client, 1).unwrap(), 1);
    }
}
