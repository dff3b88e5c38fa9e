//! Party 0. It puts the work in order: see the diagram in [`server`](super).

mod batch;
mod commits;
mod control;
mod factoriser;
mod heartbeat;
mod lease;
mod order;
mod query;
mod runner;
mod seats;
mod state;
mod submission;
mod waiting;

use std::sync::Arc;
use std::time::{Duration, Instant};

use hushpath_abb::link::Role;

pub(super) use self::state::Leader;
use super::front::{CallSlots, Caller, Host, Stop};
use super::node::Duty;
use super::peers::Rendezvous;
use crate::Status;
use crate::config::Member;
use crate::moment::Moment;
use crate::wire::{Ask, Handover};

/// How long a question for the status waits for the other servers' word.
const LONGEST_LOOK: Duration = Duration::from_secs(1);

impl Duty for Leader {
    fn start(self: Arc<Self>) {
        let lifecycle = self.holding.node.lifecycle.clone();
        let leader = Arc::clone(&self);
        lifecycle.spawn_vital("control", move || control::run(&leader));
        let leader = Arc::clone(&self);
        lifecycle.spawn_vital("keeper", move || leader.keep_house());
        lifecycle.spawn_vital("factoriser", move || factoriser::run(&self));
    }

    fn status(&self, reader: Option<&Member>) -> Status {
        self.holding.node.status(|status| {
            self.add_to(status);
            self.holding.add_to(status, reader);
        })
    }

    fn reconfigured(&self) {
        self.holding.reconfigured();
        self.state.update(|state| {
            state.wants_review = true;
            state.wants_heartbeat = true;
        });
    }

    fn finish(&self) {
        self.holding.ledgers.settle();
    }
}

impl Host for Leader {
    fn slots(&self) -> &CallSlots {
        &self.holding.slots
    }

    fn rendezvous(&self) -> &Rendezvous {
        &self.holding.rendezvous
    }

    fn look_round(&self) {
        self.holding.check_disk();
        let asked = Instant::now();
        self.state.update(|state| state.wants_heartbeat = true);
        self.state.wait(LONGEST_LOOK.min(self.holding.node.pulse()), |state| {
            (!state.health.together || state.heard_at >= asked).then_some(())
        });
    }

    fn hear_complaint(&self, member: &Member) {
        self.holding.alarms.note_complaint(member);
    }

    fn submit(self: Arc<Self>, caller: &mut Caller, handover: Handover) -> Result<(), Stop> {
        submission::serve(&self, caller, handover)
    }

    fn query(self: Arc<Self>, caller: &mut Caller, ask: Ask) -> Result<(), Stop> {
        query::serve(&self, caller, ask)
    }
}

impl Leader {
    /// Has the holders review whatever has become overdue. A submission that was left behind with
    /// another plan ends no factor, so nothing else would notice.
    fn keep_house(&self) {
        let mut known = Vec::new();
        self.holding.keep_house(|| {
            let overdue = self.holding.overdue(Moment::now());
            if overdue.iter().any(|submission| !known.contains(submission)) {
                self.state.update(|state| state.wants_review = true);
            }
            known = overdue;
        });
    }

    fn add_to(&self, status: &mut Status) {
        let node = &self.holding.node;
        let absentees = self.absentees();

        let mut state = self.state.lock();
        let stamp = state.generations.current().map(|generation| generation.stamp);
        status.ready = stamp.is_some() && state.health.together && node.lifecycle.is_serving();
        status.revision = stamp.map_or(0, |stamp| stamp.revision);
        status.revision_age_seconds = stamp.map(|stamp| stamp.age().as_secs_f64());
        status.factorising = state.is_factorising();
        status.obstacle = state.revisions.obstacle().map(ToString::to_string);
        status.waiting_queries = state.backlog.len();
        status.waiting_submissions = state.commits.len();
        status.factors = state.generations.retention().complete.len();
        if let Some(refusal) = state.health.disk_failure(Instant::now()) {
            // The others are well, and only hang up because of it.
            status.obstacle = Some(refusal.to_string());
            for party in &mut status.parties {
                party.connected = true;
            }
            return;
        }
        for role in Role::FirstHolder.others() {
            let party = &mut status.parties[role.index()];
            party.trouble = match absentees.iter().find(|(absent, _)| *absent == role) {
                _ if state.health.together => None,
                Some((_, why)) => Some(why.clone()),
                // Both call, but no session opens, as when party 2 cannot reach party 1.
                None if absentees.is_empty() => state.health.last_failure.clone(),
                None => None,
            };
            party.connected = party.trouble.is_none();
        }
    }
}
