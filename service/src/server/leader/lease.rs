//! A job's turn at a session.

use std::time::Instant;

use hushpath_abb::Holder;

use super::order::Ticket;
use super::state::{Leader, LeaderState, WorkKind};
use super::waiting::{Attempt, Waiter};
use crate::server::front::Stop;
use crate::server::peers::NetSession;
use crate::{Error, Refusal};

/// A place in the queue, and then the use of a session. Dropping it gives up either.
pub(super) struct Lease<'a> {
    leader: &'a Leader,
    work: WorkKind,
    ticket: Ticket,
    returned: Option<NetSession<Holder>>,
}

impl<'a> Lease<'a> {
    pub(super) fn request(leader: &'a Leader, work: WorkKind, client: &str) -> Self {
        let ticket = leader.state.update(|state| state.pool(work).join(client));
        Lease { leader, work, ticket, returned: None }
    }

    /// The session, if it is this job's turn.
    pub(super) fn claim(&self, state: &mut LeaderState) -> Option<NetSession<Holder>> {
        let session = state.pool(self.work).take(self.ticket, Instant::now())?;
        // Another session may be free for whoever is next.
        self.leader.state.wake();
        Some(session)
    }

    /// Waits with a caller until a session that is still open is free for it.
    pub(super) fn await_session(
        leader: &'a Leader,
        waiter: &mut Waiter,
        work: WorkKind,
        member: &str,
    ) -> Result<(Self, NetSession<Holder>), Stop> {
        loop {
            let lease = Lease::request(leader, work, member);
            let session = waiter.until_startable(|state| lease.claim(state).map(Ok))?;
            if !session.has_ended() {
                return Ok((lease, session));
            }
        }
    }

    /// Ends a caller's job. The session goes back unless the attempt broke it.
    pub(super) fn conclude<T>(
        self,
        waiter: &mut Waiter,
        session: NetSession<Holder>,
        attempt: Attempt<T>,
    ) -> Result<Result<T, Refusal>, Stop> {
        match attempt {
            Ok(verdict) => {
                self.give_back(session);
                Ok(verdict)
            }
            Err(error @ Error::Link(_)) => {
                self.leader.end_epoch(&session.epoch, &error);
                drop((session, self));
                Err(waiter.diagnose())
            }
            Err(error) => {
                tracing::error!("a request failed: {error}");
                Err(Refusal::Outage { cause: error.to_string() }.into())
            }
        }
    }

    /// For a session whose three ends are in step. Any other is dropped, and so closed: its
    /// keystreams could not be trusted to stand at the same place.
    pub(super) fn give_back(mut self, session: NetSession<Holder>) {
        self.returned = Some(session);
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.leader.state.update(|state| {
            let session = self.returned.take_if(|session| !session.epoch.is_closed());
            state.pool(self.work).leave(self.ticket, session, Instant::now());
        });
    }
}
