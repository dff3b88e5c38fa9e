//! The three servers in one black box, with fresh keys. Orders travel between its messages.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use hushpath_abb::link::tls::{Closer, TlsLink};
use hushpath_abb::link::{Link, LinkError, Role};
use hushpath_abb::{Dealer, Holder, Settings};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::exchanges::{Endpoint, OpenSession};
use crate::Error;
use crate::server::lifecycle::ConnectionGroup;
use crate::server::node::ServerNode;
use crate::server::watch::lock;
use crate::wire::{self, Id, LARGE, Line};

/// How long a peer waits for its next job. It is the control connection that finds a stalled
/// party, and ends the epoch; this only clears away a session whose goodbye was lost.
const IDLE_PATIENCE: Duration = Duration::from_secs(7 * 24 * 3600);

pub(crate) struct NetSession<B> {
    pub(crate) abb: B,
    pub(crate) epoch: Arc<ConnectionGroup>,
    link: SharedLink,
    id: Id,
    jobs: u64,
    timeout: Duration,
}

/// One of a session's two connections, between operations of the black box.
pub(crate) struct SessionPeer<'a> {
    link: &'a SharedLink,
    role: Role,
    timeout: Duration,
}

/// The black box owns its link, and the session needs it too. Only one thread uses it at a time.
#[derive(Clone)]
struct SharedLink(Arc<Mutex<TlsLink>>);

impl NetSession<Holder> {
    pub(crate) fn holder(
        node: &ServerNode,
        order: &OpenSession,
        lines: [Line; 2],
        epoch: Arc<ConnectionGroup>,
    ) -> Result<Self, Error> {
        let start = if node.role == Role::FirstHolder { Holder::first } else { Holder::second };
        NetSession::start(node, order, lines, epoch, start)
    }
}

impl NetSession<Dealer> {
    pub(crate) fn dealer(
        node: &ServerNode,
        order: &OpenSession,
        lines: [Line; 2],
        epoch: Arc<ConnectionGroup>,
    ) -> Result<Self, Error> {
        NetSession::start(node, order, lines, epoch, Dealer::new)
    }
}

impl<B> NetSession<B> {
    fn start(
        node: &ServerNode,
        order: &OpenSession,
        lines: [Line; 2],
        epoch: Arc<ConnectionGroup>,
        start: fn(SharedLink, Settings) -> Result<B, hushpath_abb::Error>,
    ) -> Result<Self, Error> {
        let network = node.plan.rules().network.0;
        let timeout = node.link_timeout();
        let streams = lines.map(|mut line| {
            line.set_timeout(timeout);
            epoch.add(line.stream.closer());
            line.stream
        });
        let link = TlsLink::new(node.role, streams).network(network);
        let link = SharedLink(Arc::new(Mutex::new(link)));
        let threads = if order.parallel { node.threads } else { 1 };
        let abb = start(link.clone(), Settings::new(64).network(network).threads(threads))?;
        Ok(NetSession { abb, epoch, link, id: order.id, jobs: 0, timeout })
    }

    /// A name for the job that begins now, the same on both holders.
    pub(crate) fn name_job(&mut self) -> (Id, u64) {
        self.jobs += 1;
        (self.id, self.jobs)
    }

    pub(crate) fn peer(&self, role: Role) -> SessionPeer<'_> {
        SessionPeer { link: &self.link, role, timeout: self.timeout }
    }

    /// For the other two: party 0's next message, however long it has nothing to say.
    pub(crate) fn next_job<T: DeserializeOwned>(&self) -> Result<T, LinkError> {
        let role = Role::FirstHolder;
        lock(&self.link.0).stream(role).set_timeout(IDLE_PATIENCE);
        let job = SessionPeer { link: &self.link, role, timeout: IDLE_PATIENCE }.receive();
        lock(&self.link.0).stream(role).set_timeout(self.timeout);
        job
    }

    /// For party 0 between jobs, when the others have nothing to say but goodbye.
    pub(crate) fn has_ended(&self) -> bool {
        let mut link = lock(&self.link.0);
        Role::FirstHolder.others().into_iter().any(|peer| link.stream(peer).is_readable())
    }

    /// For party 0: a way to break off a job from another thread. The session ends with it.
    pub(crate) fn closers(&self) -> [Closer; 2] {
        let mut link = lock(&self.link.0);
        Role::FirstHolder.others().map(|peer| link.stream(peer).closer())
    }
}

impl Endpoint for SessionPeer<'_> {
    fn send(&mut self, message: &impl Serialize) -> Result<(), LinkError> {
        wire::send(lock(&self.link.0).stream(self.role), message)
            .map_err(|error| LinkError::from_io(self.role, error, self.timeout))
    }

    fn receive<T: DeserializeOwned>(&mut self) -> Result<T, LinkError> {
        wire::receive(lock(&self.link.0).stream(self.role), LARGE)
            .map_err(|error| LinkError::from_io(self.role, error, self.timeout))
    }
}

impl Link for SharedLink {
    fn send(&mut self, to: Role, round: u32, message: &[u8]) -> Result<(), LinkError> {
        lock(&self.0).send(to, round, message)
    }

    fn receive(&mut self, from: Role, message: &mut [u8]) -> Result<u32, LinkError> {
        lock(&self.0).receive(from, message)
    }

    fn flush(&mut self) -> Result<(), LinkError> {
        lock(&self.0).flush()
    }
}
