//! Party 0's thread on the two control connections. It starts each epoch, stores submissions, has
//! sessions opened, and tells the others which generations to keep. It does no secret work.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hushpath_abb::link::{Fault, LinkError};

use super::commits::{Commit, CommitOutcome};
use super::heartbeat::Pulse;
use super::order::{AgreedWeights, Serial};
use super::runner::start_batches;
use super::state::{Leader, LeaderState, WorkKind};
use crate::moment::Moment;
use crate::server::holding::Holding;
use crate::server::lifecycle::{ConnectionGroup, GLANCE};
use crate::server::peers::{
    Adopt, Control, Endpoint, Exchange, KeepStaged, OpenSession, ShowManifest, StoreKept,
    exchange_with_all, unanimous,
};
use crate::wire::{Line, Verdict, fresh_id};
use crate::{Error, Refusal};

/// In time-outs: how long a session may lie idle. A spare one is then replaced, so none needs
/// signs of life of its own to get through a firewall.
const SESSION_LIFE: u32 = 2;
const REOPENING_PAUSE: Duration = Duration::from_secs(1);

struct Controller<'a> {
    leader: &'a Arc<Leader>,
    /// To parties 1 and 2.
    peers: [Line; 2],
    epoch: Arc<ConnectionGroup>,
    pulse: Pulse,
}

enum ControlTask {
    Open(WorkKind),
    Heartbeat,
    /// A holder's configuration or manifest has changed, or a submission has expired.
    Review,
    /// With the moment at which it counts as stored.
    Commit(Arc<Commit>, Moment),
}

/// Runs until the server closes.
pub(super) fn run(leader: &Arc<Leader>) {
    let Holding { node, rendezvous, .. } = &leader.holding;
    node.repeat_epochs(|| {
        let Some(peers) = rendezvous.take_control(node) else {
            let absentees = leader.absentees().into_iter().map(|(_, why)| why);
            return absentees.collect::<Vec<_>>().join(", and ");
        };
        let epoch = Arc::<ConnectionGroup>::default();
        for line in &peers {
            epoch.add(line.stream.closer());
        }
        let mut controller = Controller { leader, peers, epoch, pulse: Pulse::new() };
        let Err(error) = controller.meet().and_then(|()| controller.serve());
        leader.end_epoch(&controller.epoch, &error);
        leader.state.lock().health.last_failure.clone().unwrap_or_default()
    });
}

