//! Party 0's thread on the two control connections. It starts each epoch, stores submissions, has
//! sessions opened, and tells the others which generations to keep. It does no secret work.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hushpath_abb::Holder;
use hushpath_abb::link::{Fault, LinkError, Role};

use super::commits::{Commit, CommitOutcome, Proposal};
use super::order::{AgreedWeights, Serial};
use super::runner::start_batches;
use super::state::{FOLLOWER, Leader, LeaderState, WorkKind};
use crate::manifest::Manifest;
use crate::moment::Moment;
use crate::server::basis::last_change;
use crate::server::holding::Holding;
use crate::server::lifecycle::{ConnectionGroup, GLANCE};
use crate::server::peers::{
    Adopt, Adopted, Control, Endpoint, Heartbeat, Held, KeepStaged, NetSession, OpenSession,
    Retention, ShowManifest,
};
use crate::wire::{Channel, Line, fresh_id};
use crate::{Error, Refusal};

/// In time-outs: how long a session may lie idle. A spare one is then replaced, so none needs
/// signs of life of its own to get through a firewall.
const SESSION_LIFE: u32 = 2;
const REOPENING_PAUSE: Duration = Duration::from_secs(1);

struct Controller<'a> {
    leader: &'a Arc<Leader>,
    follower: Line,
    dealer: Line,
    epoch: Arc<ConnectionGroup>,
    /// What the last heartbeat said to keep.
    told: Option<Retention>,
    last_heartbeat: Instant,
}

enum ControlTask {
    Open(WorkKind),
    Heartbeat,
    /// The configuration has changed, or a submission has expired.
    ReviewBasis,
    Commit(Arc<Commit>),
}

/// Runs until the server closes.
pub(super) fn run(leader: &Arc<Leader>) {
    let Holding { node, rendezvous, .. } = &leader.holding;
    node.repeat_epochs(|| {
        let Some([follower, dealer]) = rendezvous.take_control(node) else {
            let absentees = rendezvous.absentees().into_iter().map(|(_, why)| why);
            return absentees.collect::<Vec<_>>().join(", and ");
        };
        let epoch = Arc::<ConnectionGroup>::default();
        epoch.add(follower.stream.closer());
        epoch.add(dealer.stream.closer());
        let last_heartbeat = Instant::now();
        let mut controller =
            Controller { leader, follower, dealer, epoch, told: None, last_heartbeat };
        let Err(error) = controller.meet().and_then(|()| controller.serve());
        leader.end_epoch(&controller.epoch, &error);
        leader.state.lock().health.last_failure.clone().unwrap_or_default()
    });
}

