//! An owner's call at party 0, on the thread of its connection.

use std::sync::{Arc, OnceLock};

use super::state::{Commit, CommitOutcome, Leader};
use super::waiting::Waiter;
use crate::Refusal;
use crate::server::front::{Caller, Stop};
use crate::wire::{Nudge, Offer, Reply, SMALL};

pub(super) fn serve(leader: &Leader, caller: &mut Caller, offer: Offer) -> Result<(), Stop> {
    let submission = leader.holding.accept_offer(&caller.member, offer)?;
    let commit = Arc::new(Commit { submission, outcome: OnceLock::new() });
    leader.state.update(|state| {
        if state.waiting_submissions() >= leader.queue_places {
            return Err(Refusal::Busy { wait_seconds: 1 });
        }
        state.commits.push_back(Arc::downgrade(&commit));
        Ok(())
    })?;

    let mut waiter = Waiter::new(leader, caller);
    let serial = match waiter.until(|_| commit.outcome.get().cloned().map(Ok))? {
        CommitOutcome::Refused(refusal) => return Err(refusal.into()),
        CommitOutcome::Interrupted => return Err(waiter.diagnose()),
        CommitOutcome::Stored { revision, serial, uncovered } => {
            caller.reply(&Reply::Stored { revision, uncovered })?;
            serial
        }
    };
    // Shares that are still staged would outlive the submission that replaces them.
    drop(commit);
    if let Nudge::Next = caller.hear(SMALL)? {
        Waiter::new(leader, caller).for_factor(serial)?;
        caller.reply(&Reply::InEffect)?;
    }
    Ok(())
}
