//! Servers and callers that are not of the same version.

use std::net::TcpListener;
use std::sync::{Arc, Mutex};
use std::thread::spawn;

use hushpath_abb::Parcel;
use hushpath_abb::link::tls::Acceptor;
use hushpath_semiring::Problem;
use hushpath_service::Question;

use crate::harness::first_edition::{
    ASK, Ends, GRANTED, ROUTE, SHORTEST, STORED, SUBMIT, answer, connect, get, offer, put,
};
use crate::harness::tap::{bridge, intercept};
use crate::harness::{
    Deployment, HIDINGS, HOLDERS, LONG, Map, OUTSIDE, PATIENCE, assert_refused, between, from,
    hiding, rules, table,
};

/// The purposes that later editions call with, and what earlier holders say to them.
const LATER_CALL: u8 = 3;
const TIMED_CALL: u8 = 5;
/// The last byte of that purpose in the second edition.
const SECOND_EDITION: u8 = 1;
const MALFORMED: &[u8] = &[1, 3];

/// The purpose of each connection that the holders granted, and all that its caller said after it.
type Heard = Arc<Mutex<Vec<(u8, Vec<u8>)>>>;

/// Makes the holders look to their callers as if they knew the first edition alone, or two.
fn hide_later_editions(servers: &Deployment, knows_second: bool) -> Heard {
    let heard = Heard::default();
    for holder in 0..HOLDERS {
        let heard = Arc::clone(&heard);
        intercept(servers, [OUTSIDE, holder], &["north", "analyst"], move |[mut near, mut far]| {
            put(&mut near, &get(&mut far));
            let (hello, purpose) = (get(&mut near), get(&mut near));
            let is_known = match purpose[..] {
                [SUBMIT | ASK] => true,
                [LATER_CALL, _, SECOND_EDITION] => knows_second,
                _ => false,
            };
            if !is_known {
                put(&mut near, MALFORMED);
                return Ok(());
            }
            put(&mut far, &hello);
            put(&mut far, &purpose);
            let mut connections = heard.lock().unwrap();
            let number = connections.len();
            connections.push((purpose[0], Vec::new()));
            drop(connections);
            bridge([near, far], |from, bytes| {
                if from == 0 {
                    heard.lock().unwrap()[number].1.extend(bytes);
                }
            })
        });
    }
    heard
}

#[test]
fn a_server_with_other_protocols_is_turned_away_while_callers_see_theirs_unchanged() {
    let servers = Deployment::prepare(&Map::grid(2, 2, 0).csv(), rules(), LONG);
    servers.start(0);
    let black_box = hushpath_abb::PROTOCOL_VERSION as u8;
    let joins: [([u8; 2], &[u8]); 3] =
        [([1, 1], &[0, 0, 0]), ([5, black_box], &[4, 0]), ([6, black_box + 1], &[4, 0])];
    for (protocols, purpose) in joins {
        let (mut stream, mut hello) = connect(&servers, 0, "party2");
        assert_eq!(hello[..2], [1, 1]);
        hello[..2].copy_from_slice(&protocols);
        put(&mut stream, &hello);
        put(&mut stream, purpose);
        assert_eq!(get(&mut stream)[..2], [1, 0], "a refusal, for the version");
        let trouble = servers.await_status(|_| true).parties[2].trouble.clone().unwrap();
        assert!(trouble.contains(&format!("(protocols {protocols:?}); run the same")), "{trouble}");
    }
}

#[test]
fn an_owner_and_a_client_of_the_first_edition_get_right_answers() {
    let map = Map::grid(2, 2, 3);
    let unweighed = map.reweighed(|_, _| Some(1));
    let servers = Deployment::running(&unweighed.csv(), rules().routes(true));
    let weights: Vec<_> = map.arcs.iter().map(|arc| arc.2.unwrap()).collect();
    assert_eq!(offer(&servers, "north", 0, &weights)[0], STORED);

    let row = |source| map.distances(source).into_iter().flatten();
    let all: Vec<_> = (0..4).flat_map(row).collect();
    assert_eq!(answer(&servers, 1, SHORTEST, [Ends::All; 2]), all);
    let side = |is_hidden, ends| if is_hidden { Ends::Hidden(ends) } else { Ends::Listed(ends) };
    for (id, [sources, targets]) in (2..).step_by(2).zip(HIDINGS) {
        let ends = [side(sources, &[3, 1]), side(targets, &[0, 2])];
        let right = [[3, 0], [3, 2], [1, 0], [1, 2]].map(|[from, to]| all[4 * from + to]);
        assert_eq!(answer(&servers, id, SHORTEST, ends), right);

        let words = answer(&servers, id + 1, ROUTE, [side(sources, &[3]), side(targets, &[0])]);
        let topology = hushpath_apc::Topology::directed(4, map.arcs.iter().map(|a| (a.0, a.1)));
        let route = hushpath_apc::Route::decode(&topology.unwrap(), [3, 0], &words).unwrap();
        map.assert_shortest(&route.unwrap(), [3, 0]);
    }
}

