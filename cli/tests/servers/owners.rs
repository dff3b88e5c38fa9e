//! The flags of `plan` and `submit` that bear on owners, and the warnings that come with them.

use crate::deployment::{Deployment, FORMAT, LINE, assert_refused};

const FIRST_ARC: &str = "from,to,minutes\nA,B,7\n";

#[test]
fn submit_says_what_it_drops_and_when_the_weights_expire() {
    for flags in ["--defaults", "--defaults --secret-coverage"] {
        let servers = Deployment::running(LINE, &format!("{FORMAT} {flags}"));
        servers.write("north.csv", "from,to,minutes\nB,C,9\n");
        assert!(servers.remarks("north", "submit north.csv --update").contains("never expire"));
        servers.submit("north", FIRST_ARC, "--update --expires 3600").unwrap();
        assert_eq!(servers.distance("A", "C"), "16");
        let said = servers.remarks("north", "submit north.csv --update");
        assert!(said.contains("expire in 3") && !said.contains("warning"), "{said}");

        let said = servers.remarks("north", "submit north.csv");
        assert!(said.contains("warning") && said.contains(" 1 ") && said.contains("--update"));
        assert_eq!(servers.distance("A", "C"), "207");
    }
}

#[test]
fn under_secret_coverage_a_file_without_arcs_is_submitted_all_the_same() {
    let servers = Deployment::running(LINE, &format!("{FORMAT} --defaults --secret-coverage"));
    servers.submit("north", FIRST_ARC, "").unwrap();
    servers.submit("north", "from,to,minutes\n", "").unwrap();
    assert_eq!(servers.distance("A", "C"), "300");
}

#[test]
fn the_flags_of_a_plan_say_how_weights_combine() {
    for (rule, alone, together) in [
        ("sum --owners 2", "207", "209"),
        ("mean --owners 3 --quorum 2", "300", "204.5"),
        ("min", "207", "202"),
    ] {
        let servers = Deployment::running(LINE, &format!("{FORMAT} --defaults --combine {rule}"));
        servers.submit("north", FIRST_ARC, "").unwrap();
        assert_eq!(servers.distance("A", "C"), alone);
        servers.submit("south", "from,to,minutes\nA,B,2\n", "").unwrap();
        assert_eq!(servers.distance("A", "C"), together);
    }
}

#[test]
fn plan_warns_of_pooling_without_a_quorum_and_refuses_rules_that_cannot_hold() {
    let servers = Deployment::prepare(LINE, FORMAT);
    let plan = |flags: &str| format!("plan map.csv --output other.plan {FORMAT} {flags}");
    assert!(servers.remarks_of(&plan("--combine min")).contains("warning: without a quorum"));
    assert!(!servers.remarks_of(&plan("--combine min --quorum 2")).contains("warning"));
    for (flags, words) in [
        ("--quorum 2", "no arc could reach"),
        ("--combine sum --owners 2 --quorum 3", "no arc could reach"),
        ("--combine min --quorum 2 --closed-roads", "give --defaults too"),
        ("--secret-coverage", "--defaults"),
    ] {
        assert_refused(servers.run(&plan(flags)), words);
    }
    servers.write("map.csv", "from,to,minutes\nA,B,inf\n");
    assert_refused(servers.run(&plan("--defaults")), "map.csv, line 2");
}

#[test]
fn check_reads_the_lists_of_owners_arcs() {
    let servers = Deployment::prepare(LINE, FORMAT);
    servers.configure("name = \"north\"", "name = \"north\"\narcs = 'north.arcs'");
    servers.write("north.arcs", "from,to\nC,A\nB,A\nC,B\n");
    let wrong = "north.arcs: line 2: the plan has no arc from 'C' to 'A'";
    assert_refused(servers.call("van", "check"), wrong);
}
