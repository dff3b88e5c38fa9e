//! What an operator sees: the status, metrics, logs, and the commands that start nothing.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::deployment::{
    Deployment, FORMAT, LINE, assert_refused, eventually, leading_address, parse,
};

/// The status code and the body of the reply to a request line.
fn http(servers: &Deployment, party: usize, request: &str) -> (u16, String) {
    let address = leading_address(&servers.await_log(party, "metrics are at http://"));
    let mut socket = TcpStream::connect(address).unwrap();
    socket.write_all(format!("{request} HTTP/1.1\r\nHost: test\r\n\r\n").as_bytes()).unwrap();
    let mut reply = String::new();
    socket.read_to_string(&mut reply).unwrap();
    (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.to_owned())
}

fn metric(servers: &Deployment, party: usize, name: &str) -> f64 {
    let (_, page) = http(servers, party, "GET /metrics");
    let value = page.lines().find_map(|line| line.strip_prefix(&format!("hushpath_{name} ")));
    value.unwrap_or_else(|| panic!("no {name} in\n{page}")).parse().unwrap()
}

#[test]
fn any_member_is_shown_the_status_as_json() {
    let servers = Deployment::running(LINE, FORMAT);
    let empty = parse(servers.call("van", "status"));
    assert_eq!([&empty["revision"], &empty["ready"]], [&json!(0), &json!(false)]);
    assert_eq!(empty["obstacle"], "2 arc(s) have no weight yet; their owners must submit");

    servers.submit("north", LINE, "--wait").unwrap();
    let status = parse(servers.call("party2", "status"));
    assert_eq!([&status["party"], &status["revision"], &status["newest_revision"]], [0, 1, 1]);
    assert!(status["revision_age_seconds"].is_f64());
    assert_refused(servers.call("stranger", "status"), "does not list the certificate");

    servers.kill(2);
    let status = servers.await_status(|status| status["parties"][2]["connected"] == false);
    let trouble = "party 2 (the dealer) is down, stalled or unreachable";
    assert_eq!(status["parties"][2]["trouble"], trouble);
}

#[test]
fn metrics_and_probes_follow_each_server() {
    let servers = Deployment::serving("--metrics 127.0.0.1:0");
    servers.query("--source A").unwrap();
    for party in 0..3 {
        eventually(|| (http(&servers, party, "GET /ready").0 == 200).then_some(()));
        assert_eq!(http(&servers, party, "GET /health"), (200, "ok\n".to_owned()));
        for name in ["revision", "factors", "queries_total", "factorisations_total"] {
            assert_eq!(metric(&servers, party, name), 1.0, "{name} of party {party}");
        }
    }
    let refused = ["GET /other", "POST /metrics", "GET"].map(|line| http(&servers, 0, line).0);
    assert_eq!(refused, [404, 405, 400]);

    servers.kill(1);
    for party in [0, 2] {
        eventually(|| (http(&servers, party, "GET /health").0 == 503).then_some(()));
        assert_eq!(http(&servers, party, "GET /ready").0, 503);
        assert_eq!(metric(&servers, party, "party_connected{party=\"1\"}"), 0.0);
    }
}

#[test]
fn an_alarm_shows_in_the_log_the_status_and_the_metrics_until_it_is_cleared() {
    let mut servers = Deployment::prepare(LINE, &format!("{FORMAT} --security active"));
    assert_eq!(parse(servers.run("describe map.plan"))["security"], "active");
    servers.serve_flags = "--metrics 127.0.0.1:0";
    servers.start_all();
    servers.submit("north", LINE, "--wait").unwrap();
    assert_eq!(servers.distance("A", "C"), "300");

    // Party 2 alters a word of its own component, which party 1 has too.
    let fingerprint = parse(servers.run("describe map.plan"))["fingerprint"].clone();
    let folder = servers.path("state2").join(fingerprint.as_str().unwrap());
    let mut files = std::fs::read_dir(folder).unwrap().map(|file| file.unwrap().path());
    let shares = files.find(|path| path.extension() == Some("shares".as_ref()));
    let mut bytes = std::fs::read(shares.as_ref().unwrap()).unwrap();
    bytes.truncate(bytes.len() - 32);
    let in_own_component = bytes.len() - 30;
    bytes[in_own_component] ^= 1;
    bytes.extend(blake3::hash(&bytes).as_bytes());
    std::fs::write(shares.unwrap(), bytes).unwrap();
    servers.restart_all("--metrics 127.0.0.1:0");

    let status = servers.await_status(|status| status["alarms"]["halted"] == true);
    assert_eq!(status["alarms"]["raised"], json!([0, 3, 0]));
    assert!(servers.await_log(1, "ALARM: ").contains("different copies of the inputs"));
    assert_eq!(metric(&servers, 1, "alarms{party=\"1\"}"), 3.0);
    assert_eq!((metric(&servers, 1, "halted"), http(&servers, 1, "GET /health").0), (1.0, 503));
    assert_refused(servers.query("--source A --outcome outcome.json"), "party 1 has stopped");
    assert_eq!(servers.json("outcome.json")["error"], "halted");

    servers.submit("north", LINE, "").unwrap();
    std::fs::remove_file(servers.path("state1/alarms")).unwrap();
    servers.await_status(|status| status["ready"] == true);
    assert_eq!(servers.distance("A", "C"), "300");
}

