//! A holder's side of the greeting.

use std::io::{self, ErrorKind, Read};
use std::time::{Duration, Instant};

use hushpath_abb::link::Role;
use hushpath_abb::link::tls::TlsStream;

use super::caller::Stop;
use crate::Refusal;
use crate::config::{Member, Standing};
use crate::server::node::ServerNode;
use crate::wire::{self, Channel, Edition, Errand, Hello, Purpose, SMALL, Verdict};

/// How long a caller that is turned away has to finish its greeting, so that it hears why.
const FAREWELL: Duration = Duration::from_secs(1);

/// What a member has come for, and may do.
pub(super) enum Visit {
    Join(Role, Channel),
    /// With the caller's time-out, if it tells.
    Call(Errand, Edition, Option<Duration>),
}

/// Reads with one deadline for them all. The stream's own time-out starts again with each byte.
struct Until<'a>(&'a mut TlsStream, Instant);

/// Reads the caller's half of the greeting.
pub(super) fn hear(node: &ServerNode, who: &Member, stream: &mut TlsStream) -> Result<Visit, Stop> {
    let mut greeting = Until(stream, Instant::now() + node.timeout());
    let hello: Hello = wire::receive(&mut greeting, SMALL)?;
    let for_callers = Hello::for_callers(&node.plan);
    let for_servers = &node.hello;
    // A server's key may ask for the status, so only the purpose settles which hello is due.
    // The hello is checked first all the same, as another version's purpose may be unreadable.
    match who.standing {
        Standing::Server(_) if !hello.is_from_caller() => for_servers.check(&hello)?,
        _ => for_callers.check(&hello)?,
    }

    let wrong_role = || Refusal::Role { listed_as: who.to_string() }.into();
    let (errand, edition, timeout) = match wire::receive(&mut greeting, SMALL)? {
        Purpose::Submit => (Errand::Submit, Edition::First, None),
        Purpose::Ask => (Errand::Ask, Edition::First, None),
        Purpose::Call(errand, edition) => (errand, edition, None),
        Purpose::Timed(errand, timeout) => (errand, Edition::Third, Some(timeout)),
        join @ (Purpose::Join(_) | Purpose::OutdatedJoin(..)) => {
            let Standing::Server(role) = who.standing else { return Err(wrong_role()) };
            for_servers.check(&hello)?;
            return match join {
                Purpose::Join(channel) if role > node.role => Ok(Visit::Join(role, channel)),
                _ => Err(wrong_role()),
            };
        }
    };
    match (errand, &who.standing) {
        (Errand::Submit | Errand::Withdraw, Standing::Owner(_))
        | (Errand::Ask | Errand::Permissions, Standing::Client(_))
        | (Errand::Complain, Standing::Owner(_) | Standing::Client(_))
        | (Errand::Status | Errand::Pull, _) => Ok(Visit::Call(errand, edition, timeout)),
        _ => Err(wrong_role()),
    }
}

/// Ends a greeting with a refusal. Every edition knows those that a greeting can meet.
pub(super) fn turn_away(stream: &mut TlsStream, refusal: &Refusal) {
    if wire::send(stream, &Verdict::Refused(refusal.clone())).is_ok() {
        // Closing on unread bytes would reset the connection, and could lose the refusal.
        let mut rest = Until(stream, Instant::now() + FAREWELL).take(2 * SMALL as u64);
        io::copy(&mut rest, &mut io::sink()).ok();
    }
}

impl Read for Until<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let Until(stream, deadline) = self;
        let left = deadline.checked_duration_since(Instant::now()).ok_or(ErrorKind::TimedOut)?;
        stream.set_timeout(left);
        stream.read(into)
    }
}
