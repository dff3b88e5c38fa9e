//! Streams on loopback: how they end, and how they outlive their keys.

use std::io::{ErrorKind, Read, Write};
use std::net::TcpListener;
use std::thread::{scope, spawn};
use std::time::Duration;

use super::provider::short_lived::RECORDS_PER_KEY;
use super::{Acceptor, Identity, TlsLink, TlsStream};
use crate::link::{HEADER_BYTES, Link, Role};

const PATIENCE: Duration = Duration::from_secs(60);
/// A record's header, its type and its tag.
const RECORD_OVERHEAD: u64 = 22;
/// A key update is a record of five bytes.
const KEY_UPDATE_BYTES: u64 = RECORD_OVERHEAD + 5;

/// A client, and its server.
fn connected() -> [TlsStream; 2] {
    let identity = Identity::generate().unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let acceptor = Acceptor::new(&identity, [identity.certificate().clone()]).unwrap();
    let server = spawn(move || acceptor.accept(listener.accept()?.0, PATIENCE));
    let client = TlsStream::connect(address, &identity, identity.certificate(), PATIENCE);
    [client.unwrap(), server.join().unwrap().unwrap()]
}

/// Short enough for one record.
fn message(nth: u64) -> Vec<u8> {
    (0..1 + nth * 37 % 3000).map(|at| (at + nth) as u8).collect()
}

#[test]
fn a_closer_wakes_a_reader_and_keeps_nothing_open() {
    let [mut client, mut server] = connected();
    assert!(!client.is_readable() && !server.is_readable());

    let closer = client.closer();
    let reader = spawn(move || client.read(&mut [0]).unwrap());
    closer.close();
    assert_eq!(reader.join().unwrap(), 0);
    assert_eq!(server.read(&mut [0]).unwrap(), 0);
    assert!(closer.is_gone() && server.is_readable());
}

#[test]
fn a_dropped_stream_sends_what_was_written() {
    let [mut client, mut server] = connected();
    let words = b"last words".repeat(1000);
    client.write_all(&words).unwrap();
    assert!(!server.is_readable(), "nothing has left yet");
    drop(client);
    let mut heard = Vec::new();
    server.read_to_end(&mut heard).unwrap();
    assert_eq!(heard, words);
}

#[test]
fn a_dropped_stream_gives_up_on_a_peer_that_never_reads() {
    let [mut client, _server] = connected();
    client.set_timeout(Duration::from_millis(50));
    let stalled = std::io::copy(&mut std::io::repeat(7), &mut client).unwrap_err();
    assert_eq!(stalled.kind(), ErrorKind::TimedOut);
    assert!(client.queued() > 0);

    client.set_timeout(Duration::MAX);
    let closer = client.closer();
    drop(client);
    assert!(closer.is_gone());
}

#[test]
fn a_stream_outlives_many_keys_in_both_directions() {
    let [mut client, mut server] = connected();
    let meter = client.meter();
    let handshake = meter.socket_bytes();
    let records = 50 * RECORDS_PER_KEY;
    let pass = |from: &mut TlsStream, to: &mut TlsStream, nth: u64| {
        from.write_all(&message(nth)).unwrap();
        from.flush().unwrap();
        let mut heard = vec![0; message(nth).len()];
        to.read_exact(&mut heard).unwrap();
        assert_eq!(heard, message(nth));
        assert!(!to.is_readable());
    };
    for nth in 0..records {
        pass(&mut client, &mut server, nth);
        pass(&mut server, &mut client, nth + 1);
    }
    let framed = handshake + meter.plaintext_bytes() + records * RECORD_OVERHEAD;
    assert!(meter.socket_bytes() - framed >= 45 * KEY_UPDATE_BYTES);
}

/// The dealer never reads, so it never hears an answer to its key updates.
#[test]
fn links_outlive_many_keys_while_they_read_ahead() {
    let [first_second, second_first] = connected();
    let [first_dealer, dealer_first] = connected();
    let [second_dealer, dealer_second] = connected();
    let holders = [
        (TlsLink::new(Role::FirstHolder, [first_second, first_dealer]), Role::SecondHolder),
        (TlsLink::new(Role::SecondHolder, [second_first, second_dealer]), Role::FirstHolder),
    ];
    let mut dealer = TlsLink::new(Role::Dealer, [dealer_first, dealer_second]);
    let records = 50 * RECORDS_PER_KEY;
    let numbers: Vec<_> = (0..records).collect();

    let _still_open = scope(|scope| {
        let numbers = &numbers;
        let holders = holders.map(|(mut link, peer)| {
            scope.spawn(move || {
                for burst in numbers.chunks(3 * RECORDS_PER_KEY as usize) {
                    for &nth in burst {
                        link.send(peer, nth as u32, &message(nth)).unwrap();
                    }
                    link.flush().unwrap();
                    for (&nth, from) in burst.iter().flat_map(|n| [(n, peer), (n, Role::Dealer)]) {
                        let mut heard = vec![0; message(nth).len()];
                        assert_eq!(link.receive(from, &mut heard).unwrap(), nth as u32);
                        assert_eq!(heard, message(nth));
                    }
                }
                link
            })
        });
        for &nth in numbers {
            for holder in Role::Dealer.others() {
                dealer.send(holder, nth as u32, &message(nth)).unwrap();
            }
            dealer.flush().unwrap();
        }
        holders.map(|holder| holder.join().unwrap())
    });
    let each = |&nth: &u64| (message(nth).len() + HEADER_BYTES) as u64 + RECORD_OVERHEAD;
    let framed = 2 * numbers.iter().map(each).sum::<u64>();
    assert!(dealer.meter().socket_bytes() - framed >= 2 * 45 * KEY_UPDATE_BYTES);
}
