//! Updates, expiry, and the limits on what owners submit and when it counts.

use std::thread;

use crate::deployment::{Deployment, FORMAT, LONG, assert_refused, eventually, share_files};
use crate::wire::{self, STORED};

const LINE: &str = "from,to,minutes\nA,B,100\nB,C,200\n";
const FIRST_ARC: &str = "from,to,minutes\nA,B,7\n";
const SECOND_ARC: &str = "from,to,minutes\nB,C,9\n";
const NORTH: &str = "name = \"north\"";

fn prepared(flags: &str) -> Deployment {
    Deployment::prepare(LINE, &format!("{FORMAT} {flags}"), LONG)
}

fn running(flags: &str) -> Deployment {
    Deployment::running(LINE, &format!("{FORMAT} {flags}"), LONG)
}

#[test]
fn an_update_keeps_the_other_arcs_and_a_plain_submission_says_that_it_drops_them() {
    for flags in ["--defaults", "--defaults --secret-coverage"] {
        let servers = running(flags);
        servers.submit("north", SECOND_ARC, "--update").unwrap();
        servers.submit("north", FIRST_ARC, "--update").unwrap();
        assert_eq!(servers.distance("A", "C"), "16");
        assert!(!servers.remarks("north", "submit north.csv --update").contains("warning"));
        servers.restart(1, || ());
        assert_eq!(servers.distance("A", "C"), "16");

        let said = servers.remarks("north", "submit north.csv");
        assert!(said.contains("warning") && said.contains(" 1 ") && said.contains("--update"));
        assert_eq!(servers.distance("A", "C"), "207");
        assert_eq!([0, 1].map(|holder| share_files(&servers.store(holder)).len()), [1, 1]);
    }
}

#[test]
fn under_secret_coverage_an_empty_cell_of_an_update_withdraws_that_arc() {
    let servers = running("--defaults --secret-coverage --semiring shortest");
    servers.submit("north", "from,to,minutes\nA,B,1\nB,C,2\n", "").unwrap();
    servers.submit("north", "from,to,minutes\nA,B,\n", "--update").unwrap();
    assert_eq!(servers.distance("A", "C"), "102");
}

#[test]
fn updates_that_come_at_once_all_count() {
    let road: String = (0..8).map(|arc| format!("{arc},{},100\n", arc + 1)).collect();
    let flags = format!("{FORMAT} --defaults --secret-coverage");
    let servers = &Deployment::running(&format!("from,to,minutes\n{road}"), &flags, LONG);
    thread::scope(|scope| {
        for arc in 0..8 {
            servers
                .write(&format!("{arc}.csv"), &format!("from,to,minutes\n{arc},{},1\n", arc + 1));
            scope.spawn(move || {
                servers.call("north", &format!("submit {arc}.csv --update")).unwrap()
            });
        }
    });
    assert_eq!(servers.distance("0", "8"), "8");
}

#[test]
fn expired_weights_give_way_to_the_defaults_and_no_update_brings_them_back() {
    let servers = prepared("--defaults");
    servers.configure("name = \"south\"", "name = \"south\"\nexpire_seconds = 1");
    servers.start_all();
    servers.submit("north", FIRST_ARC, "--expires 3600").unwrap();
    assert!(servers.remarks("north", "submit north.csv --update").contains("expire in 3"));
    assert_eq!(servers.distance("A", "B"), "7");

    servers.submit("north", FIRST_ARC, "--expires 0.2").unwrap();
    servers.submit("south", SECOND_ARC, "--expires 3600").unwrap();
    eventually(|| (servers.distance("A", "C") == "300").then_some(()));
    servers.write("north.csv", SECOND_ARC);
    assert!(servers.remarks("north", "submit north.csv --update").contains("never expire"));
    assert_eq!(servers.distance("A", "C"), "109");

    // South's arc is north's now, and a laxer limit must not have the two overlap.
    servers.configure("expire_seconds = 1", "expire_seconds = 9000");
    servers.restart(1, || ());
    servers.restart(0, || ());
    assert_eq!(servers.distance("A", "C"), "109");
}

#[test]
#[cfg(unix)]
fn without_defaults_weights_that_a_reload_withdraws_answer_nothing() {
    for terms in [
        "name = \"east\"",
        "name = \"north\"\nexpire_seconds = 1",
        "name = \"north\"\narcs = 'north.arcs'",
    ] {
        let servers = running("");
        servers.submit("north", LINE, "--wait").unwrap();
        servers.write("north.arcs", FIRST_ARC);
        servers.configure(NORTH, terms);
        for holder in [1, 0] {
            servers.reload(holder, "reloaded");
        }
        let refusal = eventually(|| servers.query("--source A").err());
        assert!(refusal.contains("arc(s) have no weight"), "{refusal}");
    }
}

