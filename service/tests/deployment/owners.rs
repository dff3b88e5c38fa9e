//! Updates, expiry, and the limits on what owners submit and when it counts.

use std::thread;
use std::time::Duration;

use hushpath_semiring::Answer;
use hushpath_service::{Combine, Rules};

use crate::harness::first_edition::{STORED, offer};
use crate::harness::{
    Deployment, HOLDERS, LONG, OUTSIDE, assert_refused, between, eventually, from, rules,
    share_files,
};

const LINE: &str = "from,to,minutes\nA,B,100\nB,C,200\n";
const FIRST_ARC: &str = "from,to,minutes\nA,B,7\n";
const SECOND_ARC: &str = "from,to,minutes\nB,C,9\n";
const NORTH: &str = "name = \"north\"";
const HALF_A_SECOND: Duration = Duration::from_millis(500);

fn with_defaults() -> Rules {
    rules().defaults(true)
}

fn with_secret_coverage() -> Rules {
    with_defaults().secret_coverage(true)
}

fn submit_expiring(servers: &Deployment, owner: &str, csv: &str, seconds: f64) {
    let lifetime = Duration::from_secs_f64(seconds);
    let submission = servers.submission(csv).unwrap().expires_after(lifetime);
    servers.client(owner).hand_in(&submission).unwrap();
}

fn await_distance(servers: &Deployment, right: f64) {
    eventually(|| (servers.distance("A", "C") == right).then_some(()));
}

#[test]
fn an_update_keeps_the_other_arcs_and_a_plain_submission_says_that_it_drops_them() {
    for is_secret in [false, true] {
        let servers = Deployment::running(LINE, with_defaults().secret_coverage(is_secret));
        servers.update("north", SECOND_ARC).unwrap();
        servers.update("north", FIRST_ARC).unwrap();
        assert_eq!(servers.distance("A", "C"), 16.0);
        let again = servers.update("north", FIRST_ARC).unwrap();
        assert_eq!((again.has_replaced(), again.dropped_arcs()), (true, 0));
        servers.restart(1, || ());
        assert_eq!(servers.distance("A", "C"), 16.0);

        // Under secret coverage only the owner knows what it has left out.
        assert_eq!(servers.submission(FIRST_ARC).unwrap().omitted_arcs(), 1);
        let plain = servers.submit("north", FIRST_ARC).unwrap();
        assert_eq!((plain.has_replaced(), plain.dropped_arcs()), (true, usize::from(!is_secret)));
        assert_eq!(servers.distance("A", "C"), 207.0);
        assert_eq!([0, 1].map(|holder| share_files(&servers.store(holder)).len()), [1, 1]);
    }
}

#[test]
fn under_secret_coverage_an_empty_cell_of_an_update_withdraws_that_arc() {
    let servers = Deployment::running(LINE, with_secret_coverage());
    servers.submit("north", "from,to,minutes\nA,B,1\nB,C,2\n").unwrap();
    servers.update("north", "from,to,minutes\nA,B,\n").unwrap();
    assert_eq!(servers.distance("A", "C"), 102.0);
}

#[test]
fn updates_that_come_at_once_all_count() {
    let road: String = (0..8).map(|arc| format!("{arc},{},100\n", arc + 1)).collect();
    let servers = &Deployment::running(&format!("from,to,minutes\n{road}"), with_secret_coverage());
    thread::scope(|scope| {
        for arc in 0..8 {
            let csv = format!("from,to,minutes\n{arc},{},1\n", arc + 1);
            scope.spawn(move || drop(servers.update("north", &csv).unwrap()));
        }
    });
    assert_eq!(servers.distance("0", "8"), 8.0);
}

#[test]
fn expired_weights_give_way_to_the_defaults_and_no_update_brings_them_back() {
    let servers = Deployment::prepare(LINE, with_defaults(), LONG);
    servers.configure("name = \"south\"", "name = \"south\"\nexpire_seconds = 1");
    servers.start_all();
    submit_expiring(&servers, "north", FIRST_ARC, 3600.0);
    let left = servers.update("north", FIRST_ARC).unwrap().lifetime().unwrap();
    assert!((3000..=3600).contains(&left.as_secs()), "{left:?}");
    assert_eq!(servers.distance("A", "B"), 7.0);

    submit_expiring(&servers, "north", FIRST_ARC, 0.2);
    submit_expiring(&servers, "south", SECOND_ARC, 3600.0);
    await_distance(&servers, 300.0);
    let update = servers.update("north", SECOND_ARC).unwrap();
    assert_eq!((update.has_replaced(), update.lifetime()), (false, None));
    assert_eq!(servers.distance("A", "C"), 109.0);

    // South's arc is north's now, and a laxer limit must not have the two overlap.
    servers.configure("expire_seconds = 1", "expire_seconds = 9000");
    servers.restart(1, || ());
    servers.restart(0, || ());
    assert_eq!(servers.distance("A", "C"), 109.0);
}

