//! What each of the three servers has.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use hushpath_abb::link::Role;
use hushpath_abb::link::tls::{Certificate, Closer, Identity, TlsStream};

use super::basis::Basis;
use super::lifecycle::Lifecycle;
use super::outlook::Outlook;
use super::watch::lock;
use crate::computation::{Asked, Computation, Factors, Participant};
use crate::config::{Fingerprints, Member, SENSIBLE_TIMES, Scopes};
use crate::envelope::Hash;
use crate::keys::fingerprint;
use crate::manifest::Manifest;
use crate::moment::Moment;
use crate::parcels::{Custody, StoredParcel};
use crate::protocol::Protocol;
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
    pub(super) outlook: Mutex<Outlook>,
    in_force: Mutex<Arc<InForce>>,
    /// The connections to the other servers, each with the certificate that it was made with.
    links: Mutex<Vec<(Certificate, Closer)>>,
    totals: Mutex<Totals>,
    running_queries: AtomicUsize,
}

/// A configuration and all that follows from it, so that they change together.
pub(super) struct InForce {
    config: Arc<Config>,
    scopes: Arc<Scopes>,
    pub(super) fingerprints: Fingerprints,
    /// As [`Config::counting_terms`] gives them.
    pub(super) counting_terms: BTreeMap<String, Hash>,
}

/// What one party does that the others do not.
pub(super) trait Duty: Send + Sync {
    /// Starts the threads that last until the server closes.
    fn start(self: Arc<Self>);

