//! A party's two connections, driven together on the calling thread.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpListener};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags};

use super::stream::wait;
use super::{Acceptor, Certificate, Identity, Meter, TlsStream};
use crate::Network;
use crate::link::{Fault, Link, LinkError, Role};

/// The most that is read before it is wanted. Both holders may send this much and then flush.
const READ_AHEAD_BYTES: usize = 64 << 20;
/// Small messages are gathered into writes of about this size, or until the sender waits.
const GATHERED_BYTES: usize = 48 << 10;
/// A short message shares its header's record. For a longer one, that costs more in copying.
const SHORT_BYTES: usize = 4 << 10;
/// A peer's answer on a fast link is usually nearer than the cost of sleeping and being woken.
const YIELDS_BEFORE_SLEEP: usize = 20;

/// A party's link to the other two over TLS.
///
/// Every wait also writes what is queued for either peer and reads ahead, so the holders can
/// send each other any amount before they receive.
pub struct TlsLink {
    role: Role,
    peers: [Peer; 2],
    meter: Meter,
    /// A header, and its message if that is short.
    first_record: Vec<u8>,
}

struct Peer {
    role: Role,
    stream: TlsStream,
    read_ahead: usize,
}

impl TlsLink {
    /// The link of `role`, from its streams to the other two parties in the order of their
    /// numbers. Each peer may be silent for its stream's time-out.
    pub fn new(role: Role, [lower, higher]: [TlsStream; 2]) -> Self {
        let meter = Meter::default();
        let peer = |peer: Role, mut stream: TlsStream| {
            stream.meter = meter.clone();
            let between_holders = role != Role::Dealer && peer != Role::Dealer;
            let read_ahead = if between_holders { READ_AHEAD_BYTES } else { 0 };
            Peer { role: peer, stream, read_ahead }
        };
        let [first, second] = role.others();
        let peers = [peer(first, lower), peer(second, higher)];
        TlsLink { role, peers, meter, first_record: Vec::new() }
    }

    /// Connects to the `parties` with lower numbers, which must be listening already, and accepts
    /// those with higher ones on `listener`. Each step may take `timeout`.
    ///
    /// # Errors
    /// If a peer cannot be reached or does not call in time, or if a party that is called and this
    /// one do not list each other's certificates.
    pub fn establish(
        role: Role,
        identity: &Identity,
        listener: &TcpListener,
        parties: &[(SocketAddr, Certificate); 3],
        timeout: Duration,
    ) -> Result<Self, LinkError> {
        // Both higher parties call the same listener, and the dealer may be first.
        let mut early = None;
        let mut reach = |peer: Role| -> io::Result<TlsStream> {
            let (address, certificate) = &parties[peer.index()];
            if peer < role {
                return TlsStream::connect(address, identity, certificate, timeout);
            }
            let later = parties[role.index() + 1..].iter().map(|party| party.1.clone());
            let acceptor = Acceptor::new(identity, later)?;
            let start = Instant::now();
            loop {
                if let Some(stream) = early.take_if(|s: &mut TlsStream| s.peer_is(certificate)) {
                    return Ok(stream);
                }
                let mut caller = [PollFd::new(listener, PollFlags::IN)];
                wait(&mut caller, start, timeout)?;
                if !caller[0].revents().is_empty() {
                    match acceptor.accept(listener.accept()?.0, timeout) {
                        Ok(stream) if stream.peer_is(certificate) => return Ok(stream),
                        other => early = other.ok().or(early.take()),
                    }
                }
            }
        };
        let mut reach = |peer: Role| {
            reach(peer).map_err(|error| {
                let error = LinkError::from_io(peer, error, timeout);
                if peer < role { error.at(parties[peer.index()].0) } else { error }
            })
        };
        let [lower, higher] = role.others();
        Ok(TlsLink::new(role, [reach(lower)?, reach(higher)?]))
    }

    /// The network between the parties. On a limited one, a holder takes in dealt randomness
    /// while it waits for the other; on a fast one that would only push it out of the cache.
    #[must_use]
    pub fn network(mut self, network: Network) -> Self {
        if self.role != Role::Dealer {
            let limited = network != Network::default();
            self.peer(Role::Dealer).read_ahead = if limited { READ_AHEAD_BYTES } else { 0 };
        }
        self
    }

    /// The counts of what this party sends to both peers.
    pub fn meter(&self) -> Meter {
        self.meter.clone()
    }

