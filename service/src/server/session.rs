//! The three servers connected, with fresh keys. Orders travel between the black box's messages.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use hushpath_abb::link::tls::{TlsLink, TlsStream};
use hushpath_abb::link::{Fault, Link, LinkError, Role};
use hushpath_abb::{Dealer, Holder, Settings};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Party;
use super::store::Manifest;
use super::watch::lock;
use crate::Error;
use crate::coverage::Coverage;
use crate::envelope::Hash;
use crate::request::Request;
use crate::wire::{self, Id, LARGE};

/// In time-outs: how long the others wait for the first holder's next order. It is more than
/// one, so that the first holder is the one to find and name a stalled party.
pub(super) const ORDER_PATIENCE: u32 = 3;

/// From the first holder to the second, which replies to each.
#[derive(Serialize, Deserialize)]
pub(super) enum Order {
    /// Names the factor in use. The reply is whether the second holder has it.
    Ping(Option<Id>),
    /// The reply is the second holder's manifest.
    Report,
    /// Keep this staged submission. The reply is a verdict.
    Prepare(Hash),
    Adopt(Manifest),
    /// The reply is a verdict, and after the work `()`.
    Answer {
        call: Hash,
        slice: usize,
        factor: Id,
    },
    /// The reply is a verdict, and after the work `()`.
    Factorise {
        manifest: Manifest,
        revision: u64,
        factor: Id,
    },
}

/// All that the dealer is ever told. It replies to each but `Busy` with the job's cost.
#[derive(Serialize, Deserialize)]
pub(super) enum Deal {
    /// The holders are still using what it has dealt.
    Busy,
    Ping,
    Answer(Request, usize),
    Factorise(Vec<Coverage>),
}

pub(super) struct Session<B> {
    pub(super) abb: B,
    link: SharedLink,
    id: Id,
    jobs: u64,
    timeout: Duration,
}

/// The black box owns its link, and the session needs it too.
#[derive(Clone)]
struct SharedLink {
    link: Arc<Mutex<TlsLink>>,
    /// For the first holder: how often to tell the dealer [`Deal::Busy`], and when it last did.
    reassure: Option<(Duration, Instant)>,
}

impl Session<Holder> {
    pub(super) fn holder(party: &Party, id: Id, streams: [TlsStream; 2]) -> Result<Self, Error> {
        let start = if party.role == Role::FirstHolder { Holder::first } else { Holder::second };
        Session::start(party, id, streams, start)
    }
}

impl Session<Dealer> {
    pub(super) fn dealer(party: &Party, id: Id, streams: [TlsStream; 2]) -> Result<Self, Error> {
        Session::start(party, id, streams, Dealer::new)
    }
}

impl<B> Session<B> {
    fn start(
        party: &Party,
        id: Id,
        mut streams: [TlsStream; 2],
        start: fn(SharedLink, Settings) -> Result<B, hushpath_abb::Error>,
    ) -> Result<Self, Error> {
        let (network, timeout) = (party.plan.rules().network.0, party.config.timeout);
        streams.iter_mut().for_each(|stream| stream.set_timeout(timeout));
        let link = SharedLink {
            link: Arc::new(Mutex::new(TlsLink::new(party.role, streams).network(network))),
            reassure: (party.role == Role::FirstHolder).then(|| (party.pulse(), Instant::now())),
        };
        let abb = start(link.clone(), Settings::new(64).network(network).threads(party.threads))?;
        Ok(Session { abb, link, id, jobs: 0, timeout })
    }

    /// A name for the job that begins now, the same on both holders.
    pub(super) fn next_job(&mut self) -> (Id, u64) {
        self.jobs += 1;
        (self.id, self.jobs)
    }

    pub(super) fn tell(&mut self, peer: Role, message: &impl Serialize) -> Result<(), LinkError> {
        wire::send(lock(&self.link.link).stream(peer), message)
            .map_err(|error| LinkError::from_io(peer, error, self.timeout))
    }

    pub(super) fn hear<T: DeserializeOwned>(&mut self, peer: Role) -> Result<T, LinkError> {
        self.hear_within(peer, self.timeout)
    }

    pub(super) fn next_order<T: DeserializeOwned>(&mut self) -> Result<T, LinkError> {
        self.hear_within(Role::FirstHolder, ORDER_PATIENCE * self.timeout)
    }

    /// For the first holder between jobs, when the others have nothing to say but goodbye.
    pub(super) fn check_peers(&mut self) -> Result<(), LinkError> {
        let mut link = lock(&self.link.link);
        let gone =
            Role::FirstHolder.others().into_iter().find(|&peer| link.stream(peer).is_readable());
        gone.map_or(Ok(()), |peer| Err(LinkError::new(peer, Fault::Closed)))
    }

    fn hear_within<T: DeserializeOwned>(
        &mut self,
        peer: Role,
        time: Duration,
    ) -> Result<T, LinkError> {
        let mut link = lock(&self.link.link);
        link.stream(peer).set_timeout(time);
        let message = wire::receive(link.stream(peer), LARGE);
        link.stream(peer).set_timeout(self.timeout);
        message.map_err(|error| LinkError::from_io(peer, error, time))
    }
}

impl Link for SharedLink {
    fn send(&mut self, to: Role, round: u32, message: &[u8]) -> Result<(), LinkError> {
        lock(&self.link).send(to, round, message)
    }

    fn receive(&mut self, from: Role, message: &mut [u8]) -> Result<u32, LinkError> {
        lock(&self.link).receive(from, message)
    }

    /// On a slow link the dealer finishes a job long before the holders do.
    fn flush(&mut self) -> Result<(), LinkError> {
        let mut link = lock(&self.link);
        if let Some((pulse, last)) =
            self.reassure.as_mut().filter(|(pulse, last)| last.elapsed() > *pulse)
        {
            *last = Instant::now();
            wire::send(link.stream(Role::Dealer), &Deal::Busy)
                .map_err(|error| LinkError::from_io(Role::Dealer, error, *pulse))?;
        }
        link.flush()
    }
}
