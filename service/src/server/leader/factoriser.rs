//! Party 0's thread that turns the newest weights into a generation, beside the queries.

use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use hushpath_abb::Holder;
use hushpath_abb::link::Role;

use super::lease::Lease;
use super::order::{AgreedWeights, Generation, Serial};
use super::state::{FOLLOWER, Leader, LeaderState, WorkKind};
use super::waiting::Attempt;
use crate::computation::{Factors, OwnerInput};
use crate::moment::Moment;
use crate::server::peers::{
    DealFactors, Endpoint, Factorise, Finished, GenerationId, NetSession, Stamp,
};
use crate::{Error, Refusal};

enum BuildEnd {
    Built(Box<Generation<Factors<Holder>>>),
    Refused(Refusal),
    /// The epoch ended, and the next one tries again.
    Interrupted,
}

/// Runs until the server closes. Submissions that come during one factorisation share the next.
pub(super) fn run(leader: &Arc<Leader>) {
    let node = &leader.holding.node;
    let lifecycle = &node.lifecycle;
    let is_due = |state: &mut LeaderState| {
        let is_due = state.revisions.is_due(state.generations.serial(), Instant::now());
        let has_waited = state.revisions.has_waited(node.config().refresh_period, Moment::now());
        (is_due && has_waited && state.health.together && lifecycle.is_serving()).then_some(())
    };
    while lifecycle.wait(&leader.state, Duration::MAX, is_due).is_some() {
        let lease = Lease::request(leader, WorkKind::Factorisation, "");
        let claimed = lifecycle.wait(&leader.state, Duration::MAX, |state| lease.claim(state));
        if let Some(mut session) = claimed.filter(|session| !session.has_ended())
            && factorise(leader, &mut session)
        {
            lease.give_back(session);
        }
    }
}

/// Makes one attempt, and returns whether the session is still good.
fn factorise(leader: &Leader, session: &mut NetSession<Holder>) -> bool {
    let node = &leader.holding.node;
    let start = Instant::now();
    leader.state.lock().loading = true;
    let standing = node.lifecycle.wait(&leader.state, Duration::MAX, |state| {
        if state.committing {
            return None;
        }
        Some((state.revisions.take_up()?, state.generations.next_id()))
    });
    let Some(((serial, weights), id)) = standing else { return false };

    let attempt = build(leader, session, serial, &weights, id);
    let is_in_step = attempt.is_ok();
    let outcome = match attempt {
        Ok(Ok(generation)) => BuildEnd::Built(Box::new(generation)),
        Ok(Err(refusal)) => BuildEnd::Refused(refusal),
        Err(error @ Error::Link(_)) => {
            leader.end_epoch(&session.epoch, &error);
            BuildEnd::Interrupted
        }
        Err(error) => BuildEnd::Refused(Refusal::Outage { cause: error.to_string() }),
    };

    let mut state = leader.state.lock();
    state.set_factorising(false);
    let mut built = None;
    let mut news = None;
    match outcome {
        // A peer may have restarted since, and the new epoch has not checked this generation.
        _ if session.epoch.is_closed() => {}
        BuildEnd::Built(generation) => built = Some(*generation),
        BuildEnd::Refused(refusal) => news = state.revisions.fail(serial, refusal, Instant::now()),
        BuildEnd::Interrupted => {}
    }
    let is_in_effect = built.is_some();
    node.count(|totals| totals.factorisations += u64::from(is_in_effect));
    state.generations.end_attempt(built);
    drop(state);
    leader.state.wake();

    let revision = weights.revision;
    if is_in_effect {
        tracing::info!("revision {revision} is in effect, after {:.2?}", start.elapsed());
    } else if let Some(refusal) = news {
        tracing::warn!("revision {revision} cannot be factorised: {refusal}");
    }
    is_in_step
}

fn build(
    leader: &Leader,
    session: &mut NetSession<Holder>,
    serial: Serial,
    weights: &AgreedWeights,
    id: GenerationId,
) -> Attempt<Generation<Factors<Holder>>> {
    let newest = weights.basis.newest();
    let stored = newest.and_then(|(owner, entry)| leader.holding.store.stored_at(owner, entry));
    let loaded = load_on_both(leader, session, weights, id);
    leader.state.update(|state| {
        state.loading = false;
        if let Ok(Ok(_)) = loaded {
            state.set_factorising(true);
            state.revisions.forget_failure();
        }
    });
    let inputs = match loaded? {
        Ok(inputs) => inputs,
        Err(refusal) => return Ok(Err(refusal)),
    };

    tracing::info!("factorising revision {}", weights.revision);
    let coverages = inputs.iter().map(|input| input.counted.clone()).collect();
    let dealt = session.peer(Role::Dealer).order(DealFactors { coverages, generation: id })?;
    let factors = leader.holding.node.computation.factorise(&mut session.abb, inputs)?;
    // Both say so only once a query could find the generation with them.
    let Finished = session.peer(FOLLOWER).receive()?;
    session.peer(Role::Dealer).collect(dealt)?;
    let stamp = Stamp::new(weights.revision, stored.unwrap_or_else(SystemTime::now));
    Ok(Ok(Generation { id, serial, stamp, basis: Arc::clone(&weights.basis), factors }))
}

fn load_on_both<'a>(
    leader: &Leader,
    session: &NetSession<Holder>,
    weights: &'a AgreedWeights,
    generation: GenerationId,
) -> Attempt<Vec<OwnerInput<'a>>> {
    let inputs = match leader.holding.load(&weights.basis, weights.moment) {
        Ok(inputs) => inputs,
        refused => return Ok(refused),
    };
    let order = Factorise { basis: (*weights.basis).clone(), moment: weights.moment, generation };
    Ok(session.peer(FOLLOWER).exchange(order)?.into_result().map(|()| inputs))
}
