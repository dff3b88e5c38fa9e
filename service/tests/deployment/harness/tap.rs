//! Listens inside TLS, using the test's own copies of the members' keys.

use std::collections::HashSet;
use std::io::{self, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};
use std::thread::{sleep, spawn};
use std::time::Duration;

use hushpath_abb::link::tls::{Acceptor, TlsStream};

use super::{Deployment, PATIENCE};

/// Longer than any id or hash, which may be sent twice, together with what stands beside it.
const WINDOW: usize = 40;
/// Fewer than this many different bytes in a window means that it is mostly not random.
const RANDOM_ENOUGH: usize = 32;
/// The purpose of a connection that carries a session, and not orders alone.
const SESSION: [u8; 2] = [4, 1];

/// Records what the servers say to each other.
#[derive(Clone, Default)]
pub struct Tap(Arc<Mutex<Vec<Recording>>>);

/// One connection. In each pair, the caller comes first.
struct Recording {
    parties: [usize; 2],
    sent: [Vec<u8>; 2],
}

impl Tap {
    /// Puts itself between each two servers. None may have started.
    pub fn install(servers: &Deployment) -> Tap {
        let tap = Tap::default();
        for parties @ [caller, _] in [[1, 0], [2, 0], [2, 1]] {
            let tap = tap.clone();
            intercept(servers, parties, &[&format!("party{caller}")], move |streams| {
                let mut recordings = tap.0.lock().unwrap();
                let number = recordings.len();
                recordings.push(Recording { parties, sent: Default::default() });
                drop(recordings);
                bridge(streams, |from, bytes| {
                    tap.0.lock().unwrap()[number].sent[from].extend(bytes)
                })
            });
        }
        tap
    }

    /// How many stretches of random bytes the sessions carried, and how many of them reached the
    /// same party twice. A mask that served twice would repeat the dealer's corrections. It is
    /// right that the two holders are dealt some of the same bytes, as for a comparison's key.
    pub fn random_windows_and_repeats(&self) -> (usize, usize) {
        let recordings = self.0.lock().unwrap();
        let mut seen = HashSet::new();
        let mut repeats = 0;
        for Recording { parties: [caller, holder], sent } in &*recordings {
            if after_frames(&sent[0], 1).get(4..6) != Some(&SESSION) {
                continue;
            }
            for (receiver, bytes) in [holder, caller].into_iter().zip(sent) {
                // Choosing by content keeps the set small, and finds a repeat at any offset.
                for window in after_frames(bytes, 2).windows(WINDOW).filter(|w| w[0] == 0x5a) {
                    if window.iter().collect::<HashSet<_>>().len() >= RANDOM_ENOUGH {
                        repeats += usize::from(!seen.insert((receiver, window)));
                    }
                }
            }
        }
        (seen.len(), repeats)
    }
}

/// Stands between a caller and a holder, inside TLS. Each connection of one of these `members`
/// goes to `carry`, as a stream to the caller and a stream to the holder.
pub fn intercept(
    servers: &Deployment,
    [caller, holder]: [usize; 2],
    members: &[&str],
    carry: impl Fn([TlsStream; 2]) -> io::Result<()> + Send + Sync + 'static,
) {
    let onward = servers.addresses[caller][holder];
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    servers.edit(caller, &format!("\"{onward}\""), &format!("\"{address}\""));
    let server = servers.key(&format!("party{holder}"));
    let keys: Vec<_> = members.iter().map(|member| servers.key(member)).collect();
    let acceptor =
        Acceptor::new(&server, keys.iter().map(|key| key.certificate().clone())).unwrap();
    let stand_between = Arc::new(move |socket| {
        let near = acceptor.accept(socket, PATIENCE)?;
        let key = keys.iter().find(|key| near.peer_is(key.certificate())).unwrap();
        carry([near, TlsStream::connect(onward, key, server.certificate(), PATIENCE)?])
    });
    spawn(move || {
        for socket in listener.incoming().flatten() {
            let stand_between = Arc::clone(&stand_between);
            spawn(move || stand_between(socket).ok());
        }
    });
}

/// Passes bytes both ways until either stream ends. `record` is told which of the two they are from.
pub fn bridge(mut streams: [TlsStream; 2], mut record: impl FnMut(usize, &[u8])) -> io::Result<()> {
    let mut block = vec![0; 1 << 16];
    loop {
        for from in 0..2 {
            while streams[from].is_readable() {
                let count @ 1.. = streams[from].read(&mut block)? else { return Ok(()) };
                record(from, &block[..count]);
                streams[1 - from].write_all(&block[..count])?;
                streams[1 - from].flush()?;
            }
        }
        sleep(Duration::from_millis(1));
    }
}

/// What follows the first messages of a greeting.
fn after_frames(mut bytes: &[u8], frames: usize) -> &[u8] {
    for _ in 0..frames {
        let Some((length, rest)) = bytes.split_first_chunk() else { return &[] };
        bytes = rest.get(u32::from_le_bytes(*length) as usize..).unwrap_or_default();
    }
    bytes
}
