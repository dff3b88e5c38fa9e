//! Parties that die, stall or lose their files.

use std::fs;
use std::thread::{scope, sleep};
use std::time::Duration;

use hushpath_semiring::{Problem, WeightFormat};
use hushpath_service::{Rules, generate_key};

use crate::harness::first_edition::ask;
use crate::harness::{
    CONNECTED, Deployment, HOLDERS, LONG, Map, OUTSIDE, SHORT, assert_refused, between, eventually,
    from, plan_of, rules, share_files, table,
};

/// Runs `action` until the relays hold it, kills `party`, and restarts it once `action` has ended.
fn kill_during<T: Send>(
    servers: &Deployment,
    party: usize,
    action: impl FnOnce() -> T + Send,
) -> T {
    let outcome = scope(|scope| {
        let action = scope.spawn(action);
        servers.relays.await_hold();
        servers.kill(party);
        servers.relays.release(true);
        action.join().unwrap()
    });
    servers.rejoin(|| servers.start(party));
    outcome
}

#[test]
fn a_kill_during_a_submission_leaves_it_on_both_holders_or_on_neither() {
    let mut current = Map::grid(5, 5, 0);
    let servers = Deployment::serving(&current, LONG);
    let moments = [0, 1, 2].into_iter().flat_map(|party| [(party, true), (party, false)]);
    for (seed, (party, decided)) in (1..).zip(moments) {
        let (offered, store) = (Map::grid(5, 5, seed), servers.store(0));
        let (manifest, files) = (fs::read(store.join("manifest")).unwrap(), share_files(&store));
        // The first holder has staged its shares, or has even decided, and the second has not heard.
        servers.relays.hold_when(move |_| match decided {
            true => fs::read(store.join("manifest")).unwrap() != manifest,
            false => share_files(&store).iter().any(|file| !files.contains(file)),
        });
        let outcome = kill_during(&servers, party, || servers.submit("north", &offered.csv()));
        let error = assert_refused(outcome, "all holders keep this submission or none does");
        assert!(error.to_string().contains(&format!("party {party} ")), "{error}");
        if decided {
            current = offered;
        }
        assert_eq!(servers.ask(from(6).fresh(true)).unwrap(), current.row(6), "{party} {decided}");
    }
}

#[test]
fn a_kill_during_a_factorisation_loses_no_submission() {
    let servers = Deployment::serving(&Map::grid(20, 20, 0), LONG);
    for party in 0..3 {
        let map = Map::grid(20, 20, 1 + party as u64);
        servers.relays.hold_when(|bytes| bytes > 50_000);
        servers.submit("north", &map.csv()).unwrap();
        servers.relays.await_hold();
        servers.restart(party, || servers.relays.release(true));
        assert_eq!(servers.ask(from(6).fresh(true)).unwrap(), map.row(6));
    }
}

#[test]
fn a_kill_during_a_query_names_the_party_and_service_resumes() {
    let map = Map::grid(20, 20, 0);
    let servers = Deployment::serving(&map, LONG);
    let query = || servers.ask(from(6).hide_sources(true));
    let causes =
        ["party 0 (a holder) closed", "party 1 (a holder) is down", "party 2 (the dealer) is down"];
    for (party, words) in causes.into_iter().enumerate() {
        servers.relays.hold_when(|bytes| bytes > 10_000);
        assert_refused(kill_during(&servers, party, query), words);
        assert_eq!(query().unwrap(), map.row(6));
    }
}

#[test]
fn a_party_that_is_down_is_named() {
    let map = Map::grid(3, 3, 0);
    let servers = Deployment::serving(&map, SHORT);
    let causes = ["party 0 (a holder)", "party 1 (a holder)", "party 2 (the dealer) is down"];
    for (party, words) in causes.into_iter().enumerate() {
        servers.restart(party, || drop(assert_refused(servers.ask(from(0)), words)));
        assert_eq!(servers.ask(from(0)).unwrap(), map.row(0));
    }
}

#[cfg(unix)]
#[test]
fn a_party_that_stalls_during_a_query_is_named() {
    let stall = |party: usize| {
        let map = Map::grid(20, 20, 0);
        let servers = Deployment::serving(&map, SHORT);
        servers.relays.hold_when(|bytes| bytes > 10_000);
        let outcome = scope(|scope| {
            let query = scope.spawn(|| servers.ask(from(6).hide_sources(true)));
            servers.relays.await_hold();
            servers.signal(party, "STOP");
            query.join().unwrap()
        });
        let stalled = format!("party 0 (a holder) did not respond within {SHORT}s");
        assert_refused(outcome, [&stalled, "party 1 (a holder)", "party 2 (the dealer)"][party]);
        servers.relays.release(true);
        servers.signal(party, "CONT");
        // The sessions that timed out meanwhile may end only now.
        let answer = (0..3).find_map(|_| servers.ask(from(6)).ok());
        assert_eq!(answer, Some(map.row(6)));
    };
    scope(|scope| drop([0, 1, 2].map(|party| scope.spawn(move || stall(party)))));
}

#[test]
fn damaged_shares_are_refused_until_the_owner_submits_again() {
    let map = Map::grid(4, 4, 0);
    let servers = Deployment::serving(&map, LONG);
    for holder in 0..HOLDERS {
        servers.restart(holder, || {
            let file = share_files(&servers.store(holder)).remove(0);
            let mut bytes = fs::read(&file).unwrap();
            bytes[200] ^= 1;
            fs::write(file, bytes).unwrap();
        });
        let words = format!("party {holder}'s shares from owner 'north' are damaged");
        assert_refused(servers.ask(from(0)), &words);
        servers.submit("north", &map.csv()).unwrap();
        assert_eq!(servers.ask(from(0)).unwrap(), map.row(0));
    }
}

