//! SIGHUP and SIGTERM.

use crate::deployment::{Deployment, FORMAT, LINE, assert_refused};

const RELOADED: &str = "the configuration is reloaded";

#[test]
fn a_hangup_puts_a_good_file_in_force_and_no_bad_one() {
    let servers = Deployment::serving("");
    let ask = || servers.call("van", "query --source A --target B");
    servers.configure("[\"A\", \"B\"]", "[\"C\"]");
    for (good, bad, words) in [
        ("may.routes", "may.roots", "line 24: unknown field `roots`"),
        ("party2.crt", "stranger.crt", "the certificate of party 2 has changed"),
    ] {
        servers.configure(good, bad);
        let cause = servers.reload(0, "the old configuration stays in force");
        assert!(cause.contains(words), "{cause}");
        servers.configure(bad, good);
        ask().unwrap();
    }
    servers.reload(0, RELOADED);
    assert_refused(ask(), "may not ask for sources");
}

#[test]
fn an_answer_points_to_the_status_while_the_holders_list_different_owners() {
    let servers = Deployment::running(LINE, &format!("{FORMAT} --defaults"));
    servers.submit("north", LINE, "--wait").unwrap();
    servers.configure("name = \"north\"", "name = \"east\"");
    servers.reload(0, RELOADED);
    servers.await_log(0, "the holders list different owners");
    assert!(servers.remarks("analyst", "query --source A").contains("hushpath status says why"));
}

#[test]
fn each_server_stops_with_success_when_it_is_told_to() {
    let servers = Deployment::serving("");
    for party in 0..3 {
        servers.signal(party, "TERM");
        servers.await_log(party, "stopping");
        assert_eq!(servers.await_exit(party), Some(0));
    }
}
