//! Owners and clients. They talk to the holders alone.

mod answers;
mod ask;
mod call;
mod check;
mod pull;
mod receipt;
mod report;
mod routes;
mod sides;
mod slices;
mod status;
mod submit;

use std::sync::OnceLock;
use std::time::Duration;

use hushpath_abb::link::Role;
use hushpath_abb::link::tls::Identity;

pub use ask::{Question, Row};
pub use receipt::Receipt;
pub use report::Report;
pub use routes::Journey;

use self::call::{Connection, IdleCalls};
use crate::coverage::Coverage;
use crate::wire::Errand;
use crate::{Config, Error, Plan};

/// A holder that is well takes a call sooner than this, also from another continent.
const PROMPT_GREETING: Duration = Duration::from_secs(3);

/// An owner or a client. Threads can share one, and their queries then run side by side.
///
/// It keeps its connections between queries, and makes new ones when they have ended.
#[derive(Debug)]
pub struct Client {
    config: Config,
    plan: Plan,
    identity: Identity,
    idle: IdleCalls,
    /// The arcs that this owner may cover, once a submission has needed them.
    scope: OnceLock<Coverage>,
}

impl Client {
    /// Calls the servers of `config` as `identity`. They decide what it may do.
    pub fn new(config: Config, plan: Plan, identity: Identity) -> Self {
        Client { config, plan, identity, idle: IdleCalls::default(), scope: OnceLock::new() }
    }

    /// The plan, with the vertices' ids.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Tells each holder that they disagreed, if that is the `error`, so that their operators see it.
    fn complain_of(&self, error: &Error) {
        if let Error::Disagreement(_) = error {
            for &holder in self.config.protocol().holders() {
                self.connect_promptly(holder, Errand::Complain).ok();
            }
        }
    }

    fn connect_promptly(&self, holder: Role, errand: Errand) -> Result<Connection, Error> {
        let hasty = self.config.clone().with_timeout(self.config.timeout.min(PROMPT_GREETING))?;
        let mut connection = Connection::open(&hasty, &self.plan, &self.identity, holder, errand)?;
        connection.set_timeout(self.config.timeout);
        Ok(connection)
    }

    fn connect(&self, holder: Role, errand: Errand) -> Result<Connection, Error> {
        Connection::open(&self.config, &self.plan, &self.identity, holder, errand)
    }
}
