//! Party 0's side of one job in a session: a slice of a query, or of several that waited together.

use hushpath_abb::link::Role;

use super::order::Generation;
use crate::computation::Factors;
use crate::server::disk::Charge;
use crate::server::holding::{Holding, QuerySlice};
use crate::server::peers::{
    AnswerBatch, Concluded, DealBatch, Endpoint, Finished, NetSession, exchange_with_all,
};
use crate::wire::{Cost, Slice};
use crate::{Error, Refusal};

/// What became of one query of a batch that ran to its end.
pub(super) enum Fate {
    Answered {
        slice: Box<Slice>,
        is_batched: bool,
    },
    /// Giving a charge back waits for the disk, so that is left to the caller's own thread.
    Refused(Refusal, Option<Charge>),
}

/// A query that the holders have not refused so far.
struct Entrant<'a> {
    place: usize,
    asked: QuerySlice<'a>,
    charge: Option<Charge>,
}

/// Returns a fate for each of `batch`. A query that any holder refuses is left out, and the
/// others go on. After an error, the session is out of step.
pub(super) fn run(
    holding: &Holding,
    session: &mut NetSession,
    generation: &Generation<Factors>,
    batch: &[QuerySlice],
) -> Result<Vec<Fate>, Error> {
    let mut fates = Vec::new();
    let mut cleared = Vec::new();
    for (place, (&asked, verdict)) in batch.iter().zip(holding.clear(batch)).enumerate() {
        match verdict {
            Ok(charge) => cleared.push(Entrant { place, asked, charge }),
            Err(refusal) => fates.push((place, Fate::Refused(refusal, None))),
        }
    }

    let verdicts = consult_followers(holding, session, generation, &cleared)?;
    let mut places = Vec::new();
    let mut granted = Vec::new();
    for (Entrant { place, asked, charge }, verdict) in cleared.into_iter().zip(verdicts) {
        if let Err(refusal) = verdict {
            fates.push((place, Fate::Refused(refusal, charge)));
            continue;
        }
        // All holders have the allowance on disk now, and only now does secret work begin.
        if let Some(charge) = charge {
            charge.spend();
        }
        places.push(place);
        granted.push(asked);
    }

    let is_batched = granted.len() > 1;
    let slices = answer(holding, session, generation, &granted)?;
    let answered =
        slices.into_iter().map(|slice| Fate::Answered { slice: Box::new(slice), is_batched });
    fates.extend(places.into_iter().zip(answered));
    fates.sort_by_key(|&(place, _)| place);
    Ok(fates.into_iter().map(|(_, fate)| fate).collect())
}

fn consult_followers(
    holding: &Holding,
    session: &NetSession,
    generation: &Generation<Factors>,
    cleared: &[Entrant],
) -> Result<Vec<Result<(), Refusal>>, Error> {
    if cleared.is_empty() {
        return Ok(Vec::new());
    }
    let slices = cleared.iter().map(|entrant| entrant.asked.name()).collect();
    let order = AnswerBatch { slices, generation: generation.id };
    let replies = exchange_with_all(&mut session.followers(), &order)?;
    let mut verdicts = vec![Ok(()); cleared.len()];
    for (&follower, reply) in holding.node.protocol().followers().iter().zip(replies) {
        if reply.len() != cleared.len() {
            return Err(Error::OutOfStep(follower));
        }
        for (verdict, own) in verdicts.iter_mut().zip(reply) {
            if verdict.is_ok() {
                *verdict = own.into_result();
            }
        }
    }
    session.announce(verdicts.iter().map(Result::is_ok).collect::<Vec<_>>())?;
    Ok(verdicts)
}

fn answer(
    holding: &Holding,
    session: &mut NetSession,
    generation: &Generation<Factors>,
    granted: &[QuerySlice],
) -> Result<Vec<Slice>, Error> {
    if granted.is_empty() {
        return Ok(Vec::new());
    }
    let describe = |asked: &QuerySlice| (asked.query.request.clone(), asked.slice);
    let dealt = session.order_dealer(|| DealBatch {
        slices: granted.iter().map(describe).collect(),
        generation: generation.id,
    })?;
    let factors = (&generation.factors, generation.stamp.revision);
    let mut slices = holding.answer(session, granted, factors)?;
    session.hear_followers::<Finished>()?;
    if let Some(dealt) = dealt {
        let dealers_cost: Cost = session.peer(Role::Dealer).collect(dealt)?;
        session.peer(Role::Dealer).send(&Concluded)?;
        for slice in &mut slices {
            slice.costs[1] = dealers_cost.told_to_each(granted.len());
        }
    }
    Ok(slices)
}
