//! A connection whose failures name the server at the other end.

use std::io;
use std::time::Duration;

use hushpath_abb::link::tls::{Identity, TlsStream};
use hushpath_abb::link::{LinkError, Role};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::frame::{self, SMALL};
use super::greeting::{Hello, Purpose, Verdict};
use crate::envelope::Hash;
use crate::protocol::Protocol;
use crate::{Config, Error};

pub(crate) struct Line {
    pub(crate) stream: TlsStream,
    pub(crate) peer: Role,
    /// Where the peer was called, unless it was the one to call.
    address: Option<String>,
    timeout: Duration,
    protocol: Protocol,
}

impl Line {
    /// Calls a holder, and returns once it has agreed to the purpose.
    pub(crate) fn open(
        config: &Config,
        ours: &Hello,
        identity: &Identity,
        peer: Role,
        purpose: Purpose,
    ) -> Result<Line, Error> {
        let (line, theirs) = Line::dial(config, identity, peer)?;
        line.greet(&theirs, ours, purpose)
    }

    /// The same, for a caller that goes along with the holder's plan. It returns that plan's hash.
    pub(crate) fn open_on_any_plan(
        config: &Config,
        identity: &Identity,
        peer: Role,
        purpose: Purpose,
    ) -> Result<(Line, Hash), Error> {
        let (line, theirs) = Line::dial(config, identity, peer)?;
        Ok((line.greet(&theirs, &theirs.as_caller(), purpose)?, theirs.plan()))
    }

    /// A connection that `peer` made to this holder.
    pub(crate) fn accepted(
        mut stream: TlsStream,
        peer: Role,
        timeout: Duration,
        protocol: Protocol,
    ) -> Line {
        stream.set_timeout(timeout);
        Line { stream, peer, address: None, timeout, protocol }
    }

    pub(crate) fn set_timeout(&mut self, timeout: Duration) {
        self.timeout = timeout;
        self.stream.set_timeout(timeout);
    }

    pub(crate) fn tell(&mut self, message: &impl Serialize) -> Result<(), LinkError> {
        frame::send(&mut self.stream, message).map_err(|error| self.blame(error))
    }

    pub(crate) fn hear<T: DeserializeOwned>(&mut self, limit: usize) -> Result<T, LinkError> {
        frame::receive(&mut self.stream, limit).map_err(|error| self.blame(error))
    }

    fn dial(config: &Config, identity: &Identity, peer: Role) -> Result<(Line, Hello), Error> {
        let address = &config.addresses[peer.index()];
        let trusted = config.server(peer).certificates().cloned();
        let timeout = config.timeout;
        let protocol = config.protocol();
        let stream =
            TlsStream::connect_to_any(&**address, identity, trusted, timeout).map_err(|error| {
                protocol.restate(LinkError::from_io(peer, error, timeout)).at(address)
            })?;
        let mut line = Line { stream, peer, address: Some(address.clone()), timeout, protocol };
        let theirs = line.hear(SMALL)?;
        Ok((line, theirs))
    }

    fn greet(mut self, theirs: &Hello, ours: &Hello, purpose: Purpose) -> Result<Line, Error> {
        // In one write, so that a holder who refuses the hello closes on no unread bytes. That
        // would reset the connection, and could lose the reason.
        frame::queue(&mut self.stream, ours).map_err(|error| self.blame(error))?;
        self.tell(&purpose)?;

        let by = self.peer;
        let refused = |refusal| Error::Refused { by, refusal };
        theirs.check(&ours.as_caller()).map_err(refused)?;
        self.hear::<Verdict>(SMALL)?.into_result().map_err(refused)?;
        Ok(self)
    }

    fn blame(&self, error: io::Error) -> LinkError {
        let error = self.protocol.restate(LinkError::from_io(self.peer, error, self.timeout));
        match &self.address {
            Some(address) => error.at(address),
            None => error,
        }
    }
}
