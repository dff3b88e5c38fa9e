//! Records what the servers say to each other inside TLS, using the test's own copies of their keys.

use std::collections::HashSet;
use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread::{sleep, spawn};
use std::time::Duration;

use hushpath_abb::link::tls::{Acceptor, Identity, TlsStream};
use hushpath_service::{Config, read_key};

use crate::deployment::{Deployment, PATIENCE};

/// Longer than any id or hash, which may be sent twice, together with what stands beside it.
const WINDOW: usize = 40;
/// Fewer than this many different bytes in a window means that it is mostly not random.
const RANDOM_ENOUGH: usize = 32;
/// The purpose of a connection that carries a session, and not orders alone.
const SESSION: [u8; 2] = [4, 1];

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
        let key = |party: usize| read_key(servers.path(&format!("party{party}.key"))).unwrap();
        for (caller, holder) in [(1, 0), (2, 0), (2, 1)] {
            let config = format!("{caller}.toml");
            let members = Config::read(servers.path(&config)).unwrap().members();
            let relay: SocketAddr = members[holder].address.as_ref().unwrap().parse().unwrap();
            let listener = TcpListener::bind("127.0.0.1:0").unwrap();
            let address = listener.local_addr().unwrap();
            servers.edit(&config, &format!("\"{relay}\""), &format!("\"{address}\""));
            let (tap, ends) = (tap.clone(), [key(caller), key(holder)]);
            spawn(move || {
                for socket in listener.incoming().flatten() {
                    let (tap, ends) = (tap.clone(), ends.clone());
                    spawn(move || tap.carry(socket, relay, [caller, holder], &ends).ok());
                }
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

    fn carry(
        &self,
        socket: TcpStream,
        to: SocketAddr,
        parties: [usize; 2],
        keys: &[Identity; 2],
    ) -> io::Result<()> {
        let [caller, holder] = keys;
        let far = TlsStream::connect(to, caller, holder.certificate(), PATIENCE)?;
        let near =
            Acceptor::new(holder, [caller.certificate().clone()])?.accept(socket, PATIENCE)?;
        let mut connections = self.0.lock().unwrap();
        let number = connections.len();
        connections.push(Recording { parties, sent: Default::default() });
        drop(connections);

        let (mut streams, mut block) = ([near, far], vec![0; 1 << 16]);
        loop {
            for from in 0..2 {
                while streams[from].is_readable() {
                    let count @ 1.. = streams[from].read(&mut block)? else { return Ok(()) };
                    self.0.lock().unwrap()[number].sent[from].extend(&block[..count]);
                    streams[1 - from].write_all(&block[..count])?;
                    streams[1 - from].flush()?;
                }
            }
            sleep(Duration::from_millis(1));
        }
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
