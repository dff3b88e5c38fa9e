//! Which factors the three servers keep, the dealer among them.

use hushpath_semiring::Problem;
use hushpath_service::{Error, Question, Refusal};

use crate::harness::{Deployment, LONG, Map, assert_refused, eventually, from};

/// A table of several slices, which runs `pause` after its first row.
fn paused_table(servers: &Deployment, pause: impl FnOnce()) -> Result<u64, Error> {
    let question = Question::new().sources(0..1024).targets(0..5000);
    let mut pause = Some(pause);
    let report = servers.client("analyst").table(Problem::Shortest, &question, |_| {
        if let Some(pause) = pause.take() {
            pause();
        }
        Ok::<_, Error>(())
    });
    Ok(report?.revision)
}

fn await_factors(servers: &Deployment, count: usize) {
    for party in 0..3 {
        eventually(|| (servers.status_of(party).factors == count).then_some(()));
    }
}

#[test]
fn a_dealer_that_restarts_causes_a_new_factorisation() {
    let map = Map::grid(4, 4, 0);
    let servers = Deployment::serving(&map, LONG);
    servers.restart(2, || ());
    servers.await_log(0, "party 2 (the dealer) has lost its part of a factor");
    assert_eq!(servers.ask(from(6).hide_sources(true)).unwrap(), map.row(6));
    assert_eq!(servers.await_status(|status| status.totals.factorisations > 1).revision, 1);
}

#[test]
fn a_link_that_fails_costs_no_factorisation() {
    let map = Map::grid(20, 20, 0);
    let servers = Deployment::serving(&map, LONG);
    let query = || servers.ask(from(6).hide_sources(true));
    servers.relays.hold_when(|bytes| bytes > 10_000);
    servers.rejoin(|| {
        std::thread::scope(|scope| {
            let cut_short = scope.spawn(query);
            servers.relays.await_hold();
            servers.relays.release(true);
            assert_refused(cut_short.join().unwrap(), "the session ended when party");
        });
    });
    assert_eq!(query().unwrap(), map.row(6));
    let totals = servers.await_status(|_| true).totals;
    assert_eq!((totals.disconnections, totals.factorisations), (1, 1));
}

#[test]
fn all_three_keep_an_old_factor_for_as_long_as_a_table_needs_it_and_no_longer() {
    let servers = Deployment::serving(&Map::grid(1, 5000, 0), LONG);
    let revision = paused_table(&servers, || {
        for seed in 1..=3 {
            servers.put_in_effect("north", &Map::grid(1, 5000, seed).csv());
        }
        await_factors(&servers, 2);
    });
    assert_eq!(revision.unwrap(), 1);
    await_factors(&servers, 1);
}

#[test]
fn a_table_whose_factor_the_dealer_has_lost_is_refused_and_not_finished_from_another() {
    let servers = Deployment::serving(&Map::grid(1, 5000, 0), LONG);
    let outcome = paused_table(&servers, || {
        servers.restart(2, || ());
        servers.await_status(|status| status.ready);
    });
    assert!(
        matches!(outcome, Err(Error::Refused { refusal: Refusal::Superseded, .. })),
        "{outcome:?}"
    );
}
