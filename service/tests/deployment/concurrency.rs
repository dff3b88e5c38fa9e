//! Many callers at once. Relays hold one job still, so no test depends on how fast another is.

use std::thread::scope;
use std::time::Duration;

use hushpath_semiring::Problem;
use hushpath_service::{Client, Error, Question, Refusal};

use crate::harness::first_edition::{ask, send_query};
use crate::harness::{Capacity, Deployment, LONG, Map, assert_refused, between, from, table};

const ONE_SESSION: Capacity = Capacity { sessions: Some(1), queue: None };

fn slow() -> Question {
    from(6).hide_sources(true)
}

/// The revision of an answer.
fn ask_from(client: &Client, source: u32) -> Result<u64, Error> {
    Ok(table(client, Problem::Shortest, &between(source, 0))?.1.revision)
}

#[test]
fn queries_submissions_and_factorisations_pass_a_query_that_is_stuck() {
    let (old, new) = (Map::grid(20, 20, 0), Map::grid(20, 20, 1));
    let servers = Deployment::serving(&old, LONG);
    let stuck = servers.relays.interrupt(
        || servers.ask(slow()),
        || {
            assert_eq!(servers.ask(from(2)).unwrap(), old.row(2));
            servers.put_in_effect("north", &new.csv());
            assert_eq!(servers.ask(from(2)).unwrap(), new.row(2));
        },
    );
    assert_eq!(stuck.unwrap(), old.row(6));
}

#[test]
fn a_large_table_takes_no_session_from_small_queries() {
    let map = Map::grid(10, 10, 0);
    let servers = Deployment::serving_with(&map, LONG, ONE_SESSION);
    let matrix = servers.relays.interrupt(
        || servers.ask(Question::new()),
        || assert_eq!(servers.ask(from(2)).unwrap(), map.row(2)),
    );
    assert_eq!(matrix.unwrap(), map.matrix());
}

#[test]
fn a_full_queue_says_so_at_once_and_still_takes_submissions_and_other_clients() {
    let map = Map::grid(20, 20, 0);
    let servers = Deployment::serving_with(&map, LONG, Capacity { queue: Some(2), ..ONE_SESSION });
    scope(|scope| {
        let mut queued = Vec::new();
        let meanwhile = || {
            queued.push(scope.spawn(|| servers.ask(from(2))));
            servers.await_status(|status| status.waiting_queries == 1);
            let busy = assert_refused(servers.ask(from(3)), "busy; try again in");
            assert!(matches!(&busy, Error::Refused { refusal, .. } if refusal.code() == "busy"));
            assert!(busy.retry_after() >= Some(Duration::from_secs(1)));
            assert_eq!(ask(&servers, 0, 1).1[..2], [0, 16], "in the first edition, as an outage");

            queued.push(scope.spawn(|| servers.ask_as("van", between(0, 1))));
            let status = servers.await_status(|status| status.waiting_queries == 2);
            assert_eq!((status.running_queries, status.totals.busy_refusals), (1, 2));
            servers.put_in_effect("north", &map.csv());
        };
        servers.relays.interrupt(|| servers.ask(slow()), meanwhile).unwrap();
        let answers: Vec<_> = queued.into_iter().map(|job| job.join().unwrap().unwrap()).collect();
        assert_eq!(answers, [map.row(2), map.pairs(&[[0, 1]])]);
    });
}

#[test]
fn a_waiting_query_is_dropped_free_of_charge_if_its_caller_leaves_or_its_deadline_passes() {
    let servers = Deployment::serving_with(&Map::grid(20, 20, 0), LONG, ONE_SESSION);
    let ask_within = |time| servers.ask_as("van", between(0, 1).deadline(time));
    let meanwhile = || {
        let (_parked, _) = ask(&servers, 1, 1);
        let leaving = send_query(&servers, 0, 1);
        servers.await_status(|status| status.waiting_queries == 1);
        drop(leaving);
        servers.await_status(|status| status.waiting_queries == 0);
        // The van may ask three times in all.
        for _ in 0..4 {
            assert_refused(ask_within(Duration::from_millis(100)), "the deadline passed");
        }
    };
    servers.relays.interrupt(|| servers.ask(slow()), meanwhile).unwrap();
    ask_within(Duration::from_secs(600)).unwrap();
    let totals = servers.status_of(0).totals;
    assert_eq!((totals.queries, totals.dropped), (2, 5));
}

#[test]
fn a_running_query_is_broken_off_at_its_deadline_and_frees_its_session() {
    let map = Map::grid(20, 20, 0);
    let servers = Deployment::serving_with(&map, LONG, ONE_SESSION);
    let client = servers.client("analyst");
    let late = servers.relays.interrupt(
        || table(&client, Problem::Shortest, &slow().deadline(Duration::from_secs(5))),
        || assert_eq!(servers.ask(from(2)).unwrap(), map.row(2)),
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
    let hasty = between(0, 1).deadline(Duration::ZERO);
    let late = table(&client, Problem::Shortest, &hasty).unwrap_err();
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
