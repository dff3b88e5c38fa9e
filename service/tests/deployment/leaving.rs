//! Owners who leave, or are made to, and what is left of them on the disks.

use std::time::Duration;

use hushpath_service::{Combine, OwnerState};

use crate::harness::{Deployment, HOLDERS, LONG, assert_refused, eventually, from, rules};

const LINE: &str = "from,to,minutes\nA,B,100\nB,C,200\n";
const FIRST_ARC: &str = "from,to,minutes\nA,B,7\n";
const SECOND_ARC: &str = "from,to,minutes\nB,C,9\n";
const NORTH: &str = "name = \"north\"";
const LISTED: &str = "[[owner]]\nname = \"north\"\ncertificate = \"north.crt\"\n";
const UNLISTED: &str = "# north was here\n";

fn with_north(settings: &str) -> Deployment {
    let servers = Deployment::prepare(LINE, rules().defaults(true), LONG);
    servers.configure("version = 1", &format!("version = 1\n{settings}"));
    servers.start_all();
    servers.put_in_effect("north", FIRST_ARC);
    servers
}

fn reconfigure(servers: &Deployment, old: &str, new: &str) {
    servers.configure(old, new);
    servers.reload_holders();
}

#[test]
fn each_holder_erases_expired_shares_by_itself() {
    let servers = with_north("");
    let submission = servers.submission(FIRST_ARC).unwrap().expires_after(Duration::from_secs(1));
    servers.client("north").hand_in(&submission).unwrap();
    servers.kill(0);
    servers.kill(2);
    eventually(|| servers.shares_of("north")[1..].iter().all(|&files| files == 0).then_some(()));
    servers.start(0);
    eventually(|| (servers.shares_of("north") == [0; HOLDERS]).then_some(()));
    servers.rejoin(|| servers.start(2));
    assert_eq!(servers.distance("A", "C"), 300.0);
}

#[test]
fn a_withdrawal_erases_the_shares_at_once_whatever_the_owners_rate() {
    for is_secret in [false, true] {
        let servers =
            Deployment::prepare(LINE, rules().defaults(true).secret_coverage(is_secret), LONG);
        servers.configure(NORTH, &format!("{NORTH}\nsubmissions = 1\nper_seconds = 3600"));
        servers.start_all();
        servers.put_in_effect("north", FIRST_ARC);
        let receipt = servers.client("north").withdraw().unwrap();
        assert_eq!(servers.shares_of("north"), [0; HOLDERS]);
        assert_eq!((receipt.revision(), receipt.has_replaced()), (2, true));
        receipt.wait().unwrap();
        assert_eq!((servers.report().revision, servers.distance("A", "C")), (2, 300.0));

        // It gives no way round the rate, and takes no place from another owner.
        assert_refused(servers.client("north").withdraw(), "as often as it may");
        assert_refused(servers.client("van").withdraw(), "may not do that");
        servers.put_in_effect("south", FIRST_ARC);
    }
}

#[test]
fn a_backup_from_before_a_withdrawal_brings_nothing_back() {
    let servers = with_north("");
    for holder in 0..HOLDERS {
        servers.put_in_effect("north", FIRST_ARC);
        let backup = servers.back_up(holder);
        servers.client("north").withdraw().unwrap();
        servers.restart(holder, || backup.restore());
        assert_eq!(
            (servers.distance("A", "C"), servers.shares_of("north")),
            (300.0, vec![0; HOLDERS])
        );
    }
}

#[test]
fn without_defaults_withdrawn_weights_answer_nothing_even_if_some_follow() {
    let servers = Deployment::running(LINE, rules());
    servers.put_in_effect("north", LINE);
    let receipt = servers.client("north").withdraw().unwrap();
    assert_eq!(receipt.uncovered_arcs(), 2);
    servers.submit("north", FIRST_ARC).unwrap();
    receipt.wait().unwrap();
    assert_refused(servers.ask(from(0)), "1 arc(s) have no weight");
}

#[test]
fn an_owner_that_is_struck_off_by_a_slip_loses_nothing() {
    let servers = with_north("");
    reconfigure(&servers, LISTED, UNLISTED);
    assert_eq!(servers.distance("A", "C"), 300.0);
    let status = servers.status_of(1);
    assert_eq!(status.owners[0].state, OwnerState::Unlisted);
    assert!(status.owners[0].erased_in_seconds > Some(6.9 * 86_400.0));
    assert!(
        status.warnings.concat().contains("'north' is not listed, and its shares will be erased")
    );
    servers.restart(0, || ());
    reconfigure(&servers, UNLISTED, LISTED);
    assert_eq!(servers.distance("A", "C"), 207.0);
}

