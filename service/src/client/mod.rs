//! Owners and clients. They talk to the two holders alone.

mod ask;
mod submit;
mod weights;

use hushpath_abb::Parcel;
use hushpath_abb::link::Role;
use hushpath_abb::link::tls::Identity;
use serde::Serialize;
use serde_bytes::ByteBuf;

pub use ask::{Question, Report, Row};
pub use submit::Receipt;

use crate::wire::{LARGE, Line, Nudge, Purpose, Reply};
use crate::{Config, Error, Plan};

const LEADER: Role = Role::FirstHolder;
const FOLLOWER: Role = Role::SecondHolder;

/// An owner or a client. Each call makes its own connections, so threads can share one.
#[derive(Debug)]
pub struct Client {
    config: Config,
    plan: Plan,
    identity: Identity,
}

/// Connections to both holders, for one submission or query.
struct Call {
    leader: Line,
    follower: Line,
}

impl Client {
    /// Calls the servers of `config` as `identity`. They decide what it may do.
    pub fn new(config: Config, plan: Plan, identity: Identity) -> Self {
        Client { config, plan, identity }
    }

    /// The plan, with the vertices' ids.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Splits `secrets`, and sends each holder a message with its shares. The second holder gets
    /// its message first, so that the servers never wait for a caller.
    fn call<M: Serialize>(
        &self,
        purpose: Purpose,
        secrets: &[u64],
        message: impl Fn(ByteBuf) -> M,
    ) -> Result<Call, Error> {
        let [for_leader, for_follower, _] = Parcel::split(secrets)?;
        let send = |holder, parcel: Parcel| -> Result<Line, Error> {
            let mut line = Line::open(&self.config, &self.plan, &self.identity, holder, purpose)?;
            line.tell(&message(parcel.to_bytes().into()))?;
            Ok(line)
        };
        let mut follower = send(FOLLOWER, for_follower)?;
        let Reply::Parked = reply(&mut follower)? else { return Err(Error::OutOfStep(FOLLOWER)) };
        Ok(Call { leader: send(LEADER, for_leader)?, follower })
    }
}

impl Call {
    /// The first holder's next reply, however long it works on it.
    fn outcome(&mut self) -> Result<Reply, Error> {
        loop {
            match reply(&mut self.leader)? {
                // If the second holder is gone, the first says so.
                Reply::Working => self.follower.tell(&Nudge::Hold).unwrap_or(()),
                other => return Ok(other),
            }
        }
    }
}

fn reply(line: &mut Line) -> Result<Reply, Error> {
    match line.hear(LARGE)? {
        Reply::Refused(refusal) => Err(Error::Refused { by: line.peer, refusal }),
        reply => Ok(reply),
    }
}
