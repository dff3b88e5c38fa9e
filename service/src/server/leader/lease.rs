//! A job's turn at a session.

use std::sync::Arc;
use std::time::Instant;

use super::order::Ticket;
use super::state::{Leader, LeaderState, WorkKind};
use super::waiting::Waiter;
use crate::Error;
use crate::server::front::Stop;
use crate::server::peers::NetSession;

/// A place in the queue, and then the use of a session. Dropping it gives up either.
pub(super) struct Lease {
    leader: Arc<Leader>,
    work: WorkKind,
    ticket: Ticket,
    returned: Option<NetSession>,
}

/// Why a job did not run to its end.
#[derive(Clone)]
pub(super) enum Failure {
    /// A link or a check failed, and the epoch has ended.
    Interrupted,
    Defect(String),
}

impl Lease {
    pub(super) fn request(leader: &Arc<Leader>, work: WorkKind, client: &str) -> Self {
        let ticket = leader.state.update(|state| state.pool(work).join(client, None));
        Lease { leader: Arc::clone(leader), work, ticket, returned: None }
    }

    /// Lends a free session to the batch whose turn it is, and names that batch's jobs.
    pub(super) fn for_next(
        leader: &Arc<Leader>,
        state: &mut LeaderState,
        work: WorkKind,
    ) -> Option<(Self, NetSession, Vec<Ticket>)> {
        let (session, tickets) = state.pool(work).take_next(Instant::now())?;
        let lease = Lease { leader: Arc::clone(leader), work, ticket: tickets[0], returned: None };
        Some((lease, session, tickets))
    }

    /// The session, if it is this job's turn.
    pub(super) fn claim(&self, state: &mut LeaderState) -> Option<NetSession> {
        let session = state.pool(self.work).take(self.ticket, Instant::now())?;
        // Another session may be free for whoever is next.
        self.leader.state.wake();
        Some(session)
    }

    /// Waits with a caller until a session that is still open is free for it.
    pub(super) fn await_session(
        leader: &Arc<Leader>,
        waiter: &mut Waiter,
        work: WorkKind,
        member: &str,
    ) -> Result<(Self, NetSession), Stop> {
        loop {
            let lease = Lease::request(leader, work, member);
            let session = waiter.until_startable(|state| lease.claim(state).map(Ok))?;
            if !session.has_ended() {
                return Ok((lease, session));
            }
        }
    }

    /// Ends a job. The session goes back unless an error broke it.
    pub(super) fn end<T>(self, session: NetSession, ran: Result<T, Error>) -> Result<T, Failure> {
        match ran {
            Ok(result) => {
                self.give_back(session);
                Ok(result)
            }
            Err(error) if error.is_breakdown() => {
                self.leader.end_epoch(&session.epoch, &error);
                Err(Failure::Interrupted)
            }
            Err(error) => {
                tracing::error!("a request failed: {error}");
                Err(Failure::Defect(error.to_string()))
            }
        }
    }

    /// For a session whose three ends are in step. Any other is dropped, and so closed: its
    /// keystreams could not be trusted to stand at the same place.
    pub(super) fn give_back(mut self, session: NetSession) {
        self.returned = Some(session);
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.leader.state.update(|state| {
            let session = self.returned.take_if(|session| !session.epoch.is_closed());
            state.pool(self.work).leave(self.ticket, session, Instant::now());
        });
    }
}