impl Controller<'_> {
    /// No query runs in an epoch before its holders agree on the weights, and all three on the
    /// generations.
    fn meet(&mut self) -> Result<(), Error> {
        // A session also needs the dealer to reach party 1, which nothing else has shown yet.
        let order = self.order_session(WorkKind::SmallQuery)?;
        let session = await_session(self.leader, &order, &self.epoch)?;
        let theirs = self.follower.exchange(ShowManifest)?;
        self.adopt(self.leader.holding.store.manifest().merge(theirs))?;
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
                Some(ControlTask::ReviewBasis) => {
                    self.agree(leader.holding.store.manifest());
                    leader.state.update(|state| state.committing = false);
                }
                Some(ControlTask::Commit(commit)) => self.carry_out(&commit)?,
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
        let is_time = self.last_heartbeat.elapsed() >= self.leader.holding.node.pulse();
        if is_time || self.told.as_ref() != Some(&state.generations.retention()) {
            return Some(ControlTask::Heartbeat);
        }
        if state.loading {
            return None;
        }
        let is_reconfigured = std::mem::take(&mut state.reconfigured);
        let task = match is_reconfigured || state.revisions.has_expired(Moment::now()) {
            true => ControlTask::ReviewBasis,
            false => ControlTask::Commit(state.commits.next()?),
        };
        state.committing = true;
        Some(task)
    }

    /// Frees idle sessions and old generations, outside the lock.
    fn tidy(&self) {
        let life = SESSION_LIFE * self.leader.holding.node.timeout();
        let mut state = self.leader.state.lock();
        let sessions = WorkKind::ALL.map(|work| state.pool(work).expire(life, Instant::now()));
        if self.must_retire(&state) {
            state.generations.retire();
        }
        let generations = state.generations.sweep();
        drop(state);
        drop((sessions, generations));
    }

    /// Where no newer factor is coming, weights that no longer count must not go on answering.
    fn must_retire(&self, state: &LeaderState) -> bool {
        let Some(current) = state.generations.current() else { return false };
        match state.revisions.obstacle() {
            None => false,
            // Operators reload one after the other, and that should cause no outage.
            Some(Refusal::Owners) => current.basis.until().is_some_and(|end| end <= Moment::now()),
            Some(_) => !self.leader.holding.node.still_counts(&current.basis),
        }
    }

    /// Between exchanges, the others have nothing to say but goodbye.
    fn check_peers(&mut self) -> Result<(), LinkError> {
        for line in [&mut self.follower, &mut self.dealer] {
            if line.stream.is_readable() {
                return Err(LinkError::new(line.peer, Fault::Closed));
            }
        }
        Ok(())
    }

    /// Shows that both peers are alive, and gives up any generation that one of them lacks.
    fn heartbeat(&mut self) -> Result<(), Error> {
        let state = self.leader.state.lock();
        let heartbeat = Heartbeat {
            retention: state.generations.retention(),
            in_effect: state.generations.current().map(|generation| generation.stamp),
            newest_revision: state.revisions.newest(),
        };
        drop(state);
        let from_follower = self.follower.order(heartbeat.clone())?;
        let from_dealer = self.dealer.order(heartbeat.clone())?;
        let replies = [
            (FOLLOWER, self.follower.collect(from_follower)?),
            (Role::Dealer, self.dealer.collect(from_dealer)?),
        ];
        for (peer, Held(held)) in replies {
            for &id in heartbeat.retention.complete.iter().filter(|id| !held.contains(id)) {
                tracing::warn!("{peer} has lost its part of a factor, so that factor is dropped");
                self.leader.state.update(|state| state.generations.lose(id));
            }
        }
        self.told = Some(heartbeat.retention);
        self.last_heartbeat = Instant::now();
        Ok(())
    }

    fn order_session(&mut self, work: WorkKind) -> Result<OpenSession, Error> {
        let order = OpenSession { id: fresh_id()?, parallel: work != WorkKind::SmallQuery };
        self.follower.send(&Control::from(order))?;
        self.dealer.send(&Control::from(order))?;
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

    fn carry_out(&mut self, commit: &Commit) -> Result<(), Error> {
        let (outcome, result) = match self.commit(commit) {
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

    fn commit(&mut self, commit: &Commit) -> Result<CommitOutcome, Error> {
        let holding = &self.leader.holding;
        let accepted = &commit.accepted;
        let proposal = match Proposal::new(holding, commit) {
            Ok(proposal) => proposal,
            Err(refusal) => return Ok(CommitOutcome::Refused(refusal)),
        };
        if let Err(refusal) = self.follower.exchange(KeepStaged(accepted.call))?.into_result() {
            return Ok(CommitOutcome::Refused(refusal));
        }
        let Proposal { staged, charge, manifest, uncovered, effects } = proposal;
        if let Some(charge) = charge {
            charge.spend();
        }
        staged.keep();
        let revision = manifest.revision();
        let serial = self.adopt(manifest)?;
        holding.node.count(|totals| totals.submissions += 1);
        tracing::info!("stored revision {revision}, from {}", accepted.owner);
        Ok(CommitOutcome::Stored { revision, serial, uncovered, effects })
    }

    /// Writing the manifest here is the moment at which a submission counts.
    fn adopt(&mut self, manifest: Manifest) -> Result<Serial, Error> {
        self.leader.holding.store.adopt(&manifest)?;
        let Adopted = self.follower.exchange(Adopt(manifest.clone()))?;
        Ok(self.agree(manifest))
    }

    fn agree(&self, manifest: Manifest) -> Serial {
        let node = &self.leader.holding.node;
        let revision = manifest.revision();
        let moment = Moment::now();
        let last_change = last_change(&manifest, &node.config(), moment);
        let basis = node.basis(manifest, moment);
        let flaw = basis.check_complete(&node.plan).err();
        if let Some(flaw) = &flaw {
            tracing::warn!("revision {revision} cannot be factorised: {flaw}");
        }
        let weights = AgreedWeights { revision, basis: Arc::new(basis), moment, last_change, flaw };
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
    let error = match await_session(leader, order, epoch) {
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

fn await_session(
    leader: &Leader,
    order: &OpenSession,
    epoch: &Arc<ConnectionGroup>,
) -> Result<NetSession<Holder>, Error> {
    let Holding { node, rendezvous, .. } = &leader.holding;
    let channel = Channel::Session(order.id);
    let take = |role| rendezvous.take_session(node, role, channel, || epoch.is_closed());
    NetSession::holder(node, order, [take(FOLLOWER)?, take(Role::Dealer)?], Arc::clone(epoch))
}
