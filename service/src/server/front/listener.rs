//! A holder's listening socket, and the handshakes that are under way on it.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use hushpath_abb::link::tls::Acceptor;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::conversation::{Conversation, Host};
use crate::server::lifecycle::GLANCE;
use crate::server::node::ServerNode;
use crate::server::watch::lock;
use crate::{Config, Error};

/// Beyond this many unfinished handshakes the oldest is dropped, so idle sockets lock no one out.
const MOST_HANDSHAKES: usize = 128;

pub(crate) struct Listener {
    node: Arc<ServerNode>,
    host: Arc<dyn Host>,
    socket: TcpListener,
    address: SocketAddr,
    /// With the configuration whose certificates it trusts.
    acceptor: (Arc<Config>, Acceptor),
    handshakes: Handshakes,
    accepted: u64,
}

/// Oldest first.
type Handshakes = Arc<Mutex<BTreeMap<u64, TcpStream>>>;

/// A place among the handshakes. It is freed when dropped, so also by a panic.
struct Handshake {
    all: Handshakes,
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
            Ok(Listener {
                acceptor: acceptor(&node)?,
                address: socket.local_addr()?,
                node,
                host,
                socket,
                handshakes: Handshakes::default(),
                accepted: 0,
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
            match self.accept() {
                Ok(()) => {}
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    tracing::warn!("cannot accept a connection: {error}");
                    self.node.lifecycle.pause(GLANCE);
                }
            }
        }
        for socket in lock(&self.handshakes).values() {
            socket.shutdown(Shutdown::Both).ok();
        }
    }

    fn accept(&mut self) -> io::Result<()> {
        let (socket, from) = match self.socket.accept() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => return self.await_knock(),
            accepted => accepted?,
        };
        if !Arc::ptr_eq(&self.acceptor.0, &self.node.config()) {
            self.acceptor = acceptor(&self.node)?;
        }
        let handshake = self.begin_handshake(&socket)?;
        let acceptor = self.acceptor.1.clone();
        let node = Arc::clone(&self.node);
        let host = Arc::clone(&self.host);
        self.node.lifecycle.spawn("conversation", move || {
            let stream = match acceptor.accept(socket, node.timeout()) {
                Ok(stream) => stream,
                Err(error) => return tracing::warn!("refused a connection from {from}: {error}"),
            };
            node.lifecycle.track(stream.closer());
            // The configuration may have been reloaded during the handshake.
            let member =
                node.config().members.iter().find(|m| stream.peer_is(&m.certificate)).cloned();
            if let Some(member) = member.map(Arc::new) {
                // One who is turned away counts as a handshake to the end, which bounds those too.
                Conversation { node: &node, host: &host, member }.hold(stream, || drop(handshake));
            }
        })
    }

    fn await_knock(&self) -> io::Result<()> {
        let glance = Timespec::try_from(GLANCE).map_err(io::Error::other)?;
        poll(&mut [PollFd::new(&self.socket, PollFlags::IN)], Some(&glance))?;
        Ok(())
    }

    fn begin_handshake(&mut self, socket: &TcpStream) -> io::Result<Handshake> {
        let mut handshakes = lock(&self.handshakes);
        if handshakes.len() >= MOST_HANDSHAKES
            && let Some((_, oldest)) = handshakes.pop_first()
        {
            oldest.shutdown(Shutdown::Both).ok();
        }
        self.accepted += 1;
        handshakes.insert(self.accepted, socket.try_clone()?);
        Ok(Handshake { all: Arc::clone(&self.handshakes), number: self.accepted })
    }
}

fn acceptor(node: &ServerNode) -> io::Result<(Arc<Config>, Acceptor)> {
    let config = node.config();
    let trusted = config.members.iter().map(|member| member.certificate.clone());
    let acceptor = Acceptor::new(&node.identity, trusted)?;
    Ok((config, acceptor))
}

impl Drop for Handshake {
    fn drop(&mut self) {
        lock(&self.all).remove(&self.number);
    }
}
