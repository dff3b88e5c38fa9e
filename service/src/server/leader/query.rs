//! A client's call at party 0, on the thread of its connection.

use hushpath_abb::Holder;
use hushpath_abb::link::Role;

use super::lease::Lease;
use super::order::{Generation, Pin, Serial};
use super::state::{FOLLOWER, Leader, WorkKind};
use super::waiting::{Attempt, Waiter};
use crate::Refusal;
use crate::computation::Factors;
use crate::server::front::{Caller, Stop};
use crate::server::holding::ValidQuery;
use crate::server::peers::{AnswerSlice, Concluded, DealSlice, Endpoint, Finished, NetSession};
use crate::wire::{Ask, Edition, FollowUp, Reply, SMALL, Slice};

/// A query from its admission to its last slice.
struct Admitted<'a> {
    leader: &'a Leader,
    query: &'a ValidQuery,
    work: WorkKind,
    /// Whether it still has its place in the backlog, which it gives up when it starts.
    is_waiting: bool,
    oldest: Serial,
    pin: Option<Pin>,
}

/// One slice, ready to run.
struct ReadySlice<'a> {
    leader: &'a Leader,
    query: &'a ValidQuery,
    slice: usize,
    generation: &'a Generation<Factors<Holder>>,
}

pub(super) fn serve(leader: &Leader, caller: &mut Caller, ask: Ask) -> Result<(), Stop> {
    let is_fresh = ask.fresh;
    let query = leader.holding.accept_ask(&caller.member, ask)?;
    let mut admitted = Admitted::new(leader, &query)?;
    if is_fresh {
        admitted.oldest = Waiter::new(leader, caller)
            .until_startable(|state| state.revisions.serial().map(Ok))?;
    }
    let slices = query.request.slices(&leader.holding.node.plan);
    for slice in 0..slices {
        if slice > 0 {
            caller.hear::<FollowUp>(SMALL)?;
        }
        let mut answered = admitted.answer(&mut Waiter::new(leader, caller), slice)?;
        if slice + 1 == slices {
            admitted.pin = None;
        }
        let state = leader.state.lock();
        answered.revisions[1] = state.revisions.newest();
        let obstacle = state.revisions.obstacle().cloned();
        drop(state);
        if let Some(obstacle) = obstacle.filter(|_| caller.edition >= Edition::Second) {
            caller.reply(&Reply::Obstacle(caller.edition.restate(obstacle)))?;
        }
        caller.reply(&Reply::Slice(answered))?;
    }
    Ok(())
}

impl<'a> Admitted<'a> {
    fn new(leader: &'a Leader, query: &'a ValidQuery) -> Result<Self, Refusal> {
        let work = WorkKind::of(&query.request, &leader.holding.node.plan);
        let mut state = leader.state.lock();
        if !state.backlog.admit(&query.client.name) {
            let ahead = state.backlog.len();
            let wait_seconds = state.pool(work).time_for(ahead).as_secs() + 1;
            return Err(Refusal::Busy { wait_seconds });
        }
        Ok(Admitted { leader, query, work, is_waiting: true, oldest: Serial::default(), pin: None })
    }

    /// Each slice queues for a session anew, so other clients get their turns in between.
    fn answer(&mut self, waiter: &mut Waiter<'_>, slice: usize) -> Result<Box<Slice>, Stop> {
        let Admitted { leader, query, .. } = *self;
        loop {
            if slice == 0 {
                self.pin = None;
                waiter.for_factor(self.oldest)?;
            }
            let client = &query.client.name;
            let (lease, mut session) = Lease::await_session(leader, waiter, self.work, client)?;
            let generation = leader.state.lock().generations.lend(&mut self.pin);
            let Some(generation) = generation else {
                lease.give_back(session);
                if slice == 0 {
                    continue;
                }
                return Err(Refusal::Superseded.into());
            };
            self.leave_backlog();

            let job = ReadySlice { leader, query, slice, generation: &generation };
            let attempt = waiter.supervise(&mut session, |session| job.run(session))?;
            // A broken session is diagnosed slowly, and must not keep the factor meanwhile.
            let generation_id = generation.id;
            drop(generation);
            match lease.conclude(waiter, session, attempt)? {
                Err(Refusal::Superseded) => {
                    leader.state.update(|state| state.generations.lose(generation_id));
                }
                verdict => return Ok(verdict?),
            }
        }
    }

    fn leave_backlog(&mut self) {
        if std::mem::take(&mut self.is_waiting) {
            self.leader.state.lock().backlog.leave(&self.query.client.name);
        }
    }
}

impl Drop for Admitted<'_> {
    fn drop(&mut self) {
        self.leave_backlog();
    }
}

impl ReadySlice<'_> {
    fn run(&self, session: &mut NetSession<Holder>) -> Attempt<Box<Slice>> {
        let ReadySlice { leader, query, slice, generation } = *self;
        let charge = match leader.holding.clear_slice(query, slice) {
            Ok(charge) => charge,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let order = AnswerSlice { call: query.call, slice, generation: generation.id };
        if let Err(refusal) = session.peer(FOLLOWER).exchange(order)?.into_result() {
            return Ok(Err(refusal));
        }
        // Both holders have the allowance on disk now, and only now does secret work begin.
        if let Some(charge) = charge {
            charge.spend();
        }
        let deal = DealSlice { request: query.request.clone(), slice, generation: generation.id };
        let dealers_cost = session.peer(Role::Dealer).order(deal)?;
        let mut answered = leader.holding.answer(session, query, slice, &generation.factors)?;
        let Finished = session.peer(FOLLOWER).receive()?;
        answered.costs[1] = session.peer(Role::Dealer).collect(dealers_cost)?;
        session.peer(Role::Dealer).send(&Concluded)?;
        answered.revisions[0] = generation.stamp.revision;
        Ok(Ok(answered))
    }
}
