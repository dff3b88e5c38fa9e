//! The threads that take waiting queries to a free session, a batch at a time.

use std::sync::Arc;

use super::batch::{self, Fate};
use super::lease::{Failure, Lease};
use super::seats::{Audience, Outcome, Seat};
use super::state::{Leader, WorkKind};
use crate::Refusal;
use crate::server::holding::QuerySlice;
use crate::server::peers::NetSession;

/// A batch of one query or more, with the session that it has been lent.
struct Turn {
    lease: Lease,
    session: NetSession,
    seats: Vec<Seat>,
    audience: Arc<Audience>,
}

/// Starts every batch that can start now. Nothing waits for more queries to come.
pub(super) fn start_batches(leader: &Arc<Leader>, work: WorkKind) {
    while let Some(turn) = Turn::take(leader, work) {
        let shared = Arc::clone(leader);
        let run = move || keep_running(&shared, work, turn);
        if let Err(error) = leader.holding.node.lifecycle.spawn("batch", run) {
            tracing::error!("cannot start a thread: {error}");
        }
    }
}

/// Lasts while queries wait, so a busy server starts no threads.
fn keep_running(leader: &Arc<Leader>, work: WorkKind, first: Turn) {
    let mut next = Some(first);
    while let Some(turn) = next {
        let outcomes = turn.run(leader);
        // Those who waited go first. Else the first caller to ask again might get a batch alone.
        next = Turn::take(leader, work);
        for (seat, outcome) in outcomes {
            seat.tell(outcome);
        }
    }
}

impl Turn {
    fn take(leader: &Arc<Leader>, work: WorkKind) -> Option<Turn> {
        let mut state = leader.state.lock();
        if !state.health.together || !leader.holding.node.lifecycle.is_serving() {
            return None;
        }
        let Some((lease, session, tickets)) = Lease::for_next(leader, &mut state, work) else {
            if state.pool(work).wants_session() {
                leader.state.wake();
            }
            return None;
        };
        let (seats, audience) = state.seats.call_up(work, &tickets, session.closers());
        Some(Turn { lease, session, seats, audience })
    }

    fn run(self, leader: &Leader) -> Vec<(Seat, Outcome)> {
        let Turn { lease, mut session, seats, audience } = self;
        let for_all = |seats: Vec<Seat>, outcome: &dyn Fn() -> Outcome| {
            seats.into_iter().map(|seat| (seat, outcome())).collect()
        };
        if session.has_ended() {
            return for_all(seats, &|| Outcome::NotStarted);
        }
        let Some(generation) = Seat::begin_all(&seats, &mut leader.state.lock()) else {
            if audience.dismiss() {
                lease.give_back(session);
            }
            return for_all(seats, &|| Outcome::NoFactor);
        };

        let batch: Vec<QuerySlice> = seats.iter().map(Seat::asked).collect();
        let ran = batch::run(&leader.holding, &mut session, &generation, &batch);
        let generation_id = generation.id;
        drop(generation);
        // If every caller has left, the session was closed on purpose, and no server is to blame.
        if !audience.dismiss() {
            return Vec::new();
        }
        let fates = match lease.end(session, ran) {
            Ok(fates) => fates,
            Err(failure) => return for_all(seats, &|| Outcome::Failed(Failure::clone(&failure))),
        };
        if fates.iter().any(|fate| matches!(fate, Fate::Refused(Refusal::Superseded, _))) {
            // A follower that only finds it too old for new queries lets its tables finish.
            let is_under_way = batch.iter().any(|asked| asked.slice > 0);
            leader.state.update(|state| match is_under_way {
                true => state.generations.lose(generation_id),
                false => state.generations.retire(generation_id),
            });
        }
        seats.into_iter().zip(fates.into_iter().map(Outcome::Ran)).collect()
    }
}