#[test]
fn a_removed_owners_shares_go_after_the_time_of_grace_which_a_restart_does_not_renew() {
    let servers = with_north("grace_seconds = 1000");
    reconfigure(&servers, LISTED, UNLISTED);
    let left = || servers.status_of(1).owners[0].erased_in_seconds.unwrap();
    let before = left();
    servers.restart(1, || ());
    assert!(left() < before);

    // One holder's half is enough to end the submission on all.
    servers.edit(1, "grace_seconds = 1000", "grace_seconds = 1");
    servers.reload(1).unwrap();
    servers.await_status(|_| servers.shares_of("north") == [0; HOLDERS]);
    reconfigure(&servers, UNLISTED, LISTED);
    assert_eq!(servers.distance("A", "C"), 300.0);
}

#[test]
fn no_operator_alone_takes_an_owner_out_of_the_answers() {
    for holder in 0..HOLDERS {
        let servers = with_north("grace_seconds = 1");
        servers.edit(holder, LISTED, UNLISTED);
        servers.reload(holder).unwrap();
        eventually(|| (servers.shares_of("north")[holder] == 0).then_some(()));
        servers.edit(holder, UNLISTED, LISTED);
        servers.restart(holder, || ());
        let words = format!("party {holder}'s shares from owner 'north' are damaged or missing");
        assert_refused(servers.ask(from(0)), &words);
        assert_eq!(servers.shares_of("north").iter().sum::<usize>(), HOLDERS - 1);

        reconfigure(&servers, LISTED, UNLISTED);
        assert_eq!(servers.distance("A", "C"), 300.0);
    }
}

#[test]
fn a_higher_limit_revives_nothing_that_a_lower_one_has_ended() {
    let servers = with_north("");
    reconfigure(&servers, NORTH, &format!("{NORTH}\nexpire_seconds = 1"));
    eventually(|| (servers.distance("A", "C") == 300.0).then_some(()));
    reconfigure(&servers, "expire_seconds = 1", "expire_seconds = 9000");
    assert_eq!(servers.distance("A", "C"), 300.0);
    (0..HOLDERS).for_each(|holder| servers.restart(holder, || ()));
    assert_eq!(servers.distance("A", "C"), 300.0);
    assert_eq!(servers.shares_of("north"), [1; HOLDERS], "for the time of grace");
}

#[test]
fn a_lower_limit_on_one_holder_alone_ends_nothing() {
    let servers = with_north("");
    for holder in 0..HOLDERS {
        servers.edit(holder, NORTH, &format!("{NORTH}\nexpire_seconds = 1"));
        servers.reload(holder).unwrap();
        servers.await_status(|_| servers.status_of(holder).owners[0].state == OwnerState::Expired);
        servers.restart(2, || ());
        servers.edit(holder, "\nexpire_seconds = 1", "");
        servers.reload(holder).unwrap();
        servers.await_status(|status| status.ready && status.obstacle.is_none());
        assert_eq!(servers.distance("A", "C"), 207.0);
    }
}

#[test]
fn an_owner_that_is_listed_again_yields_to_the_one_who_came_meanwhile() {
    let servers = with_north("");
    servers.put_in_effect("north", "from,to,minutes\nA,B,1\nB,C,2\n");
    reconfigure(&servers, LISTED, UNLISTED);
    servers.put_in_effect("south", FIRST_ARC);
    reconfigure(&servers, UNLISTED, LISTED);
    assert_eq!(servers.distance("A", "C"), 9.0);
    servers.put_in_effect("south", "from,to,minutes\nA,B,8\n");
    servers.restart(0, || ());
    assert_eq!(servers.distance("A", "C"), 10.0);

    let warnings = |member| servers.client(member).status().unwrap().warnings.concat();
    assert!(warnings("north").contains("'north' does not count on 1 arc(s)"));
    assert_eq!(warnings("south"), "");
    assert_refused(servers.submit("north", FIRST_ARC), "more owners than the plan's 1");
}

#[test]
fn a_wider_list_of_arcs_takes_no_place_from_another_owner() {
    let secret = rules().defaults(true).secret_coverage(true).combine(Combine::Disjoint);
    let servers = Deployment::prepare(LINE, secret, LONG);
    for (owner, arcs) in [("north", FIRST_ARC), ("south", SECOND_ARC)] {
        servers.write(&format!("{owner}.arcs"), arcs);
        let name = format!("name = \"{owner}\"");
        servers.configure(&name, &format!("{name}\narcs = '{owner}.arcs'"));
    }
    servers.start_all();
    servers.submit("south", SECOND_ARC).unwrap();
    servers.submit("north", FIRST_ARC).unwrap();
    servers.write("north.arcs", LINE);
    servers.reload_holders();
    assert_eq!(servers.distance("A", "C"), 16.0);
    servers.put_in_effect("south", "from,to,minutes\nB,C,10\n");
    servers.restart(1, || ());
    assert_eq!(servers.distance("A", "C"), 17.0);
    assert_refused(servers.submit("north", FIRST_ARC), "more owners than the plan's 1");
}