    /// As `reader` may see it. Without one, it is for this server's operator.
    fn status(&self, reader: Option<&Member>) -> Status;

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
        let is_ours = |role: &Role| config.server(*role).has(identity.certificate());
        let role = Role::ALL.into_iter().find(is_ours).ok_or(Error::NotAServer)?;
        let in_force = InForce::new(role, config, &plan)?;
        let name = plan.protocol().name(role);
        tracing::info!("starting as {name}, with plan {}", plan.fingerprint());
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
            outlook: Mutex::default(),
            in_force: Mutex::new(Arc::new(in_force)),
            links: Mutex::default(),
            totals: Mutex::default(),
            running_queries: AtomicUsize::new(0),
        })
    }

    pub(super) fn protocol(&self) -> Protocol {
        self.plan.protocol()
    }

    pub(super) fn custody(&self) -> Custody {
        Custody { protocol: self.protocol(), party: self.role }
    }

    pub(super) fn name(&self, party: Role) -> String {
        self.protocol().name(party)
    }

    pub(super) fn in_force(&self) -> Arc<InForce> {
        Arc::clone(&lock(&self.in_force))
    }

    /// The configuration that is in force now.
    pub(super) fn config(&self) -> Arc<Config> {
        Arc::clone(&lock(&self.in_force).config)
    }

    pub(super) fn scopes(&self) -> Arc<Scopes> {
        Arc::clone(&lock(&self.in_force).scopes)
    }

    /// The part of `manifest` that counts at `moment`, under the configuration in force.
    pub(super) fn basis(&self, manifest: &Manifest, moment: Moment) -> Basis {
        let InForce { config, scopes, .. } = &*self.in_force();
        Basis::new(&self.plan, manifest, config, scopes, moment)
    }

    pub(super) fn still_counts(&self, basis: &Basis) -> bool {
        let InForce { config, scopes, .. } = &*self.in_force();
        basis.still_counts(config, scopes, Moment::now())
    }

    /// A server's certificate can be dropped only once that server has stopped using it.
    pub(super) fn reconfigure(&self, config: Config) -> Result<(), Error> {
        let old = self.config();
        let links = lock(&self.links).clone();
        let open = links.iter().filter(|(_, link)| !link.is_gone());
        let in_use = open.map(|(certificate, _)| certificate).chain([self.identity.certificate()]);
        for certificate in in_use {
            let is_dropped = |&role: &Role| {
                old.server(role).has(certificate) && !config.server(role).has(certificate)
            };
            if let Some(role) = Role::ALL.into_iter().find(is_dropped) {
                return Err(Error::ServerChanged(role));
            }
        }
        let in_force = InForce::new(self.role, config, &self.plan)?;
        *lock(&self.in_force) = Arc::new(in_force);
        Ok(())
    }

    /// Notes which certificate another server is using, for as long as this connection lasts.
    pub(super) fn note_link(&self, stream: &TlsStream) {
        let Some(server) = self.config().member_at(stream) else { return };
        let mut links = lock(&self.links);
        links.retain(|(_, link)| !link.is_gone());
        links.push((server.certificate, stream.closer()));
    }

    pub(super) fn timeout(&self) -> Duration {
        lock(&self.in_force).config.timeout
    }

    /// How long another server is waited for. Party 0 goes at the pace of its own time-out, so the
    /// others must allow at least that.
    pub(super) fn link_timeout(&self) -> Duration {
        let leaders = lock(&self.outlook).leaders_timeout;
        self.timeout().max(leaders.min(*SENSIBLE_TIMES.end()))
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
        self.note_link(&line.stream);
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
    pub(super) fn answer(
        &self,
        party: &mut dyn Participant,
        factors: &Factors,
        batch: &[Asked],
    ) -> Result<(Vec<StoredParcel>, Duration), Error> {
        self.running_queries.fetch_add(batch.len(), Ordering::Relaxed);
        let _running = Running(&self.running_queries, batch.len());
        let start = Instant::now();
        let computed = party.answer(&self.computation, factors, batch)?;
        self.count(|totals| {
            totals.queries += batch.iter().filter(|asked| asked.slice == 0).count() as u64;
            totals.query_seconds += batch.len() as f64 * start.elapsed().as_secs_f64();
        });
        Ok(computed)
    }

    /// The status, of which `fill` gives the part that is not the same for every party.
    pub(super) fn status(&self, fill: impl FnOnce(&mut Status)) -> Status {
        let alone = |role: Role| PartyStatus {
            party: role.index(),
            connected: role == self.role && !self.lifecycle.is_closed(),
            trouble: None,
        };
        let mut status = Status {
            party: self.role.index(),
            plan: self.plan.fingerprint(),
            running_queries: self.running_queries.load(Ordering::Relaxed),
            parties: Role::ALL.map(alone),
            totals: lock(&self.totals).clone(),
            ..Status::default()
        };
        fill(&mut status);
        let in_force = self.in_force();
        lock(&self.outlook).add_to(&mut status, self.custody(), &in_force.fingerprints);
        status
    }

    /// What a caller is told once the server is stopping.
    pub(super) fn stopping(&self) -> Refusal {
        Refusal::Outage { cause: format!("{} is stopping", self.name(self.role)) }
    }
}

impl InForce {
    fn new(role: Role, config: Config, plan: &Plan) -> Result<InForce, Error> {
        config.check_holders(plan)?;
        let is_holder = plan.protocol().holders().contains(&role);
        let scopes = take_up(is_holder, &config, plan)?;
        let enforced = is_holder.then_some(&*scopes);
        Ok(InForce {
            fingerprints: Fingerprints::new(&config, plan, enforced),
            counting_terms: config.counting_terms(plan, &scopes),
            config: Arc::new(config),
            scopes,
        })
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(self.1, Ordering::Relaxed);
    }
}

/// Reads the owners' lists, and logs the members and what is amiss with them.
fn take_up(is_holder: bool, config: &Config, plan: &Plan) -> Result<Arc<Scopes>, Error> {
    // The dealer enforces nothing on owners, and needs no copy of their lists.
    let scopes = is_holder.then(|| config.scopes(plan)).transpose()?;
    for member in &config.members {
        for certificate in member.certificates() {
            tracing::info!("{member} has certificate {}", fingerprint(certificate));
        }
    }
    for warning in config.warnings_given(plan, scopes.as_ref()) {
        tracing::warn!("{warning}");
    }
    Ok(Arc::new(scopes.unwrap_or_default()))
}
