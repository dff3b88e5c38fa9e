//! A holder's listening socket: who is there, and what for.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind, Read};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use hushpath_abb::link::tls::{Acceptor, TlsStream};
use serde::de::DeserializeOwned;

use super::holding::Holding;
use super::watch::lock;
use super::{follower, leader};
use crate::config::{Member, Standing};
use crate::wire::{self, Hello, Purpose, Reply, SMALL, Verdict};
use crate::{Refusal, server::Side};

/// Beyond this many unfinished handshakes the oldest is dropped, so idle sockets lock no one out.
const MOST_HANDSHAKES: usize = 128;
const MOST_CONNECTIONS_OF_A_MEMBER: usize = 32;
/// How long a caller that is one too many has to finish its greeting, so that it hears why.
const FAREWELL: Duration = Duration::from_secs(1);
/// In time-outs: how long a caller may take over its next step, such as writing out a slice.
const CALLER_PATIENCE: u32 = 10;

pub(super) struct Door {
    holding: Arc<Holding>,
    side: Side,
    acceptor: Acceptor,
    handshakes: Mutex<BTreeMap<u64, TcpStream>>,
    connections: Vec<AtomicUsize>,
}

/// An owner's or a client's connection.
pub(super) struct Caller<'a> {
    pub(super) member: &'a Member,
    stream: TlsStream,
    pulse: Duration,
    last_word: Instant,
}

/// Why a conversation ends early.
pub(super) enum Stop {
    Refused(Refusal),
    Lost(io::Error),
}

/// Reads with one deadline for them all. The stream's own time-out starts again with each byte.
struct Until<'a>(&'a mut TlsStream, Instant);

impl Door {
    pub(super) fn new(holding: Arc<Holding>, side: Side) -> io::Result<Door> {
        let members = &holding.party.config.members;
        let acceptor =
            Acceptor::new(&holding.party.identity, members.iter().map(|m| m.certificate.clone()))?;
        let connections = members.iter().map(|_| AtomicUsize::new(0)).collect();
        Ok(Door { holding, side, acceptor, handshakes: Mutex::default(), connections })
    }

    pub(super) fn run(self: Arc<Self>, listener: TcpListener) {
        for (number, socket) in (0..).zip(listener.incoming()) {
            if let Err(error) = socket.and_then(|socket| self.admit(number, socket)) {
                tracing::warn!("cannot accept a connection: {error}");
                std::thread::sleep(Duration::from_millis(50));
            }
        }
    }

    fn admit(self: &Arc<Self>, number: u64, socket: TcpStream) -> io::Result<()> {
        let Ok(from) = socket.peer_addr() else { return Ok(()) };
        let mut handshakes = lock(&self.handshakes);
        if handshakes.len() >= MOST_HANDSHAKES {
            handshakes.pop_first().and_then(|(_, oldest)| oldest.shutdown(Shutdown::Both).ok());
        }
        handshakes.insert(number, socket.try_clone()?);
        let door = Arc::clone(self);
        let serve = move || {
            let stream = door.acceptor.accept(socket, door.holding.party.config.timeout);
            match stream {
                Ok(stream) => door.receive(number, stream),
                Err(error) => tracing::warn!("refused a connection from {from}: {error}"),
            }
            lock(&door.handshakes).remove(&number);
        };
        std::thread::Builder::new().spawn(serve).map(drop)
    }

    fn receive(&self, number: u64, stream: TlsStream) {
        let config = &self.holding.party.config;
        let mut members = config.members.iter().zip(&self.connections);
        let Some((member, open)) = members.find(|(m, _)| stream.peer_is(&m.certificate)) else {
            return;
        };
        let crowded = open.fetch_add(1, Ordering::SeqCst) >= MOST_CONNECTIONS_OF_A_MEMBER;
        let caller =
            Caller { member, stream, pulse: self.holding.party.pulse(), last_word: Instant::now() };
        let outcome = if crowded {
            // It still counts as a handshake, which bounds the number of such callers too.
            self.turn_away(caller)
        } else {
            lock(&self.handshakes).remove(&number);
            self.converse(caller)
        };
        match outcome {
            Ok(()) => {}
            Err(Stop::Refused(refusal)) => tracing::warn!("refused {member}: {refusal}"),
            Err(Stop::Lost(error)) if error.kind() == ErrorKind::UnexpectedEof => {}
            Err(Stop::Lost(error)) => tracing::info!("lost {member}: {error}"),
        }
        open.fetch_sub(1, Ordering::SeqCst);
    }

