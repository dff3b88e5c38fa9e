//! Files and flags that are refused before any server is called.

use std::fs;

use crate::deployment::{Deployment, FORMAT, LINE, assert_refused};

#[test]
fn unfit_files_and_flags_are_refused_before_anything_is_sent() {
    let servers = Deployment::prepare("from,to\na,b\na,b\nb,c\n", FORMAT);
    for (rows, words) in [
        ("b,z,1", "no arc from 'b' to 'z'"),
        ("b,c,1001", "line 2"),
        ("b,c,inf", "north.csv, line 2: the arc from 'b' to 'c' does not fit the plan"),
    ] {
        assert_refused(servers.submit("north", &format!("from,to,weight\n{rows}\n"), ""), words);
    }
    assert_refused(servers.query("--source z"), "is not a vertex of map.plan");
    for (flags, words) in [
        ("--decimals 0", "--max-weight"),
        ("--max-weight 9", "--decimals"),
        ("--max-weight 9 --decimals 0 --combine sum", "--owners"),
        ("--max-weight 1 --decimals 2 --semiring reliable --combine min", "cannot be combined"),
        ("--max-weight 900000000000000000 --decimals 0 --combine sum --owners 4", "64"),
        ("--max-weight 1e15 --decimals 0 --combine mean --owners 16", "--horizon that is near"),
        ("--max-weight 1e15 --decimals 0 --combine mean --owners 16", "with --round-means"),
        ("--max-weight 9 --decimals 0 --round-means", "only with --combine mean"),
        (
            "--max-weight 9 --decimals 0 --horizon 5 --semiring hops",
            "only with --semiring shortest",
        ),
        ("--max-weight 9 --decimals 0 --queries 0", "give 1 or more"),
    ] {
        assert_refused(servers.run(&format!("plan map.csv --output other.plan {flags}")), words);
    }

    servers.run("keygen new").unwrap();
    let key = fs::read(servers.path("new.key")).unwrap();
    assert_refused(servers.run(&format!("plan map.csv --output new.key {FORMAT}")), "not a plan");
    assert_refused(servers.run("keygen new"), "exists already");
    assert_eq!(fs::read(servers.path("new.key")).unwrap(), key);
    assert_refused(servers.call("new", "serve --state elsewhere"), "lists no server with this key");
    servers.configure("may.routes", "may.roots");
    assert_refused(servers.query("--source a"), "line 24: unknown field `roots`");
}

#[test]
fn plan_does_not_read_the_weights() {
    let [first, second] = [LINE, "from,to,minutes\nA,B,unknown\nB,C,7\n"]
        .map(|map| fs::read(Deployment::prepare(map, FORMAT).path("map.plan")).unwrap());
    assert_eq!(first, second);
}
