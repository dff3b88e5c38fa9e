//! What people and scripts are told.

use std::fs;

use serde_json::json;

use crate::deployment::{Deployment, FORMAT, LONG, assert_refused};
use crate::map::Map;

#[test]
fn a_script_learns_the_revision_and_whether_to_try_again() {
    let map = Map::grid(3, 3, 0);
    let servers = Deployment::serving(&map, LONG);
    servers.submit("north", &map.csv(), "--wait --outcome end").unwrap();
    assert_eq!(servers.json("end")["revision"], 2);
    assert_eq!(servers.query("--source 1 --outcome end --stats stats").unwrap(), map.table(1));
    let success = json!({
        "ok": true, "revision": 2, "newest_revision": 2,
        "error": null, "message": null, "retry": false, "retry_after_seconds": null,
    });
    assert_eq!(servers.json("end"), success);
    assert_eq!(servers.json("stats")["revision"], 2);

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
    fails("van", "--source 3 --target 1", "forbidden", false);
    fails("van", "--source nowhere", "local", false);
    fails("stranger", "--source 1", "unlisted", false);
    let three = "--source 1 --target 1 --target 2 --target 3";
    servers.call("van", &format!("query {three}")).unwrap();
    assert!(fails("van", three, "allowance", true) > Some(3000));
    servers.kill(1);
    fails("van", three, "unreachable", true);
}

#[test]
fn the_outcome_overwrites_no_file_that_the_command_uses() {
    let servers = Deployment::prepare("from,to\na,b\n", FORMAT, LONG);
    let weights = "from,to,weight\na,b,5\n";
    assert_refused(servers.submit("north", weights, "--outcome north.csv"), "would overwrite");
    assert_eq!(fs::read_to_string(servers.path("north.csv")).unwrap(), weights);
    assert_refused(servers.query("--source a --outcome ./analyst.key"), "would overwrite");
    assert_refused(servers.query("--source a --outcome same --output same"), "would overwrite");
    assert_refused(servers.submit("north", weights, "--outcome no/folder"), "cannot write");
}

#[test]
fn submit_gives_no_advice_on_flags_that_only_plan_has() {
    let servers = Deployment::running("from,to\na,b\n", FORMAT, LONG);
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
    let map = Map::grid(20, 20, 0);
    let servers = Deployment::serving(&map, LONG);
    let submit = || servers.submit("north", &map.csv(), "--wait");
    let warning = || servers.remarks("analyst", "query --source 1 --target 2");
    let factorising =
        || assert!(warning().contains("2 is not in effect yet; --fresh waits for it"));
    // The submission itself is far smaller than this between the servers.
    servers.relays.interrupt(submit, factorising).unwrap();

    let most = map.csv_with(|arc, weight| (arc > 2).then(|| weight.to_string()));
    servers.submit("north", &most, "").unwrap();
    assert!(warning().contains("while 3 arc(s) have no owner, so --fresh is refused"));
    assert_refused(servers.query("--source 1 --fresh"), "3 arc(s) have no weight yet");
}

#[test]
fn a_failed_connection_names_the_address_and_an_unlisted_key_is_not_called_unreachable() {
    let servers = Deployment::prepare("from,to\na,b\n", FORMAT, LONG);
    let called = format!("(called at {})", servers.addresses[1]);
    assert_refused(servers.query("--source a"), &called);
    servers.start(1);
    let refusal = servers.call("stranger", "query --source a").unwrap_err();
    assert!(refusal.contains("party 1 (a holder) answered, but it does not list"), "{refusal}");
    assert!(refusal.contains(&called) && !refusal.contains("cannot be reached"), "{refusal}");
}

#[test]
fn a_configuration_a_certificate_and_a_key_in_utf_16_are_read() {
    let servers = Deployment::prepare("from,to\na,b\n", FORMAT, LONG);
    let plain = servers.call("van", "check").unwrap();
    for name in ["3.toml", "van.crt", "van.key"] {
        let text = fs::read_to_string(servers.path(name)).unwrap().replace('\n', "\r\n");
        let units = [0xfeff].into_iter().chain(text.encode_utf16());
        fs::write(servers.path(name), units.flat_map(u16::to_le_bytes).collect::<Vec<_>>())
            .unwrap();
    }
    assert_eq!(servers.call("van", "check").unwrap(), plain);
}
