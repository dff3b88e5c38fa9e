//! The first holder's side of the two sessions.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use hushpath_abb::Holder;
use hushpath_abb::link::{LinkError, Role};

use super::{Board, Leader, Outcome, Task};
use crate::server::holding::{Generation, Holding, Query, Submission};
use crate::server::session::{Deal, Order, Session};
use crate::server::store::{Entry, Manifest};
use crate::wire::{self, Cost, Id, Lane, Reply, Verdict, fresh_id};
use crate::{Error, Refusal};

const FOLLOWER: Role = Role::SecondHolder;
/// How soon an idle lane sees that a peer has hung up.
const GLANCE: Duration = Duration::from_millis(100);
/// How soon shares are read again after a failure that may pass.
const STORAGE_PAUSE: Duration = Duration::from_secs(1);

impl Leader {
    /// Runs one session until it fails.
    pub(in crate::server) fn work(&self, lane: Lane) -> Result<Infallible, Error> {
        let mut running = None;
        let Err(error) =
            self.connect(lane).and_then(|session| self.serve(lane, session, &mut running));
        self.board.update(|board| board.fail(lane, &error));
        running.and_then(|(caller, outcome)| caller.send(outcome).ok());
        Err(error)
    }

    /// Leaves in `running` what to tell the caller whose task a failure cuts short.
    fn serve(
        &self,
        lane: Lane,
        mut session: Session<Holder>,
        running: &mut Option<(Sender<Outcome>, Outcome)>,
    ) -> Result<Infallible, Error> {
        let mut pinged = Instant::now();
        loop {
            if let Lane::Factors = lane {
                if self.board.wait(GLANCE, |board| board.needs_factor().then_some(())).is_some() {
                    self.factorise(&mut session)?;
                }
            } else if let Some((task, caller)) =
                self.board.wait(GLANCE, |board| board.queue.pop_front())
            {
                *running = Some((caller.clone(), Outcome::NotStarted));
                session.check_peers()?;
                *running = Some((caller.clone(), Outcome::Interrupted));
                caller.send(self.perform(&mut session, task)?).ok();
                *running = None;
            }
            session.check_peers()?;
            if pinged.elapsed() >= self.holding.party.pulse() {
                self.ping(&mut session)?;
                pinged = Instant::now();
            }
        }
    }

    fn connect(&self, lane: Lane) -> Result<Session<Holder>, Error> {
        let Holding { party, lobby, store, .. } = &*self.holding;
        let mut streams = loop {
            match lobby.take_both(lane, party.config.timeout) {
                Some(streams) => break streams,
                None => {
                    tracing::warn!("waiting for {lane:?}: {}", lobby.absentees(lane).join(", and "))
                }
            }
        };
        let id = fresh_id()?;
        for (stream, peer) in streams.iter_mut().zip(party.role.others()) {
            wire::send(stream, &id)
                .map_err(|e| LinkError::from_io(peer, e, party.config.timeout))?;
        }
        let mut session = Session::holder(party, id, streams)?;
        if let Lane::Requests = lane {
            session.tell(FOLLOWER, &Order::Report)?;
            let merged = store.manifest().merge(session.hear(FOLLOWER)?);
            self.adopt(&mut session, merged)?;
        }
        self.ping(&mut session)?;
        self.board.update(|board| {
            // An operator may have restored a file or mended the configuration.
            (board.lanes[lane as usize].up, board.blocked) = (true, None);
        });
        tracing::info!("connected for {lane:?}");
        Ok(session)
    }

    /// Shows that both peers are alive, and drops a factor whose other half is lost.
    fn ping(&self, session: &mut Session<Holder>) -> Result<(), Error> {
        let factor = self.board.lock().current.as_ref().map(|generation| generation.id);
        session.tell(FOLLOWER, &Order::Ping(factor))?;
        session.tell(Role::Dealer, &Deal::Ping)?;
        if let (false, Some(factor)) = (session.hear(FOLLOWER)?, factor) {
            self.forget(factor);
        }
        session.hear::<Cost>(Role::Dealer)?;
        Ok(())
    }

    fn forget(&self, factor: Id) {
        self.board.update(|board| board.current.take_if(|generation| generation.id == factor));
    }

    /// Writing the manifest here is the moment at which a submission takes effect.
    fn adopt(&self, session: &mut Session<Holder>, manifest: Manifest) -> Result<(), Error> {
        let revision = manifest.revision();
        self.holding.store.adopt(manifest.clone())?;
        session.tell(FOLLOWER, &Order::Adopt(manifest))?;
        session.hear::<()>(FOLLOWER)?;
        self.board.update(|board| board.agreed = Some(revision));
        Ok(())
    }

    fn perform(&self, session: &mut Session<Holder>, task: Task) -> Result<Outcome, Error> {
        match task {
            Task::Commit(submission) => self.commit(session, &submission),
            Task::Answer(query, slice, pinned) => {
                match pinned.or_else(|| self.board.lock().current.clone()) {
                    Some(generation) => self.answer(session, &query, slice, generation),
                    None => Ok(Outcome::NotStarted),
                }
            }
        }
    }

