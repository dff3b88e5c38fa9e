//! Party 0's thread that turns the newest weights into a generation, beside the queries.

use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use hushpath_abb::link::Role;

use super::lease::Lease;
use super::order::{Generation, Serial};
use super::state::{Leader, LeaderState, WorkKind};
use crate::computation::{Factors, OwnerInput};
use crate::moment::Moment;
use crate::server::peers::{
    Consent, DealFactors, DealtOwner, Endpoint, Factorise, Finished, NetSession, Stamp,
    exchange_with_all,
};
use crate::server::refresh::Weights;
use crate::{Error, Refusal};

enum BuildEnd {
    Built(Box<Generation<Factors>>),
    Refused(Refusal),
    /// A holder found it too early.
    Postponed,
    /// The epoch ended, and the next one tries again.
    Interrupted,
}

/// Runs until the server closes. Submissions that come during one factorisation share the next.
pub(super) fn run(leader: &Arc<Leader>) {
    let lifecycle = &leader.holding.node.lifecycle;
    let is_due = |state: &mut LeaderState| leader.may_refresh(state, Moment::now()).then_some(());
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
fn factorise(leader: &Leader, session: &mut NetSession) -> bool {
    let node = &leader.holding.node;
    let start = Instant::now();
    leader.state.lock().loading = true;
    let standing = node.lifecycle.wait(&leader.state, Duration::MAX, |state| {
        if state.committing {
            return None;
        }
        // A change may have come in since, and must then wait for the end of its period.
        let moment = Moment::now();
        let agreed = state.revisions.agreed().filter(|_| leader.may_refresh(state, moment));
        Some(agreed.map(|(serial, weights)| (serial, weights, moment, state.generations.next_id())))
    });
    let Some((serial, weights, moment, id)) = standing.flatten() else {
        leader.state.update(|state| state.loading = false);
        return true;
    };

    let weights = Weights { revision: weights.revision, basis: weights.basis };
    let order = Factorise { weights: weights.hash(), moment, generation: id };
    let attempt = build(leader, session, serial, &weights, order);
    let is_in_step = attempt.is_ok();
    let outcome = match attempt {
        Ok(outcome) => outcome,
        Err(error) if error.is_breakdown() => {
            leader.end_epoch(&session.epoch, &error);
            BuildEnd::Interrupted
        }
        Err(error) => BuildEnd::Refused(Refusal::Outage { cause: error.to_string() }),
    };

    let mut state = leader.state.lock();
    state.set_factorising(false);
    match outcome {
        BuildEnd::Interrupted if node.protocol().is_active() => {
            state.revisions.back_off(Instant::now());
        }
        BuildEnd::Built(_) => state.revisions.note_success(),
        _ => {}
    }
    let mut built = None;
    let mut news = None;
    match outcome {
        // A peer may have restarted since, and the new epoch has not checked this generation.
        _ if session.epoch.is_closed() => {}
        BuildEnd::Built(generation) => built = Some(*generation),
        BuildEnd::Refused(refusal) => news = state.revisions.fail(serial, refusal, Instant::now()),
        BuildEnd::Postponed => state.revisions.postpone(Instant::now()),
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
    session: &mut NetSession,
    serial: Serial,
    weights: &Weights,
    order: Factorise,
) -> Result<BuildEnd, Error> {
    let id = order.generation;
    let newest = weights.basis.newest();
    let stored = newest.and_then(|(owner, entry)| leader.holding.store.stored_at(owner, entry));
    let loaded = load_on_all(leader, session, weights, order);
    leader.state.update(|state| {
        state.loading = false;
        if let Ok(Ok(_)) = loaded {
            state.set_factorising(true);
            state.revisions.forget_failure();
        }
    });
    let inputs = match loaded? {
        Ok(inputs) => inputs,
        Err(end) => return Ok(end),
    };

    let describe = |OwnerInput { shares, counted }: &OwnerInput| DealtOwner {
        sent: shares.coverage.clone(),
        counted: (*counted).clone(),
        closed_mark: shares.foreign_mark,
    };
    let deal = || DealFactors { owners: inputs.iter().map(describe).collect(), generation: id };
    let dealt = session.order_dealer(deal)?;
    let factors = leader.holding.factorise(session, weights, inputs)?;
    // Both say so only once a query could find the generation with them.
    session.hear_followers::<Finished>()?;
    if let Some(dealt) = dealt {
        session.peer(Role::Dealer).collect(dealt)?;
    }
    let stamp = Stamp::new(weights.revision, stored.unwrap_or_else(SystemTime::now));
    let basis = Arc::clone(&weights.basis);
    let built = Moment::now();
    Ok(BuildEnd::Built(Box::new(Generation { id, serial, stamp, basis, built, factors })))
}

fn load_on_all<'a>(
    leader: &Leader,
    session: &NetSession,
    weights: &'a Weights,
    mut order: Factorise,
) -> Result<Result<Vec<OwnerInput<'a>>, BuildEnd>, Error> {
    let holding = &leader.holding;
    let loaded = match holding.consent(order.weights, order.moment) {
        Ok(Some(_)) => holding.load(&weights.basis).map_err(BuildEnd::Refused),
        Ok(None) => Err(BuildEnd::Postponed),
        Err(refusal) => Err(BuildEnd::Refused(refusal)),
    };
    let Ok(inputs) = loaded else { return Ok(loaded) };
    // Reading may have taken longer than a follower lets a moment be old.
    let now = Moment::now();
    if weights.basis.until().is_none_or(|until| now < until) {
        order.moment = now;
    }
    let consents = exchange_with_all(&mut session.followers(), &order)?;
    // A refusal says more than a postponement.
    let objections = consents.into_iter().filter_map(|consent| match consent {
        Consent::Given => None,
        Consent::NotYet => Some(BuildEnd::Postponed),
        Consent::Refused(refusal) => Some(BuildEnd::Refused(refusal)),
    });
    let objection = objections.min_by_key(|end| matches!(end, BuildEnd::Postponed));
    session.announce(objection.is_none())?;
    Ok(objection.map_or(Ok(inputs), Err))
}
