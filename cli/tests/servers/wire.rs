//! A caller's side of the protocol's first edition, byte by byte.

use std::io::{Read, Write};

use hushpath_abb::Parcel;
use hushpath_abb::link::tls::TlsStream;
use hushpath_service::read_key;

use crate::deployment::{Deployment, PATIENCE};

const SUBMIT: &[u8] = &[1];
const ASK: &[u8] = &[2];
const WORKING: &[u8] = &[1];
pub const NEXT: &[u8] = &[1];
pub const PARKED: &[u8] = &[2];
pub const STORED: u8 = 3;
pub const SLICE: u8 = 5;

pub fn put(stream: &mut TlsStream, length: usize, body: &[u8]) {
    stream
        .write_all(&[&(length as u32).to_le_bytes(), body].concat())
        .and_then(|()| stream.flush())
        .unwrap();
}

pub fn get(stream: &mut TlsStream) -> Vec<u8> {
    let mut length = [0; 4];
    stream.read_exact(&mut length).unwrap();
    let mut body = vec![0; u32::from_le_bytes(length) as usize];
    stream.read_exact(&mut body).unwrap();
    body
}

/// A connection that has said nothing yet, and the holder's hello.
pub fn connect(servers: &Deployment, holder: usize) -> (TlsStream, Vec<u8>) {
    connect_with(servers, holder, "analyst.key")
}

pub fn connect_with(servers: &Deployment, holder: usize, key: &str) -> (TlsStream, Vec<u8>) {
    let [identity, server] =
        [key, &format!("party{holder}.key")].map(|key| read_key(servers.path(key)).unwrap());
    let mut stream =
        TlsStream::connect(servers.addresses[holder], &identity, server.certificate(), PATIENCE)
            .unwrap();
    let hello = get(&mut stream);
    (stream, hello)
}

pub fn greet(servers: &Deployment, holder: usize, version_offset: u8) -> TlsStream {
    let (mut stream, mut hello) = connect(servers, holder);
    hello[0] += version_offset;
    put(&mut stream, hello.len(), &hello);
    stream
}

pub fn admitted(servers: &Deployment, holder: usize) -> TlsStream {
    let mut stream = greet(servers, holder, 0);
    put(&mut stream, ASK.len(), ASK);
    assert_eq!(get(&mut stream), [0]);
    stream
}

/// Asks one holder for the distances from the first vertex, and returns its first real reply.
pub fn ask(servers: &Deployment, holder: usize, id: u8) -> (TlsStream, Vec<u8>) {
    let mut stream = send_query(servers, holder, id);
    let reply = std::iter::repeat_with(|| get(&mut stream)).find(|reply| reply != WORKING);
    (stream, reply.unwrap())
}

/// The same, without waiting for a reply.
pub fn send_query(servers: &Deployment, holder: usize, id: u8) -> TlsStream {
    let (subject, sources, targets, fresh) = (b"\0\x08shortest", [1, 1, 0], [0], [0]);
    let shares = Parcel::split(&[]).unwrap()[holder].to_bytes();
    let query =
        [&[id; 16][..], subject, &sources, &targets, &fresh, &[shares.len() as u8], &shares]
            .concat();
    let mut stream = admitted(servers, holder);
    put(&mut stream, query.len(), &query);
    stream
}

/// Hands in any words at all for the first arcs of a plan of 8 or fewer, as an owner with its own
/// software could. Returns the first refusal, or else party 0's reply.
pub fn offer(servers: &Deployment, owner: &str, id: u8, words: &[u64]) -> Vec<u8> {
    let parcels = Parcel::split(words).unwrap();
    let tell = |holder: usize| {
        let (mut stream, hello) = connect_with(servers, holder, &format!("{owner}.key"));
        put(&mut stream, hello.len(), &hello);
        put(&mut stream, SUBMIT.len(), SUBMIT);
        assert_eq!(get(&mut stream), [0]);
        let coverage = [1, u8::MAX >> (8 - words.len())];
        let shares = parcels[holder].to_bytes();
        let offer = [&[id; 16][..], &coverage, &[shares.len() as u8], &shares].concat();
        put(&mut stream, offer.len(), &offer);
        let reply = std::iter::repeat_with(|| get(&mut stream)).find(|reply| reply != WORKING);
        (stream, reply.unwrap())
    };
    let (_parked, reply) = tell(1);
    if reply == PARKED { tell(0).1 } else { reply }
}
