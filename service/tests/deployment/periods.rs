//! What each holder makes sure of for itself: when changes reach the answers, and when they leave.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::scope;
use std::time::Duration;

use hushpath_semiring::Answer;

use crate::harness::{Deployment, HOLDERS, LONG, assert_refused, between, eventually, rules};

const LINE: &str = "from,to,minutes\nA,B,100\nB,C,200\n";
const FIRST_ARC: &str = "from,to,minutes\nA,B,7\n";
/// It ends at midnight, so these tests would take a change too early only then.
const A_DAY: &str = "version = 1\nrefresh_seconds = 86400";

fn prepared() -> Deployment {
    Deployment::prepare(LINE, rules().defaults(true), LONG)
}

fn distance(servers: &Deployment) -> Result<Vec<Answer>, hushpath_service::Error> {
    servers.ask(between(0, 2).deadline(Duration::from_millis(1500)))
}

#[test]
fn a_submission_that_waits_as_the_servers_meet_takes_no_effect_with_the_first_factor() {
    let servers = prepared();
    servers.configure("version = 1", A_DAY);
    (0..HOLDERS).for_each(|holder| servers.start(holder));
    scope(|scope| {
        scope.spawn(|| servers.submit("north", FIRST_ARC).unwrap());
        servers.await_status(|status| status.waiting_submissions == 1);
        servers.start(2);
    });
    servers.await_status(|status| status.ready);
    assert_eq!(distance(&servers).unwrap(), [Answer::Finite(300)]);
    servers.restart(0, || ());
    assert_refused(distance(&servers), "deadline");
}

#[test]
fn any_holder_alone_keeps_to_the_period() {
    for holder in 0..HOLDERS {
        let servers = prepared();
        servers.edit(holder, "version = 1", A_DAY);
        servers.start_all();
        assert_eq!(servers.distance("A", "C"), 300.0);
        servers.submit("north", FIRST_ARC).unwrap();
        let fresh = between(0, 2).fresh(true).deadline(Duration::from_millis(1500));
        assert_refused(servers.ask(fresh), "deadline");
        assert_eq!(distance(&servers).unwrap(), [Answer::Finite(300)]);
    }
}

#[test]
fn a_restart_does_not_bring_forward_the_removal_of_an_owner() {
    let servers = prepared();
    servers.start_all();
    servers.put_in_effect("north", FIRST_ARC);
    // The submission is as good as old, since a factor has been made of it.
    (0..3).for_each(|party| servers.kill(party));
    servers.configure("version = 1", "version = 1\nrefresh_seconds = 2");
    servers.start_all();
    assert_eq!(servers.distance("A", "C"), 207.0);
    let period = || std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() / 2;
    let removed_in = period();
    servers.configure("name = \"north\"", "name = \"east\"");
    servers.restart(1, || ());
    servers.restart(0, || ());
    assert_eq!(servers.distance("A", "C"), 300.0);
    assert!(period() > removed_in);
}

#[test]
fn a_steady_stream_of_submissions_does_not_put_off_the_refresh() {
    let servers = &prepared();
    servers.configure("version = 1", "version = 1\nrefresh_seconds = 0.3");
    servers.start_all();
    let is_over = &AtomicBool::new(false);
    scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                let submission = servers.submission("from,to,minutes\nB,C,9\n").unwrap();
                let south = servers.client("south");
                while !is_over.load(SeqCst) && south.hand_in(&submission).is_ok() {}
            });
        }
        for _ in 0..3 {
            servers.put_in_effect("north", FIRST_ARC);
        }
        is_over.store(true, SeqCst);
    });
    assert_eq!(servers.distance("A", "C"), 16.0);
}

#[test]
fn the_second_holder_stops_answering_from_weights_that_the_first_lets_linger() {
    let servers = prepared();
    servers.start_all();
    let expiring = servers.submission(FIRST_ARC).unwrap().expires_after(Duration::from_secs(2));
    servers.client("north").hand_in(&expiring).unwrap().wait().unwrap();
    servers.edit(0, "version = 1", A_DAY);
    servers.reload(0).unwrap();
    let refusal = eventually(|| {
        // Slowly enough for the allowance.
        std::thread::sleep(Duration::from_millis(200));
        distance(&servers).err()
    });
    assert_refused(Err::<(), _>(refusal), "deadline");
    assert!(!servers.status_of(0).ready);
}

#[test]
fn waiting_for_weights_that_end_before_they_take_effect_is_an_error() {
    for (settings, lifetime) in [(A_DAY, Duration::from_secs(1)), ("version = 1", Duration::ZERO)] {
        let servers = prepared();
        servers.configure("version = 1", settings);
        servers.start_all();
        let expiring = servers.submission(FIRST_ARC).unwrap().expires_after(lifetime);
        let receipt = servers.client("north").hand_in(&expiring).unwrap();
        let error = assert_refused(receipt.wait(), "end before any answer includes them");
        assert_eq!(error.retry_after(), None);
    }
}
