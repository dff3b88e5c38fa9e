//! An owner's or a client's connection, once it has been greeted.

use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use hushpath_abb::link::tls::TlsStream;
use serde::de::DeserializeOwned;

use crate::Refusal;
use crate::config::{Member, SENSIBLE_TIMES};
use crate::server::lifecycle::GLANCE;
use crate::server::node::ServerNode;
use crate::wire::{self, Acknowledgement, Edition, Haste, Reply};

/// In time-outs: how long a caller may take over its next step, such as writing out a slice.
const CALLER_PATIENCE: u32 = 10;
/// What is taken for the time-out of a caller whose edition does not tell it.
const UNTOLD_TIMEOUT: Duration = Duration::from_secs(1);

pub(crate) struct Caller {
    /// As it was listed when it called.
    pub(crate) member: Arc<Member>,
    pub(crate) edition: Edition,
    /// That of its latest query.
    pub(crate) haste: Haste,
    stream: TlsStream,
    pulse: Duration,
    /// Since when the caller has been waiting for a word.
    silent_since: Instant,
    deadline: Option<Instant>,
}

/// Why a request ends early.
pub(crate) enum Stop {
    Refused(Refusal),
    /// The caller left while its request was waiting or running.
    Abandoned,
    Lost(io::Error),
}

impl Caller {
    pub(super) fn new(
        node: &ServerNode,
        member: Arc<Member>,
        edition: Edition,
        timeout: Option<Duration>,
        mut stream: TlsStream,
    ) -> Self {
        let timeout = timeout.unwrap_or(UNTOLD_TIMEOUT);
        let timeout = timeout.clamp(*SENSIBLE_TIMES.start(), *SENSIBLE_TIMES.end());
        // At a follower, a caller speaks only as often as it hears from party 0.
        stream.set_timeout(CALLER_PATIENCE * node.timeout().max(timeout.min(node.link_timeout())));
        let pulse = node.pulse().min(timeout / 4);
        let haste = Haste::default();
        Caller {
            member,
            edition,
            haste,
            stream,
            pulse,
            silent_since: Instant::now(),
            deadline: None,
        }
    }

    pub(crate) fn hear<T: DeserializeOwned>(&mut self, limit: usize) -> Result<T, Stop> {
        let message = wire::receive(&mut self.stream, limit)?;
        self.silent_since = Instant::now();
        Ok(message)
    }

    pub(crate) fn reply(&mut self, reply: &Reply) -> Result<(), Stop> {
        self.silent_since = Instant::now();
        Ok(wire::send(&mut self.stream, reply)?)
    }

    pub(crate) fn acknowledge(&mut self, stored: Acknowledgement) -> Result<(), Stop> {
        let Acknowledgement { revision, uncovered, effects } = stored;
        if self.edition >= Edition::Second {
            self.reply(&Reply::Effects(effects))?;
        }
        self.reply(&Reply::Stored { revision, uncovered })
    }

    pub(super) fn refuse(&mut self, refusal: Refusal) -> Result<(), Stop> {
        self.reply(&Reply::Refused(self.edition.restate(refusal)))
    }

    /// Sets the deadline of the request that has just come.
    pub(super) fn allow(&mut self, time: Option<Duration>) {
        self.deadline = time.and_then(|time| Instant::now().checked_add(time));
    }

    /// Calls `attempt`, which may wait for the time given, until it yields or the result is no
    /// longer wanted. The caller hears meanwhile that its request is alive.
    pub(crate) fn keep_waiting<R>(
        &mut self,
        mut attempt: impl FnMut(Duration) -> Option<R>,
    ) -> Result<R, Stop> {
        loop {
            // A waiting caller says nothing, so a readable stream is one that has ended.
            if self.stream.is_readable() {
                return Err(Stop::Abandoned);
            }
            let left = match self.deadline {
                Some(deadline) => deadline.saturating_duration_since(Instant::now()),
                None => Duration::MAX,
            };
            if left.is_zero() {
                return Err(Refusal::Deadline.into());
            }
            if self.silent_since.elapsed() >= self.pulse {
                self.reply(&Reply::Working)?;
            }
            if let Some(result) = attempt(left.min(GLANCE).min(self.pulse / 4)) {
                return Ok(result);
            }
        }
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
