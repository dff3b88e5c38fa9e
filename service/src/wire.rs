//! Messages between callers and holders, and the start of every connection.
//!
//! A message is its length in four bytes and its postcard encoding. A holder opens with a
//! [`Hello`]; the caller answers with its own and a [`Purpose`]; the holder gives a [`Verdict`].
//! Owners and clients then send an [`Offer`] or an [`Ask`], to the second holder first.

use std::io::{self, ErrorKind, Read, Write};
use std::time::Duration;

use hushpath_abb::link::tls::{Identity, TlsStream};
use hushpath_abb::link::{LinkError, Role};
use hushpath_abb::{PROTOCOL_VERSION, Traffic};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use zeroize::Zeroizing;

use crate::coverage::Coverage;
use crate::envelope::{Hash, decode, encode_onto, short_hex};
use crate::refusal::SentRefusal;
use crate::request::Request;
use crate::{Config, Error, Plan, Refusal};

/// Changes whenever a message of this crate does. [`Hello`] never changes.
const SERVICE_VERSION: u32 = 1;
/// The limit for messages whose size does not grow with the map.
pub(crate) const SMALL: usize = 4096;
/// The limit for a server's messages. Memory is taken only as their bytes arrive.
pub(crate) const LARGE: usize = u32::MAX as usize;

/// A random name for a request, a submission, a session or a factor.
pub(crate) type Id = [u8; 16];

