//! A client's call at party 0, on the thread of its connection.

use std::sync::Arc;

use super::batch::Fate;
use super::order::Serial;
use super::runner::start_batches;
use super::seats::{Admitted, Outcome};
use super::state::{Leader, LeaderState, WorkKind};
use super::waiting::Waiter;
use crate::Refusal;
use crate::request::Batching;
use crate::server::front::{Caller, Stop};
use crate::server::holding::ValidQuery;
use crate::wire::{Ask, Edition, FollowUp, Reply, SMALL, Slice};

/// An admitted query, as its caller's thread has it. Dropping it frees its place in the backlog.
struct Pursuit<'a> {
    leader: &'a Arc<Leader>,
    admitted: Arc<Admitted>,
    oldest: Serial,
}

pub(super) fn serve(leader: &Arc<Leader>, caller: &mut Caller, ask: Ask) -> Result<(), Stop> {
    let is_fresh = ask.fresh;
    let query = leader.holding.accept_ask(&caller.member, ask)?;
    let slices = query.request.slices(&leader.holding.node.plan);
    let mut pursuit = Pursuit::admit(leader, query)?;
    if is_fresh {
        // A follower may have stored this already, and would then refuse anything older.
        let revision = leader.holding.store.revision();
        let present = |state: &mut LeaderState| state.present_serial(revision).map(Ok);
        pursuit.oldest = Waiter::new(leader, caller).until_startable(present)?;
    }
    for slice in 0..slices {
        if slice > 0 {
            caller.hear::<FollowUp>(SMALL)?;
        }
        let (answered, is_batched) = pursuit.answer(&mut Waiter::new(leader, caller), slice)?;
        if slice + 1 == slices {
            pursuit.admitted.unpin();
        }
        deliver(leader, caller, answered, is_batched)?;
    }
    Ok(())
}

fn deliver(
    leader: &Leader,
    caller: &mut Caller,
    mut answered: Box<Slice>,
    is_batched: bool,
) -> Result<(), Stop> {
    let state = leader.state.lock();
    answered.revisions[1] = state.revisions.newest();
    let obstacle = state.revisions.obstacle().cloned();
    drop(state);
    if let Some(obstacle) = obstacle.filter(|_| caller.edition >= Edition::Second) {
        caller.reply(&Reply::Obstacle(caller.edition.restate(obstacle)))?;
    }
    match is_batched && caller.edition >= Edition::Third {
        true => caller.reply(&Reply::BatchedSlice(answered)),
        false => caller.reply(&Reply::Slice(answered)),
    }
}

impl<'a> Pursuit<'a> {
    fn admit(leader: &'a Arc<Leader>, query: ValidQuery) -> Result<Self, Refusal> {
        let plan = &leader.holding.node.plan;
        let work = WorkKind::of(&query.request, plan);
        let batching = Batching::of(&query.request, plan);
        let mut state = leader.state.lock();
        if !state.backlog.admit(&query.client.name) {
            let ahead = state.backlog.len();
            let wait_seconds = state.pool(work).time_for(ahead).as_secs() + 1;
            return Err(Refusal::Busy { wait_seconds });
        }
        let admitted = Arc::new(Admitted::new(query, work, batching));
        Ok(Pursuit { leader, admitted, oldest: Serial::default() })
    }

    /// The slice, and whether it ran with others. Each slice queues anew, so other clients get
    /// their turns in between.
    fn answer(&self, waiter: &mut Waiter<'_>, slice: usize) -> Result<(Box<Slice>, bool), Stop> {
        let Pursuit { leader, admitted, oldest } = self;
        loop {
            if slice == 0 {
                admitted.unpin();
                waiter.for_factor(*oldest)?;
            }
            let booking = admitted.book(&mut leader.state.lock(), slice);
            match waiter.for_outcome(booking, || start_batches(leader, admitted.work))? {
                Outcome::Ran(Fate::Answered { slice, is_batched }) => {
                    return Ok((slice, is_batched));
                }
                Outcome::NoFactor if slice > 0 => return Err(Refusal::Superseded.into()),
                Outcome::Ran(Fate::Refused(Refusal::Superseded, _))
                | Outcome::NoFactor
                | Outcome::NotStarted => {}
                Outcome::Ran(Fate::Refused(refusal, unspent)) => {
                    drop(unspent);
                    return Err(refusal.into());
                }
                Outcome::Failed(failure) => return Err(waiter.explain(failure)),
            }
        }
    }
}

impl Drop for Pursuit<'_> {
    fn drop(&mut self) {
        self.admitted.leave_backlog(&mut self.leader.state.lock());
    }
}
