//! Servers whose operators do not act in step, or whose disks or ports are in trouble.

use std::fs;
use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread::{scope, spawn};
use std::time::Duration;

use hushpath_semiring::Problem;
use hushpath_service::{OwnerState, Status, generate_key};

use crate::harness::{
    Deployment, HOLDERS, LONG, OUTSIDE, assert_refused, between, eventually, from, rules, table,
};

const LINE: &str = "from,to,minutes\nA,B,100\nB,C,200\n";
const FIRST_ARC: &str = "from,to,minutes\nA,B,7\n";
const NORTH: &str = "name = \"north\"";

fn running() -> Deployment {
    Deployment::running(LINE, rules().defaults(true))
}

fn warns(status: &Status, words: &str) -> bool {
    status.warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn the_status_names_what_the_configurations_differ_on_until_they_agree() {
    let servers = running();
    assert_eq!(servers.await_status(|status| status.ready).warnings, [""; 0]);
    servers.write("north.arcs", FIRST_ARC);
    for (party, old, new, subject) in [
        (1, NORTH, "name = \"north\"\narcs = 'north.arcs'", "on owner 'north'"),
        (0, "may.requests = 3", "may.requests = 4", "on client 'van'"),
        (1, "van.crt", "stranger.crt", "on client 'van'"),
        (0, "version = 1", "version = 1\nrefresh_seconds = 1", "on refresh_seconds"),
        (2, "timeout_seconds = 600", "timeout_seconds = 500", "on timeout_seconds"),
    ] {
        servers.edit(party, old, new);
        servers.reload(party).unwrap();
        let status = servers.await_status(|status| warns(status, subject));
        assert_eq!(status.warnings.len(), 1, "{status:?}");
        eventually(|| warns(&servers.status_of(party), subject).then_some(()));
        servers.edit(party, new, old);
        servers.reload(party).unwrap();
        servers.await_status(|status| status.warnings.is_empty());
    }
}

#[test]
fn servers_see_every_owners_submission_an_owner_its_own_and_a_client_none() {
    let servers = running();
    let hour = Duration::from_secs(3600);
    servers
        .client("north")
        .hand_in(&servers.submission(FIRST_ARC).unwrap().expires_after(hour))
        .unwrap();
    servers.client("south").withdraw().unwrap();
    let seen = |member| servers.client(member).status().unwrap().owners;
    let states = |member| seen(member).into_iter().map(|owner| (owner.revision, owner.state));
    let all = [(1, OwnerState::Counting), (2, OwnerState::Withdrawn)];
    assert!(states("party2").eq(all) && states("south").eq([all[1]]) && seen("van").is_empty());
    let [north] = &seen("north")[..] else { panic!("an owner sees itself alone") };
    let lifetime = north.age_seconds.unwrap() + north.expires_in_seconds.unwrap();
    assert!((lifetime - 3600.0).abs() < 0.01 && !north.erased, "{north:?}");
}

#[test]
fn a_state_folder_that_cannot_be_written_is_named_and_the_servers_are_not_ready() {
    let servers = running();
    for holder in 0..HOLDERS {
        let [state, aside] = [&format!("state{holder}"), "aside"].map(|name| servers.path(name));
        // Permissions would not stop a test that runs as root.
        fs::rename(&state, &aside).and_then(|()| fs::write(&state, "")).unwrap();
        let words = format!("party {holder} (a holder) cannot write to the disk");
        let status = servers.await_status(|status| warns(status, &words));
        let troubled = status.parties.iter().filter(|party| party.trouble.is_some());
        assert!(!status.ready && troubled.map(|party| party.party).eq([holder]), "{status:?}");
        servers.await_status(|_| (0..3).all(|party| !servers.status_of(party).ready));
        assert_refused(
            servers.submit("north", FIRST_ARC),
            &format!("party {holder} cannot use its state"),
        );

        fs::remove_file(&state).and_then(|()| fs::rename(&aside, &state)).unwrap();
        servers.put_in_effect("north", FIRST_ARC);
        servers.await_status(|status| status.ready && status.warnings.is_empty());
    }
}

#[test]
fn a_manifest_that_cannot_be_written_is_blamed_on_that_disk_and_on_no_other_server() {
    let servers = running();
    servers.put_in_effect("north", FIRST_ARC);
    for holder in 0..HOLDERS {
        let manifest = servers.store(holder).join("manifest");
        fs::remove_file(&manifest).and_then(|()| fs::create_dir(&manifest)).unwrap();
        let words = format!("party {holder} cannot use its state folder");
        assert_refused(servers.submit("north", FIRST_ARC), &words);
        let status = servers
            .await_status(|status| status.obstacle.as_ref().is_some_and(|o| o.contains(&words)));
        assert!(!status.ready && status.parties.iter().all(|party| party.connected), "{status:?}");
        servers.rejoin(|| fs::remove_dir(&manifest).unwrap());
        assert_eq!(servers.distance("A", "C"), 207.0);
    }
}

#[test]
fn those_with_a_short_time_out_break_no_link_to_a_first_holder_with_a_long_one() {
    let servers = Deployment::prepare(LINE, rules().defaults(true), LONG);
    servers.configure("version = 1", "version = 1\nrefresh_seconds = 86400");
    for caller in 1..=OUTSIDE {
        servers.edit(caller, "timeout_seconds = 600", "timeout_seconds = 2");
    }
    servers.start_all();
    servers.submit("north", FIRST_ARC).unwrap();
    // Longer than any of the others would wait for party 0 by its own time-out.
    let waiting = from(0).fresh(true).deadline(Duration::from_millis(6500));
    assert_refused(servers.ask(waiting), "the deadline passed");
    assert!((0..3).all(|party| servers.status_of(party).totals.disconnections == 0));
}

#[test]
fn what_is_refused_between_two_reloads_is_worth_another_try() {
    let servers = running();
    servers.put_in_effect("north", FIRST_ARC);
    servers.configure(NORTH, "name = \"east\"");
    servers.reload(0).unwrap();
    let asked = assert_refused(servers.ask(from(0).fresh(true)), "list different owners");
    let submitted = assert_refused(servers.submit("south", FIRST_ARC), "list different owners");
    assert!(asked.retry_after().is_some() && submitted.retry_after().is_some());
    servers.reload(1).unwrap();
    servers.await_status(|status| status.obstacle.is_none());
    servers.put_in_effect("south", "from,to,minutes\nA,B,8\n");
    assert_eq!(servers.distance("A", "C"), 208.0);
}

#[test]
fn a_member_with_two_certificates_is_one_member_until_the_old_one_is_dropped() {
    let servers = running();
    servers.put_in_effect("north", FIRST_ARC);
    let both = "\"north.crt\"\nnext_certificate = \"stranger.crt\"";
    servers.configure("\"north.crt\"", both);
    servers.reload_holders();
    servers.update("stranger", "from,to,minutes\nB,C,9\n").unwrap();
    servers.update("north", "from,to,minutes\nA,B,8\n").unwrap();
    servers.configure(both, "\"stranger.crt\"");
    servers.reload_holders();
    assert_refused(servers.submit("north", FIRST_ARC), "does not list the certificate");
    assert_eq!(servers.distance("A", "C"), 17.0);

    servers.configure("\"van.crt\"", "\"van.crt\"\nnext_certificate = \"south.crt\"");
    assert_refused(servers.reload(0), "owner 'south' has this certificate too");
}

#[test]
fn a_server_changes_its_key_while_the_others_run_on() {
    let servers = running();
    for party in 0..3 {
        let (old, new) = (format!("\"party{party}.crt\""), format!("\"next{party}.crt\""));
        let both = format!("{old}\nnext_certificate = {new}");
        let key = generate_key(servers.path(&format!("next{party}"))).unwrap().key;
        servers.configure(&old, &both);
        (0..3).for_each(|party| servers.reload(party).unwrap());
        let client = servers.client("analyst");

        let other = (party + 1) % 3;
        servers.edit(other, &both, &new);
        assert_refused(servers.reload(other), "has changed; list the new one as next_certificate");
        servers.edit(other, &new, &both);

        servers.restart(party, || {
            fs::rename(key, servers.path(&format!("party{party}.key"))).unwrap()
        });
        table(&client, Problem::Shortest, &between(0, 2)).unwrap();
        servers.configure(&both, &new);
        (0..3).for_each(|party| eventually(|| servers.reload(party).ok()));
        assert_eq!(servers.distance("A", "C"), 300.0);
    }
}

#[test]
fn silent_connections_do_not_crowd_out_a_member_in_the_middle_of_its_handshake() {
    let servers = Deployment::prepare(LINE, rules(), LONG);
    servers.start(0);
    let holder = servers.relays.holder(0);
    let slow_link = TcpListener::bind("127.0.0.1:0").unwrap();
    servers.relays.point(0, slow_link.local_addr().ok());
    scope(|scope| {
        let member = scope.spawn(|| servers.client("van").status());
        let mut near = slow_link.accept().unwrap().0;
        let mut far = TcpStream::connect(holder).unwrap();
        let (mut from_near, mut to_far) = (near.try_clone().unwrap(), far.try_clone().unwrap());
        spawn(move || io::copy(&mut from_near, &mut to_far));
        let mut first = [0];
        far.read_exact(&mut first).unwrap();

        // The holder's reply is on its way for as long as these take to come, and the first to go.
        let mut silent: Vec<_> = (0..300).map(|_| TcpStream::connect(holder).unwrap()).collect();
        assert_eq!(silent[0].read(&mut [0]).unwrap(), 0);
        near.write_all(&first).unwrap();
        spawn(move || io::copy(&mut far, &mut near));
        assert_eq!(member.join().unwrap().unwrap().party, 0);
    });
    assert!(servers.log(0).matches("refused a connection").count() <= 20);
}