#[derive(Serialize, Deserialize)]
pub(crate) enum Verdict {
    Granted,
    Refused(#[serde(with = "SentRefusal")] Refusal),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Hello {
    protocols: [u32; 2],
    release: String,
    plan: Hash,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Purpose {
    /// A server joins the first holder; or the dealer joins the second, in the named session.
    Join(Lane, Option<Id>),
    Submit,
    Ask,
}

/// The servers keep two sessions, so that queries go on during a factorisation.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Lane {
    Requests,
    Factors,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Offer {
    pub(crate) id: Id,
    pub(crate) coverage: Coverage,
    pub(crate) shares: ByteBuf,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Ask {
    pub(crate) id: Id,
    pub(crate) request: Request,
    /// Whether to wait for every submission acknowledged so far.
    pub(crate) fresh: bool,
    pub(crate) shares: ByteBuf,
}

/// What a caller says once its request is in.
#[derive(Serialize, Deserialize)]
pub(crate) enum Nudge {
    /// To the second holder, while the first is working.
    Hold,
    /// The next slice; or, from an owner, word of when the submission is in effect.
    Next,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Reply {
    Refused(#[serde(with = "SentRefusal")] Refusal),
    Working,
    /// The second holder has the request, and waits for the first to call it up.
    Parked,
    Stored {
        revision: u64,
        uncovered: usize,
    },
    InEffect,
    Slice(Box<Slice>),
}

/// One holder's part of the answers for some sources.
#[derive(Serialize, Deserialize)]
pub(crate) struct Slice {
    /// The session and the job. Shares from different jobs would add up to nonsense.
    pub(crate) job: (Id, u64),
    pub(crate) shares: ByteBuf,
    pub(crate) words: usize,
    /// This holder's; the first holder adds the dealer's.
    pub(crate) costs: [Cost; 2],
    pub(crate) seconds: f64,
    pub(crate) plan_seconds: f64,
    /// The revision that the factor was made from, and the newest.
    pub(crate) revisions: [u64; 2],
}

/// A party's comparisons, rounds, bytes and messages for one job.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Cost([u64; 4]);

/// A connection whose failures name the server at the other end.
pub(crate) struct Line {
    pub(crate) stream: TlsStream,
    pub(crate) peer: Role,
    timeout: Duration,
}

impl Hello {
    pub(crate) fn new(plan: &Plan) -> Self {
        let release = env!("CARGO_PKG_VERSION").to_owned();
        Hello { protocols: [SERVICE_VERSION, PROTOCOL_VERSION], release, plan: plan.hash() }
    }

    /// Servers rebuild their schedules from the plan, so they need the very same release.
    pub(crate) fn check(&self, other: &Hello, between_servers: bool) -> Result<(), Refusal> {
        let describe = |hello: &Hello| {
            format!("{} (protocols {:?})", hello.release.escape_default(), hello.protocols)
        };
        if self.protocols != other.protocols || between_servers && self.release != other.release {
            Err(Refusal::Version { server: describe(self), caller: describe(other) })
        } else if self.plan != other.plan {
            Err(Refusal::Plan { server: short_hex(&self.plan), caller: short_hex(&other.plan) })
        } else {
            Ok(())
        }
    }
}

impl Verdict {
    pub(crate) fn into_result(self) -> Result<(), Refusal> {
        match self {
            Verdict::Granted => Ok(()),
            Verdict::Refused(refusal) => Err(refusal),
        }
    }
}

impl Cost {
    pub(crate) fn between(before: Traffic, after: Traffic) -> Self {
        Cost([
            after.comparisons - before.comparisons,
            after.rounds - before.rounds,
            after.bytes_sent - before.bytes_sent,
            after.messages_sent - before.messages_sent,
        ])
    }

    pub(crate) fn add_to(self, total: &mut Traffic) {
        let Traffic { comparisons, rounds, bytes_sent, messages_sent, .. } = total;
        for (sum, more) in [comparisons, rounds, bytes_sent, messages_sent].into_iter().zip(self.0)
        {
            *sum = sum.saturating_add(more);
        }
    }
}

impl Line {
    /// Calls a holder, and returns once it has agreed to the purpose.
    pub(crate) fn open(
        config: &Config,
        plan: &Plan,
        identity: &Identity,
        peer: Role,
        purpose: Purpose,
    ) -> Result<Line, Error> {
        let (certificate, timeout) = (&config.members[peer.index()].certificate, config.timeout);
        let stream =
            TlsStream::connect(&*config.addresses[peer.index()], identity, certificate, timeout)
                .map_err(|error| LinkError::from_io(peer, error, timeout))?;
        let (mut line, ours) = (Line { stream, peer, timeout }, Hello::new(plan));
        let theirs: Hello = line.hear(SMALL)?;
        line.tell(&ours)?;
        let refused = |refusal| Error::Refused { by: peer, refusal };
        theirs.check(&ours, false).map_err(refused)?;
        line.tell(&purpose)?;
        line.hear::<Verdict>(SMALL)?.into_result().map_err(refused)?;
        Ok(line)
    }

    pub(crate) fn set_timeout(&mut self, timeout: Duration) {
        self.timeout = timeout;
        self.stream.set_timeout(timeout);
    }

    pub(crate) fn tell(&mut self, message: &impl Serialize) -> Result<(), LinkError> {
        send(&mut self.stream, message).map_err(|e| LinkError::from_io(self.peer, e, self.timeout))
    }

    pub(crate) fn hear<T: DeserializeOwned>(&mut self, limit: usize) -> Result<T, LinkError> {
        receive(&mut self.stream, limit).map_err(|e| LinkError::from_io(self.peer, e, self.timeout))
    }
}

pub(crate) fn send(stream: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut bytes = Zeroizing::new(encode_onto(vec![0; 4], message));
    let length = u32::try_from(bytes.len() - 4).map_err(|_| ErrorKind::FileTooLarge)?;
    bytes[..4].copy_from_slice(&length.to_le_bytes());
    stream.write_all(&bytes)?;
    stream.flush()
}

/// Fails with [`ErrorKind::InvalidData`] for a message that is over `limit` or malformed.
pub(crate) fn receive<T: DeserializeOwned>(stream: &mut impl Read, limit: usize) -> io::Result<T> {
    let malformed = || io::Error::new(ErrorKind::InvalidData, Refusal::Malformed);
    let mut length = [0; 4];
    stream.read_exact(&mut length)?;
    let length = u32::from_le_bytes(length) as usize;
    if length > limit {
        return Err(malformed());
    }
    let mut bytes = Zeroizing::new(Vec::new());
    if stream.take(length as u64).read_to_end(&mut bytes)? < length {
        return Err(ErrorKind::UnexpectedEof.into());
    }
    decode(&bytes).ok_or_else(malformed)
}

pub(crate) fn fresh_id() -> Result<Id, Error> {
    let mut id = Id::default();
    getrandom::fill(&mut id).map_err(|_| hushpath_abb::link::tls::IdentityError::Randomness)?;
    Ok(id)
}
