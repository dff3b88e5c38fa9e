//! A holder's listening socket, and the connections on it that have not proved who they are.
//!
//! A connection gets a thread only once it has said something, so silent ones cost a file each and
//! never take the place of a handshake.

use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use hushpath_abb::link::tls::Acceptor;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::conversation::{Conversation, Host};
use super::lobby::{Lobby, Origin};
use crate::server::lifecycle::GLANCE;
use crate::server::node::ServerNode;
use crate::server::watch::lock;
use crate::{Config, Error};

/// Together, at two files for a handshake, they take half of the usual limit on open files.
const MOST_SILENT: usize = 256;
const MOST_HANDSHAKES: usize = 128;
/// So few are accepted between two looks at the silent ones that none is dropped unseen.
const MOST_ACCEPTED_AT_ONCE: usize = 32;
/// A flood must not fill the disk with its log.
const MOST_LOGGED: (usize, Duration) = (20, Duration::from_secs(10));

pub(crate) struct Listener {
    node: Arc<ServerNode>,
    host: Arc<dyn Host>,
    socket: TcpListener,
    address: SocketAddr,
    /// With the configuration whose certificates it trusts.
    acceptor: (Arc<Config>, Acceptor),
    silent: Lobby<Knock>,
    door: Arc<Mutex<Door>>,
}

struct Knock {
    socket: TcpStream,
    from: SocketAddr,
    since: Instant,
}

/// What the threads of the handshakes share with the listener.
struct Door {
    handshakes: Lobby<TcpStream>,
    /// Where each member last called from.
    origins: HashMap<String, Origin>,
    /// How many connections were refused, and since when.
    refused: (usize, Instant),
}

/// A place among the handshakes. It is freed when dropped, so also by a panic.
struct Handshake {
    door: Arc<Mutex<Door>>,
    number: u64,
}

impl Listener {
    pub(crate) fn bind(
        node: Arc<ServerNode>,
        host: Arc<dyn Host>,
        address: String,
    ) -> Result<Listener, Error> {
        let bind = || -> io::Result<Listener> {
            let socket = TcpListener::bind(&*address)?;
            socket.set_nonblocking(true)?;
            let door = Door {
                handshakes: Lobby::new(MOST_HANDSHAKES),
                origins: HashMap::new(),
                refused: (0, Instant::now()),
            };
            Ok(Listener {
                acceptor: acceptor(&node)?,
                address: socket.local_addr()?,
                node,
                host,
                socket,
                silent: Lobby::new(MOST_SILENT),
                door: Arc::new(Mutex::new(door)),
            })
        };
        bind().map_err(|cause| Error::Listen { address, cause })
    }

    pub(crate) fn address(&self) -> SocketAddr {
        self.address
    }

    /// Accepts until the server closes. One that is draining still tells callers so.
    pub(crate) fn run(mut self) {
        while !self.node.lifecycle.is_closed() {
            match self.attend_to_silent().and_then(|()| self.accept()) {
                Ok(()) => {}
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    tracing::warn!("cannot accept a connection: {error}");
                    self.node.lifecycle.pause(GLANCE);
                }
            }
        }
        for (_, socket) in lock(&self.door).handshakes.iter() {
            socket.shutdown(Shutdown::Both).ok();
        }
    }

    fn accept(&mut self) -> io::Result<()> {
        for _ in 0..MOST_ACCEPTED_AT_ONCE {
            let (socket, from) = match self.socket.accept() {
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                accepted => accepted?,
            };
            let knock = Knock { socket, from, since: Instant::now() };
            let mut door = lock(&self.door);
            let is_members = |origin| door.origins.values().any(|&known| known == origin);
            if let (_, Some(ousted)) = self.silent.enter(from.ip().into(), knock, is_members) {
                door.log_refusal(ousted.from, "it was silent, and others were waiting");
            }
        }
        Ok(())
    }

    /// Waits for a knock or a first word. Those who have spoken go on, and the tardy are dropped.
    fn attend_to_silent(&mut self) -> io::Result<()> {
        let sockets =
            self.silent.iter().map(|(_, knock)| PollFd::new(&knock.socket, PollFlags::IN));
        let mut polled: Vec<_> =
            sockets.chain([PollFd::new(&self.socket, PollFlags::IN)]).collect();
        poll(&mut polled, Some(&Timespec::try_from(GLANCE).map_err(io::Error::other)?))?;

        let timeout = self.node.timeout();
        let mut due = Vec::new();
        for ((number, knock), polled) in self.silent.iter().zip(polled) {
            let has_spoken = !polled.revents().is_empty();
            if has_spoken || knock.since.elapsed() >= timeout {
                due.push((number, has_spoken));
            }
        }
        for (number, has_spoken) in due {
            match self.silent.leave(number) {
                Some(knock) if has_spoken => self.shake_hands(knock)?,
                Some(knock) => lock(&self.door).log_refusal(knock.from, "it said nothing"),
                None => {}
            }
        }
        Ok(())
    }

    fn shake_hands(&mut self, Knock { socket, from, .. }: Knock) -> io::Result<()> {
        if !Arc::ptr_eq(&self.acceptor.0, &self.node.config()) {
            self.acceptor = acceptor(&self.node)?;
        }
        let handshake = self.begin_handshake(&socket, from)?;
        let acceptor = self.acceptor.1.clone();
        let node = Arc::clone(&self.node);
        let host = Arc::clone(&self.host);
        self.node.lifecycle.spawn("conversation", move || {
            let stream = match acceptor.accept(socket, node.timeout()) {
                Ok(stream) => stream,
                Err(error) => return lock(&handshake.door).log_refusal(from, error),
            };
            node.lifecycle.track(stream.closer());
            // The configuration may have been reloaded during the handshake.
            if let Some(member) = node.config().member_at(&stream).map(Arc::new) {
                lock(&handshake.door).origins.insert(member.name.clone(), from.ip().into());
                // One who is turned away counts as a handshake to the end, which bounds those too.
                Conversation { node: &node, host: &host, member }.hold(stream, || drop(handshake));
            }
        })
    }

    fn begin_handshake(&self, socket: &TcpStream, from: SocketAddr) -> io::Result<Handshake> {
        let Door { handshakes, origins, .. } = &mut *lock(&self.door);
        let is_members = |origin| origins.values().any(|&known| known == origin);
        let (number, ousted) = handshakes.enter(from.ip().into(), socket.try_clone()?, is_members);
        if let Some(ousted) = ousted {
            ousted.shutdown(Shutdown::Both).ok();
        }
        Ok(Handshake { door: Arc::clone(&self.door), number })
    }
}

impl Door {
    fn log_refusal(&mut self, from: SocketAddr, cause: impl std::fmt::Display) {
        let (most, period) = MOST_LOGGED;
        let (count, since) = &mut self.refused;
        if since.elapsed() >= period {
            if *count > most {
                tracing::warn!("refused {} more connection(s)", *count - most);
            }
            (*count, *since) = (0, Instant::now());
        }
        *count += 1;
        if *count <= most {
            tracing::warn!("refused a connection from {from}: {cause}");
        }
    }
}

fn acceptor(node: &ServerNode) -> io::Result<(Arc<Config>, Acceptor)> {
    let config = node.config();
    let trusted = config.members.iter().flat_map(|member| member.certificates().cloned());
    let acceptor = Acceptor::new(&node.identity, trusted)?;
    Ok((config, acceptor))
}

impl Drop for Handshake {
    fn drop(&mut self) {
        lock(&self.door).handshakes.leave(self.number);
    }
}