#[test]
fn init_writes_three_holders_for_active_security_and_check_holds_them_against_the_plan() {
    let servers = Deployment::prepare(LINE, FORMAT);
    let init = "init active --owner north --client van --holder2 host.invalid:7";
    assert_refused(servers.run(init), "only with --security active");
    servers.run(&format!("{init} --security active")).unwrap();
    let check = "check --config active/hushpath.toml";
    let third = &parse(servers.run(check))["members"][2];
    assert_eq!([&third["name"], &third["address"]], ["party 2 (a holder)", "host.invalid:7"]);
    assert_refused(servers.run(&format!("{check} --plan map.plan")), "has passive security");
}

#[test]
fn json_logs_metrics_and_the_status_hold_no_weight_answer_or_hidden_end() {
    let flags = "--max-weight 9000000000000 --decimals 0";
    let mut servers = Deployment::prepare("from,to\nHarbour,Mill\nMill,Clinic\n", flags);
    servers.serve_flags = "--log-format json --metrics 127.0.0.1:0";
    servers.start_all();
    let weights = "from,to,weight\nHarbour,Mill,1234567890123\nMill,Clinic,3210987654321\n";
    servers.submit("north", weights, "--wait").unwrap();
    let answer = servers.query("--source Harbour --target Clinic --hide-source --hide-target");
    assert_eq!(answer.unwrap(), "vertex,distance\nClinic,4445555544444\n");
    servers.await_log(1, "asks for");

    let mut shown = servers.call("van", "status").unwrap();
    for party in 0..3 {
        shown += &(http(&servers, party, "GET /metrics").1 + &servers.log(party));
        for line in servers.log(party).lines() {
            let event: Value = serde_json::from_str(line).unwrap();
            assert!(["timestamp", "level", "message"].iter().all(|key| event[key].is_string()));
        }
    }
    for secret in ["1234567890123", "3210987654321", "4445555544444", "Harbour", "Clinic"] {
        assert!(!shown.contains(secret), "{secret} is in\n{shown}");
    }
    let failure = servers.call("van", "serve --log-format json").unwrap_err();
    assert_eq!(serde_json::from_str::<Value>(&failure).unwrap()["level"], "ERROR");
}

#[test]
fn a_configuration_is_checked_and_a_plan_described_with_no_server() {
    let flags = "--max-weight 60.5 --decimals 1 --combine mean --owners 3 --routes --network hbhl";
    let servers = Deployment::prepare("from,to\nA,b\nb,c\n", flags);
    let plan = parse(servers.run("describe map.plan"));
    let expected = json!({
        "vertices": 3, "arcs": 2, "max_weight": "60.5", "decimals": 1, "answer_decimals": 4,
        "combine": "mean", "owners": 3, "semirings": ["shortest"], "routes": true, "network": "hbhl",
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&plan[key], value, "{key}");
    }
    assert_refused(servers.run("describe van.crt"), "it is not a plan file");

    let found = parse(servers.call("party1", "check"));
    assert_eq!(
        [&found["key"], &found["plan"]],
        [&json!("party 1 (a holder)"), &plan["fingerprint"]]
    );
    assert_eq!([&found["members"][6]["name"], &found["members"][6]["role"]], ["van", "client"]);
    let warnings = servers.remarks("party1", "check");
    assert!(warnings.contains("'analyst' may ask for what the plan does not serve: hops,"));
    assert!(
        warnings.contains("'van' has 1 id(s) in may.sources that the plan lacks, such as \"B\"")
    );
    assert_refused(servers.call("stranger", "check"), "belongs to no member of config.toml");
    servers.configure("van.crt", "lost.crt");
    assert_refused(servers.run("check --config config.toml"), "line 31: cannot read 'lost.crt'");
}

#[test]
fn completions_cover_the_commands_and_the_sample_unit_uses_real_flags() {
    let servers = Deployment::prepare("from,to\na,b\n", FORMAT);
    for shell in ["bash", "zsh", "fish"] {
        let script = servers.run(&format!("completions {shell}")).unwrap();
        assert!(["solve", "status", "hide-source"].iter().all(|word| script.contains(word)));
    }
    let unit = include_str!("../../examples/hushpath.service").replace("\\\n", " ");
    let calls: Vec<_> = unit.lines().filter_map(|line| line.split_once("/bin/hushpath ")).collect();
    assert_eq!(calls.len(), 2);
    for (_, arguments) in calls {
        // Getting as far as the first file shows that the flags were understood.
        let arguments = arguments.replace("/etc/hushpath", "missing");
        assert_refused(servers.run(&arguments), "missing/hushpath.toml");
    }
}
