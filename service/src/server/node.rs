//! What each of the three servers has.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use hushpath_abb::link::Role;
use hushpath_abb::link::tls::Identity;
use hushpath_abb::party::Party;

use super::basis::Basis;
use super::lifecycle::Lifecycle;
use super::watch::lock;
use crate::computation::{Asked, Computation, Factors};
use crate::config::Scopes;
use crate::keys::fingerprint;
use crate::manifest::Manifest;
use crate::moment::Moment;
use crate::wire::{Channel, Hello, Line, Purpose};
use crate::{Config, Error, PartyStatus, Plan, Refusal, Status, Totals};

const FIRST_RETRY: Duration = Duration::from_millis(20);
const LAST_RETRY: Duration = Duration::from_millis(500);

pub(super) struct ServerNode {
    pub(super) role: Role,
    pub(super) plan: Arc<Plan>,
    pub(super) identity: Identity,
    pub(super) computation: Computation,
    /// What it says to the other servers, and must hear from them.
    pub(super) hello: Hello,
    pub(super) threads: usize,
    pub(super) lifecycle: Lifecycle,
    /// With the arcs that it holds owners to, so that both change together.
    config: Mutex<(Arc<Config>, Arc<Scopes>)>,
    totals: Mutex<Totals>,
    running_queries: AtomicUsize,
}

/// What one party does that the others do not.
pub(super) trait Duty: Send + Sync {
    /// Starts the threads that last until the server closes.
    fn start(self: Arc<Self>);

    fn status(&self) -> Status;

    /// Follows a change of the configuration.
    fn reconfigured(&self) {}

    /// Runs last, when no request is left.
    fn finish(&self) {}
}

/// This many queries count as running until it is dropped.
struct Running<'a>(&'a AtomicUsize, usize);

impl ServerNode {
    pub(super) fn new(
        config: Config,
        plan: Plan,
        identity: Identity,
        threads: Option<usize>,
    ) -> Result<ServerNode, Error> {
        let is_ours = |role: &Role| config.server(*role).certificate == *identity.certificate();
        let role = Role::ALL.into_iter().find(is_ours).ok_or(Error::NotAServer)?;
        let scopes = take_up(role, &config, &plan)?;
        tracing::info!("starting as {role}, with plan {}", plan.fingerprint());
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let plan = Arc::new(plan);
        let computation = Computation::new(Arc::clone(&plan))?;
        Ok(ServerNode {
            role,
            hello: Hello::for_servers(&plan, &computation.fingerprint()?),
            computation,
            plan,
            identity,
            threads: threads.unwrap_or(cores),
            lifecycle: Lifecycle::default(),
            config: Mutex::new((Arc::new(config), scopes)),
            totals: Mutex::default(),
            running_queries: AtomicUsize::new(0),
        })
    }

    /// The configuration that is in force now.
    pub(super) fn config(&self) -> Arc<Config> {
        Arc::clone(&lock(&self.config).0)
    }

    pub(super) fn scopes(&self) -> Arc<Scopes> {
        Arc::clone(&lock(&self.config).1)
    }

    /// The part of `manifest` that counts at `moment`, under the configuration in force.
    pub(super) fn basis(&self, manifest: Manifest, moment: Moment) -> Basis {
        let (config, scopes) = lock(&self.config).clone();
        Basis::new(manifest, &config, &scopes, moment)
    }

    pub(super) fn still_counts(&self, basis: &Basis) -> bool {
        let (config, scopes) = lock(&self.config).clone();
        basis.still_counts(&config, &scopes, Moment::now())
    }

    pub(super) fn reconfigure(&self, config: Config) -> Result<(), Error> {
        let old = self.config();
        for role in Role::ALL {
            if config.server(role).certificate != old.server(role).certificate {
                return Err(Error::ServerChanged(role));
            }
        }
        let scopes = take_up(self.role, &config, &self.plan)?;
        *lock(&self.config) = (Arc::new(config), scopes);
        Ok(())
    }

    pub(super) fn timeout(&self) -> Duration {
        lock(&self.config).0.timeout
    }

    /// How often a sign of life is due.
    pub(super) fn pulse(&self) -> Duration {
        self.timeout() / 4
    }

    /// Calls a holder, as one of the three servers.
    pub(super) fn join(&self, holder: Role, channel: Channel) -> Result<Line, Error> {
        let purpose = Purpose::Join(channel);
        let line = Line::open(&self.config(), &self.hello, &self.identity, holder, purpose)?;
        self.lifecycle.track(line.stream.closer());
        Ok(line)
    }

    /// Runs one epoch after another until the server closes. A failure that repeats is logged once.
    pub(super) fn repeat_epochs(&self, mut epoch: impl FnMut() -> String) {
        let mut pause = FIRST_RETRY;
        let mut reported = String::new();
        while !self.lifecycle.is_closed() {
            let start = Instant::now();
            let failure = epoch();
            let has_lasted = start.elapsed() > LAST_RETRY;
            if (has_lasted || failure != reported) && !self.lifecycle.is_closed() {
                tracing::warn!("the servers are apart: {failure}; trying again");
            }
            if has_lasted {
                pause = FIRST_RETRY;
            }
            self.lifecycle.pause(pause);
            pause = LAST_RETRY.min(2 * pause);
            reported = failure;
        }
    }

    pub(super) fn count(&self, change: impl FnOnce(&mut Totals)) {
        change(&mut lock(&self.totals));
    }

    /// Computes this party's parcels of a batch, and counts its queries. It also returns the time
    /// that went on planning.
    pub(super) fn answer<P: Party>(
        &self,
        party: &mut P,
        factors: &Factors<P>,
        batch: &[Asked<P::Parcel>],
    ) -> Result<(Vec<P::Parcel>, Duration), Error> {
        self.running_queries.fetch_add(batch.len(), Ordering::Relaxed);
        let _running = Running(&self.running_queries, batch.len());
        let start = Instant::now();
        let computed = self.computation.answer(party, factors, batch)?;
        self.count(|totals| {
            totals.queries += batch.iter().filter(|asked| asked.slice == 0).count() as u64;
            totals.query_seconds += batch.len() as f64 * start.elapsed().as_secs_f64();
        });
        Ok(computed)
    }

    /// The part of the status that is the same for every party.
    pub(super) fn status(&self) -> Status {
        let alone = |role: Role| PartyStatus {
            party: role.index(),
            connected: role == self.role && !self.lifecycle.is_closed(),
            trouble: None,
        };
        Status {
            party: self.role.index(),
            plan: self.plan.fingerprint(),
            running_queries: self.running_queries.load(Ordering::Relaxed),
            parties: Role::ALL.map(alone),
            totals: lock(&self.totals).clone(),
            ..Status::default()
        }
    }

    /// What a caller is told once the server is stopping.
    pub(super) fn stopping(&self) -> Refusal {
        Refusal::Outage { cause: format!("{} is stopping", self.role) }
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(self.1, Ordering::Relaxed);
    }
}

/// Reads the owners' lists, and logs the members and what is amiss with them.
fn take_up(role: Role, config: &Config, plan: &Plan) -> Result<Arc<Scopes>, Error> {
    // The dealer enforces nothing on owners, and needs no copy of their lists.
    let scopes = (role != Role::Dealer).then(|| config.scopes(plan)).transpose()?;
    for member in &config.members {
        tracing::info!("{member} has certificate {}", fingerprint(&member.certificate));
    }
    for warning in config.warnings_given(plan, scopes.as_ref()) {
        tracing::warn!("{warning}");
    }
    Ok(Arc::new(scopes.unwrap_or_default()))
}