#[test]
fn without_defaults_weights_that_a_reload_withdraws_answer_nothing() {
    for terms in [
        "name = \"east\"",
        "name = \"north\"\nexpire_seconds = 1",
        "name = \"north\"\narcs = 'north.arcs'",
    ] {
        let servers = Deployment::running(LINE, rules());
        servers.put_in_effect("north", LINE);
        servers.write("north.arcs", FIRST_ARC);
        servers.configure(NORTH, terms);
        servers.reload_holders();
        let refusal = eventually(|| servers.ask(from(0)).err());
        assert!(refusal.to_string().contains("arc(s) have no weight"), "{refusal}");
    }
}

#[test]
fn owners_who_could_keep_each_other_out_are_warned_of() {
    let warnings = |rules| {
        let servers = Deployment::prepare(LINE, rules, LONG);
        servers.config(1).unwrap().warnings(&servers.plan).concat()
    };
    assert!(warnings(with_secret_coverage()).contains("2 arc(s) are open to more owners"));
    assert!(!warnings(with_secret_coverage().combine(Combine::Sum(9))).contains("open to"));
}

#[test]
fn a_restart_does_not_bring_forward_an_expiry_that_waits_for_its_period() {
    let servers = Deployment::running(LINE, with_defaults());
    submit_expiring(&servers, "north", FIRST_ARC, 0.2);
    await_distance(&servers, 300.0);
    servers.configure("version = 1", "version = 1\nrefresh_seconds = 86400");
    servers.restart(0, || ());
    assert_refused(servers.ask(from(0).deadline(HALF_A_SECOND)), "deadline");
}

#[test]
fn without_defaults_expired_weights_answer_nothing() {
    let servers = Deployment::running(LINE, rules());
    servers.put_in_effect("north", LINE);
    submit_expiring(&servers, "north", LINE, 2.0);
    servers.await_status(|status| status.revision == 2);
    let refusal = eventually(|| servers.ask(from(0)).err());
    assert!(refusal.to_string().contains("2 arc(s) have no weight"), "{refusal}");
}

#[test]
fn on_a_fixed_period_a_submission_waits_for_its_end() {
    let servers = Deployment::prepare(LINE, with_defaults(), LONG);
    // This period ends at midnight, so the test would take one submission too early only then.
    servers.configure("version = 1", "version = 1\nrefresh_seconds = 86400");
    servers.start_all();
    assert_eq!(servers.distance("A", "C"), 300.0);
    servers.submit("north", FIRST_ARC).unwrap();
    assert_refused(servers.ask(from(0).fresh(true).deadline(HALF_A_SECOND)), "deadline");
    assert_eq!(servers.ask(between(0, 2)).unwrap(), [Answer::Finite(300)]);

    servers.configure("86400", "0.5");
    servers.reload(1).unwrap();
    servers.restart(0, || ());
    assert_eq!(servers.distance("A", "C"), 207.0);
}

#[test]
fn each_holder_counts_an_owners_submissions_and_remembers_them() {
    for holder in 0..HOLDERS {
        let servers = Deployment::prepare(LINE, with_defaults(), LONG);
        servers.edit(holder, NORTH, &format!("{NORTH}\nsubmissions = 2\nper_seconds = 3600"));
        servers.start_all();
        servers.submit("north", FIRST_ARC).unwrap();
        servers.update("north", SECOND_ARC).unwrap();
        servers.restart(holder, || ());
        let refusal =
            format!("party {holder} (a holder) refused: this owner has submitted as often");
        assert_refused(servers.submit("north", LINE), &refusal);
        assert_ne!(offer(&servers, "north", 1, &[5])[0], STORED);
        assert_eq!(servers.distance("A", "C"), 16.0);
    }
}

#[test]
fn either_holder_alone_keeps_an_owner_to_its_arcs() {
    for holder in 0..HOLDERS {
        let servers = Deployment::prepare(LINE, with_defaults(), LONG);
        servers.write("north.arcs", SECOND_ARC);
        servers.edit(holder, NORTH, &format!("{NORTH}\narcs = 'north.arcs'"));
        servers.start_all();
        let refusal = format!("party {holder} (a holder) refused: 1 of these arcs");
        assert_refused(servers.update("north", LINE), &refusal);
    }
}

#[test]
fn a_narrower_list_of_arcs_also_binds_what_was_submitted_before() {
    let servers = Deployment::running(LINE, with_secret_coverage());
    servers.submit("north", "from,to,minutes\nA,B,1\nB,C,2\n").unwrap();
    servers.configure(NORTH, &format!("{NORTH}\narcs = 'north.arcs'"));
    servers.write("north.arcs", "from,to\nB,C\nC,A\nC,Z\nZ,A\n");
    let wrong = "north.arcs: line 3: the plan has no arc from 'C' to 'A'";
    assert_refused(servers.config(OUTSIDE).unwrap().check_arcs(&servers.plan), wrong);
    assert_refused(servers.reload(0), wrong);

    servers.write("north.arcs", "from,to\nC,Z\nZ,C\n");
    servers.config(OUTSIDE).unwrap().check_arcs(&servers.plan).unwrap();

    servers.write("north.arcs", "from,to\nB,C\n");
    servers.reload_holders();
    await_distance(&servers, 102.0);
    assert_refused(servers.submit("north", FIRST_ARC), "not among those");
}