    fn commit(
        &self,
        session: &mut Session<Holder>,
        submission: &Submission,
    ) -> Result<Outcome, Error> {
        let (staged, mut manifest) = (&submission.staged, self.holding.store.manifest());
        let revision = manifest.revision() + 1;
        let entry = Entry { revision, id: staged.id, coverage: staged.coverage.clone() };
        manifest.0.insert(staged.owner.clone(), entry);
        let uncovered = match self.holding.check_overlap(&self.holding.listed(manifest.clone())) {
            Ok(uncovered) => uncovered,
            Err(refusal) => return Ok(Outcome::Refused(refusal)),
        };
        if let Err(refusal) = propose(session, &Order::Prepare(submission.call))? {
            return Ok(Outcome::Refused(refusal));
        }
        staged.keep();
        self.adopt(session, manifest)?;
        tracing::info!("stored revision {revision}, from owner '{}'", staged.owner);
        Ok(Outcome::Done(Reply::Stored { revision, uncovered }, None))
    }

    fn answer(
        &self,
        session: &mut Session<Holder>,
        query: &Query,
        slice: usize,
        generation: Arc<Generation>,
    ) -> Result<Outcome, Error> {
        if let Err(refusal) = query.charge.renew() {
            return Ok(Outcome::Refused(refusal));
        }
        match propose(session, &Order::Answer { call: query.call, slice, factor: generation.id })? {
            Err(Refusal::Superseded) if slice == 0 => {
                self.forget(generation.id);
                return Ok(Outcome::NotStarted);
            }
            Err(refusal) => return Ok(Outcome::Refused(refusal)),
            Ok(()) => {}
        }
        session.tell(Role::Dealer, &Deal::Answer(query.request.clone(), slice))?;
        let mut answered = self.holding.answer(session, query, slice, &generation)?;
        answered.costs[1] = conclude(session)?;
        Ok(Outcome::Done(Reply::Slice(answered), Some(generation)))
    }

    fn factorise(&self, session: &mut Session<Holder>) -> Result<(), Error> {
        let (manifest, factor, start) =
            (self.holding.store.manifest(), fresh_id()?, Instant::now());
        let (revision, manifest) = (manifest.revision(), self.holding.listed(manifest));
        let cleared = match self.holding.load(&manifest, revision) {
            Ok(inputs) => {
                let order = Order::Factorise { manifest: manifest.clone(), revision, factor };
                propose(session, &order)?.map(|()| inputs)
            }
            refused => refused,
        };
        match cleared {
            Ok(inputs) => {
                let coverages = inputs.iter().map(|&(coverage, _)| coverage.clone()).collect();
                session.tell(Role::Dealer, &Deal::Factorise(coverages))?;
                let generation = self.holding.factorise(session, inputs, factor, revision)?;
                conclude(session)?;
                self.board.update(|board| board.current.replace(generation));
                tracing::info!("revision {revision} is in effect, after {:.2?}", start.elapsed());
            }
            // A commit is under way; let it reach both holders.
            Err(Refusal::Superseded) => std::thread::sleep(GLANCE),
            Err(refusal) => {
                tracing::warn!("revision {revision} cannot be factorised: {refusal}");
                let may_pass = matches!(refusal, Refusal::Storage { .. });
                self.board.update(|board| board.blocked = Some((revision, refusal)));
                if may_pass {
                    std::thread::sleep(STORAGE_PAUSE.min(self.holding.party.pulse()));
                    self.board.update(|board| board.blocked = None);
                }
            }
        }
        Ok(())
    }
}

fn propose(session: &mut Session<Holder>, order: &Order) -> Result<Result<(), Refusal>, LinkError> {
    session.tell(FOLLOWER, order)?;
    session.hear(FOLLOWER).map(Verdict::into_result)
}

/// Waits until the others have finished the job too, and returns the dealer's cost.
fn conclude(session: &mut Session<Holder>) -> Result<Cost, LinkError> {
    session.hear::<()>(FOLLOWER)?;
    session.hear(Role::Dealer)
}

impl Board {
    fn needs_factor(&self) -> bool {
        let settled =
            [self.current.as_ref().map(|g| g.revision), self.blocked.as_ref().map(|b| b.0)];
        self.lanes[Lane::Requests as usize].up
            && settled.iter().all(|&revision| revision < self.agreed)
    }

    fn fail(&mut self, lane: Lane, error: &Error) {
        let health = &mut self.lanes[lane as usize];
        (health.up, health.failures) = (false, health.failures + 1);
        health.last_failure = Some(match error {
            Error::File { .. } => Refusal::Storage { party: Role::FirstHolder }.to_string(),
            error => error.to_string(),
        });
        if let Lane::Requests = lane {
            self.queue.drain(..).for_each(|(_, caller)| drop(caller.send(Outcome::NotStarted)));
        }
    }
}