#[test]
fn a_damaged_manifest_is_mended_from_the_other_holder() {
    let map = Map::grid(4, 4, 0);
    let servers = Deployment::serving(&map, LONG);
    for holder in 0..HOLDERS {
        servers.restart(holder, || fs::write(servers.store(holder).join("manifest"), "").unwrap());
        assert_eq!(servers.ask(from(0)).unwrap(), map.row(0));
    }
}

#[test]
fn a_server_with_another_plan_is_turned_away() {
    let map = Map::grid(3, 3, 0);
    let servers = Deployment::serving(&map, SHORT);
    let other = plan_of(&map.csv(), Rules::new(WeightFormat::up_to(999)));
    other.write(servers.path("other.plan")).unwrap();
    servers.kill(2);
    servers.start_with(2, "other.plan");
    [0, 2].into_iter().for_each(|party| servers.await_log(party, "the plans differ"));
    let words = "party 2 (the dealer) was turned away, as the plans differ";
    assert_refused(servers.ask(from(0)), words);
    servers.restart(2, || ());
    assert_eq!(servers.ask(from(0)).unwrap(), map.row(0));
}

#[test]
fn a_certificate_is_replaced_by_restarting_with_a_new_configuration() {
    let map = Map::grid(3, 3, 0);
    let servers = Deployment::serving(&map, LONG);
    servers.kill(1);
    for ending in ["key", "crt"] {
        let [new, old] = ["party1", "old"].map(|stem| servers.path(&format!("{stem}.{ending}")));
        fs::rename(new, old).unwrap();
    }
    generate_key(servers.path("party1")).unwrap();
    servers.start(1);
    servers.await_log(1, "does not list the certificate");
    servers.kill(2);
    servers.restart(0, || servers.start(2));
    assert_eq!(servers.ask(from(0)).unwrap(), map.row(0));
    servers.edit(OUTSIDE, "party1.crt", "old.crt");
    assert_refused(servers.ask(from(0)), "its certificate is not one that is listed here");
}

#[cfg(unix)]
#[test]
fn a_passing_failure_to_read_shares_blames_no_owner_and_is_retried() {
    let map = Map::grid(3, 3, 0);
    let servers = Deployment::serving(&map, LONG);
    for holder in 0..HOLDERS {
        let (file, aside) = (share_files(&servers.store(holder)).remove(0), servers.path("aside"));
        servers.restart(holder, || {
            fs::rename(&file, &aside).unwrap();
            // A link to a folder cannot be read, and can be replaced in one step.
            std::os::unix::fs::symlink(".", &file).unwrap();
        });
        let words = format!("party {holder} cannot use its state folder");
        assert_refused(servers.ask(from(0)), &words);
        servers.await_log_of(0, "is in effect", || fs::rename(&aside, &file).unwrap());
        assert_eq!(servers.ask(from(0)).unwrap(), map.row(0));
    }
}

#[test]
fn a_holder_from_an_old_backup_is_named_until_the_owner_submits_again() {
    let servers = Deployment::serving(&Map::grid(3, 3, 0), LONG);
    for holder in 0..HOLDERS {
        let backup = servers.back_up(holder);
        let later = Map::grid(3, 3, 1 + holder as u64);
        servers.put_in_effect("north", &later.csv());
        servers.restart(holder, || backup.restore());
        let words = format!(
            "party {holder} was restored from an old backup, or lost its state: it came back at \
             revision {}, without the later shares from owner 'north'",
            1 + 2 * holder
        );
        assert_refused(servers.ask(from(0)), &words);
        servers.await_log(holder, &words);
        servers.restart(holder, || ());
        servers.await_status(|status| status.obstacle.as_ref().is_some_and(|o| o.contains(&words)));
        assert_eq!(ask(&servers, 0, 1).1[..2], [0, 12], "in the first edition, as damaged");

        servers.submit("north", &later.csv()).unwrap();
        assert_eq!(servers.ask(from(0)).unwrap(), later.row(0));
    }
}

#[test]
fn a_dealer_that_cannot_reach_the_second_holder_is_an_outage_and_says_why() {
    let servers = Deployment::prepare(&Map::grid(2, 2, 0).csv(), rules(), SHORT);
    servers.edit(2, "party1.crt", "stranger.crt");
    (0..3).for_each(|party| servers.start(party));
    servers.await_log(2, "cannot open a session: party 1 (a holder) answered, but its certificate");
    assert_refused(servers.ask(from(0)), "party 2 (the dealer)");
    servers.await_status(|status| !status.ready && !status.parties[2].connected);
    assert!(!servers.log(0).contains(CONNECTED));
}

#[test]
fn work_goes_on_while_no_new_connection_gets_through() {
    let servers = Deployment::serving(&Map::grid(2, 2, 0), SHORT);
    let client = servers.client("analyst");
    let ask = || table(&client, Problem::Shortest, &between(0, 3)).unwrap().1;
    ask();
    servers.relays.point(0, None);
    eventually(|| {
        ask();
        // Slowly enough for the allowance.
        sleep(Duration::from_millis(200));
        (servers.log(0).matches("cannot open a session").count() > 2).then_some(())
    });
    assert_eq!(ask().revision, 1);
}
