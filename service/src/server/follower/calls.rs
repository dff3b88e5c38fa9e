//! An owner's or a client's call at a follower, on the thread of its connection.

use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use super::Follower;
use super::origins::Floor;
use super::parking::SliceProgress;
use crate::Refusal;
use crate::server::front::{Caller, Stop};
use crate::server::holding::{QuerySlice, ValidQuery};
use crate::server::offers::Accepted;
use crate::server::timing::TOLERANCE;
use crate::server::watch::lock;
use crate::wire::{Acknowledgement, Ask, FollowUp, Handover, Reply, SMALL};

pub(super) struct ParkedOffer {
    pub(super) accepted: Accepted,
    pub(super) stored: OnceLock<Acknowledgement>,
}

pub(super) struct ParkedQuery {
    pub(super) query: ValidQuery,
    pub(super) floor: Floor,
    pub(super) progress: Mutex<SliceProgress>,
}

impl ParkedQuery {
    pub(super) fn slice(&self, slice: usize) -> QuerySlice<'_> {
        QuerySlice { query: &self.query, slice }
    }
}

impl Follower {
    /// An owner that trusts party 0 hangs up once that has answered. Any other asks here too.
    pub(super) fn serve_owner(&self, caller: &mut Caller, handover: Handover) -> Result<(), Stop> {
        let accepted = self.holding.accept(&caller.member, handover)?;
        let is_withdrawal = accepted.is_withdrawal;
        let call = accepted.call;
        let parked =
            self.submissions.park(call, ParkedOffer { accepted, stored: OnceLock::new() })?;
        caller.reply(&Reply::Parked)?;
        if !wants_next(caller)? {
            return Ok(());
        }
        let stored = parked.content.stored.get().copied();
        // Shares that are still staged would outlive the submission that replaces them.
        drop(parked);
        let stored = stored.ok_or_else(|| self.deny(caller, "stored"))?;
        caller.acknowledge(stored)?;

        if wants_next(caller)? {
            self.await_effect(caller, stored.revision, is_withdrawal)?;
            caller.reply(&Reply::InEffect)?;
        }
        Ok(())
    }

    pub(super) fn serve_client(&self, caller: &mut Caller, ask: Ask) -> Result<(), Stop> {
        let floor = self.origins.floor(&self.holding, ask.fresh);
        let query = self.holding.accept_ask(&caller.member, ask)?;
        let slices = query.request.slices(&self.holding.node.plan);
        let progress = Mutex::new(SliceProgress::new(slices));
        let parked = self.queries.park(query.call, ParkedQuery { query, floor, progress })?;
        caller.reply(&Reply::Parked)?;
        for _ in 0..slices {
            if !wants_next(caller)? {
                break;
            }
            let slice = lock(&parked.content.progress).fetch()?;
            caller.reply(&Reply::Slice(slice))?;
        }
        Ok(())
    }

    /// Party 0 has said that it is so, and at most a heartbeat or the tolerance is still to pass.
    fn await_effect(
        &self,
        caller: &mut Caller,
        revision: u64,
        is_withdrawal: bool,
    ) -> Result<(), Stop> {
        let node = &self.holding.node;
        let owner = is_withdrawal.then(|| caller.member.name.clone());
        let start = Instant::now();
        let is_in_effect = caller.keep_waiting(|time| {
            if !self.origins.may_answer_before(&self.holding, revision, owner.as_deref()) {
                return Some(true);
            }
            node.lifecycle.pause(time);
            (start.elapsed() > TOLERANCE + node.timeout()).then_some(false)
        })?;
        is_in_effect.then_some(()).ok_or_else(|| self.deny(caller, "in effect"))
    }

    fn deny(&self, caller: &Caller, state: &str) -> Stop {
        self.holding.alarms.note_dispute(format_args!(
            "{} asks to confirm that a submission is {state}, and it is not",
            caller.member
        ));
        Refusal::Unmatched.into()
    }
}

/// Waits while the caller does for party 0, and returns whether it then asks for more.
fn wants_next(caller: &mut Caller) -> Result<bool, Stop> {
    loop {
        match caller.hear(SMALL)? {
            FollowUp::Hold => {}
            FollowUp::Next => return Ok(true),
            FollowUp::Withdraw => return Ok(false),
        }
    }
}
