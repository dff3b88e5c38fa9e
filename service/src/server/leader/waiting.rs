//! How a caller's thread waits, and whom it blames if the wait is in vain.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use super::lease::Failure;
use super::order::{Patience, Serial};
use super::seats::{Booking, Outcome};
use super::state::{Leader, LeaderState};
use crate::server::front::{Caller, Stop};
use crate::server::peers::NetSession;
use crate::{Error, Refusal};

/// After a failure, the party that is well calls again sooner than this.
const REUNION: Duration = Duration::from_secs(1);

/// How a job in a session ends. A refusal leaves the session in step, and an error does not.
pub(super) type Attempt<T> = Result<Result<T, Refusal>, Error>;

/// One caller's wait for one reply.
pub(super) struct Waiter<'a> {
    leader: &'a Leader,
    caller: &'a mut Caller,
    patience: Patience,
    /// How long the caller waits for servers that are apart.
    timeout: Duration,
}

impl<'a> Waiter<'a> {
    pub(super) fn new(leader: &'a Leader, caller: &'a mut Caller) -> Self {
        let patience = Patience::new(&leader.state.lock().health);
        let timeout = leader.holding.node.timeout();
        let timeout = if caller.haste.fails_fast { timeout.min(REUNION) } else { timeout };
        Waiter { leader, caller, patience, timeout }
    }

    /// Waits for work that is under way, and that a stop lets finish.
    pub(super) fn until<R>(
        &mut self,
        mut ready: impl FnMut(&mut LeaderState) -> Option<Result<R, Refusal>>,
    ) -> Result<R, Stop> {
        let leader = self.leader;
        let node = &leader.holding.node;
        let timeout = self.timeout;
        let mut attempt = |state: &mut LeaderState| {
            if let Some(result) = ready(state) {
                Some(Some(result))
            } else if !state.health.together && !node.lifecycle.is_serving() {
                Some(Some(Err(node.stopping())))
            } else {
                self.patience.has_run_out(&state.health, timeout, Instant::now()).then_some(None)
            }
        };
        match self.caller.keep_waiting(|time| leader.state.wait(time, &mut attempt))? {
            Some(result) => Ok(result?),
            None => Err(outage(leader).into()),
        }
    }

    /// Waits to start something, which takes all three servers, and this one not stopping.
    pub(super) fn until_startable<R>(
        &mut self,
        mut ready: impl FnMut(&mut LeaderState) -> Option<Result<R, Refusal>>,
    ) -> Result<R, Stop> {
        let node = &self.leader.holding.node;
        self.until(|state| {
            if !node.lifecycle.is_serving() {
                Some(Err(node.stopping()))
            } else if state.health.together {
                ready(state)
            } else {
                None
            }
        })
    }

    /// Waits until the current generation is of the weights `oldest`, or later ones.
    pub(super) fn for_factor(&mut self, oldest: Serial) -> Result<(), Stop> {
        self.until_startable(|state| state.revisions.settle(state.generations.serial(), oldest))
    }

    /// Waits until a batch has dealt with a slice. `start` starts batches, and is called again at
    /// each glance. A caller that stops waiting takes only its own query out.
    pub(super) fn for_outcome(
        &mut self,
        booking: Booking,
        start: impl Fn(),
    ) -> Result<Outcome, Stop> {
        let Waiter { leader, caller, patience, timeout } = self;
        let node = &leader.holding.node;
        start();
        let waited = caller.keep_waiting(|time| match booking.outcome.recv_timeout(time) {
            Ok(outcome) => Some(Ok(outcome)),
            Err(RecvTimeoutError::Disconnected) => {
                Some(Ok(Outcome::Failed(Failure::Defect(Error::Crashed.to_string()))))
            }
            Err(RecvTimeoutError::Timeout) if booking.has_started() => None,
            Err(RecvTimeoutError::Timeout) if !node.lifecycle.is_serving() => {
                Some(Err(node.stopping()))
            }
            Err(RecvTimeoutError::Timeout) => {
                if patience.has_run_out(&leader.state.lock().health, *timeout, Instant::now()) {
                    return Some(Err(outage(leader)));
                }
                start();
                None
            }
        });
        let outcome = waited.and_then(|outcome| Ok(outcome?));
        if outcome.is_err() {
            booking.cancel(&mut leader.state.lock());
        }
        outcome
    }

    /// What the caller is told of a job that failed.
    pub(super) fn explain(&mut self, failure: Failure) -> Stop {
        match failure {
            Failure::Interrupted => self.diagnose(),
            Failure::Defect(cause) => Refusal::Outage { cause }.into(),
        }
    }

    /// Runs a job on another thread, while this one keeps the caller company. If the caller leaves
    /// or its deadline passes, closing the session stops the work on all three servers, if it can be.
    pub(super) fn supervise<T: Send>(
        &mut self,
        session: &mut NetSession,
        job: impl FnOnce(&mut NetSession) -> Attempt<T> + Send,
    ) -> Result<Attempt<T>, Stop> {
        let closers = session.closers();
        let (sender, receiver) = channel();
        thread::scope(|scope| {
            let run = move || sender.send(job(session)).ok();
            if let Err(error) = thread::Builder::new().name("job".into()).spawn_scoped(scope, run) {
                return Ok(Err(Error::Thread(error)));
            }
            let waited = self.caller.keep_waiting(|time| match receiver.recv_timeout(time) {
                Ok(result) => Some(result),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => Some(Err(Error::Crashed)),
            });
            if waited.is_err() {
                for closer in &closers {
                    closer.close();
                }
            }
            waited
        })
    }

    /// Explains a job that a failure has cut short. One party's failure makes the other hang up
    /// too, so the one that was seen to go first may be blameless. The culprit is the one that
    /// does not come back.
    pub(super) fn diagnose(&mut self) -> Stop {
        let leader @ Leader { holding, state, .. } = self.leader;
        let start = Instant::now();
        let waited = self.caller.keep_waiting(|time| {
            let is_clear = |state: &mut LeaderState| {
                let health = &state.health;
                (health.together || health.disk_failure(Instant::now()).is_some()).then_some(())
            };
            let cleared = state.wait(time, is_clear);
            let one_is_back = leader.absentees().len() == 1;
            let patience = if one_is_back { REUNION } else { self.timeout };
            let is_over = start.elapsed() >= patience || !holding.node.lifecycle.is_serving();
            cleared.or(is_over.then_some(()))
        });
        waited.err().unwrap_or_else(|| outage(self.leader).into())
    }
}

fn outage(leader: &Leader) -> Refusal {
    let absentees = leader.absentees();
    let health = &leader.state.lock().health;
    if let Some(refusal) = health.disk_failure(Instant::now()) {
        return Refusal::Outage { cause: refusal.to_string() };
    }
    let cause = match &health.last_failure {
        Some(failure) if health.together || absentees.len() != 1 => {
            format!("the session ended when {failure}")
        }
        _ if absentees.is_empty() => "the servers are still meeting".to_owned(),
        _ => absentees.into_iter().map(|(_, why)| why).collect::<Vec<_>>().join(", and "),
    };
    Refusal::Outage { cause }
}
