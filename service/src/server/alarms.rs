//! The signs of a cheater, and the end of its tries.
//!
//! A wrong step passes a check with a chance of 2^-40, and each job is another try. A check that
//! fails is an *alarm*. But a cheater sees a challenge in time to hang up instead, so jobs that are
//! broken off count too, and many of them are an alarm.

use std::path::Path;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use hushpath_abb::Abort;

use super::disk::AlarmFile;
use super::lifecycle::ConnectionGroup;
use super::node::ServerNode;
use super::outlook::ALARMS_TO_HALT;
use super::watch::lock;
use crate::config::Member;
use crate::{Error, Refusal, Status};

/// So many interruptions in this time are an alarm. Restarts and bad links cause far fewer.
const TOO_MANY_INTERRUPTIONS: (usize, Duration) = (20, Duration::from_secs(3600));

pub(super) struct Alarms {
    node: Arc<ServerNode>,
    file: Mutex<AlarmFile>,
    signs: Mutex<Signs>,
}

/// What is no alarm by itself, since the server started.
#[derive(Default)]
struct Signs {
    interruptions: u64,
    /// Those that no alarm has counted yet.
    recent: Vec<Instant>,
    /// One failure breaks off all jobs of an epoch, and counts once.
    last_broken: Weak<ConnectionGroup>,
    disputes: u64,
}

impl Alarms {
    pub(super) fn open(node: Arc<ServerNode>, state: &Path) -> Result<Alarms, Error> {
        let file = AlarmFile::open(state)?;
        for cause in file.causes() {
            tracing::error!("an earlier ALARM stands: {cause}; {}", file.way_out());
        }
        let alarms = Alarms { node, file: Mutex::new(file), signs: Mutex::default() };
        alarms.refresh();
        Ok(alarms)
    }

    /// Checks that this holder may do secret work.
    pub(super) fn check(&self) -> Result<(), Refusal> {
        match self.raised() < ALARMS_TO_HALT {
            true => Ok(()),
            false => Err(Refusal::Halted { party: self.node.role }),
        }
    }

    pub(super) fn raised(&self) -> u64 {
        lock(&self.node.outlook).alarms[self.node.role.index()]
    }

    fn raise(&self, cause: String) {
        let mut file = lock(&self.file);
        tracing::error!("ALARM: {cause}; {}", file.way_out());
        file.add(cause);
        drop(file);
        self.refresh();
    }

    /// For a cause that lasts, and that each restart would find anew.
    pub(super) fn raise_once(&self, cause: String) {
        if !lock(&self.file).causes().contains(&cause) {
            self.raise(cause);
        }
    }

    /// Raises an alarm if a check of this holder's own has failed, and returns whether one has.
    /// Another party's notice is none, since a lost link causes those too.
    pub(super) fn note_failed_check(&self, error: &Error) -> bool {
        let Error::BlackBox(hushpath_abb::Error::Aborted { cause, .. }) = error else {
            return false;
        };
        let is_own = !matches!(cause, Abort::Notice { .. });
        if is_own {
            self.raise(format!("a check failed, as {cause}"));
        }
        is_own
    }

    /// Takes note of a job that has ended with `error` after its secret work began.
    pub(super) fn note_broken_job(&self, error: &Error, epoch: &Arc<ConnectionGroup>) {
        let node = &self.node;
        let is_suspect =
            node.protocol().is_active() && error.is_breakdown() && !node.lifecycle.is_closed();
        if !is_suspect || self.note_failed_check(error) {
            return;
        }
        let mut signs = lock(&self.signs);
        if std::mem::replace(&mut signs.last_broken, Arc::downgrade(epoch))
            .ptr_eq(&signs.last_broken)
        {
            return;
        }
        tracing::warn!("secret work was broken off: {error}");
        let (most, span) = TOO_MANY_INTERRUPTIONS;
        signs.interruptions += 1;
        signs.recent.retain(|time| time.elapsed() < span);
        signs.recent.push(Instant::now());
        if signs.recent.len() >= most {
            signs.recent.clear();
            self.raise(format!("secret work was broken off {most} times within an hour"));
        }
    }

    /// For what a cheating server could cause, and a lying caller just as well.
    pub(super) fn note_dispute(&self, account: impl std::fmt::Display) {
        tracing::error!("DISPUTE: {account}; a server is cheating, or that caller is");
        lock(&self.signs).disputes += 1;
    }

    pub(super) fn note_complaint(&self, member: &Member) {
        self.note_dispute(format_args!(
            "{member} says that the holders gave it different accounts"
        ));
    }

    /// Catches up with the file, which an operator removes to clear the alarms.
    pub(super) fn refresh(&self) {
        let mut file = lock(&self.file);
        if file.synchronise() {
            tracing::warn!("the alarms have been cleared");
        }
        lock(&self.node.outlook).alarms[self.node.role.index()] = file.causes().len() as u64;
    }

    /// The alarms themselves come with the other servers', from the outlook.
    pub(super) fn add_to(&self, status: &mut Status) {
        let Signs { interruptions, disputes, .. } = *lock(&self.signs);
        status.alarms.interruptions = interruptions;
        status.alarms.disputes = disputes;
        if disputes > 0 {
            let party = self.node.name(self.node.role);
            status.warnings.push(format!(
                "{party} has seen {disputes} dispute(s) between a caller and another server; its \
                 operator should read its log"
            ));
        }
    }
}
