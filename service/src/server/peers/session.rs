//! The three servers in one black box, with fresh keys. Orders travel between its messages.

use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{io, thread};

use hushpath_abb::link::tls::{Closer, TlsLink};
use hushpath_abb::link::{Link, LinkError, Role};
use hushpath_abb::{ActiveParty, Dealer, Holder, Settings};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::exchanges::{Decision, Endpoint, Exchange, OpenSession, Pending};
use super::rendezvous::Rendezvous;
use crate::Error;
use crate::computation::Participant;
use crate::envelope::hash;
use crate::protocol::{LEADER, Protocol};
use crate::server::lifecycle::ConnectionGroup;
use crate::server::node::ServerNode;
use crate::server::watch::lock;
use crate::wire::{self, Channel, Id, LARGE, Line};

/// How long a peer waits for its next job. It is the control connection that finds a stalled
/// party, and ends the epoch; this only clears away a session whose goodbye was lost.
const IDLE_PATIENCE: Duration = Duration::from_secs(7 * 24 * 3600);

pub(crate) struct NetSession {
    pub(crate) party: Box<dyn Participant>,
    pub(crate) epoch: Arc<ConnectionGroup>,
    link: SharedLink,
    id: Id,
    jobs: u64,
    protocol: Protocol,
    timeout: Duration,
}

/// One of a session's two connections, between operations of the black box.
pub(crate) struct SessionPeer<'a> {
    session: &'a NetSession,
    role: Role,
}

/// The black box owns its link, and the session needs it too. Only one thread uses it at a time.
#[derive(Clone)]
struct SharedLink(Arc<Mutex<TlsLink>>);

impl NetSession {
    /// Connects to the other two. A dealer has no `rendezvous`, since nobody calls it.
    pub(crate) fn open(
        node: &ServerNode,
        rendezvous: Option<&Rendezvous>,
        order: &OpenSession,
        epoch: Arc<ConnectionGroup>,
    ) -> Result<Self, Error> {
        let channel = Channel::Session(order.id);
        let meet = |peer| match rendezvous {
            Some(rendezvous) => rendezvous.meet(node, peer, channel, || epoch.is_closed()),
            None => node.join(peer, channel),
        };
        let [lower, higher] = node.role.others();
        let lines = if higher < node.role {
            // Calling both at once halves the wait on a slow link.
            thread::scope(|scope| -> Result<_, Error> {
                let second = thread::Builder::new().spawn_scoped(scope, || meet(higher));
                let second = second.map_err(Error::Thread)?;
                let first = meet(lower);
                let second = second.join().map_err(|_| Error::Crashed)?;
                Ok([first?, second?])
            })?
        } else {
            [meet(lower)?, meet(higher)?]
        };
        NetSession::start(node, order, lines, epoch)
    }

    fn start(
        node: &ServerNode,
        order: &OpenSession,
        lines: [Line; 2],
        epoch: Arc<ConnectionGroup>,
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
        let settings = Settings::new(64).network(network).threads(threads);
        let protocol = node.protocol();
        let party: Box<dyn Participant> = match (protocol, node.role) {
            (Protocol::Active, role) => {
                let purpose = hash(&(node.plan.hash(), order.id));
                Box::new(ActiveParty::new(role, link.clone(), settings, &purpose)?)
            }
            (_, Role::FirstHolder) => Box::new(Holder::first(link.clone(), settings)?),
            (_, Role::SecondHolder) => Box::new(Holder::second(link.clone(), settings)?),
            (_, Role::Dealer) => Box::new(Dealer::new(link.clone(), settings)?),
        };
        Ok(NetSession { party, epoch, link, id: order.id, jobs: 0, timeout, protocol })
    }

    /// A name for the job that begins now, the same on all holders.
    pub(crate) fn name_job(&mut self) -> (Id, u64) {
        self.jobs += 1;
        (self.id, self.jobs)
    }

    pub(crate) fn peer(&self, role: Role) -> SessionPeer<'_> {
        SessionPeer { session: self, role }
    }

    /// For party 0.
    pub(crate) fn followers(&self) -> Vec<SessionPeer<'_>> {
        self.protocol.followers().iter().map(|&role| self.peer(role)).collect()
    }

    /// For party 0: tells the followers what has come of their verdicts.
    pub(crate) fn announce(&self, decision: impl Serialize) -> Result<(), LinkError> {
        let decision = Decision(decision);
        self.followers().iter_mut().try_for_each(|follower| follower.send(&decision))
    }

    /// For party 0: gives the dealer its order, if there is a dealer.
    pub(crate) fn order_dealer<E: Exchange>(
        &self,
        order: impl FnOnce() -> E,
    ) -> Result<Option<Pending<E::Reply>>, LinkError> {
        self.protocol.dealer().map(|dealer| self.peer(dealer).order(order())).transpose()
    }

    /// For party 0: what each follower says at the end of a job.
    pub(crate) fn hear_followers<T: DeserializeOwned>(&self) -> Result<Vec<T>, LinkError> {
        self.followers().iter_mut().map(Endpoint::receive).collect()
    }

    /// For the other two: party 0's next message, however long it has nothing to say.
    pub(crate) fn next_job<T: DeserializeOwned>(&self) -> Result<T, LinkError> {
        lock(&self.link.0).stream(LEADER).set_timeout(IDLE_PATIENCE);
        let job = self.peer(LEADER).receive();
        lock(&self.link.0).stream(LEADER).set_timeout(self.timeout);
        job
    }

    /// For party 0 between jobs, when the others have nothing to say but goodbye.
    pub(crate) fn has_ended(&self) -> bool {
        let mut link = lock(&self.link.0);
        LEADER.others().into_iter().any(|peer| link.stream(peer).is_readable())
    }

    /// For party 0: a way to break off a job from another thread. The session ends with it. There
    /// is none under active security, where the others would have to suspect a cheater.
    pub(crate) fn closers(&self) -> Vec<Closer> {
        let mut link = lock(&self.link.0);
        let peers = LEADER.others().into_iter().filter(|_| !self.protocol.is_active());
        peers.map(|peer| link.stream(peer).closer()).collect()
    }
}

impl SessionPeer<'_> {
    fn blame(&self, error: io::Error) -> LinkError {
        let NetSession { protocol, timeout, .. } = *self.session;
        protocol.restate(LinkError::from_io(self.role, error, timeout))
    }
}

impl Endpoint for SessionPeer<'_> {
    fn send(&mut self, message: &impl Serialize) -> Result<(), LinkError> {
        let sent = wire::send(lock(&self.session.link.0).stream(self.role), message);
        sent.map_err(|error| self.blame(error))
    }

    fn receive<T: DeserializeOwned>(&mut self) -> Result<T, LinkError> {
        let received = wire::receive(lock(&self.session.link.0).stream(self.role), LARGE);
        received.map_err(|error| self.blame(error))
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