    fn turn_away(&self, mut caller: Caller<'_>) -> Result<(), Stop> {
        let refusal = Refusal::Crowded { connections: MOST_CONNECTIONS_OF_A_MEMBER };
        wire::send(&mut caller.stream, &Hello::new(&self.holding.party.plan))?;
        self.refuse(&mut caller, &refusal);
        // Closing on unread bytes would reset the connection, and could lose the refusal.
        let mut rest = Until(&mut caller.stream, Instant::now() + FAREWELL).take(2 * SMALL as u64);
        io::copy(&mut rest, &mut io::sink()).ok();
        Err(refusal.into())
    }

    fn refuse(&self, caller: &mut Caller<'_>, refusal: &Refusal) {
        if let Standing::Server(role) = caller.member.standing {
            self.holding.lobby.turn_away(role, refusal);
        }
        wire::send(&mut caller.stream, &Verdict::Refused(refusal.clone())).ok();
    }

    fn converse(&self, mut caller: Caller<'_>) -> Result<(), Stop> {
        let (holding, member) = (&*self.holding, caller.member);
        let purpose = self.greet(&mut caller);
        caller.stream.set_timeout(holding.party.config.timeout);
        if let Err(Stop::Refused(refusal)) = &purpose {
            self.refuse(&mut caller, refusal);
        }
        let purpose = purpose?;
        wire::send(&mut caller.stream, &Verdict::Granted)?;
        if let (Purpose::Join(lane, session), Standing::Server(role)) = (purpose, &member.standing)
        {
            holding.lobby.enter(lane, *role, session, caller.stream);
            return Ok(());
        }

        caller.stream.set_timeout(CALLER_PATIENCE * holding.party.config.timeout);
        let outcome = match (&self.side, purpose) {
            (Side::Leader(leader), Purpose::Submit) => leader::submit(leader, &mut caller),
            (Side::Leader(leader), _) => leader::ask(leader, &mut caller),
            (Side::Follower(follower), Purpose::Submit) => follower::submit(follower, &mut caller),
            (Side::Follower(follower), _) => follower::ask(follower, &mut caller),
        };
        if let Err(Stop::Refused(refusal)) = &outcome {
            caller.reply(&Reply::Refused(refusal.clone())).ok();
        }
        outcome
    }

    fn greet(&self, caller: &mut Caller<'_>) -> Result<Purpose, Stop> {
        let (party, standing) = (&self.holding.party, &caller.member.standing);
        let ours = Hello::new(&party.plan);
        wire::send(&mut caller.stream, &ours)?;
        let mut greeting = Until(&mut caller.stream, Instant::now() + party.config.timeout);
        ours.check(&wire::receive(&mut greeting, SMALL)?, matches!(standing, Standing::Server(_)))?;
        let purpose = wire::receive(&mut greeting, SMALL)?;
        let fitting = match (purpose, standing) {
            (Purpose::Join(..), Standing::Server(role)) => *role > party.role,
            (Purpose::Submit, Standing::Owner) | (Purpose::Ask, Standing::Client(_)) => true,
            _ => false,
        };
        fitting
            .then_some(purpose)
            .ok_or_else(|| Refusal::Role { listed_as: caller.member.to_string() }.into())
    }
}

impl Caller<'_> {
    pub(super) fn hear<T: DeserializeOwned>(&mut self, limit: usize) -> Result<T, Stop> {
        Ok(wire::receive(&mut self.stream, limit)?)
    }

    pub(super) fn reply(&mut self, reply: &Reply) -> Result<(), Stop> {
        self.last_word = Instant::now();
        Ok(wire::send(&mut self.stream, reply)?)
    }

    /// Calls `attempt`, which may wait for the time given, until it yields; the caller hears
    /// meanwhile that its request is alive.
    pub(super) fn keep_waiting<R>(
        &mut self,
        mut attempt: impl FnMut(Duration) -> Option<R>,
    ) -> Result<R, Stop> {
        loop {
            if self.last_word.elapsed() >= self.pulse {
                self.reply(&Reply::Working)?;
            }
            if let Some(result) = attempt(self.pulse / 4) {
                return Ok(result);
            }
        }
    }
}

impl Read for Until<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let Until(stream, deadline) = self;
        stream.set_timeout(
            deadline.checked_duration_since(Instant::now()).ok_or(ErrorKind::TimedOut)?,
        );
        stream.read(into)
    }
}

impl From<Refusal> for Stop {
    fn from(refusal: Refusal) -> Self {
        Stop::Refused(refusal)
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        if error.kind() == ErrorKind::InvalidData {
            Refusal::Malformed.into()
        } else {
            Stop::Lost(error)
        }
    }
}
