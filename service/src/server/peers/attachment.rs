//! What a follower or a dealer keeps for party 0: its generations, and how things stand with it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use super::exchanges::Heartbeat;
use super::generation::GenerationId;
use crate::computation::Factors;
use crate::server::node::ServerNode;
use crate::server::watch::lock;
use crate::{Error, Status};

/// `O` is what the party knows of each generation's origin.
pub(crate) struct Attachment<O> {
    pub(super) node: Arc<ServerNode>,
    generations: Mutex<HashMap<GenerationId, Arc<Retained<O>>>>,
    contact: Mutex<Contact>,
    factorisations: AtomicUsize,
    /// Why the last session did not open. It is tried again and again, and logged once.
    failure_to_open: Mutex<Option<String>>,
}

/// A generation. The two stay together, so that no order can pair a factor with another's origin.
pub(crate) struct Retained<O> {
    pub(crate) factors: Factors,
    pub(crate) origin: O,
}

enum Contact {
    /// Party 0 cannot be reached, for this reason if there has been a try.
    Apart(Option<String>),
    /// Party 0 has answered, and waits for the third server.
    Waiting,
    Together(Box<Heartbeat>),
}

impl<O> Attachment<O> {
    pub(crate) fn new(node: Arc<ServerNode>) -> Self {
        Attachment {
            node,
            generations: Mutex::default(),
            contact: Mutex::new(Contact::Apart(None)),
            factorisations: AtomicUsize::new(0),
            failure_to_open: Mutex::default(),
        }
    }

    pub(super) fn make_contact(&self) {
        self.note(Contact::Waiting);
    }

    pub(super) fn lose_contact(&self, error: &Error) {
        lock(&self.node.outlook).forget_peers(self.node.role);
        if let Contact::Together(_) = self.note(Contact::Apart(Some(error.to_string()))) {
            self.node.count(|totals| totals.disconnections += 1);
        }
    }

    pub(super) fn note_opening(&self, failure: Option<&Error>) {
        let failure = failure.map(ToString::to_string);
        let mut last = lock(&self.failure_to_open);
        if let Some(news) = failure.as_ref().filter(|_| failure != *last) {
            tracing::warn!("cannot open a session: {news}");
        }
        *last = failure;
    }

    /// Drops the generations that party 0 will not name again, and says which are left.
    pub(super) fn heed(&self, heartbeat: &Heartbeat) -> Vec<GenerationId> {
        let mut outlook = lock(&self.node.outlook);
        outlook.leaders_timeout = heartbeat.timeout;
        for peer in self.node.role.others() {
            outlook.disks[peer.index()].clone_from(&heartbeat.disks[peer.index()]);
            outlook.alarms[peer.index()] = heartbeat.alarms[peer.index()];
        }
        drop(outlook);

        let mut generations = lock(&self.generations);
        let unwanted: Vec<_> =
            generations.extract_if(|&id, _| !heartbeat.retention.keeps(id)).collect();
        let held = generations.keys().copied().collect();
        // Freeing a generation takes a while, and queries must not wait for the lock meanwhile.
        drop(generations);
        drop(unwanted);
        if !matches!(
            self.note(Contact::Together(Box::new(heartbeat.clone()))),
            Contact::Together(_)
        ) {
            tracing::info!("the three servers are connected");
        }
        held
    }

    pub(crate) fn generation(&self, id: GenerationId) -> Option<Arc<Retained<O>>> {
        lock(&self.generations).get(&id).cloned()
    }

    /// Takes part in a factorisation, and keeps the result.
    pub(crate) fn factorise(
        &self,
        id: GenerationId,
        origin: O,
        work: impl FnOnce() -> Result<Factors, Error>,
    ) -> Result<(), Error> {
        self.factorisations.fetch_add(1, Ordering::Relaxed);
        let factors = work();
        self.factorisations.fetch_sub(1, Ordering::Relaxed);
        lock(&self.generations).insert(id, Arc::new(Retained { factors: factors?, origin }));
        self.node.count(|totals| totals.factorisations += 1);
        Ok(())
    }

    pub(crate) fn add_to(&self, status: &mut Status) {
        status.factors = lock(&self.generations).len();
        status.factorising = self.factorisations.load(Ordering::Relaxed) > 0;
        match &*lock(&self.contact) {
            Contact::Apart(failure) => status.parties[0].trouble.clone_from(failure),
            Contact::Waiting => status.parties[0].connected = true,
            Contact::Together(heartbeat) => {
                let Heartbeat { in_effect, newest_revision, .. } = &**heartbeat;
                for party in &mut status.parties {
                    party.connected = true;
                }
                status.ready = in_effect.is_some() && self.node.lifecycle.is_serving();
                status.revision = in_effect.map_or(0, |stamp| stamp.revision);
                status.revision_age_seconds = in_effect.map(|stamp| stamp.age().as_secs_f64());
                status.newest_revision = *newest_revision;
            }
        }
    }

    /// Returns how things stood before.
    fn note(&self, contact: Contact) -> Contact {
        std::mem::replace(&mut lock(&self.contact), contact)
    }
}
