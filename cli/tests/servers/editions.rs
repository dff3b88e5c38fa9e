//! Servers and callers that are not of the same version.

use std::net::TcpListener;
use std::thread::spawn;

use hushpath_abb::link::tls::Acceptor;
use hushpath_service::read_key;

use crate::deployment::{Deployment, FORMAT, LONG, PATIENCE, assert_refused};
use crate::map::Map;
use crate::wire::{connect, connect_with, get, put};

#[test]
fn a_server_with_other_protocols_is_turned_away_while_callers_see_theirs_unchanged() {
    let servers = Deployment::prepare(&Map::grid(2, 2, 0).csv(), FORMAT, LONG);
    servers.start(0);
    let black_box = hushpath_abb::PROTOCOL_VERSION as u8;
    let joins: [([u8; 2], &[u8]); 3] =
        [([1, 1], &[0, 0, 0]), ([3, black_box + 1], &[4, 0]), ([4, black_box], &[4, 0])];
    for (protocols, purpose) in joins {
        let (mut stream, mut hello) = connect_with(&servers, 0, "party2.key");
        assert_eq!(hello[..2], [1, 1]);
        hello[..2].copy_from_slice(&protocols);
        put(&mut stream, hello.len(), &hello);
        put(&mut stream, purpose.len(), purpose);
        assert_eq!(get(&mut stream)[..2], [1, 0], "a refusal, for the version");
        let trouble = servers.await_status(|_| true).parties[2].trouble.clone().unwrap();
        assert!(trouble.contains(&format!("(protocols {protocols:?}); run the same")), "{trouble}");
    }
}

#[test]
fn a_client_speaks_the_first_edition_to_holders_that_know_no_other() {
    let servers = Deployment::prepare(&Map::grid(2, 2, 0).csv(), FORMAT, LONG);
    servers.start(0);
    let (_, hello) = connect(&servers, 0);
    let key = |name: &str| read_key(servers.path(&format!("{name}.key"))).unwrap();
    let [_first, second] = [0, 1].map(|holder| {
        let trusted = [key("analyst").certificate().clone()];
        let acceptor = Acceptor::new(&key(&format!("party{holder}")), trusted).unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        servers.relays.point(holder, listener.local_addr().ok());
        let hello = hello.clone();
        spawn(move || {
            let greet = |purpose: u8, verdict: &[u8]| {
                let mut stream = acceptor.accept(listener.accept().unwrap().0, PATIENCE).unwrap();
                put(&mut stream, hello.len(), &hello);
                assert_eq!((get(&mut stream), get(&mut stream)[0]), (hello.clone(), purpose));
                put(&mut stream, verdict.len(), verdict);
                stream
            };
            let (malformed, granted, superseded) = ([1, 3], [0], [0, 15]);
            greet(3, &malformed);
            let mut stream = greet(2, &granted);
            let query = (holder == 1).then(|| get(&mut stream));
            put(&mut stream, superseded.len(), &superseded);
            (query, stream)
        })
    });
    assert_refused(servers.query("--source 1 --deadline 60"), "the factor was replaced");
    let query = second.join().unwrap().0.unwrap();
    assert_eq!(query[16], 0, "after its name comes a subject that the first edition has");
    let no_shares = hushpath_abb::Parcel::split(&[]).unwrap()[1].to_bytes();
    assert!(query.ends_with(&no_shares), "nothing follows the shares");
}
