//! A follower's side of the jobs in a session. It gives its verdict, and works only on what it has
//! granted and party 0 has then decided on.

use std::sync::Arc;

use super::Follower;
use super::calls::ParkedQuery;
use super::origins::Origin;
use crate::envelope::{Hash, hash};
use crate::protocol::LEADER;
use crate::server::disk::Charge;
use crate::server::peers::{
    AnswerBatch, Consent, Decision, Endpoint, Factorise, Finished, MergeUpdate, NetSession,
};
use crate::server::watch::lock;
use crate::wire::Verdict;
use crate::{Error, Refusal};

/// A slice that may run, with its charge if it is a query's first.
type Cleared = (Arc<ParkedQuery>, usize, Option<Charge>);

impl Follower {
    pub(super) fn merge(&self, session: &mut NetSession, order: &MergeUpdate) -> Result<(), Error> {
        let parked = self.submissions.find(&order.call);
        let merge = parked.as_ref().map_err(Refusal::clone).and_then(|offer| {
            let merge = self.holding.prepare_merge(&offer.accepted, order.moment)?;
            (hash(&merge.earlier()) == order.earlier).then_some(merge).ok_or(Refusal::Owners)
        });
        session.peer(LEADER).reply(order, &Verdict::of(&merge))?;
        let Some(merge) = await_decision(session, merge.ok())? else { return Ok(()) };
        let staged = self.holding.merge(session, merge)?;
        Ok(session.peer(LEADER).send(&Verdict::of(&staged))?)
    }

    /// Each query of the batch is granted or refused on its own.
    pub(super) fn answer(
        &self,
        session: &mut NetSession,
        order: &AnswerBatch,
    ) -> Result<(), Error> {
        let generation = self.attachment.generation(order.generation);
        let cleared = match &generation {
            Some(generation) => self.clear(order, &generation.origin),
            None => order.slices.iter().map(|_| Err(Refusal::Superseded)).collect(),
        };
        session.peer(LEADER).reply(order, &cleared.iter().map(Verdict::of).collect())?;
        let Decision::<Vec<bool>>(decisions) = session.peer(LEADER).receive()?;
        if decisions.len() != cleared.len() {
            return Err(Error::OutOfStep(LEADER));
        }
        let mut granted = Vec::new();
        for (cleared, goes_ahead) in cleared.into_iter().zip(decisions) {
            match cleared {
                Ok((parked, slice, charge)) if goes_ahead => {
                    if let Some(charge) = charge {
                        charge.spend();
                    }
                    granted.push((parked, slice));
                }
                // The other follower has refused it, and party 0 may try again.
                Ok((parked, ..)) => lock(&parked.progress).cancel(),
                Err(_) if goes_ahead => return Err(Error::OutOfStep(LEADER)),
                Err(_) => {}
            }
        }
        let Some(generation) = generation.filter(|_| !granted.is_empty()) else { return Ok(()) };

        let batch: Vec<_> = granted.iter().map(|(parked, slice)| parked.slice(*slice)).collect();
        let factors = (&generation.factors, generation.origin.weights.revision);
        let answered = self.holding.answer(session, &batch, factors)?;
        let newest = self.holding.store.revision();
        for ((parked, _), mut slice) in granted.iter().zip(answered) {
            slice.revisions[1] = newest;
            lock(&parked.progress).finish(Box::new(slice));
        }
        Ok(session.peer(LEADER).send(&Finished)?)
    }

    pub(super) fn factorise(
        &self,
        session: &mut NetSession,
        order: &Factorise,
    ) -> Result<(), Error> {
        let holding = &self.holding;
        self.withdraw_promise()?;
        let origin = match holding.consent(order.weights, order.moment) {
            Ok(weights) => weights
                .and_then(|weights| self.origins.begin(holding, weights))
                .ok_or(Consent::NotYet),
            Err(refusal) => Err(Consent::Refused(refusal)),
        };
        let loaded = origin.as_ref().map_err(Consent::clone).and_then(|origin| {
            Ok((origin, holding.load(&origin.weights.basis).map_err(Consent::Refused)?))
        });
        session.peer(LEADER).reply(order, loaded.as_ref().err().unwrap_or(&Consent::Given))?;
        let Some((origin, inputs)) = await_decision(session, loaded.ok())? else { return Ok(()) };

        let work = || holding.factorise(session, &origin.weights, inputs);
        self.attachment.factorise(order.generation, Arc::clone(origin), work)?;
        self.origins.finish(origin);
        Ok(session.peer(LEADER).send(&Finished)?)
    }

    fn clear(&self, order: &AnswerBatch, origin: &Origin) -> Vec<Result<Cleared, Refusal>> {
        let is_outlived = self.origins.is_outlived(&self.holding, origin);
        // A slice counts as begun from here on, so that no order can name it a second time.
        let begin = |&(call, slice): &(Hash, usize)| {
            let parked = self.queries.find(&call)?;
            let mut progress = lock(&parked.progress);
            progress.check(slice, order.generation)?;
            // A table that has begun may end on its factor, whatever has happened since.
            if slice == 0 {
                self.check_origin(&parked, origin, is_outlived)?;
            }
            progress.begin(order.generation);
            drop(progress);
            Ok((parked, slice))
        };
        let begun: Vec<Result<_, Refusal>> = order.slices.iter().map(begin).collect();
        let batch: Vec<_> =
            begun.iter().flatten().map(|(parked, slice)| parked.slice(*slice)).collect();
        let mut charges = self.holding.clear(&batch).into_iter();
        let with_charge = |begun: Result<_, Refusal>| {
            let (parked, slice) = begun?;
            Ok((parked, slice, charges.next().ok_or(Refusal::Unmatched)??))
        };
        begun.into_iter().map(with_charge).collect()
    }

    /// Party 0 gives up a factor that is superseded. A client can make its own query stale, by
    /// calling the holders out of turn, so that refusal is for the query alone.
    fn check_origin(
        &self,
        parked: &ParkedQuery,
        origin: &Origin,
        is_outlived: bool,
    ) -> Result<(), Refusal> {
        if is_outlived || parked.floor.is_above(origin) {
            return Err(Refusal::Superseded);
        }
        if parked.floor.wants_fresher(origin) {
            self.holding.alarms.note_dispute(format_args!(
                "party 0 would answer a fresh query of {} from older weights",
                parked.query.client
            ));
            return Err(Refusal::Stale);
        }
        Ok(())
    }
}

/// What this follower has `granted`, if party 0 then decides on the job.
fn await_decision<T>(session: &NetSession, granted: Option<T>) -> Result<Option<T>, Error> {
    match session.peer(LEADER).receive()? {
        Decision(true) => granted.map(Some).ok_or(Error::OutOfStep(LEADER)),
        Decision(false) => Ok(None),
    }
}
