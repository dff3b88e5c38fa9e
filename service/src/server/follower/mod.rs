//! Party 1, and under active security party 2 as well. It parks what callers send it, and does only
//! those orders that match a parked call and its own rules.

mod calls;
mod jobs;
mod orders;
mod origins;
mod parking;

use std::sync::{Arc, Mutex};

use self::calls::{ParkedOffer, ParkedQuery};
use self::orders::Expectation;
use self::origins::{Origin, Origins};
use self::parking::Parking;
use super::front::{CallSlots, Caller, Host, Stop};
use super::holding::Holding;
use super::lifecycle::ConnectionGroup;
use super::node::Duty;
use super::peers::subordinate::{self, Subordinate};
use super::peers::{Attachment, Control, HeldState, Job, NetSession, OpenSession, Rendezvous};
use crate::config::Member;
use crate::wire::{Ask, Handover, Line};
use crate::{Error, Status};

pub(super) struct Follower {
    holding: Holding,
    attachment: Attachment<Arc<Origin>>,
    origins: Origins,
    submissions: Parking<ParkedOffer>,
    queries: Parking<ParkedQuery>,
    expectation: Mutex<Expectation>,
}

impl Follower {
    pub(super) fn new(holding: Holding) -> Self {
        Follower {
            attachment: Attachment::new(Arc::clone(&holding.node)),
            holding,
            origins: Origins::default(),
            submissions: Parking::default(),
            queries: Parking::default(),
            expectation: Mutex::default(),
        }
    }
}

impl Duty for Follower {
    fn start(self: Arc<Self>) {
        let follower = Arc::clone(&self);
        self.holding.node.lifecycle.spawn_vital("keeper", move || {
            follower.holding.keep_house(|| follower.origins.note_lag(&follower.holding));
        });
        subordinate::start(self);
    }

    fn status(&self, reader: Option<&Member>) -> Status {
        self.holding.node.status(|status| {
            self.attachment.add_to(status);
            // Party 0 says what is in effect, and could claim more than has been factorised.
            if self.holding.node.protocol().is_active() && status.factors > 0 {
                status.revision = self.origins.newest_revision();
            }
            self.holding.add_to(status, reader);
        })
    }

    fn reconfigured(&self) {
        self.holding.reconfigured();
    }

    fn finish(&self) {
        self.holding.ledgers.settle();
    }
}

impl Host for Follower {
    fn slots(&self) -> &CallSlots {
        &self.holding.slots
    }

    fn rendezvous(&self) -> &Rendezvous {
        &self.holding.rendezvous
    }

    fn look_round(&self) {
        self.holding.check_disk();
    }

    fn hear_complaint(&self, member: &Member) {
        self.holding.alarms.note_complaint(member);
    }

    fn submit(self: Arc<Self>, caller: &mut Caller, handover: Handover) -> Result<(), Stop> {
        self.serve_owner(caller, handover)
    }

    fn query(self: Arc<Self>, caller: &mut Caller, ask: Ask) -> Result<(), Stop> {
        self.serve_client(caller, ask)
    }
}

impl Subordinate for Follower {
    type Origin = Arc<Origin>;

    fn attachment(&self) -> &Attachment<Arc<Origin>> {
        &self.attachment
    }

    fn held_state(&self) -> Option<HeldState> {
        let Holding { store, alarms, .. } = &self.holding;
        let disk = self.holding.check_disk();
        Some(HeldState { manifest: store.manifest_hash(), disk, alarms: alarms.raised() })
    }

    fn obey(&self, order: Control, leader: &mut Line) -> Result<(), Error> {
        self.carry_out(order, leader)
    }

    fn open(&self, order: &OpenSession, epoch: Arc<ConnectionGroup>) -> Result<NetSession, Error> {
        self.holding.open_session(order, epoch)
    }

    fn do_next_job(&self, session: &mut NetSession) -> Result<(), Error> {
        let done = match session.next_job()? {
            Job::AnswerBatch(order) => self.answer(session, &order),
            Job::Factorise(order) => self.factorise(session, &order),
            Job::MergeUpdate(order) => self.merge(session, &order),
        };
        // Broken jobs count by the epoch, so a cheater must not keep one going.
        if self.holding.node.protocol().is_active() && done.as_ref().is_err_and(Error::is_breakdown)
        {
            session.epoch.close();
        }
        done
    }
}
