//! A caller's side of the protocol's first edition, byte by byte. It shares no message type with
//! the product, so it stays as the released callers are.

use std::io::{Read, Write};
use std::iter::repeat_with;

use hushpath_abb::Parcel;
use hushpath_abb::link::tls::TlsStream;

use super::{Deployment, OUTSIDE, PATIENCE};

pub const SUBMIT: u8 = 1;
pub const ASK: u8 = 2;
pub const GRANTED: &[u8] = &[0];
pub const NEXT: &[u8] = &[1];
const WORKING: &[u8] = &[1];
pub const PARKED: &[u8] = &[2];
pub const STORED: u8 = 3;
pub const SLICE: u8 = 5;

/// The two subjects.
pub const SHORTEST: &[u8] = b"\0\x08shortest";
pub const ROUTE: &[u8] = &[1];
/// A subject of the third edition, which today's holders take on any connection.
pub const ROUTES_IN_HALVES: &[u8] = &[10];

/// Lists and their vertices are below 128, so that each number takes one byte.
#[derive(Clone, Copy)]
pub enum Ends<'a> {
    All,
    Listed(&'a [u8]),
    Hidden(&'a [u8]),
    /// One hidden end, whose shares add up to any word at all. This is its seed.
    Noise(u64),
}

impl Ends<'_> {
    fn bytes(self) -> Vec<u8> {
        match self {
            Ends::All => vec![0],
            Ends::Listed(vertices) => [&[1, vertices.len() as u8], vertices].concat(),
            Ends::Hidden(vertices) => vec![2, vertices.len() as u8],
            Ends::Noise(_) => vec![2, 1],
        }
    }

    fn secrets(self) -> Vec<u64> {
        match self {
            Ends::All | Ends::Listed(_) => Vec::new(),
            Ends::Hidden(vertices) => vertices.iter().map(|&vertex| vertex.into()).collect(),
            Ends::Noise(seed) => vec![fastrand::Rng::with_seed(seed).u64(..)],
        }
    }
}

pub fn put(stream: &mut TlsStream, body: &[u8]) {
    put_claiming(stream, body.len(), body);
}

/// A message that gives its length as `length`, whatever it is.
pub fn put_claiming(stream: &mut TlsStream, length: usize, body: &[u8]) {
    stream.write_all(&[&(length as u32).to_le_bytes(), body].concat()).unwrap();
    stream.flush().unwrap();
}

pub fn get(stream: &mut TlsStream) -> Vec<u8> {
    let mut length = [0; 4];
    stream.read_exact(&mut length).unwrap();
    let mut body = vec![0; u32::from_le_bytes(length) as usize];
    stream.read_exact(&mut body).unwrap();
    body
}

/// A connection that has said nothing yet, and the holder's hello.
pub fn connect(servers: &Deployment, holder: usize, member: &str) -> (TlsStream, Vec<u8>) {
    let address = servers.addresses[OUTSIDE][holder];
    let server = servers.key(&format!("party{holder}"));
    let mut stream =
        TlsStream::connect(address, &servers.key(member), server.certificate(), PATIENCE).unwrap();
    let hello = get(&mut stream);
    (stream, hello)
}

/// A connection whose purpose the holder has granted.
pub fn admitted(servers: &Deployment, holder: usize, member: &str, purpose: u8) -> TlsStream {
    let (mut stream, hello) = connect(servers, holder, member);
    // A hello is two protocols, the release, and the 32 bytes of the plan's hash.
    put(&mut stream, &[b"\x01\x01\x050.1.0", &hello[hello.len() - 32..]].concat());
    put(&mut stream, &[purpose]);
    assert_eq!(get(&mut stream), GRANTED);
    stream
}

/// Asks one holder for the distances from the first vertex, and returns its first real reply.
pub fn ask(servers: &Deployment, holder: usize, id: u8) -> (TlsStream, Vec<u8>) {
    await_reply(send_query(servers, holder, id))
}

/// The same, without waiting for a reply.
pub fn send_query(servers: &Deployment, holder: usize, id: u8) -> TlsStream {
    send_ends(servers, holder, id, SHORTEST, [Ends::Listed(&[0]), Ends::All])
}

/// Sends one holder any query. Each call shares the hidden ends anew, so two do not fit together.
pub fn send_ends(
    servers: &Deployment,
    holder: usize,
    id: u8,
    subject: &[u8],
    ends: [Ends; 2],
) -> TlsStream {
    send(servers, holder, &queries(id, subject, ends)[holder])
}

/// Sees a query of one slice through, and joins the holders' shares of its answer.
pub fn answer(servers: &Deployment, id: u8, subject: &[u8], ends: [Ends; 2]) -> Vec<u64> {
    let queries = queries(id, subject, ends);
    let (mut second, reply) = await_reply(send(servers, 1, &queries[1]));
    assert_eq!(reply, PARKED);
    let (_first, from_first) = await_reply(send(servers, 0, &queries[0]));
    put(&mut second, NEXT);
    let [first, second] = [from_first, get(&mut second)].map(|reply| {
        type Job = ([u8; 16], u64);
        type Statistics = ([[u64; 4]; 2], [f64; 2], [u64; 2]);
        assert_eq!(reply[0], SLICE, "{reply:?}");
        let ((job, shares, words, _), rest): ((Job, &[u8], usize, Statistics), _) =
            postcard::take_from_bytes(&reply[1..]).unwrap();
        assert_eq!(rest, [0u8; 0], "a released caller refuses a slice with more in it");
        (job, Parcel::from_bytes(shares, words).unwrap())
    });
    assert_eq!(first.0, second.0, "the shares are from one job");
    Parcel::join(&first.1, &second.1).unwrap()
}

/// Hands in any words at all for the first arcs of a plan of 8 or fewer, as an owner with its own
/// software could. Returns the first refusal, or else party 0's reply.
pub fn offer(servers: &Deployment, owner: &str, id: u8, words: &[u64]) -> Vec<u8> {
    let parcels = Parcel::split(words).unwrap();
    let tell = |holder: usize| {
        let mut stream = admitted(servers, holder, owner, SUBMIT);
        let coverage = [1, u8::MAX >> (8 - words.len())];
        put(&mut stream, &[&[id; 16][..], &coverage, &shares(&parcels[holder])].concat());
        await_reply(stream)
    };
    let (_parked, reply) = tell(1);
    if reply == PARKED { tell(0).1 } else { reply }
}

/// What each party is sent.
fn queries(id: u8, subject: &[u8], ends: [Ends; 2]) -> [Vec<u8>; 3] {
    let (public, not_fresh) = (ends.map(Ends::bytes).concat(), [0]);
    let parcels = Parcel::split(&ends.map(Ends::secrets).concat()).unwrap();
    parcels.map(|parcel| [&[id; 16], subject, &public, &not_fresh, &shares(&parcel)].concat())
}

fn shares(parcel: &Parcel) -> Vec<u8> {
    let bytes = parcel.to_bytes();
    [&[bytes.len() as u8], &bytes[..]].concat()
}

fn send(servers: &Deployment, holder: usize, query: &[u8]) -> TlsStream {
    let mut stream = admitted(servers, holder, "analyst", ASK);
    put(&mut stream, query);
    stream
}

pub fn await_reply(mut stream: TlsStream) -> (TlsStream, Vec<u8>) {
    let reply = repeat_with(|| get(&mut stream)).find(|reply| reply != WORKING);
    (stream, reply.unwrap())
}