#[test]
fn a_client_falls_back_to_the_first_edition_and_gets_right_answers() {
    // It is large enough for a column of its matrix to be asked for backwards, where that exists.
    let map = Map::grid(11, 12, 4);
    let servers = Deployment::running(&map.csv(), rules().routes(true));
    let heard = hide_later_editions(&servers, false);
    servers.put_in_effect("north", &map.csv());
    let client = servers.client("analyst");
    let ask = |question: &Question| table(&client, Problem::Shortest, question).unwrap().0;

    assert_eq!(ask(&from(5).fresh(true).deadline(PATIENCE)), map.row(5));
    assert_eq!(ask(&Question::new().targets([40])), map.table(0..map.vertices, &[40]));
    for hidden in HIDINGS {
        let lookup = Question::new().sources([7, 130]).targets([0, 77, 7]);
        assert_eq!(ask(&hiding(hidden, &lookup)), map.table([7, 130], &[0, 77, 7]));
        let (route, _) = client.route(&hiding(hidden, &between(120, 9))).unwrap();
        map.assert_shortest(&route.unwrap(), [120, 9]);
    }

    // Nothing is sent in place of what that edition cannot say.
    let lacking = "a release without pairs, nearest sources, cut-offs and lists of routes";
    let pairs = Question::new().pairs([[0, 1], [2, 3]]);
    assert_refused(client.pairs(Problem::Shortest, &pairs), lacking);
    assert_refused(client.routes(&pairs), lacking);
    assert_refused(client.nearest(&pairs), lacking);
    assert_refused(servers.ask(from(0).within(900)), lacking);
    assert_refused(servers.update("north", &map.csv()), "a release without updates and expiry");

    // Today's holders would take a later subject too. It follows a query's length and its name.
    let heard = heard.lock().unwrap();
    let queries = heard.iter().filter(|(purpose, said)| *purpose == ASK && !said.is_empty());
    let subjects: Vec<_> = queries.map(|(_, said)| &said[4 + 16..]).collect();
    let count = |subject| subjects.iter().filter(|said| said.starts_with(subject)).count();
    assert_eq!([count(SHORTEST), count(ROUTE), subjects.len()], [6, 4, 10].map(|n| n * HOLDERS));
}

#[test]
fn a_client_falls_back_to_the_second_edition_and_gets_right_answers() {
    let map = Map::grid(11, 12, 5);
    let servers = Deployment::running(&map.csv(), rules().routes(true));
    servers.put_in_effect("north", &map.csv());
    let heard = hide_later_editions(&servers, true);
    let client = servers.client("analyst");
    let ask = |question: Question| table(&client, Problem::Shortest, &hiding([true; 2], &question));

    // Both take two slices in that edition, and one today.
    let (answers, _) = ask(Question::new().sources(0..70).targets([131, 4])).unwrap();
    assert_eq!(answers, map.table(0..70, &[131, 4]));
    let pairs: Vec<_> = (0..9).map(|nth| [nth * 13, 131 - nth]).collect();
    let (routes, _) = client.routes(&Question::new().pairs(pairs.clone())).unwrap();
    assert_eq!(routes.len(), pairs.len());
    for (route, ends) in routes.into_iter().zip(pairs) {
        map.assert_shortest(&route.unwrap(), ends);
    }
    assert_refused(ask(from(0).targets(0..129)), "a release without more than 128 hidden targets");

    // Today's holders would take a later subject too, so each query is looked at.
    let heard = heard.lock().unwrap();
    assert_eq!(heard.len(), HOLDERS, "the connections last");
    for (_, said) in heard.iter() {
        let mut subjects = Vec::new();
        let mut rest = &said[..];
        while let Some((length, more)) = rest.split_first_chunk() {
            let (message, later) = more.split_at(u32::from_le_bytes(*length) as usize);
            subjects.extend(message.get(16).copied());
            rest = later;
        }
        let (lookup, packed_routes) = (2, 6);
        assert_eq!(subjects, [lookup, packed_routes]);
    }
    drop(heard);

    let north = servers.client("north");
    let status = north.status().unwrap();
    assert_eq!((status.ready, status.revision, status.owners.len()), (true, 1, 0));
    assert_refused(north.withdraw(), "a release without withdrawals");
    assert_refused(north.follow(), "a release without pulling the plan");
}

#[test]
fn a_client_tries_its_own_edition_first_and_understands_a_refusal_in_the_first() {
    let servers = Deployment::prepare(&Map::grid(2, 2, 0).csv(), rules(), LONG);
    servers.start(0);
    let (_, hello) = connect(&servers, 0, "analyst");
    let [_first, second] = [0, 1].map(|holder| {
        let trusted = [servers.key("analyst").certificate().clone()];
        let acceptor = Acceptor::new(&servers.key(&format!("party{holder}")), trusted).unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        servers.relays.point(holder, listener.local_addr().ok());
        let hello = hello.clone();
        spawn(move || {
            let greet = |purpose: u8, verdict: &[u8]| {
                let mut stream = acceptor.accept(listener.accept().unwrap().0, PATIENCE).unwrap();
                put(&mut stream, &hello);
                assert_eq!((get(&mut stream), get(&mut stream)[0]), (hello.clone(), purpose));
                put(&mut stream, verdict);
                stream
            };
            greet(TIMED_CALL, MALFORMED);
            greet(LATER_CALL, MALFORMED);
            let mut stream = greet(ASK, GRANTED);
            let query = (holder == 1).then(|| get(&mut stream));
            let superseded = [0, 15];
            put(&mut stream, &superseded);
            (query, stream)
        })
    });
    assert_refused(servers.ask(from(0).deadline(PATIENCE)), "the factor was replaced");
    let query = second.join().unwrap().0.unwrap();
    assert_eq!(query[16], 0, "after its name comes a subject that the first edition has");
    let no_shares = Parcel::split(&[]).unwrap()[1].to_bytes();
    assert!(query.ends_with(&no_shares), "nothing follows the shares");
}
