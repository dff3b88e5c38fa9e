//! How a caller's thread leaves its query for a batch to take up, and hears what became of it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, OnceLock};

use hushpath_abb::link::tls::Closer;

use super::batch::Fate;
use super::lease::Failure;
use super::order::{Generation, Pin, Ticket};
use super::state::{LeaderState, WorkKind};
use crate::computation::Factors;
use crate::request::Batching;
use crate::server::holding::{QuerySlice, ValidQuery};
use crate::server::watch::lock;

/// A query from its admission to its last slice.
pub(super) struct Admitted {
    pub(super) query: ValidQuery,
    pub(super) work: WorkKind,
    batching: Option<Batching>,
    /// Whether it still has its place in the backlog, which it gives up when it starts.
    is_in_backlog: AtomicBool,
    pin: Mutex<Option<Pin>>,
}

/// The slices that wait for a batch.
#[derive(Default)]
pub(super) struct Seats(HashMap<(WorkKind, Ticket), Seat>);

/// One slice, as a batch has it.
pub(super) struct Seat {
    admitted: Arc<Admitted>,
    slice: usize,
    audience: Arc<OnceLock<Arc<Audience>>>,
    /// A channel for each caller, so that a batch wakes only its own.
    outcome: SyncSender<Outcome>,
}

/// The same slice, as its caller has it.
pub(super) struct Booking {
    pub(super) outcome: Receiver<Outcome>,
    work: WorkKind,
    ticket: Ticket,
    audience: Arc<OnceLock<Arc<Audience>>>,
}

pub(super) enum Outcome {
    Ran(Fate),
    /// The session had been closed.
    NotStarted,
    /// The generation that it needs is gone.
    NoFactor,
    Failed(Failure),
}

/// The callers of a running batch. It is broken off only when the last of them has left.
pub(super) struct Audience {
    present: AtomicUsize,
    session: Mutex<Option<Vec<Closer>>>,
}

impl Admitted {
    /// For a query that has been given a place in the backlog.
    pub(super) fn new(query: ValidQuery, work: WorkKind, batching: Option<Batching>) -> Self {
        Admitted { query, work, batching, is_in_backlog: true.into(), pin: Mutex::default() }
    }

    pub(super) fn unpin(&self) {
        *lock(&self.pin) = None;
    }

    pub(super) fn leave_backlog(&self, state: &mut LeaderState) {
        if self.is_in_backlog.swap(false, Ordering::Relaxed) {
            state.backlog.leave(&self.query.client.name);
        }
    }

    pub(super) fn book(self: &Arc<Self>, state: &mut LeaderState, slice: usize) -> Booking {
        let work = self.work;
        let ticket = state.pool(work).join(&self.query.client.name, self.batching);
        let (sender, outcome) = sync_channel(1);
        let audience = Arc::default();
        let booking = Booking { outcome, work, ticket, audience: Arc::clone(&audience) };
        let seat = Seat { admitted: Arc::clone(self), slice, audience, outcome: sender };
        state.seats.0.insert((work, ticket), seat);
        booking
    }
}

impl Seats {
    /// Takes out the seats of a batch, whose session these `closers` end.
    pub(super) fn call_up(
        &mut self,
        work: WorkKind,
        tickets: &[Ticket],
        closers: Vec<Closer>,
    ) -> (Vec<Seat>, Arc<Audience>) {
        let seats: Vec<_> =
            tickets.iter().filter_map(|&ticket| self.0.remove(&(work, ticket))).collect();
        let audience = Audience { present: seats.len().into(), session: Mutex::new(Some(closers)) };
        let audience = Arc::new(audience);
        for seat in &seats {
            seat.audience.set(Arc::clone(&audience)).ok();
        }
        (seats, audience)
    }
}

impl Seat {
    /// The generation for a batch, if it is alive. Only a query of several slices has one pinned
    /// already, and such a query is alone in its batch.
    pub(super) fn begin_all(
        seats: &[Seat],
        state: &mut LeaderState,
    ) -> Option<Arc<Generation<Factors>>> {
        let generation = state.generations.lend(&mut lock(&seats.first()?.admitted.pin))?;
        for seat in seats {
            seat.admitted.leave_backlog(state);
        }
        Some(generation)
    }

    pub(super) fn asked(&self) -> QuerySlice<'_> {
        QuerySlice { query: &self.admitted.query, slice: self.slice }
    }

    /// A caller that has left hears nothing.
    pub(super) fn tell(self, outcome: Outcome) {
        self.outcome.send(outcome).ok();
    }
}

impl Booking {
    pub(super) fn has_started(&self) -> bool {
        self.audience.get().is_some()
    }

    /// For a caller that will not wait for the outcome.
    pub(super) fn cancel(self, state: &mut LeaderState) {
        match self.audience.get() {
            Some(audience) => audience.leave(),
            None => {
                state.seats.0.remove(&(self.work, self.ticket));
                state.pool(self.work).withdraw(self.ticket);
            }
        }
    }
}

impl Audience {
    /// Ends the batch. Returns whether its session is still open.
    pub(super) fn dismiss(&self) -> bool {
        lock(&self.session).take().is_some()
    }

    /// Closing the session stops the work on all three servers.
    fn leave(&self) {
        if self.present.fetch_sub(1, Ordering::Relaxed) == 1 {
            for closer in lock(&self.session).take().into_iter().flatten() {
                closer.close();
            }
        }
    }
}
