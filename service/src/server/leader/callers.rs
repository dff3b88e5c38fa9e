//! The first holder's conversations. Each has its own thread, so a slow caller holds up no lane.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::{Board, Leader, Outcome, Task};
use crate::Refusal;
use crate::server::door::{Caller, Stop};
use crate::server::holding::Generation;
use crate::wire::{Lane, Nudge, Reply, SMALL};

/// A caller is told of the trouble once the servers have lost each other this often.
const MOST_FAILURES: u64 = 3;
/// After a failure, the party that is well calls again sooner than this.
const REUNION: Duration = Duration::from_secs(1);

pub(in crate::server) fn submit(leader: &Leader, caller: &mut Caller<'_>) -> Result<(), Stop> {
    let task = Task::Commit(Arc::new(leader.holding.take_submission(caller)?));
    let (reply, _) = leader.have_done(caller, task, None)?;
    caller.reply(&reply)?;
    if let (Reply::Stored { revision, .. }, Nudge::Next) = (reply, caller.hear(SMALL)?) {
        leader.await_factor(caller, revision)?;
        caller.reply(&Reply::InEffect)?;
    }
    Ok(())
}

pub(in crate::server) fn ask(leader: &Leader, caller: &mut Caller<'_>) -> Result<(), Stop> {
    let query = Arc::new(leader.holding.take_query(caller)?);
    leader.await_lanes(caller, &[Lane::Requests], |_| Some(()))?;
    let oldest = if query.fresh { leader.board.lock().agreed.unwrap_or(0) } else { 0 };
    let mut pinned = None;
    for slice in 0..query.request.slices(&leader.holding.party.plan) {
        if slice > 0 {
            caller.hear::<Nudge>(SMALL)?;
        }
        let task = Task::Answer(Arc::clone(&query), slice, pinned);
        let (reply, generation) = leader.have_done(caller, task, (slice == 0).then_some(oldest))?;
        pinned = generation;
        caller.reply(&reply)?;
    }
    Ok(())
}

impl Leader {
    /// Queues a task, once there is a factor of the revision that it `needs`, and waits for it.
    fn have_done(
        &self,
        caller: &mut Caller<'_>,
        task: Task,
        needs: Option<u64>,
    ) -> Result<(Reply, Option<Arc<Generation>>), Stop> {
        for _ in 0..MOST_FAILURES {
            if let Some(revision) = needs {
                self.await_factor(caller, revision)?;
            }
            let (sender, receiver) = channel();
            self.await_lanes(caller, &[Lane::Requests], |board| {
                board.queue.push_back((task.clone(), sender.clone()));
                Some(())
            })?;
            self.board.update(|_| drop(sender));
            let outcome = caller.keep_waiting(|time| match receiver.recv_timeout(time) {
                Err(RecvTimeoutError::Timeout) => None,
                outcome => Some(outcome.unwrap_or(Outcome::Interrupted)),
            })?;
            match outcome {
                Outcome::Done(reply, generation) => return Ok((reply, generation)),
                Outcome::Refused(refusal) => return Err(refusal.into()),
                Outcome::NotStarted => {}
                Outcome::Interrupted => break,
            }
        }
        Err(self.diagnose(caller)?.into())
    }

    fn await_factor(&self, caller: &mut Caller<'_>, revision: u64) -> Result<(), Stop> {
        let settled = |board: &mut Board| match (&board.current, &board.blocked) {
            (Some(current), _) if current.revision >= revision => Some(Ok(())),
            (_, Some((blocked, refusal))) if Some(*blocked) >= board.agreed => {
                Some(Err(refusal.clone()))
            }
            _ => None,
        };
        let known = settled(&mut self.board.lock()).filter(Result::is_ok);
        Ok(known.map_or_else(
            || self.await_lanes(caller, &[Lane::Requests, Lane::Factors], settled),
            Ok,
        )??)
    }

    /// Waits for as long as it takes while the lanes are up, and for one time-out while not.
    fn await_lanes<R>(
        &self,
        caller: &mut Caller<'_>,
        lanes: &[Lane],
        mut ready: impl FnMut(&mut Board) -> Option<R>,
    ) -> Result<R, Stop> {
        let failures = |board: &Board| {
            lanes.iter().map(|&lane| board.lanes[lane as usize].failures).collect::<Vec<_>>()
        };
        let (at_first, mut down_since) = (failures(&self.board.lock()), None);
        let mut attempt = |board: &mut Board| {
            let mut counts = lanes.iter().zip(failures(board).into_iter().zip(&at_first));
            if let Some((&lane, _)) = counts.find(|(_, (now, then))| now - *then >= MOST_FAILURES) {
                return Some(Err(lane));
            }
            let Some(&down) = lanes.iter().find(|&&lane| !board.lanes[lane as usize].up) else {
                down_since = None;
                return ready(board).map(Ok);
            };
            let waited = down_since.get_or_insert_with(Instant::now).elapsed();
            (waited >= self.holding.party.config.timeout).then_some(Err(down))
        };
        let result = caller.keep_waiting(|time| self.board.wait(time, &mut attempt))?;
        result.map_err(|lane| self.outage(lane).into())
    }

    /// One party's failure makes the other hang up too, so the one that was seen to go first may
    /// be blameless. The culprit is the one that does not come back.
    fn diagnose(&self, caller: &mut Caller<'_>) -> Result<Refusal, Stop> {
        let (start, lane) = (Instant::now(), Lane::Requests);
        caller.keep_waiting(|time| {
            let up = self
                .board
                .wait(time.min(REUNION / 10), |board| board.lanes[lane as usize].up.then_some(()));
            let one_is_back = self.holding.lobby.absentees(lane).len() == 1;
            let patience = if one_is_back { REUNION } else { self.holding.party.config.timeout };
            up.or((start.elapsed() >= patience).then_some(()))
        })?;
        Ok(self.outage(lane))
    }

    fn outage(&self, lane: Lane) -> Refusal {
        let (absentees, board) = (self.holding.lobby.absentees(lane), self.board.lock());
        let health = &board.lanes[lane as usize];
        let cause = match &health.last_failure {
            Some(failure) if health.up || absentees.len() != 1 => {
                format!("the session ended when {failure}")
            }
            _ => absentees.join(", and "),
        };
        Refusal::Outage { cause }
    }
}