impl Controller<'_> {
    /// No query runs in an epoch before its holders agree on the weights, and all three on the
    /// generations.
    fn meet(&mut self) -> Result<(), Error> {
        // A session also needs party 2 to reach party 1, which nothing else has shown yet.
        let order = self.order_session(WorkKind::SmallQuery)?;
        let session = self.leader.holding.open_session(&order, Arc::clone(&self.epoch))?;
        self.reconcile()?;
        self.heartbeat()?;
        self.leader.state.update(|state| {
            state.pool(WorkKind::SmallQuery).opened(session, Instant::now());
            state.health.together = true;
        });
        tracing::info!("the three servers are connected");
        start_batches(self.leader, WorkKind::SmallQuery);
        Ok(())
    }

    fn serve(&mut self) -> Result<Infallible, Error> {
        let leader = self.leader;
        let node = &leader.holding.node;
        loop {
            let task = leader.state.wait(GLANCE.min(node.pulse()), |state| self.next_task(state));
            self.tidy();
            match task {
                Some(ControlTask::Open(work)) => self.open(work)?,
                Some(ControlTask::Heartbeat) => self.heartbeat()?,
                Some(ControlTask::Review) => {
                    let reconciled = self.reconcile();
                    leader.state.update(|state| {
                        state.committing = false;
                        state.is_reviewing = false;
                    });
                    reconciled?;
                }
                Some(ControlTask::Commit(commit, moment)) => self.carry_out(&commit, moment)?,
                None => {}
            }
            self.check_peers()?;
        }
    }

    fn next_task(&self, state: &mut LeaderState) -> Option<ControlTask> {
        if self.epoch.is_closed() {
            return None;
        }
        for work in WorkKind::ALL {
            if state.pool(work).start_opening() {
                return Some(ControlTask::Open(work));
            }
        }
        if self.pulse.is_due(self.leader, state) {
            return Some(ControlTask::Heartbeat);
        }
        if state.loading {
            return None;
        }
        let now = Moment::now();
        let task = if std::mem::take(&mut state.wants_review) || state.revisions.has_expired(now) {
            state.is_reviewing = true;
            ControlTask::Review
        } else if self.is_refresh_next(state, now) {
            return None;
        } else {
            ControlTask::Commit(state.commits.next()?, now)
        };
        state.committing = true;
        Some(task)
    }

    /// When a period ends, its changes are taken up before the next is stored. Otherwise a steady
    /// stream of submissions would put off every refresh.
    fn is_refresh_next(&self, state: &LeaderState, now: Moment) -> bool {
        self.leader.holding.node.config().refresh_period.is_some()
            && !state.is_factorising()
            && self.leader.may_refresh(state, now)
    }

    /// Frees idle sessions and old generations, outside the lock.
    fn tidy(&self) {
        let life = SESSION_LIFE * self.leader.holding.node.timeout();
        let mut state = self.leader.state.lock();
        let sessions = WorkKind::ALL.map(|work| state.pool(work).expire(life, Instant::now()));
        let current = state.generations.current().map(|current| current.id);
        if let Some(id) = current.filter(|_| self.must_retire(&state)) {
            state.generations.retire(id);
            self.leader.state.wake();
        }
        let generations = state.generations.sweep();
        drop(state);
        drop((sessions, generations));
    }

    /// Where no newer factor is coming, weights that no longer count must not go on answering.
    fn must_retire(&self, state: &LeaderState) -> bool {
        let Some(current) = state.generations.current() else { return false };
        let holding = &self.leader.holding;
        let has_ended = || holding.end_of(&current.basis).is_some_and(|end| end <= Moment::now());
        match state.revisions.obstacle() {
            None => holding.is_outlived(&current.basis, current.built),
            // Operators reload one after the other, and that should cause no outage.
            Some(Refusal::Owners) => has_ended(),
            Some(_) => has_ended() || !holding.node.still_counts(&current.basis),
        }
    }

    /// Between exchanges, the others have nothing to say but goodbye.
    fn check_peers(&mut self) -> Result<(), LinkError> {
        for line in &mut self.peers {
            if line.stream.is_readable() {
                let protocol = self.leader.holding.node.protocol();
                return Err(protocol.restate(LinkError::new(line.peer, Fault::Closed)));
            }
        }
        Ok(())
    }

    fn heartbeat(&mut self) -> Result<(), Error> {
        self.pulse.beat(self.leader, &mut self.peers)
    }

    fn order_followers<E: Exchange + Clone>(&mut self, order: E) -> Result<Vec<E::Reply>, Error> {
        let followers = self.leader.holding.node.protocol().followers().len();
        Ok(exchange_with_all(&mut self.peers[..followers], &order)?)
    }

    fn order_session(&mut self, work: WorkKind) -> Result<OpenSession, Error> {
        let timeout = self.leader.holding.node.timeout();
        let order =
            OpenSession { id: fresh_id()?, parallel: work != WorkKind::SmallQuery, timeout };
        for line in &mut self.peers {
            line.send(&Control::from(order))?;
        }
        Ok(order)
    }

    /// The handshakes take several round trips, so another thread waits for them.
    fn open(&mut self, work: WorkKind) -> Result<(), Error> {
        let order = self.order_session(work)?;
        let leader = Arc::clone(self.leader);
        let epoch = Arc::clone(&self.epoch);
        let finish = move || end_opening(&leader, work, &order, &epoch);
        self.leader.holding.node.lifecycle.spawn("opening", finish).map_err(Error::Thread)
    }

    fn carry_out(&mut self, commit: &Commit, moment: Moment) -> Result<(), Error> {
        let (outcome, result) = match self.commit(commit, moment) {
            Ok(outcome) => (outcome, Ok(())),
            Err(error) => {
                // First, so that the owner's thread finds the servers apart, and asks why.
                self.leader.end_epoch(&self.epoch, &error);
                (CommitOutcome::Interrupted, Err(error))
            }
        };
        self.leader.state.update(|state| {
            state.committing = false;
            commit.outcome.set(outcome).ok();
        });
        result
    }

    fn commit(&mut self, commit: &Commit, moment: Moment) -> Result<CommitOutcome, Error> {
        let holding = &self.leader.holding;
        let accepted = &commit.accepted;
        let revision = holding.next_revision(moment);
        let admission = match holding.admit(accepted, revision, moment) {
            Ok(admission) => admission,
            Err(refusal) => return Ok(CommitOutcome::Refused(refusal)),
        };
        let order = KeepStaged { call: accepted.call, revision, moment, entry: admission.hash() };
        let verdicts = self.order_followers(order)?;
        let has_promise = verdicts.iter().any(|verdict| matches!(verdict, Verdict::Granted));
        if let Err(refusal) = unanimous(verdicts) {
            // A follower that has promised keeps its shares until the manifests are compared.
            self.leader.state.lock().wants_review |= has_promise;
            return Ok(CommitOutcome::Refused(refusal));
        }
        let acknowledgement = admission.acknowledgement;
        let news = admission.promise(holding)?;
        // Writing the manifest here is the moment at which a submission counts.
        holding.store.adopt(news)?;
        unanimous(self.order_followers(StoreKept)?)?;
        let serial = self.agree();
        holding.node.count(|totals| totals.submissions += 1);
        let kind = if accepted.is_withdrawal { "a withdrawal by" } else { "from" };
        tracing::info!("stored revision {revision}, {kind} {}", accepted.owner);
        Ok(CommitOutcome::Stored(acknowledgement, serial))
    }

    /// Brings the holders' manifests together. Party 0 writes first: after a write that failed, its
    /// file may name shares that its memory does not, and the others must keep those until then.
    fn reconcile(&mut self) -> Result<(), Error> {
        let holding = &self.leader.holding;
        let moment = Moment::now();
        let order = ShowManifest { meeting: fresh_id()?, overdue: holding.overdue(moment), moment };
        let followers = holding.node.protocol().followers().iter().copied();
        holding.take_over(followers.zip(self.order_followers(order)?).collect())?;
        let merged = holding.store.manifest().as_ref().clone();
        unanimous(self.order_followers(Adopt(merged))?)?;
        self.agree();
        Ok(())
    }

    fn agree(&self) -> Serial {
        let holding = &self.leader.holding;
        let node = &holding.node;
        let manifest = holding.store.manifest();
        let revision = manifest.revision();
        let moment = Moment::now();
        let basis = node.basis(&manifest, moment);
        let last_change = holding.last_change(&manifest, moment);
        let flaw = basis.check_complete(&node.plan).err();
        if let Some(flaw) = &flaw {
            tracing::warn!("revision {revision} cannot be factorised: {flaw}");
        }
        let weights = AgreedWeights { revision, basis: Arc::new(basis), last_change, flaw };
        self.leader.state.update(|state| state.revisions.agree(weights))
    }
}

/// A session that does not open ends the epoch only if some job has no other to wait for.
/// Otherwise a stranger who floods the port could break off all the work under way.
fn end_opening(
    leader: &Arc<Leader>,
    work: WorkKind,
    order: &OpenSession,
    epoch: &Arc<ConnectionGroup>,
) {
    let error = match leader.holding.open_session(order, Arc::clone(epoch)) {
        Ok(session) => {
            leader.state.update(|state| {
                if !epoch.is_closed() {
                    state.pool(work).opened(session, Instant::now());
                }
            });
            if matches!(work, WorkKind::SmallQuery | WorkKind::LargeQuery) {
                start_batches(leader, work);
            }
            return;
        }
        Err(_) if epoch.is_closed() => return,
        Err(error) => error,
    };
    tracing::warn!("cannot open a session: {error}");
    leader.holding.node.lifecycle.pause(REOPENING_PAUSE);
    if !leader.state.update(|state| epoch.is_closed() || state.pool(work).failed_to_open()) {
        leader.end_epoch(epoch, &error);
    }
}
