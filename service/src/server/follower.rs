//! Party 1. It parks what callers send it, and does only those orders that match a parked call.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::{Arc, Mutex};

use hushpath_abb::Holder;
use hushpath_abb::link::{Fault, LinkError, Role};

use super::door::{Caller, Stop};
use super::holding::{Generation, Holding, Query, Submission};
use super::session::{Order, Session};
use super::watch::lock;
use crate::envelope::Hash;
use crate::wire::{Id, Lane, Nudge, Reply, SMALL, Slice, Verdict};
use crate::{Error, Refusal};

const LEADER: Role = Role::FirstHolder;
/// The first holder may still name the factor before the newest, and rarely the one before that.
const MOST_GENERATIONS: usize = 3;

pub(super) struct Follower {
    holding: Arc<Holding>,
    submissions: Parking<Submission>,
    queries: Parking<(Query, Mutex<Progress>)>,
    /// Oldest first.
    generations: Mutex<Vec<Arc<Generation>>>,
}

type Parking<T> = Mutex<HashMap<Hash, Arc<T>>>;

#[derive(Default)]
struct Progress {
    next_slice: usize,
    /// A whole table comes from one factor, which is kept only while slices remain.
    generation: Option<Arc<Generation>>,
    /// The next slice is refused until the client has fetched this one.
    ready: Option<Box<Slice>>,
}

pub(super) fn submit(follower: &Follower, caller: &mut Caller<'_>) -> Result<(), Stop> {
    let submission = follower.holding.take_submission(caller)?;
    park(&follower.submissions, submission.call, submission, caller, 1, |_| None)
}

pub(super) fn ask(follower: &Follower, caller: &mut Caller<'_>) -> Result<(), Stop> {
    let query = follower.holding.take_query(caller)?;
    let fetch = |(_, progress): &(Query, Mutex<Progress>)| lock(progress).ready.take();
    let slices = query.request.slices(&follower.holding.party.plan);
    park(&follower.queries, query.call, (query, Mutex::default()), caller, slices, fetch)
}

/// Keeps a call where orders can find it, until its caller leaves or has fetched all `slices`.
fn park<T>(
    parking: &Parking<T>,
    call: Hash,
    content: T,
    caller: &mut Caller<'_>,
    slices: usize,
    fetch: impl Fn(&T) -> Option<Box<Slice>>,
) -> Result<(), Stop> {
    let content = Arc::new(content);
    if !Arc::ptr_eq(lock(parking).entry(call).or_insert_with(|| Arc::clone(&content)), &content) {
        return Err(Refusal::Unmatched.into());
    }
    let mut attend = || {
        caller.reply(&Reply::Parked)?;
        for _ in 0..slices {
            while let Nudge::Hold = caller.hear(SMALL)? {}
            caller.reply(&Reply::Slice(fetch(&content).ok_or(Refusal::Unmatched)?))?;
        }
        Ok(())
    };
    let outcome = attend();
    lock(parking).remove(&call);
    outcome
}

impl Follower {
    pub(super) fn new(holding: Arc<Holding>) -> Self {
        Follower {
            holding,
            submissions: Mutex::default(),
            queries: Mutex::default(),
            generations: Mutex::default(),
        }
    }

