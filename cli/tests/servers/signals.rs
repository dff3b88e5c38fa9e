//! SIGHUP and SIGTERM.

use hushpath_semiring::Problem;
use hushpath_service::{Error, Question};

use crate::deployment::{Deployment, FORMAT, LONG, assert_refused};
use crate::map::Map;

const RELOADED: &str = "the configuration is reloaded";

fn change_on_both(servers: &Deployment, old: &str, new: &str) {
    for holder in 0..2 {
        servers.edit(&format!("{holder}.toml"), old, new);
        servers.reload(holder, RELOADED);
    }
}

#[test]
fn a_reload_changes_members_and_permissions_even_on_lasting_connections() {
    let servers = Deployment::serving(&Map::grid(3, 3, 0), LONG);
    let van = servers.client("van");
    let ask = |source| {
        let question = Question::new().sources([source]).targets([8]);
        let report = van.table(Problem::Shortest, &question, |_| Ok::<_, Error>(()));
        report.map(|_| String::new()).map_err(|error| error.to_string())
    };
    ask(0).unwrap();
    change_on_both(&servers, "[\"1\", \"2\"]", "[\"5\"]");
    assert_refused(ask(0), "may not ask for sources");
    ask(4).unwrap();

    change_on_both(&servers, "van.crt", "stranger.crt");
    assert_refused(ask(4), "does not list the certificate");
    // The allowance goes by the name, so the new key has one query left of three.
    servers.call("stranger", "query --source 5 --target 1").unwrap();
    assert_refused(
        servers.call("stranger", "query --source 5 --target 1"),
        "used up its allowance",
    );
    assert_eq!(servers.await_status(|_| true).totals.factorisations, 1);
}

#[test]
fn a_permission_that_is_withdrawn_stops_a_query_that_waits() {
    let servers = Deployment::serving_with(&Map::grid(20, 20, 0), LONG, "--sessions 1");
    std::thread::scope(|scope| {
        let mut waiting = None;
        let meanwhile = || {
            waiting = Some(scope.spawn(|| servers.call("van", "query --source 1 --target 2")));
            servers.await_status(|status| status.waiting_queries == 1);
            servers.edit("1.toml", "[\"1\", \"2\"]", "[\"5\"]");
            servers.reload(1, RELOADED);
        };
        servers.relays.interrupt(|| servers.query("--source 7 --hide-source"), meanwhile).unwrap();
        assert_refused(waiting.unwrap().join().unwrap(), "may not ask for sources");
    });
}

#[test]
fn a_bad_file_leaves_the_old_configuration_in_force() {
    let servers = Deployment::serving(&Map::grid(3, 3, 0), LONG);
    servers.edit("0.toml", "[\"1\", \"2\"]", "[\"5\"]");
    for (good, bad, words) in [
        ("may.routes", "may.roots", "line 25: unknown field `roots`"),
        ("party2.crt", "stranger.crt", "the certificate of party 2 (the dealer) has changed"),
    ] {
        servers.edit("0.toml", good, bad);
        let cause = servers.reload(0, "the old configuration stays in force");
        assert!(cause.contains(words), "{cause}");
        servers.call("van", "query --source 1 --target 2").unwrap();
        servers.edit("0.toml", bad, good);
    }
}

#[test]
fn an_owner_stops_counting_once_both_holders_have_reloaded_without_it() {
    let flags = format!("{FORMAT} --combine sum --owners 2");
    let servers = Deployment::running("from,to\na,b\n", &flags, LONG);
    servers.submit("north", "from,to,weight\na,b,5\n", "").unwrap();
    servers.submit("south", "from,to,weight\na,b,7\n", "--wait").unwrap();
    let remove = |holder: usize| {
        let north = "[[owner]]\nname = \"north\"\ncertificate = \"north.crt\"\n";
        servers.edit(&format!("{holder}.toml"), north, "");
        servers.reload(holder, RELOADED);
    };
    remove(0);
    servers.await_log(0, "the two holders list different owners");
    assert!(servers.remarks("analyst", "query --source a").contains("hushpath status says why"));
    remove(1);
    servers.await_status(|status| status.obstacle.is_none());
    assert_eq!(servers.query("--source a --target b --fresh").unwrap(), "vertex,distance\nb,7\n");
}

#[test]
fn each_server_finishes_a_running_query_and_then_stops_with_success() {
    let map = Map::grid(20, 20, 0);
    let servers = Deployment::serving(&map, LONG);
    for party in 0..3 {
        let answer = servers.relays.interrupt(
            || servers.query("--source 7 --hide-source"),
            || {
                servers.signal(party, "TERM");
                servers.await_log(party, "stopping");
                if party < 2 {
                    let words = format!("party {party} (a holder) is stopping");
                    assert_refused(servers.query("--source 1"), &words);
                }
            },
        );
        assert_eq!(answer.unwrap(), map.table(7), "party {party}");
        assert_eq!(servers.await_exit(party), Some(0));
        servers.rejoin(|| servers.start(party));
        servers.await_status(|status| status.ready);
    }
}