    /// The stream to one of the other two parties, for messages between operations.
    ///
    /// # Panics
    /// If `peer` is this party itself.
    pub fn stream(&mut self, peer: Role) -> &mut TlsStream {
        &mut self.peer(peer).stream
    }

    fn peer(&mut self, role: Role) -> &mut Peer {
        assert_ne!(role, self.role, "a party has no link to itself");
        &mut self.peers[usize::from(role == self.role.others()[1])]
    }

    fn fill(&mut self, from: Role, mut rest: &mut [u8]) -> Result<(), LinkError> {
        let mut moved = Instant::now();
        let mut yields = 0;
        loop {
            let peer = self.peer(from);
            let count = peer.attempt(|stream| stream.records.open(rest))?;
            rest = &mut rest[count..];
            if rest.is_empty() {
                return Ok(());
            }
            peer.attempt(|stream| stream.check_open())?;
            let has_read = peer.stream.pull();
            let has_written = peer.attempt(TlsStream::push)?;
            if has_read || has_written {
                moved = Instant::now();
                yields = 0;
            } else if yields < YIELDS_BEFORE_SLEEP {
                yields += 1;
                std::thread::yield_now();
            } else {
                self.wait_for(from, true, moved)?;
            }
        }
    }

    fn drain(&mut self, to: Role) -> Result<(), LinkError> {
        let mut moved = None;
        while self.peer(to).stream.queued() > 0 {
            if self.peer(to).attempt(TlsStream::push)? {
                moved = None;
            } else {
                self.wait_for(to, false, *moved.get_or_insert_with(Instant::now))?;
            }
        }
        Ok(())
    }

    /// Does all that can be done besides what is awaited, and sleeps until more can.
    fn wait_for(&mut self, awaited: Role, reading: bool, since: Instant) -> Result<(), LinkError> {
        for peer in &mut self.peers {
            if peer.role != awaited {
                peer.attempt(TlsStream::push)?;
            }
            if !(reading && peer.role == awaited) && peer.has_room() {
                peer.stream.pull();
            }
        }
        let timeout = self.peer(awaited).stream.timeout;
        let interests = self.peers.iter().filter_map(|peer| {
            peer.stream.interest(peer.has_room() || reading && peer.role == awaited)
        });
        wait(&mut interests.collect::<Vec<_>>(), since, timeout)
            .map_err(|error| LinkError::from_io(awaited, error, timeout))
    }
}

impl Peer {
    fn has_room(&self) -> bool {
        self.stream.records.incoming.len() < self.read_ahead
    }

    fn attempt<T>(
        &mut self,
        action: impl FnOnce(&mut TlsStream) -> io::Result<T>,
    ) -> Result<T, LinkError> {
        action(&mut self.stream).map_err(|e| LinkError::from_io(self.role, e, self.stream.timeout))
    }
}

impl Link for TlsLink {
    fn send(&mut self, to: Role, round: u32, message: &[u8]) -> Result<(), LinkError> {
        let length = u32::try_from(message.len())
            .map_err(|_| LinkError::new(to, Fault::Io(ErrorKind::FileTooLarge.into())))?;
        let (start, rest) =
            message.split_at(if message.len() < SHORT_BYTES { message.len() } else { 0 });
        let mut record = std::mem::take(&mut self.first_record);
        record.clear();
        record.extend(length.to_le_bytes().into_iter().chain(round.to_le_bytes()));
        record.extend_from_slice(start);
        self.peer(to).attempt(|stream| stream.queue(&record).and_then(|()| stream.queue(rest)))?;
        self.first_record = record;

        if self.peer(to).stream.queued() < GATHERED_BYTES {
            Ok(())
        } else if self.role == Role::Dealer {
            // Waiting is what keeps the dealer from running far ahead of the holders.
            self.drain(to)
        } else {
            // A holder must not wait here: its peer may be sending too, and not yet reading.
            self.peer(to).attempt(TlsStream::push)?;
            Ok(())
        }
    }

    fn receive(&mut self, from: Role, message: &mut [u8]) -> Result<u32, LinkError> {
        let mut header = [[0; 4]; 2];
        self.fill(from, header.as_flattened_mut())?;
        let [length, round] = header.map(u32::from_le_bytes);
        if length as usize != message.len() {
            let fault = Fault::Size { expected: message.len(), found: length as usize };
            return Err(LinkError::new(from, fault));
        }
        self.fill(from, message)?;
        Ok(round)
    }

    fn flush(&mut self) -> Result<(), LinkError> {
        self.role.others().into_iter().try_for_each(|peer| self.drain(peer))
    }
}
