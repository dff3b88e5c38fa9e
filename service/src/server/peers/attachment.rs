//! What party 1 and the dealer do alike: they stay in touch with party 0, and keep the
//! generations that it tells them to.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use hushpath_abb::link::Role;
use hushpath_abb::{Gateway, Parcel};

use super::exchanges::{Control, Endpoint, Heartbeat, Held};
use super::generation::GenerationId;
use super::session::Session;
use crate::coverage::Coverage;
use crate::engine::Factors;
use crate::server::lifecycle::ConnectionGroup;
use crate::server::node::Node;
use crate::server::watch::lock;
use crate::wire::{Channel, Line};
use crate::{Error, Status};

/// In time-outs: how long the others wait for party 0's next order. It is more than one, so that
/// party 0 is the one to find and name a stalled party.
const ORDER_PATIENCE: u32 = 3;

pub(crate) struct Attachment<B: Gateway> {
    node: Arc<Node>,
    generations: Mutex<HashMap<GenerationId, Arc<Factors<B>>>>,
    contact: Mutex<Contact>,
    factorisations: AtomicUsize,
}

enum Contact {
    /// Party 0 cannot be reached, for this reason if there has been a try.
    Apart(Option<String>),
    /// Party 0 has answered, and waits for the third server.
    Waiting,
    Together(Heartbeat),
}

impl<B: Gateway + 'static> Attachment<B> {
    pub(crate) fn new(node: Arc<Node>) -> Self {
        Attachment {
            node,
            generations: Mutex::default(),
            contact: Mutex::new(Contact::Apart(None)),
            factorisations: AtomicUsize::new(0),
        }
    }

    /// Has `obey` carry out party 0's orders, and calls it again after each failure, until the
    /// server closes.
    pub(crate) fn keep(
        &self,
        mut obey: impl FnMut(Control, &mut Line, &Arc<ConnectionGroup>) -> Result<(), Error>,
    ) {
        self.node.repeat_epochs(|| {
            let epoch = Arc::<ConnectionGroup>::default();
            let mut run = || -> Result<Infallible, Error> {
                let mut leader = self.node.join(Role::FirstHolder, Channel::Control)?;
                *lock(&self.contact) = Contact::Waiting;
                loop {
                    leader.set_timeout(ORDER_PATIENCE * self.node.timeout());
                    obey(leader.receive()?, &mut leader, &epoch)?;
                }
            };
            let Err(failure) = run().map_err(|error| error.to_string());
            epoch.close();
            if let Contact::Together(_) = self.note(Contact::Apart(Some(failure.clone()))) {
                self.node.count(|totals| totals.disconnections += 1);
            }
            failure
        });
    }

    /// Drops the generations that party 0 will not name again, and tells it which are left.
    pub(crate) fn heed(&self, leader: &mut Line, heartbeat: &Heartbeat) -> Result<(), Error> {
        let mut generations = lock(&self.generations);
        let unwanted: Vec<_> =
            generations.extract_if(|&id, _| !heartbeat.retention.keeps(id)).collect();
        let held = Held(generations.keys().copied().collect());
        // Freeing a generation takes a while, and queries must not wait for the lock meanwhile.
        drop(generations);
        drop(unwanted);
        if !matches!(self.note(Contact::Together(heartbeat.clone())), Contact::Together(_)) {
            tracing::info!("the three servers are connected");
        }
        Ok(leader.reply(heartbeat, &held)?)
    }

    pub(crate) fn factors(&self, generation: GenerationId) -> Option<Arc<Factors<B>>> {
        lock(&self.generations).get(&generation).cloned()
    }

    /// Takes part in a factorisation, and keeps the result.
    pub(crate) fn factorise(
        &self,
        session: &mut Session<B>,
        generation: GenerationId,
        inputs: Vec<(&Coverage, Parcel)>,
    ) -> Result<(), Error> {
        self.factorisations.fetch_add(1, Ordering::Relaxed);
        let factors = self.node.engine.factorise(&mut session.abb, inputs);
        self.factorisations.fetch_sub(1, Ordering::Relaxed);
        lock(&self.generations).insert(generation, Arc::new(factors?));
        self.node.count(|totals| totals.factorisations += 1);
        Ok(())
    }

    pub(crate) fn status(&self) -> Status {
        let mut status = self.node.status();
        status.factors = lock(&self.generations).len();
        status.factorising = self.factorisations.load(Ordering::Relaxed) > 0;
        match &*lock(&self.contact) {
            Contact::Apart(failure) => status.parties[0].trouble.clone_from(failure),
            Contact::Waiting => status.parties[0].connected = true,
            Contact::Together(Heartbeat { in_effect, newest_revision, .. }) => {
                for party in &mut status.parties {
                    party.connected = true;
                }
                status.ready = in_effect.is_some() && self.node.lifecycle.is_serving();
                status.revision = in_effect.map_or(0, |stamp| stamp.revision);
                status.revision_age_seconds = in_effect.map(|stamp| stamp.age().as_secs_f64());
                status.newest_revision = *newest_revision;
            }
        }
        status
    }

    /// Returns how things stood before.
    fn note(&self, contact: Contact) -> Contact {
        std::mem::replace(&mut lock(&self.contact), contact)
    }
}
