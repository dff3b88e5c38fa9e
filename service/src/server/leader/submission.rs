//! An owner's call at party 0, on the thread of its connection.

use std::sync::{Arc, OnceLock};

use hushpath_abb::Holder;
use hushpath_abb::link::Role;

use super::commits::{Commit, CommitOutcome};
use super::lease::Lease;
use super::state::{FOLLOWER, Leader, WorkKind};
use super::waiting::{Attempt, Waiter};
use crate::Refusal;
use crate::manifest::Entry;
use crate::moment::Moment;
use crate::server::front::{Caller, Stop};
use crate::server::offers::Accepted;
use crate::server::peers::{Endpoint, MergeBlanks, MergeUpdate, NetSession};
use crate::wire::{Edition, FollowUp, Offer, OfferTerms, Reply, SMALL, Verdict};

pub(super) fn serve(
    leader: &Arc<Leader>,
    caller: &mut Caller,
    offer: Offer,
    terms: OfferTerms,
) -> Result<(), Stop> {
    let accepted = leader.holding.accept_offer(&caller.member, offer, terms)?;
    let commit = Arc::new(Commit { accepted, ready: OnceLock::new(), outcome: OnceLock::new() });
    leader.state.update(|state| {
        if state.commits.len() >= leader.queue_places {
            return Err(Refusal::Busy { wait_seconds: 1 });
        }
        state.commits.push(&commit);
        Ok(())
    })?;

    let mut waiter = Waiter::new(leader, caller);
    let kept_expiry =
        if terms.is_update { stage_update(leader, &mut waiter, &commit)? } else { None };
    leader.state.update(|_| commit.ready.set(kept_expiry).ok());
    let serial = match waiter.until(|_| commit.outcome.get().cloned().map(Ok))? {
        CommitOutcome::Refused(refusal) => return Err(refusal.into()),
        CommitOutcome::Interrupted => return Err(waiter.diagnose()),
        CommitOutcome::Stored { revision, serial, uncovered, effects } => {
            if caller.edition >= Edition::Second {
                caller.reply(&Reply::Effects(effects))?;
            }
            caller.reply(&Reply::Stored { revision, uncovered })?;
            serial
        }
    };
    // Shares that are still staged would outlive the submission that replaces them.
    drop(commit);
    if let FollowUp::Next = caller.hear(SMALL)? {
        Waiter::new(leader, caller).for_factor(serial)?;
        caller.reply(&Reply::InEffect)?;
    }
    Ok(())
}

/// Has both holders stage the result of an update, and returns when the kept weights expire.
fn stage_update(
    leader: &Arc<Leader>,
    waiter: &mut Waiter,
    commit: &Arc<Commit>,
) -> Result<Option<Moment>, Stop> {
    let holding = &leader.holding;
    let owner = &commit.accepted.owner.name;
    waiter.until_startable(|state| state.commits.has_its_turn(commit).then_some(Ok(())))?;
    let (lease, mut session) = Lease::await_session(leader, waiter, WorkKind::Update, owner)?;

    // Nothing else changes this owner's entry during its turn. Expired weights stay expired.
    let mut basis = holding.node.basis(holding.store.manifest(), Moment::now());
    let earlier = basis.0.remove(owner).map(|counted| counted.entry);
    let merge = |session: &mut _| merge(leader, session, &commit.accepted, earlier.as_ref());
    let attempt = waiter.supervise(&mut session, merge)?;
    lease.end(session, attempt).map_err(|failure| waiter.explain(failure))??;
    Ok(earlier.and_then(|entry| entry.expires))
}

fn merge(
    leader: &Leader,
    session: &mut NetSession<Holder>,
    accepted: &Accepted,
    earlier: Option<&Entry>,
) -> Attempt<()> {
    let holding = &leader.holding;
    let merge = match holding.prepare_merge(accepted, earlier) {
        Ok(merge) => merge,
        Err(refusal) => return Ok(Err(refusal)),
    };
    let order = MergeUpdate { call: accepted.call, earlier: earlier.cloned() };
    if let Err(refusal) = session.peer(FOLLOWER).exchange(order)?.into_result() {
        return Ok(Err(refusal));
    }

    let needs_dealer = earlier.is_some() && holding.node.plan.rules().pooling.secret_coverage;
    let dealt = needs_dealer.then(|| session.peer(Role::Dealer).order(MergeBlanks)).transpose()?;
    let staged_here = holding.merge(&mut session.abb, merge)?;
    let staged_there: Verdict = session.peer(FOLLOWER).receive()?;
    if let Some(dealt) = dealt {
        session.peer(Role::Dealer).collect(dealt)?;
    }
    Ok(staged_here.and(staged_there.into_result()))
}