    /// Runs one session until it fails.
    pub(super) fn work(&self, lane: Lane) -> Result<Infallible, Error> {
        let Holding { party, lobby, store, .. } = &*self.holding;
        let ((first, id), timeout) = (party.join_leader(lane)?, party.config.timeout);
        let dealer = lobby.take_dealer(lane, id, timeout);
        let dealer = dealer.ok_or(LinkError::new(Role::Dealer, Fault::Stalled(timeout)))?;
        let mut session = Session::holder(party, id, [first, dealer])?;
        tracing::info!("connected for {lane:?}");
        loop {
            match session.next_order()? {
                Order::Ping(factor) => {
                    let found = factor.and_then(|factor| self.generation(factor, lane));
                    session.tell(LEADER, &found.is_some())?;
                }
                Order::Report => session.tell(LEADER, &store.manifest())?,
                Order::Prepare(call) => {
                    let submission = lock(&self.submissions).get(&call).cloned();
                    give_verdict(
                        &mut session,
                        submission.map(|s| s.staged.keep()).ok_or(Refusal::Unmatched),
                    )?;
                }
                Order::Adopt(manifest) => {
                    store.adopt(manifest)?;
                    session.tell(LEADER, &())?;
                }
                Order::Answer { call, slice, factor } => {
                    self.answer(&mut session, call, slice, factor)?
                }
                Order::Factorise { manifest, revision, factor } => {
                    let inputs = self.holding.load(&manifest, revision);
                    let Some(inputs) = give_verdict(&mut session, inputs)? else { continue };
                    let generation =
                        self.holding.factorise(&mut session, inputs, factor, revision)?;
                    self.publish(generation);
                    session.tell(LEADER, &())?;
                }
            }
        }
    }

    fn answer(
        &self,
        session: &mut Session<Holder>,
        call: Hash,
        slice: usize,
        factor: Id,
    ) -> Result<(), Error> {
        let parked = lock(&self.queries).get(&call).cloned();
        let cleared = parked.as_deref().ok_or(Refusal::Unmatched).and_then(|(query, progress)| {
            let generation = self.clear(query, &mut lock(progress), slice, factor)?;
            Ok((query, progress, generation))
        });
        let Some((query, progress, generation)) = give_verdict(session, cleared)? else {
            return Ok(());
        };
        let answered = self.holding.answer(session, query, slice, &generation)?;
        lock(progress).ready = Some(answered);
        Ok(session.tell(LEADER, &())?)
    }

    /// Lets each slice of a query run once, in order.
    fn clear(
        &self,
        query: &Query,
        progress: &mut Progress,
        slice: usize,
        factor: Id,
    ) -> Result<Arc<Generation>, Refusal> {
        let slices = query.request.slices(&self.holding.party.plan);
        if slice != progress.next_slice || slice >= slices || progress.ready.is_some() {
            return Err(Refusal::Unmatched);
        }
        let generation =
            progress.generation.clone().or_else(|| self.generation(factor, Lane::Requests));
        let generation =
            generation.filter(|found| found.id == factor).ok_or(Refusal::Superseded)?;
        query.charge.renew()?;
        progress.advance(slices, &generation);
        Ok(generation)
    }

    /// Finds a factor. Requests never go back to an older one, so their lane drops those.
    fn generation(&self, factor: Id, lane: Lane) -> Option<Arc<Generation>> {
        let mut generations = lock(&self.generations);
        let position = generations.iter().position(|generation| generation.id == factor)?;
        let found = Arc::clone(&generations[position]);
        if let Lane::Requests = lane {
            generations.drain(..position);
        }
        Some(found)
    }

    fn publish(&self, generation: Arc<Generation>) {
        let mut generations = lock(&self.generations);
        generations.push(generation);
        if generations.len() > MOST_GENERATIONS {
            generations.remove(0);
        }
    }
}

impl Progress {
    fn advance(&mut self, slices: usize, generation: &Arc<Generation>) {
        self.next_slice += 1;
        self.generation = (self.next_slice < slices).then(|| Arc::clone(generation));
    }
}

fn give_verdict<T>(
    session: &mut Session<Holder>,
    checked: Result<T, Refusal>,
) -> Result<Option<T>, Error> {
    let verdict = checked.as_ref().err().cloned().map_or(Verdict::Granted, Verdict::Refused);
    session.tell(LEADER, &verdict)?;
    Ok(checked.ok())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Factors;

    #[test]
    fn a_query_lets_go_of_its_factor_with_its_last_slice() {
        let generation =
            Arc::new(Generation { id: [0; 16], revision: 1, factors: Factors::none() });
        let mut progress = Progress::default();
        let holders = [(); 3].map(|()| {
            progress.advance(3, &generation);
            Arc::strong_count(&generation)
        });
        assert_eq!(holders, [2, 2, 1]);
    }
}
