//! One of the three servers.

mod dealer;
mod door;
mod follower;
mod holding;
mod leader;
mod ledger;
mod lobby;
mod session;
mod store;
mod watch;

use std::convert::Infallible;
use std::net::{SocketAddr, TcpListener};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use hushpath_abb::link::Role;
use hushpath_abb::link::tls::{Identity, TlsStream};

use self::door::Door;
use self::follower::Follower;
use self::holding::Holding;
use self::leader::Leader;
use self::session::ORDER_PATIENCE;
use crate::engine::Engine;
use crate::wire::{Id, Lane, Line, Purpose, SMALL};
use crate::{Config, Error, Plan};

const FIRST_RETRY: Duration = Duration::from_millis(20);
const LAST_RETRY: Duration = Duration::from_millis(500);

/// A server that is ready to [`run`](Self::run). Its key says which party it is.
pub struct Server {
    role: Role,
    address: Option<SocketAddr>,
    threads: Vec<Box<dyn FnOnce() + Send>>,
}

/// How a server runs. None of it concerns the other servers.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ServerOptions {
    state: Option<PathBuf>,
    listen: Option<String>,
    threads: Option<usize>,
}

/// What every server has.
struct Party {
    role: Role,
    config: Config,
    plan: Arc<Plan>,
    identity: Identity,
    engine: Engine,
    threads: usize,
}

#[derive(Clone)]
enum Side {
    Leader(Arc<Leader>),
    Follower(Arc<Follower>),
}

impl ServerOptions {
    /// No state folder, the configuration's address, and a thread for each core if there are
    /// more than two.
    pub fn new() -> Self {
        Self::default()
    }

    /// Where a holder keeps shares and allowances. The dealer keeps nothing.
    pub fn state(self, folder: impl Into<PathBuf>) -> Self {
        ServerOptions { state: Some(folder.into()), ..self }
    }

    /// Where a holder listens, if not at the address that others call it by.
    pub fn listen(self, address: impl Into<String>) -> Self {
        ServerOptions { listen: Some(address.into()), ..self }
    }

    /// How many threads share a job's comparisons.
    pub fn threads(self, threads: usize) -> Self {
        ServerOptions { threads: Some(threads), ..self }
    }
}

impl Server {
    /// Rebuilds the schedule from the plan. A holder also opens its state, and binds its address.
    pub fn new(
        config: Config,
        plan: Plan,
        identity: Identity,
        options: ServerOptions,
    ) -> Result<Server, Error> {
        let is_ours =
            |role: &Role| config.members[role.index()].certificate == *identity.certificate();
        let role = Role::ALL.into_iter().find(is_ours).ok_or(Error::NotAServer)?;
        for member in &config.members {
            tracing::info!(
                "{member} has certificate {}",
                crate::keys::fingerprint(&member.certificate)
            );
        }
        tracing::info!("starting as {role}, with plan {}", plan.fingerprint());
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = options.threads.unwrap_or(cores);
        let plan = Arc::new(plan);
        let party = Party {
            role,
            config,
            engine: Engine::new(Arc::clone(&plan))?,
            plan,
            identity,
            threads,
        };
        if role == Role::Dealer {
            let blanks = party.engine.blank_factors()?;
            let threads = lanes(move |lane| dealer::work(&party, lane, &blanks));
            return Ok(Server { role, address: None, threads });
        }

        let address =
            options.listen.unwrap_or_else(|| party.config.addresses[role.index()].clone());
        let holding = Arc::new(Holding::open(party, &options.state.ok_or(Error::NoState(role))?)?);
        let side = match role {
            Role::FirstHolder => Side::Leader(Arc::new(Leader::new(Arc::clone(&holding)))),
            _ => Side::Follower(Arc::new(Follower::new(Arc::clone(&holding)))),
        };
        let listen = || -> std::io::Result<_> {
            let listener = TcpListener::bind(&*address)?;
            Ok((listener.local_addr()?, listener, Door::new(holding, side.clone())?))
        };
        let (bound, listener, door) =
            listen().map_err(|cause| Error::Listen { address: address.clone(), cause })?;
        tracing::info!("{role} is listening on {bound}");
        let mut threads = lanes(move |lane| match &side {
            Side::Leader(leader) => leader.work(lane),
            Side::Follower(follower) => follower.work(lane),
        });
        threads.push(Box::new(move || Arc::new(door).run(listener)));
        Ok(Server { role, address: Some(bound), threads })
    }

    /// Which party this is.
    pub fn role(&self) -> Role {
        self.role
    }

    /// Where a holder listens. The dealer does not.
    pub fn address(&self) -> Option<SocketAddr> {
        self.address
    }

    /// Serves until the process ends, which is safe at any moment. Failures of peers and callers
    /// are logged with `tracing`, and waited out.
    pub fn run(self) -> Result<Infallible, Error> {
        let (ended, first_end) = channel();
        for work in self.threads {
            let ended = ended.clone();
            std::thread::spawn(move || ended.send(catch_unwind(AssertUnwindSafe(work))));
        }
        first_end.recv().ok();
        Err(Error::Crashed)
    }
}

/// A thread for each lane, which starts a new session whenever one fails.
fn lanes(
    session: impl Fn(Lane) -> Result<Infallible, Error> + Send + Sync + 'static,
) -> Vec<Box<dyn FnOnce() + Send>> {
    let session = Arc::new(session);
    let thread = |lane| -> Box<dyn FnOnce() + Send> {
        let session = Arc::clone(&session);
        Box::new(move || {
            let (mut pause, mut reported) = (FIRST_RETRY, String::new());
            loop {
                let start = Instant::now();
                let Err(error) = session(lane);
                let (error, lasted) = (error.to_string(), start.elapsed() > LAST_RETRY);
                if lasted || error != reported {
                    tracing::warn!("no session for {lane:?}: {error}; trying again");
                    pause = FIRST_RETRY;
                }
                std::thread::sleep(pause);
                (pause, reported) = (LAST_RETRY.min(2 * pause), error);
            }
        })
    };
    vec![thread(Lane::Requests), thread(Lane::Factors)]
}

impl Party {
    /// How often a sign of life is due.
    fn pulse(&self) -> Duration {
        self.config.timeout / 4
    }

    /// Calls the first holder, and waits for it to name a session.
    fn join_leader(&self, lane: Lane) -> Result<(TlsStream, Id), Error> {
        let purpose = Purpose::Join(lane, None);
        let mut line =
            Line::open(&self.config, &self.plan, &self.identity, Role::FirstHolder, purpose)?;
        line.set_timeout(ORDER_PATIENCE * self.config.timeout);
        let id = line.hear(SMALL)?;
        Ok((line.stream, id))
    }
}
