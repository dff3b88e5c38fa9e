//! What a member learns of how the servers are doing.

use std::fs::File;
use std::time::{Duration, SystemTime};

use hushpath_service::Status;

use crate::harness::{Deployment, Map, assert_refused, eventually, rules, share_files};

fn connected(status: &Status) -> [bool; 3] {
    status.parties.each_ref().map(|party| party.connected)
}

#[test]
fn any_member_learns_the_revision_its_age_and_who_is_connected() {
    let map = Map::grid(3, 3, 0);
    let servers = Deployment::running(&map.csv(), rules());
    let status_for = |member| servers.client(member).status();
    let empty = status_for("van").unwrap();
    assert_eq!((empty.revision, empty.ready), (0, false));
    assert_eq!(empty.obstacle.unwrap(), "24 arc(s) have no weight yet; their owners must submit");

    servers.put_in_effect("north", &map.csv());
    let shares = File::options().append(true).open(&share_files(&servers.store(0))[0]).unwrap();
    let yesterday = SystemTime::now() - Duration::from_secs(86_400);
    servers.restart(0, || shares.set_modified(yesterday).unwrap());
    servers.await_status(|status| status.ready);
    for member in ["van", "north", "party2"] {
        let status = status_for(member).unwrap();
        assert_eq!([status.revision, status.newest_revision], [1, 1]);
        assert!((86_400.0..90_000.0).contains(&status.revision_age_seconds.unwrap()));
        assert_eq!(connected(&status), [true; 3]);
    }
    assert_refused(status_for("stranger"), "does not list the certificate");

    let await_view = |party: usize, expected: [bool; 3]| {
        let fits = |status: &Status| status.party == party && connected(status) == expected;
        eventually(|| Some(status_for("van").unwrap()).filter(fits))
    };
    servers.kill(2);
    let trouble = await_view(0, [true, true, false]).parties[2].trouble.clone();
    assert_eq!(trouble.unwrap(), "party 2 (the dealer) is down, stalled or unreachable");
    servers.kill(0);
    assert!(!await_view(1, [false, true, false]).ready);
    servers.kill(1);
    assert_refused(status_for("van"), "party 0 (a holder)");
}
