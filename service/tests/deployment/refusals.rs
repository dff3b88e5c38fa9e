//! Callers and messages that are refused, while the servers stay up.

use std::io::{Read, Write};
use std::net::TcpStream;

use hushpath_semiring::{Problem, WeightFormat};
use hushpath_service::{Client, Question, Rules, Server, ServerOptions};

use crate::harness::first_edition::{ASK, admitted, connect, get, put, put_claiming};
use crate::harness::{
    Deployment, HOLDERS, LONG, Map, OUTSIDE, PATIENCE, assert_refused, between, from, plan_of,
    rules, table,
};

#[test]
fn strangers_wrong_roles_and_other_plans_are_refused() {
    let map = Map::grid(3, 3, 0);
    let servers = Deployment::serving(&map, LONG);
    assert_refused(servers.ask_as("stranger", from(0)), "does not list the certificate");
    assert_refused(servers.ask_as("north", from(0)), "listed as owner 'north', which may not");
    assert_refused(servers.ask_as("party2", from(0)), "listed as party 2");
    assert_refused(servers.submit("van", &map.csv()), "listed as client 'van', which may not");

    let config = || servers.config(OUTSIDE).unwrap();
    let serve = |member, state| {
        let options = ServerOptions::new().state(servers.path(state)).listen("127.0.0.1:0");
        Server::new(config(), servers.plan.clone(), servers.key(member), options).map(drop)
    };
    assert_refused(serve("van", "elsewhere"), "lists no server with this key");
    assert_refused(serve("party0", "state0"), "another server is using");

    let other = plan_of(&map.csv(), rules().routes(true));
    let misled = Client::new(config(), other, servers.key("analyst"));
    assert_refused(table(&misled, Problem::Shortest, &from(0)), "the plans differ");
    assert_eq!(servers.ask(from(0)).unwrap(), map.row(0));
}

#[test]
fn a_failed_connection_names_the_address_and_an_unlisted_key_is_not_called_unreachable() {
    let servers = Deployment::prepare(&Map::grid(1, 2, 0).csv(), rules(), LONG);
    let called = format!("(called at {})", servers.addresses[OUTSIDE][1]);
    assert_refused(servers.ask(from(0)), &called);
    servers.start(1);
    let refusal = assert_refused(servers.ask_as("stranger", from(0)), &called).to_string();
    assert!(refusal.contains("party 1 (a holder) answered, but it does not list"), "{refusal}");
    assert!(!refusal.contains("cannot be reached"), "{refusal}");
}

#[test]
fn each_holder_enforces_permissions_and_allowances_across_restarts() {
    let map = Map::grid(3, 3, 0);
    for strict in 0..HOLDERS {
        let rules = rules().routes(true).semirings([Problem::Shortest, Problem::Hops]);
        let servers = Deployment::prepare(&map.csv(), rules, LONG);
        // The other holder takes the van's certificate for the analyst's, who may ask anything.
        for (old, new) in
            [("\"van", "\"swapped"), ("\"analyst", "\"van"), ("\"swapped", "\"analyst")]
        {
            servers.edit(1 - strict, old, new);
        }
        servers.start_all();
        servers.submit("north", &map.csv()).unwrap();
        let refusal = |words| format!("party {strict} (a holder) refused: this client {words}");
        let ask = |question| servers.ask_as("van", question);
        let refused = |question, words| drop(assert_refused(ask(question), &refusal(words)));

        let (van, pair) = (servers.client("van"), between(0, 1));
        let hops = table(&van, Problem::Hops, &pair);
        assert_refused(hops, &refusal("may not ask for the semiring hops"));
        assert_refused(van.route(&pair), &refusal("may not ask for routes"));
        let widest = table(&van, Problem::Widest, &pair);
        assert_refused(widest, "the plan does not serve the semiring widest");
        refused(pair.hide_targets(true), "may not ask for hidden");
        refused(between(2, 1), "may not ask for sources");
        let four = Question::new().sources([0, 1]).targets([2, 3]);
        refused(four, "may not ask for more than 3 values");

        ask(from(0).targets(1..4)).unwrap();
        refused(from(0).targets(4..7), "has used up its allowance");
        ask(between(1, 4)).unwrap();
        servers.restart(strict, || ());
        ask(between(1, 5)).unwrap();
        refused(between(1, 6), "has used up its allowance");
    }
}

#[test]
fn a_client_can_be_held_to_a_cut_off() {
    let csv = Map::grid(3, 3, 0).csv();
    let tenths = Rules::new(WeightFormat::up_to(10_000).with_decimals(1));
    let servers = Deployment::prepare(&csv, tenths, LONG);
    servers.edit(1, "may.routes = true", "may.routes = true\nmay.within = 90.5");
    servers.start_all();
    servers.submit("north", &csv).unwrap();
    servers.ask(from(0).within(905)).unwrap();
    let refusal = "party 1 (a holder) refused: this client may not ask for anything without a \
                   cut-off of at most 90.5";
    assert_refused(servers.ask(from(0)), refusal);
    assert_refused(servers.ask(from(0).within(906)), refusal);
}

#[test]
fn holders_that_see_different_callers_do_no_work() {
    let servers = Deployment::serving(&Map::grid(3, 3, 0), LONG);
    servers.restart(1, || {
        servers.edit(1, "name = \"analyst\"", "name = \"someone\"");
        servers.edit(1, "name = \"south\"", "name = \"east\"");
    });
    assert_refused(servers.ask(from(0)), "with matching shares, from the same caller");
    servers.submit("north", "from,to,weight\n1,2,5\n").unwrap();
    let unmatched = servers.submit("south", "from,to,weight\n2,1,5\n");
    assert_refused(unmatched, "did not get the same request");
}

#[test]
fn bad_messages_are_refused_and_idle_callers_block_nobody() {
    let map = Map::grid(3, 3, 0);
    let servers = Deployment::serving(&map, LONG);
    let mut idle = Vec::new();
    for holder in 0..HOLDERS {
        let admitted = || admitted(&servers, holder, "analyst", ASK);
        let (mut newer, mut hello) = connect(&servers, holder, "analyst");
        hello[0] += 1;
        put(&mut newer, &hello);
        servers.await_log(holder, "the versions differ");
        for (length, body) in
            [(u32::MAX as usize, &[][..]), (0, &[]), (40, &[0xff; 40]), (40, &[0; 40])]
        {
            let mut stream = admitted();
            put_claiming(&mut stream, length, body);
            assert_eq!(get(&mut stream), [0, 3], "a refusal, as malformed");
        }
        servers
            .await_log(holder, "refused client 'analyst': the message is oversized or malformed");
        let mut plain = TcpStream::connect(servers.addresses[OUTSIDE][holder]).unwrap();
        plain.write_all(b"this is not TLS\n").unwrap();
        servers.await_log(holder, "refused a connection");

        let mut unfinished = admitted();
        put_claiming(&mut unfinished, 100, &[1, 2, 3]);
        let silent: Vec<_> =
            (0..260).map(|_| TcpStream::connect(servers.relays.holder(holder)).unwrap()).collect();
        // With more silent connections than it keeps, the server drops the oldest.
        silent[0].set_read_timeout(Some(PATIENCE)).unwrap();
        assert_eq!((&silent[0]).read(&mut [0]).unwrap(), 0);
        idle.push((admitted(), unfinished, silent));
    }
    assert_eq!(servers.ask(from(0)).unwrap(), map.row(0));
}
