//! Party 0's thread that turns the newest weights into a generation, beside the queries.

use std::time::{Duration, Instant, SystemTime};

use hushpath_abb::link::Role;
use hushpath_abb::{Holder, Parcel};

use super::lease::Lease;
use super::order::{Generation, Weights};
use super::state::{FOLLOWER, Leader, State, Work};
use crate::coverage::Coverage;
use crate::engine::Factors;
use crate::manifest::Manifest;
use crate::server::peers::{
    DealFactors, Endpoint, Factorise, Finished, GenerationId, Session, Stamp,
};
use crate::{Error, Refusal};

type Inputs<'a> = Vec<(&'a Coverage, Parcel)>;

/// A refusal leaves the session in step, and an error does not.
type Attempt<T> = Result<Result<T, Refusal>, Error>;

enum Outcome {
    Built(Box<Generation<Factors<Holder>>>),
    Refused(Refusal),
    /// The epoch ended, and the next one tries again.
    Interrupted,
}

/// Runs until the server closes. Submissions that come during one factorisation share the next.
pub(super) fn run(leader: &Leader) {
    let lifecycle = &leader.holding.node.lifecycle;
    let is_due = |state: &mut State| {
        let is_due = state.revisions.is_due(state.generations.serial(), Instant::now());
        (is_due && state.health.together && lifecycle.is_serving()).then_some(())
    };
    while lifecycle.wait(&leader.state, Duration::MAX, is_due).is_some() {
        let lease = Lease::request(leader, Work::Factorisation, "");
        let claimed = lifecycle.wait(&leader.state, Duration::MAX, |state| lease.claim(state));
        if let Some(mut session) = claimed.filter(|session| !session.has_ended())
            && factorise(leader, &mut session)
        {
            lease.give_back(session);
        }
    }
}

/// Makes one attempt, and returns whether the session is still good.
fn factorise(leader: &Leader, session: &mut Session<Holder>) -> bool {
    let node = &leader.holding.node;
    let start = Instant::now();
    leader.state.lock().loading = true;
    let standing = node.lifecycle.wait(&leader.state, Duration::MAX, |state| {
        let weights = state.revisions.agreed().filter(|_| !state.committing)?;
        Some((weights.clone(), state.generations.next_id()))
    });
    let Some((weights, id)) = standing else { return false };

    let attempt = build(leader, session, &weights, id);
    let is_in_step = attempt.is_ok();
    let outcome = match attempt {
        Ok(Ok(generation)) => Outcome::Built(Box::new(generation)),
        Ok(Err(refusal)) => Outcome::Refused(refusal),
        Err(error @ Error::Link(_)) => {
            leader.end_epoch(&session.epoch, &error);
            Outcome::Interrupted
        }
        Err(error) => Outcome::Refused(Refusal::Outage { cause: error.to_string() }),
    };

    let mut state = leader.state.lock();
    state.set_factorising(false);
    let mut built = None;
    let mut news = None;
    match outcome {
        // A peer may have restarted since, and the new epoch has not checked this generation.
        _ if session.epoch.is_closed() => {}
        Outcome::Built(generation) => built = Some(*generation),
        Outcome::Refused(refusal) => {
            news = state.revisions.fail(weights.serial, refusal, Instant::now())
        }
        Outcome::Interrupted => {}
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
    session: &mut Session<Holder>,
    weights: &Weights,
    id: GenerationId,
) -> Attempt<Generation<Factors<Holder>>> {
    let stored = leader.holding.store.stored_at(&weights.manifest).unwrap_or_else(SystemTime::now);
    let loaded = load_on_both(leader, session, &weights.manifest, id);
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
    let coverages = inputs.iter().map(|&(coverage, _)| coverage.clone()).collect();
    let dealt = session.peer(Role::Dealer).order(DealFactors { coverages, generation: id })?;
    let factors = leader.holding.node.engine.factorise(&mut session.abb, inputs)?;
    // Both say so only once a query could find the generation with them.
    let Finished = session.peer(FOLLOWER).receive()?;
    session.peer(Role::Dealer).collect(dealt)?;
    let stamp = Stamp::new(weights.revision, stored);
    Ok(Ok(Generation { id, serial: weights.serial, stamp, factors }))
}

fn load_on_both<'a>(
    leader: &Leader,
    session: &Session<Holder>,
    manifest: &'a Manifest,
    generation: GenerationId,
) -> Attempt<Inputs<'a>> {
    let inputs = match leader.holding.load(manifest) {
        Ok(inputs) => inputs,
        refused => return Ok(refused),
    };
    let order = Factorise { manifest: manifest.clone(), generation };
    Ok(session.peer(FOLLOWER).exchange(order)?.into_result().map(|()| inputs))
}
