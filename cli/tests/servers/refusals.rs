//! Callers, files and messages that are refused, while the servers stay up.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;

use crate::deployment::{Deployment, FORMAT, LONG, PATIENCE, assert_refused};
use crate::map::Map;
use crate::wire::{admitted, get, greet, put};

#[test]
fn strangers_wrong_roles_and_other_plans_are_refused() {
    let map = Map::grid(3, 3, 0);
    let servers = Deployment::serving(&map, LONG);
    assert_refused(servers.call("stranger", "query --source 1"), "does not list the certificate");
    assert_refused(
        servers.call("north", "query --source 1"),
        "listed as owner 'north', which may not",
    );
    assert_refused(servers.call("party2", "query --source 1"), "listed as party 2");
    assert_refused(servers.submit("van", &map.csv(), ""), "listed as client 'van', which may not");
    assert_refused(servers.call("van", "serve --state elsewhere"), "lists no server with this key");
    assert_refused(
        servers.call("party0", "serve --state state0 --listen 127.0.0.1:0"),
        "another server is using",
    );
    servers.run(&format!("plan map.csv --output other.plan {FORMAT} --routes")).unwrap();
    assert_refused(
        servers.run("query --source 1 --config 3.toml --plan other.plan --key analyst.key"),
        "the plans differ",
    );
    assert_eq!(servers.query("--source 1").unwrap(), map.table(1));
}

#[test]
fn each_holder_enforces_permissions_and_allowances_across_restarts() {
    let map = Map::grid(3, 3, 0);
    for strict in 0..2 {
        let servers = Deployment::prepare(
            &map.csv(),
            &format!("{FORMAT} --routes --semiring shortest --semiring hops"),
            LONG,
        );
        // The other holder takes the van's certificate for the analyst's, who may ask anything.
        let lax = format!("{}.toml", 1 - strict);
        for (old, new) in
            [("\"van", "\"swapped"), ("\"analyst", "\"van"), ("\"swapped", "\"analyst")]
        {
            servers.edit(&lax, old, new);
        }
        servers.rejoin(|| (0..3).for_each(|party| servers.start(party)));
        servers.submit("north", &map.csv(), "").unwrap();
        let ask = |flags: &str| servers.call("van", &format!("query {flags}"));
        let refused = |flags, words| {
            assert_refused(
                ask(flags),
                &format!("party {strict} (a holder) refused: this client {words}"),
            )
        };
        refused("--source 1 --target 2 --semiring hops", "may not ask for the semiring hops");
        refused("--source 1 --target 2 --route", "may not ask for routes");
        refused("--source 1 --target 2 --hide-target", "may not ask for hidden");
        refused("--source 3 --target 2", "may not ask for sources");
        refused(
            "--source 1 --source 2 --target 3 --target 4",
            "may not ask for more than 3 values",
        );
        assert_refused(
            ask("--source 1 --target 2 --semiring widest"),
            "the plan does not serve the semiring widest",
        );

        ask("--source 1 --target 2 --target 3 --target 4").unwrap();
        refused("--source 1 --target 5 --target 6 --target 7", "has used up its allowance");
        ask("--source 2 --target 5").unwrap();
        servers.restart(strict, || ());
        ask("--source 2 --target 6").unwrap();
        refused("--source 2 --target 7", "has used up its allowance");
    }
}

#[test]
fn holders_that_see_different_callers_do_no_work() {
    let map = Map::grid(3, 3, 0);
    let servers = Deployment::serving(&map, LONG);
    servers.restart(1, || {
        servers.edit("1.toml", "name = \"analyst\"", "name = \"someone\"");
        servers.edit("1.toml", "name = \"south\"", "name = \"east\"");
    });
    assert_refused(
        servers.query("--source 1"),
        "did not get the same request from the same caller",
    );
    servers.submit("north", "from,to,weight\n1,2,5\n", "").unwrap();
    assert_refused(
        servers.submit("south", "from,to,weight\n2,1,5\n", ""),
        "did not get the same request",
    );
}

#[test]
fn bad_messages_are_refused_and_idle_callers_block_nobody() {
    let map = Map::grid(3, 3, 0);
    let servers = Deployment::serving(&map, LONG);
    let mut idle = Vec::new();
    for holder in 0..2 {
        let _newer = greet(&servers, holder, 1);
        servers.await_log(holder, "the versions differ");
        for (length, body) in
            [(u32::MAX as usize, &[][..]), (0, &[]), (40, &[0xff; 40]), (40, &[0; 40])]
        {
            let mut stream = admitted(&servers, holder);
            put(&mut stream, length, body);
            assert_eq!(get(&mut stream), [0, 3], "a refusal, as malformed");
        }
        servers
            .await_log(holder, "refused client 'analyst': the message is oversized or malformed");
        let mut plain = TcpStream::connect(servers.addresses[holder]).unwrap();
        plain.write_all(b"this is not TLS\n").unwrap();
        servers.await_log(holder, "refused a connection");

        let mut unfinished = admitted(&servers, holder);
        put(&mut unfinished, 100, &[1, 2, 3]);
        let silent: Vec<_> =
            (0..130).map(|_| TcpStream::connect(servers.relays.holder(holder)).unwrap()).collect();
        // With more unfinished handshakes than it keeps, the server drops the oldest.
        silent[0].set_read_timeout(Some(PATIENCE)).unwrap();
        assert_eq!((&silent[0]).read(&mut [0]).unwrap(), 0);
        idle.push((admitted(&servers, holder), unfinished, silent));
    }
    assert_eq!(servers.query("--source 1").unwrap(), map.table(1));
}

#[test]
fn unfit_files_and_flags_are_refused_before_anything_is_sent() {
    let servers = Deployment::prepare("from,to\na,b\na,b\nb,c\n", FORMAT, LONG);
    for (rows, words) in [
        ("b,a,1", "no arc from 'b' to 'a'"),
        ("b,z,1", "no arc from 'b' to 'z'"),
        ("a,b,1", "has 2 arc(s) from 'a' to 'b'"),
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
    ] {
        assert_refused(servers.run(&format!("plan map.csv --output other.plan {flags}")), words);
    }

    let key = fs::read(servers.path("van.key")).unwrap();
    assert_refused(servers.run(&format!("plan map.csv --output van.key {FORMAT}")), "not a plan");
    assert_refused(servers.run("keygen van"), "exists already");
    assert_eq!(fs::read(servers.path("van.key")).unwrap(), key);
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        assert_eq!(
            fs::metadata(servers.path("van.key")).unwrap().permissions().mode() & 0o777,
            0o600
        );
        fs::set_permissions(servers.path("van.key"), PermissionsExt::from_mode(0o644)).unwrap();
        assert_refused(servers.call("van", "query --source a"), "chmod 600");
    }
    for (old, new, words) in [
        ("may.routes", "may.roots", "line 25: unknown field `roots`"),
        ("south.crt", "north.crt", "line 19: owner 'north' has this certificate too"),
        ("\"south\"", "\"../south\"", "line 18: make the name of"),
        ("van.crt", "van.key", "this is a private key"),
        ("version = 1", "version = 2", "format version 2"),
    ] {
        fs::copy(servers.path("0.toml"), servers.path("3.toml")).unwrap();
        servers.edit("3.toml", old, new);
        assert_refused(servers.query("--source a"), words);
    }
}

#[test]
fn a_plan_is_the_same_for_any_weights() {
    let [first, second] = [1, 2].map(|seed| {
        fs::read(Deployment::prepare(&Map::grid(5, 5, seed).csv(), FORMAT, LONG).path("map.plan"))
            .unwrap()
    });
    assert_eq!(first, second);
}
