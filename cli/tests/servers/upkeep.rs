//! `withdraw`, `pull` and `serve --previous-plan`.

use std::fs;

use crate::deployment::{Deployment, FORMAT, LINE, assert_refused, parse};

#[test]
fn weights_follow_a_new_plan_which_members_pull_and_an_owner_can_leave_without_it() {
    let flags = format!("{FORMAT} --defaults --closed-roads");
    let mut servers = Deployment::running(LINE, &flags);
    servers.submit("north", "from,to,minutes\nA,B,7\nB,C,inf\n", "").unwrap();
    fs::rename(servers.path("map.plan"), servers.path("old.plan")).unwrap();
    servers.write("map.csv", &format!("{LINE}C,D,5\n"));

    servers.run(&format!("plan map.csv --output map.plan {FORMAT} --defaults")).unwrap();
    let refused = servers.call("party2", "serve --previous-plan old.plan");
    assert_refused(refused, "the new plan has no closed roads");
    servers.run(&format!("plan map.csv --output map.plan {flags}")).unwrap();
    servers.restart_all("--previous-plan old.plan");
    assert_eq!([servers.distance("A", "B"), servers.distance("A", "D")], ["7", "inf"]);
    assert_eq!(parse(servers.call("north", "status"))["owners"][0]["state"], "counting");

    let pull =
        |output| servers.run(&format!("pull --config config.toml --key van.key --output {output}"));
    assert_refused(pull("van.key"), "which is not a plan");
    pull("pulled.plan").unwrap();
    let [pulled, planned] =
        ["pulled.plan", "map.plan"].map(|name| fs::read(servers.path(name)).unwrap());
    assert_eq!(pulled, planned);

    let member = "--config config.toml --plan old.plan --key north.key";
    let said = servers.remarks_of(&format!("withdraw --wait --outcome outcome.json {member}"));
    assert!(said.contains("erased your shares"), "{said}");
    assert_eq!(servers.json("outcome.json")["revision"], 2);
    assert_eq!(servers.distance("A", "D"), "305");
}

#[test]
fn submit_does_not_report_success_for_weights_that_no_answer_will_include() {
    let servers = Deployment::prepare(LINE, &format!("{FORMAT} --defaults"));
    servers.configure("version = 1", "version = 1\nrefresh_seconds = 86400");
    servers.start_all();
    let waited = servers.submit("north", LINE, "--expires 1 --wait --outcome outcome.json");
    assert_refused(waited, "end before any answer includes them");
    assert_eq!(servers.json("outcome.json")["error"], "lapsed");
}
