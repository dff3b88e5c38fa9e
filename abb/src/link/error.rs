//! How a link fails, and who is to blame.

use std::fmt;

use super::Role;

/// A failure of the link to one peer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub struct LinkError {
    /// The party at the other end.
    pub peer: Role,
    /// What happened.
    #[source]
    pub fault: Fault,
    address: Option<Box<str>>,
    /// Whether the peer is a holder or a dealer, and not one of three equals.
    names_role: bool,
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
    Io(#[source] std::io::Error),
}

impl LinkError {
    /// Blames `peer` for `fault`.
    pub fn new(peer: Role, fault: Fault) -> Self {
        LinkError { peer, fault, address: None, names_role: true }
    }

    /// Adds the address at which the peer was called.
    #[must_use]
    pub fn at(self, address: impl fmt::Display) -> Self {
        LinkError { address: Some(address.to_string().into()), ..self }
    }

    /// Names the peer by its number alone, as suits a protocol that has no dealer.
    #[must_use]
    pub fn among_equals(self) -> Self {
        LinkError { names_role: false, ..self }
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
        if self.names_role {
            write!(f, "{} {}", self.peer, self.fault)?;
        } else {
            write!(f, "party {} {}", self.peer.index(), self.fault)?;
        }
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