#[test]
fn owners_who_could_keep_each_other_out_are_warned_of() {
    let remarks = |flags| prepared(flags).remarks("party1", "check");
    assert!(remarks("--defaults --secret-coverage").contains("2 arc(s) are open to more owners"));
    assert!(!remarks("--defaults --secret-coverage --combine sum --owners 9").contains("open to"));
}

#[test]
fn a_restart_does_not_bring_forward_an_expiry_that_waits_for_its_period() {
    let servers = running("--defaults");
    servers.submit("north", FIRST_ARC, "--expires 0.2").unwrap();
    eventually(|| (servers.distance("A", "C") == "300").then_some(()));
    servers.configure("version = 1", "version = 1\nrefresh_seconds = 86400");
    servers.restart(0, || ());
    assert_refused(servers.query("--source A --deadline 0.5"), "deadline");
}

#[test]
fn without_defaults_expired_weights_answer_nothing() {
    let servers = running("");
    servers.submit("north", LINE, "--wait").unwrap();
    servers.submit("north", LINE, "--expires 2").unwrap();
    servers.await_status(|status| status.revision == 2);
    let refusal = eventually(|| servers.query("--source A").err());
    assert!(refusal.contains("2 arc(s) have no weight"), "{refusal}");
}

#[test]
fn on_a_fixed_period_a_submission_waits_for_its_end() {
    let servers = prepared("--defaults");
    // This period ends at midnight, so the test would take one submission too early only then.
    servers.configure("version = 1", "version = 1\nrefresh_seconds = 86400");
    servers.start_all();
    assert_eq!(servers.distance("A", "C"), "300");
    servers.submit("north", FIRST_ARC, "").unwrap();
    assert_refused(servers.query("--source A --fresh --deadline 0.5"), "deadline");
    assert!(servers.query("--source A --target C").unwrap().contains("300"));

    servers.configure("86400", "0.5");
    servers.restart(0, || ());
    assert_eq!(servers.distance("A", "C"), "207");
}

#[test]
fn each_holder_counts_an_owners_submissions_and_remembers_them() {
    for holder in [0, 1] {
        let servers = prepared("--defaults");
        let limited = format!("{NORTH}\nsubmissions = 2\nper_seconds = 3600");
        servers.edit(&format!("{holder}.toml"), NORTH, &limited);
        servers.start_all();
        servers.submit("north", FIRST_ARC, "").unwrap();
        servers.submit("north", SECOND_ARC, "--update").unwrap();
        servers.restart(holder, || ());
        let refusal =
            format!("party {holder} (a holder) refused: this owner has submitted as often");
        assert_refused(servers.submit("north", LINE, ""), &refusal);
        assert_ne!(wire::offer(&servers, "north", 1, &[5])[0], STORED);
        assert_eq!(servers.distance("A", "C"), "16");
    }
}

#[test]
fn either_holder_alone_keeps_an_owner_to_its_arcs() {
    for holder in [0, 1] {
        let servers = prepared("--defaults");
        servers.write("north.arcs", SECOND_ARC);
        servers.edit(&format!("{holder}.toml"), NORTH, &format!("{NORTH}\narcs = 'north.arcs'"));
        servers.start_all();
        let refusal = format!("party {holder} (a holder) refused: 1 of these arcs");
        assert_refused(servers.submit("north", LINE, "--update"), &refusal);
    }
}

#[test]
#[cfg(unix)]
fn a_narrower_list_of_arcs_also_binds_what_was_submitted_before() {
    let servers = running("--defaults --secret-coverage");
    servers.submit("north", "from,to,minutes\nA,B,1\nB,C,2\n", "").unwrap();
    servers.configure(NORTH, &format!("{NORTH}\narcs = 'north.arcs'"));
    servers.write("north.arcs", "from,to\nB,C\nC,A\n");
    let wrong = "north.arcs: line 3: the plan has no arc from 'C' to 'A'";
    assert_refused(servers.call("van", "check"), wrong);
    assert!(servers.reload(0, "the old configuration stays").contains(wrong));

    servers.write("north.arcs", "from,to\nB,C\n");
    for holder in [1, 0] {
        servers.reload(holder, "reloaded");
    }
    eventually(|| (servers.distance("A", "C") == "102").then_some(()));
    assert_refused(servers.submit("north", FIRST_ARC, ""), "not among those");
}
