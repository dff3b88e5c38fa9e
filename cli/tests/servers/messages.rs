//! What people and scripts are told.

use std::fs;

use serde_json::json;

use crate::deployment::{Deployment, FORMAT, LINE, NOWHERE, assert_refused, parse};

#[test]
fn a_script_learns_the_revision_and_whether_to_try_again() {
    let servers = Deployment::serving("");
    servers.submit("north", LINE, "--wait --outcome end").unwrap();
    assert_eq!(servers.json("end")["revision"], 2);
    let printed = servers.query("--source A --outcome end --stats stats").unwrap();
    assert_eq!(printed, "vertex,distance\nA,0\nB,100\nC,300\n");
    let success = json!({
        "ok": true, "revision": 2, "newest_revision": 2,
        "error": null, "message": null, "retry": false, "retry_after_seconds": null,
    });
    assert_eq!(servers.json("end"), success);
    let stats = servers.json("stats");
    assert_eq!(stats["revision"], 2);
    for key in ["comparisons", "rounds", "bytes_sent", "plan_seconds", "secure_seconds"] {
        assert!(stats.get(key).is_some(), "{stats}");
    }

    let fails = |key: &str, flags: &str, error: &str, retry: bool| {
        let message = servers.call(key, &format!("query {flags} --outcome end")).unwrap_err();
        let end = servers.json("end");
        assert_eq!(
            [&end["ok"], &end["error"], &end["retry"]],
            [&json!(false), &json!(error), &json!(retry)]
        );
        assert_eq!(message, format!("error: {}\n", end["message"].as_str().unwrap()));
        end["retry_after_seconds"].as_u64()
    };
    fails("van", "--source C --target A", "forbidden", false);
    fails("van", "--source nowhere", "local", false);
    fails("stranger", "--source A", "unlisted", false);
    let three = "--source A --target A --target B --target C";
    servers.call("van", &format!("query {three}")).unwrap();
    assert!(fails("van", three, "allowance", true) > Some(3000));
    servers.kill(1);
    fails("van", three, "unreachable", true);
}

#[test]
fn plan_says_what_a_question_will_cost_and_describe_what_it_declares() {
    let flags =
        format!("{FORMAT} --defaults --combine mean --owners 3 --horizon 299.9995 --queries 1e4");
    let servers = Deployment::running(LINE, &flags);
    assert_eq!([servers.distance("B", "C"), servers.distance("A", "C")], ["200", "inf"]);
    let declared = parse(servers.run("describe map.plan"));
    let scale = ["horizon", "round_means", "queries"].map(|key| declared[key].clone());
    assert_eq!(scale, [json!("299.999"), json!(false), json!(10_000)]);

    servers.query("--source A --target B --hide-source --hide-target --stats stats").unwrap();
    let stats = servers.json("stats");
    let said = servers.remarks_of(&format!("plan map.csv --output map.plan {flags}"));
    let of_pair = said.lines().find(|line| line.contains("a hidden pair takes")).unwrap();
    assert!(of_pair.contains(&format!(" {} comparisons", stats["comparisons"])), "{said}");
    assert!(of_pair.contains(&format!(" {} rounds", stats["rounds"])), "{said}");
    assert!(said.contains("3 owner(s)") && !said.contains("route"), "{said}");
}

#[test]
fn the_outcome_overwrites_no_file_that_the_command_uses() {
    let servers = Deployment::prepare("from,to\na,b\n", FORMAT);
    let weights = "from,to,weight\na,b,5\n";
    assert_refused(servers.submit("north", weights, "--outcome north.csv"), "would overwrite");
    assert_eq!(fs::read_to_string(servers.path("north.csv")).unwrap(), weights);
    assert_refused(servers.query("--source a --outcome ./analyst.key"), "would overwrite");
    assert_refused(servers.query("--source a --outcome same --output same"), "would overwrite");
    assert_refused(servers.submit("north", weights, "--outcome no/folder"), "cannot write");
    servers.write("one.csv", "source,target\na,b\n");
    for flag in ["--output", "--outcome"] {
        assert_refused(
            servers.query(&format!("--pairs one.csv {flag} one.csv")),
            "would overwrite",
        );
    }
}

#[test]
fn submit_gives_no_advice_on_flags_that_only_plan_has() {
    let servers = Deployment::running("from,to\na,b\n", FORMAT);
    let submit = |weight| servers.submit("north", &format!("from,to,weight\na,b,{weight}\n"), "");
    let mut said = String::new();
    for (weight, words) in [
        ("1001", "north.csv, line 2: the weight 1001 is over the plan's bound of 1000"),
        ("1e30", "is over the plan's bound of 1000"),
        ("inf", "the plan has no closed roads"),
    ] {
        assert_refused(submit(weight), words);
        said += &submit(weight).unwrap_err();
    }
    submit("2.25").unwrap();
    said += &servers.remarks("north", "submit north.csv");
    assert!(said.contains("rounded to the plan's 0 decimals"), "{said}");
    assert!(!said.contains("--max-weight") && !said.contains("--decimals"), "{said}");
}

#[test]
fn a_stale_answer_offers_fresh_only_if_that_would_wait() {
    let servers = Deployment::prepare(LINE, &format!("{FORMAT} --defaults"));
    // This period ends at midnight, and no submission takes effect before that.
    servers.configure("version = 1", "version = 1\nrefresh_seconds = 86400");
    servers.start_all();
    assert_eq!(servers.distance("A", "C"), "300");
    servers.submit("north", LINE, "").unwrap();
    let warning = servers.remarks("analyst", "query --source A");
    assert!(warning.contains("1 is not in effect yet; --fresh waits for it"), "{warning}");
    assert_refused(servers.query("--source A --fresh --deadline 0.1"), "the deadline passed");

    let servers = Deployment::serving("");
    servers.submit("north", "from,to,minutes\nA,B,7\n", "").unwrap();
    let warning = servers.remarks("analyst", "query --source A");
    assert!(warning.contains("while 1 arc(s) have no owner, so --fresh is refused"), "{warning}");
    assert_refused(servers.query("--source A --fresh"), "1 arc(s) have no weight yet");
}

#[cfg(unix)]
#[test]
fn a_script_learns_when_to_come_back_to_servers_that_are_busy() {
    let servers = Deployment::serving("--sessions 1 --queue 2");
    // While the dealer stands still, the first query keeps the only session.
    servers.signal(2, "STOP");
    std::thread::scope(|scope| {
        let queries = ["running_queries", "waiting_queries"].map(|count| {
            let query = scope.spawn(|| servers.query("--source A --target C --hide-source"));
            servers.await_status(|status| status[count] == 1);
            query
        });
        let refused = servers.query("--source A --outcome end");
        servers.signal(2, "CONT");
        assert_refused(refused, "busy; try again in");
        for query in queries {
            assert_eq!(query.join().unwrap().unwrap(), "vertex,distance\nC,300\n");
        }
    });
    let end = servers.json("end");
    assert_eq!((&end["error"], &end["retry"]), (&json!("busy"), &json!(true)));
    assert!(end["retry_after_seconds"].as_u64() >= Some(1));
}

#[test]
fn a_failed_connection_names_the_address() {
    let servers = Deployment::prepare(LINE, FORMAT);
    assert_refused(servers.query("--source A"), &format!("(called at {NOWHERE})"));
}
