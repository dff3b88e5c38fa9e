//! How messages travel between the parties.

mod memory;
#[cfg(feature = "tls")]
pub mod tls;

use std::fmt;

pub use memory::MemoryLink;

/// The framing counted for each message: its length and its round, four bytes each.
pub const HEADER_BYTES: usize = 8;

/// One of the three parties.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// Party 0, which holds shares.
    FirstHolder,
    /// Party 1, which holds the other shares.
    SecondHolder,
    /// Party 2, which deals randomness.
    Dealer,
}

/// One party's connections to the other two: private, authenticated and in order.
///
/// A holder's `send` must not wait for the peer to read, since both holders send a whole batch
/// before either reads. The dealer's `send` should wait, which bounds how far it runs ahead.
/// The party that owns the link counts the bytes and rounds that pass through it.
pub trait Link: Send {
    /// Queues a message. `round` must reach the receiver with it.
    fn send(&mut self, to: Role, round: u32, message: &[u8]) -> Result<(), LinkError>;

    /// Waits for the next message, which must fill `message` exactly, and returns its round.
    fn receive(&mut self, from: Role, message: &mut [u8]) -> Result<u32, LinkError>;

    /// Waits until nothing that was sent needs a further call to reach its receiver.
    /// A party calls it at the end of each operation.
    fn flush(&mut self) -> Result<(), LinkError> {
        Ok(())
    }
}

/// A failure of the link to one peer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub struct LinkError {
    /// The party at the other end.
    pub peer: Role,
    /// What happened.
    pub fault: Fault,
    address: Option<Box<str>>,
}

/// How a link failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The peer went away.
    #[error("closed the link")]
    Closed,
    /// The peer is silent, or takes nothing.
    #[error("did not respond within {0:?}")]
    Stalled(std::time::Duration),
    /// The peer is out of step.
    #[error("sent {found} bytes where {expected} were due; check that all run the same plan")]
    Size {
        /// The size that the protocol calls for.
        expected: usize,
        /// The size that the peer announced.
        found: usize,
    },
    /// The transport failed, or one end does not list the other's certificate.
    #[error("{}", describe_transport(.0))]
    Io(std::io::Error),
}

impl Role {
    /// The parties in the order of their numbers.
    pub const ALL: [Role; 3] = [Role::FirstHolder, Role::SecondHolder, Role::Dealer];

    /// The party's number: 0, 1 or 2.
    pub fn index(self) -> usize {
        self as usize
    }

    /// The other two parties, in the order of their numbers.
    pub fn others(self) -> [Role; 2] {
        match self {
            Role::FirstHolder => [Role::SecondHolder, Role::Dealer],
            Role::SecondHolder => [Role::FirstHolder, Role::Dealer],
            Role::Dealer => [Role::FirstHolder, Role::SecondHolder],
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let job = if *self == Role::Dealer { "the dealer" } else { "a holder" };
        write!(f, "party {} ({job})", self.index())
    }
}

impl LinkError {
    /// Blames `peer` for `fault`.
    pub fn new(peer: Role, fault: Fault) -> Self {
        LinkError { peer, fault, address: None }
    }

    /// Adds the address at which the peer was called.
    #[must_use]
    pub fn at(self, address: impl fmt::Display) -> Self {
        LinkError { address: Some(address.to_string().into()), ..self }
    }

    /// Blames `peer` for the failure of a connection whose time-out is `timeout`.
    pub fn from_io(peer: Role, error: std::io::Error, timeout: std::time::Duration) -> Self {
        use std::io::ErrorKind::*;
        let fault = match error.kind() {
            TimedOut => Fault::Stalled(timeout),
            UnexpectedEof | ConnectionReset | ConnectionAborted | BrokenPipe => Fault::Closed,
            _ => Fault::Io(error),
        };
        LinkError::new(peer, fault)
    }
}

impl fmt::Display for LinkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.peer, self.fault)?;
        match &self.address {
            Some(address) => write!(f, " (called at {address})"),
            None => Ok(()),
        }
    }
}

impl Fault {
    /// Whether the peer was reached, and one end does not list the other's certificate. Calling
    /// again will not help until a configuration changes.
    pub fn is_unlisted(&self) -> bool {
        matches!(self, Fault::Io(error) if is_unlisted(error))
    }
}

/// A firewall can deny permission too, but then the error is the operating system's.
fn is_unlisted(error: &std::io::Error) -> bool {
    error.kind() == std::io::ErrorKind::PermissionDenied && error.get_ref().is_some()
}

fn describe_transport(error: &std::io::Error) -> String {
    if is_unlisted(error) {
        format!("answered, but {error}; check the key, and compare the two configurations")
    } else {
        format!("cannot be reached: {error}")
    }
}

impl<L: Link + ?Sized> Link for Box<L> {
    fn send(&mut self, to: Role, round: u32, message: &[u8]) -> Result<(), LinkError> {
        (**self).send(to, round, message)
    }

    fn receive(&mut self, from: Role, message: &mut [u8]) -> Result<u32, LinkError> {
        (**self).receive(from, message)
    }

    fn flush(&mut self) -> Result<(), LinkError> {
        (**self).flush()
    }
}
