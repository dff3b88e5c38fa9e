//! One of the three servers.
//!
//! # Threads
//!
//! ```text
//!                party 0: `leader`              party 1: `follower`          party 2: `dealer`
//!
//! callers ---> listener                       listener <--- callers
//!                 | one for each connection      | one for each connection
//!              conversation                   conversation
//!                 | takes a seat in the queue    | parks the call
//!                 |
//!              control <=== heartbeats, ====> control <====================> control
//!                 |         commits, "open a session"  | one for each session    |
//!                 |                              |                               |
//!              runner, of batches <==== a ==> session <====================> session
//!              factoriser <========= session => session <==================> session
//! ```
//!
//! Under active security party 2 is a second `follower`, and there is no dealer.
//!
//! A *session* is a black box of its own, with its own connections and fresh keys. Party 0 opens
//! sessions as work needs them, lends each to one job at a time, and closes those that lie idle.
//! So queries overlap, and a submission, which needs only the control connection, waits for none.
//! A *batch* is one job for the small queries of one kind that wait when a session becomes free.
//!
//! # States
//!
//! ```text
//! the servers   apart --all three meet--> together --any link fails--> apart
//! an update     --laid over the owner's last submission, in a session--> staged
//! a submission  staged --the followers keep theirs--> stored --factorised--> in effect
//!                  `--replaced, withdrawn, expired, or unlisted for the time of grace--> erased
//! a generation  being built --> current --a newer one--> retired --no table needs it--> dropped
//!                                  `--a peer lacks it--> dropped, and built again
//! a query       admitted --a factor, then a session--> running --more slices--> waits again
//! a server      serving --stop--> draining --requests done, or time up--> closed
//! ```
//!
//! A *generation* is the factors of one revision. Each stretch of being together is an *epoch*:
//! when it ends, all its sessions are closed, and no key of it is used again.
//!
//! # Layers
//!
//! Each module imports only those to its right:
//! `leader`, `follower`, `dealer` > `admission` > `vouching` > `offers`, `refresh`, `erasure`,
//! `standings` > `holding` > `alarms`, `front` > `peers`, `disk` > `node`, `carry` > `basis`,
//! `timing`, `outlook`, `lifecycle`.
//!
//! Party 0 only proposes. Every rule is in the layers from `admission` to `holding`, which each
//! holder runs on its own manifest, configuration and clock.

mod admission;
mod alarms;
mod basis;
mod carry;
mod dealer;
mod disk;
mod erasure;
mod follower;
mod front;
#[cfg(fuzzing)]
pub mod fuzzing;
mod handle;
mod holding;
mod leader;
mod lifecycle;
mod node;
mod offers;
mod options;
mod outlook;
mod peers;
mod refresh;
mod standings;
#[cfg(test)]
mod testing;
mod timing;
mod vouching;
mod watch;

use std::convert::Infallible;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use hushpath_abb::link::Role;
use hushpath_abb::link::tls::Identity;

use self::dealer::Dealing;
use self::follower::Follower;
use self::front::{Host, Listener};
pub use self::handle::ServerHandle;
use self::holding::Holding;
use self::leader::Leader;
use self::node::{Duty, ServerNode};
pub use self::options::ServerOptions;
use crate::protocol::LEADER;
use crate::{Config, Error, Plan};

/// The most that a stop waits for requests, however long the time-out is.
const LONGEST_DRAIN: Duration = Duration::from_secs(30);

/// A server that is ready to [`run`](Self::run). Its key says which party it is.
pub struct Server {
    node: Arc<ServerNode>,
    duty: Arc<dyn Duty>,
    listener: Option<Listener>,
}

impl Server {
    /// Rebuilds the schedule from the plan. A holder also opens its state, and binds its address.
    ///
    /// # Errors
    /// If the key is no server's, the configuration has other holders than the plan needs, or a
    /// holder cannot use its folder, its address or a list of arcs.
    /// [`Error::PreviousPlan`] if weights cannot be carried over from that to `plan`.
    pub fn new(
        config: Config,
        plan: Plan,
        identity: Identity,
        options: ServerOptions,
    ) -> Result<Server, Error> {
        let previous = options.previous_plan.as_deref().filter(|old| old.hash() != plan.hash());
        if let Some(previous) = previous {
            carry::check_rules(previous, &plan)?;
        }
        let node = Arc::new(ServerNode::new(config, plan, identity, options.threads)?);
        if node.protocol().dealer() == Some(node.role) {
            let duty = Arc::new(Dealing::new(Arc::clone(&node)));
            return Ok(Server { node, duty, listener: None });
        }
        let state = options.state.as_ref().ok_or(Error::NoState(node.role))?;
        let holding = Holding::open(Arc::clone(&node), state, previous)?;
        let host: Arc<dyn Host> = match node.role {
            LEADER => Arc::new(Leader::new(holding, &options)?),
            _ => Arc::new(Follower::new(holding)),
        };
        let configured = || node.config().addresses[node.role.index()].clone();
        let address = options.listen.unwrap_or_else(configured);
        let listener = Listener::bind(Arc::clone(&node), Arc::clone(&host), address)?;
        tracing::info!("{} is listening on {}", node.name(node.role), listener.address());
        Ok(Server { node, duty: host, listener: Some(listener) })
    }

    /// Which party this is.
    pub fn role(&self) -> Role {
        self.node.role
    }

    /// Where a holder listens. The dealer does not.
    pub fn address(&self) -> Option<SocketAddr> {
        self.listener.as_ref().map(Listener::address)
    }

    /// A way for other threads to watch, reconfigure and stop this server while it runs.
    pub fn handle(&self) -> ServerHandle {
        ServerHandle::new(Arc::clone(&self.node), &self.duty)
    }

    /// Serves until the process ends, which is safe at any moment. Failures of peers and callers
    /// are logged with `tracing`, and waited out.
    ///
    /// # Errors
    /// Those of [`run_until_stopped`](Self::run_until_stopped), or [`Error::Stopped`].
    pub fn run(self) -> Result<Infallible, Error> {
        self.run_until_stopped()?;
        Err(Error::Stopped)
    }

    /// Serves until [`ServerHandle::stop`] is called. The address and the state folder are free
    /// again when it returns.
    ///
    /// # Errors
    /// [`Error::Crashed`] if a thread that the server cannot do without has ended.
    pub fn run_until_stopped(self) -> Result<(), Error> {
        let Server { node, duty, listener } = self;
        if let Some(listener) = listener {
            node.lifecycle.spawn_vital("listener", move || listener.run());
        }
        Arc::clone(&duty).start();
        let outcome = node.lifecycle.await_stop();
        tracing::info!("stopping");
        node.lifecycle.close(node.timeout().min(LONGEST_DRAIN));
        duty.finish();
        tracing::info!("stopped");
        outcome
    }
}
