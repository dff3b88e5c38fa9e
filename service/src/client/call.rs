//! A caller's connections to the holders.

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use hushpath_abb::link::Role;
use hushpath_abb::link::tls::Identity;
use serde::Serialize;

use crate::protocol::LEADER;
use crate::wire::{Edition, Errand, FollowUp, Hello, LARGE, Line, Reply};
use crate::{Config, Error, Plan, Refusal};

pub(super) struct Connection {
    line: Line,
    pub(super) edition: Edition,
    /// Whether it has carried a request.
    pub(super) is_used: bool,
}

/// Connections to all holders, for one submission or for one query at a time.
pub(super) struct Call {
    pub(super) leader: Connection,
    pub(super) followers: Vec<Connection>,
    /// When nothing that party 0 says will keep the caller waiting.
    pub(super) give_up: Option<Instant>,
}

/// Calls that are between queries, with when each was last used.
#[derive(Default)]
pub(super) struct IdleCalls(Mutex<Vec<(Call, Instant)>>);

impl Connection {
    pub(super) fn open(
        config: &Config,
        plan: &Plan,
        identity: &Identity,
        holder: Role,
        errand: Errand,
    ) -> Result<Connection, Error> {
        config.check_holders(plan)?;
        let hello = Hello::for_callers(plan);
        // A cheater could pass for an old server, to have the caller ask something else.
        let editions = if plan.protocol().is_active() { 1 } else { usize::MAX };
        for (purpose, edition) in errand.purposes(config.timeout).take(editions) {
            match Line::open(config, &hello, identity, holder, purpose) {
                // A holder takes the purpose of an edition that it does not know to be malformed.
                Err(Error::Refused { refusal: Refusal::Malformed, .. }) => {}
                opened => return Ok(Connection { line: opened?, edition, is_used: false }),
            }
        }
        Err(Error::Refused { by: holder, refusal: Refusal::Malformed })
    }

    pub(super) fn holder(&self) -> Role {
        self.line.peer
    }

    pub(super) fn set_timeout(&mut self, timeout: Duration) {
        self.line.set_timeout(timeout);
    }

    pub(super) fn tell(&mut self, message: &impl Serialize) -> Result<(), Error> {
        self.is_used = true;
        Ok(self.line.tell(message)?)
    }

    pub(super) fn reply(&mut self) -> Result<Reply, Error> {
        match self.line.hear(LARGE)? {
            Reply::Refused(refusal) => Err(Error::Refused { by: self.line.peer, refusal }),
            reply => Ok(reply),
        }
    }

    /// Waits until party 0 could find the request at this follower.
    pub(super) fn await_parking(&mut self) -> Result<(), Error> {
        match self.reply()? {
            Reply::Parked => Ok(()),
            _ => Err(Error::OutOfStep(self.line.peer)),
        }
    }

    /// The next reply, however long the holder works on it. `meanwhile` runs at each sign of life.
    pub(super) fn outcome(
        &mut self,
        mut meanwhile: impl FnMut() -> Result<(), Error>,
    ) -> Result<Reply, Error> {
        loop {
            match self.reply()? {
                Reply::Working => meanwhile()?,
                other => return Ok(other),
            }
        }
    }
}

impl Call {
    /// Calls the `followers` first, so that party 0 never waits for a caller.
    pub(super) fn open(
        followers: &[Role],
        connect: impl Fn(Role) -> Result<Connection, Error>,
    ) -> Result<Call, Error> {
        let followers =
            followers.iter().map(|&holder| connect(holder)).collect::<Result<_, _>>()?;
        Ok(Call { leader: connect(LEADER)?, followers, give_up: None })
    }

    /// Party 0's next reply. The followers are asked to hold on meanwhile.
    pub(super) fn outcome(&mut self) -> Result<Reply, Error> {
        let Call { leader, followers, give_up } = self;
        let check_patience = || match give_up.is_some_and(|time| time < Instant::now()) {
            true => Err(Refusal::Deadline.into()),
            false => Ok(()),
        };
        check_patience()?;
        leader.outcome(|| {
            // If a follower is gone, party 0 says so.
            for follower in followers.iter_mut() {
                follower.tell(&FollowUp::Hold).ok();
            }
            check_patience()
        })
    }

    pub(super) fn tell_followers(&mut self, follow_up: &FollowUp) -> Result<(), Error> {
        self.followers.iter_mut().try_for_each(|follower| follower.tell(follow_up))
    }

    pub(super) fn edition(&self) -> Edition {
        let editions = self.followers.iter().map(|follower| follower.edition);
        editions.fold(self.leader.edition, Edition::min)
    }

    pub(super) fn is_lasting(&self) -> bool {
        self.edition() >= Edition::Second
    }

    /// An idle holder says nothing, so a readable stream is one that has ended.
    fn has_ended(&mut self) -> bool {
        let mut holders = self.followers.iter_mut().chain([&mut self.leader]);
        holders.any(|holder| holder.line.stream.is_readable())
    }
}

impl IdleCalls {
    /// The call that was used last. One older than `life` may have been cut without a word.
    pub(super) fn take(&self, life: Duration) -> Option<Call> {
        let mut idle = self.lock();
        idle.retain(|(_, since)| since.elapsed() < life);
        while let Some((mut call, _)) = idle.pop() {
            if !call.has_ended() {
                return Some(call);
            }
        }
        None
    }

    pub(super) fn keep(&self, call: Call) {
        if call.is_lasting() {
            self.lock().push((call, Instant::now()));
        }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<(Call, Instant)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for IdleCalls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lock().len().fmt(f)
    }
}
