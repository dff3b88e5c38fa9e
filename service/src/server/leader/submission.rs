//! An owner's call at party 0, on the thread of its connection.

use std::sync::{Arc, OnceLock};

use hushpath_abb::link::Role;

use super::commits::{Commit, CommitOutcome};
use super::lease::Lease;
use super::order::Serial;
use super::state::{Leader, LeaderState, WorkKind};
use super::waiting::{Attempt, Waiter};
use crate::Refusal;
use crate::envelope::hash;
use crate::moment::Moment;
use crate::server::front::{Caller, Stop};
use crate::server::offers::Accepted;
use crate::server::peers::{
    Endpoint, MergeBlanks, MergeUpdate, NetSession, exchange_with_all, unanimous,
};
use crate::wire::{FollowUp, Handover, Reply, SMALL};

pub(super) fn serve(
    leader: &Arc<Leader>,
    caller: &mut Caller,
    handover: Handover,
) -> Result<(), Stop> {
    let accepted = leader.holding.accept(&caller.member, handover)?;
    let is_withdrawal = accepted.is_withdrawal;
    let commit = Arc::new(Commit { accepted, ready: OnceLock::new(), outcome: OnceLock::new() });
    leader.state.update(|state| {
        if state.commits.len() >= leader.queue_places {
            return Err(Refusal::Busy { wait_seconds: 1 });
        }
        state.commits.push(&commit);
        Ok(())
    })?;

    let mut waiter = Waiter::new(leader, caller);
    if commit.accepted.terms.is_update {
        stage_update(leader, &mut waiter, &commit)?;
    }
    leader.state.update(|_| commit.ready.set(()).ok());
    let (revision, serial) = match waiter.until(|_| commit.outcome.get().cloned().map(Ok))? {
        CommitOutcome::Refused(refusal) => return Err(refusal.into()),
        CommitOutcome::Interrupted => return Err(waiter.diagnose()),
        CommitOutcome::Stored(acknowledgement, serial) => {
            caller.acknowledge(acknowledgement)?;
            (acknowledgement.revision, serial)
        }
    };
    // Shares that are still staged would outlive the submission that replaces them.
    drop(commit);
    if let FollowUp::Next = caller.hear(SMALL)? {
        let owner = caller.member.name.clone();
        let stored = Stored { owner: &owner, revision, serial };
        Waiter::new(leader, caller).until_startable(|state| match is_withdrawal {
            true => stored.is_withdrawn(state),
            false => stored.is_included(leader, state),
        })?;
        caller.reply(&Reply::InEffect)?;
    }
    Ok(())
}

/// A submission whose owner waits for it to take effect.
struct Stored<'a> {
    owner: &'a str,
    revision: u64,
    serial: Serial,
}

impl Stored<'_> {
    fn is_included(&self, leader: &Leader, state: &LeaderState) -> Option<Result<(), Refusal>> {
        let current = state.generations.current();
        let counted = current.and_then(|current| current.basis.0.get(self.owner));
        if counted.is_some_and(|counted| counted.entry.revision >= self.revision) {
            return Some(Ok(()));
        }
        // Weights that end with their own period need not be waited for to know their fate.
        let (_, agreed) = state.revisions.agreed()?;
        let period = leader.holding.node.config().refresh_period;
        let has_a_chance = agreed.basis.0.get(self.owner).is_some_and(|counted| {
            let tick = period.map(|period| counted.entry.stored.next_tick(period));
            counted.until.zip(tick).is_none_or(|(until, tick)| tick < until)
        });
        if !has_a_chance && !state.loading && !state.is_factorising() {
            return Some(Err(Refusal::Lapsed));
        }
        state.revisions.obstacle().cloned().map(Err)
    }

    /// Answers are also without the weights if there are none at all.
    fn is_withdrawn(&self, state: &LeaderState) -> Option<Result<(), Refusal>> {
        let is_out = state.generations.current().is_none_or(|current| {
            current.serial >= self.serial || !current.basis.0.contains_key(self.owner)
        });
        let is_coming = state.is_factorising() && state.generations.serial() < Some(self.serial);
        (is_out && !is_coming).then_some(Ok(()))
    }
}

/// Has all holders stage the result of an update.
fn stage_update(
    leader: &Arc<Leader>,
    waiter: &mut Waiter,
    commit: &Arc<Commit>,
) -> Result<(), Stop> {
    let owner = &commit.accepted.owner.name;
    // No other submission changes this owner's entry during its turn.
    waiter.until_startable(|state| state.commits.has_its_turn(commit).then_some(Ok(())))?;
    let (lease, mut session) = Lease::await_session(leader, waiter, WorkKind::Update, owner)?;
    let attempt =
        waiter.supervise(&mut session, |session| merge(leader, session, &commit.accepted))?;
    Ok(lease.end(session, attempt).map_err(|failure| waiter.explain(failure))??)
}

fn merge(leader: &Leader, session: &mut NetSession, accepted: &Accepted) -> Attempt<()> {
    let holding = &leader.holding;
    let moment = Moment::now();
    let merge = match holding.prepare_merge(accepted, moment) {
        Ok(merge) => merge,
        Err(refusal) => return Ok(Err(refusal)),
    };
    let order = MergeUpdate { call: accepted.call, moment, earlier: hash(&merge.earlier()) };
    let granted = unanimous(exchange_with_all(&mut session.followers(), &order)?);
    session.announce(granted.is_ok())?;
    if granted.is_err() {
        return Ok(granted);
    }

    let is_secret = holding.node.plan.rules().pooling.secret_coverage;
    let dealt = match merge.earlier().filter(|entry| is_secret || entry.foreign_mark().is_some()) {
        Some(entry) => session.order_dealer(|| MergeBlanks {
            earlier: entry.coverage.clone(),
            closed_mark: entry.foreign_mark(),
        })?,
        None => None,
    };
    let staged_here = holding.merge(session, merge)?;
    let staged_there = unanimous(session.hear_followers()?);
    if let Some(dealt) = dealt {
        session.peer(Role::Dealer).collect(dealt)?;
    }
    Ok(staged_here.and(staged_there))
}
