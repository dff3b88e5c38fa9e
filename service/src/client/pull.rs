//! Fetching the plan that the servers run.

use hushpath_abb::link::Role;
use hushpath_abb::link::tls::Identity;

use super::Client;
use crate::envelope::{Hash, short_hex};
use crate::protocol::LEADER;
use crate::wire::{Errand, FollowUp, LARGE, Line, Purpose, Reply};
use crate::{Config, Error, Plan, Refusal};

impl Client {
    /// A client with the plan that the servers of `config` run. One holder sends it, and it is
    /// taken only if it is the one that all name. Any member may ask.
    ///
    /// # Errors
    /// If a holder refuses or cannot be reached, or [`Error::PlansDiffer`].
    pub fn pull(config: Config, identity: Identity) -> Result<Client, Error> {
        let (line, hash) = agreed_plan(&config, &identity)?;
        Ok(Client::new(config, fetch(line, hash)?, identity))
    }

    /// The same member with the plan that the servers run, if that is no longer this one's.
    ///
    /// # Errors
    /// As for [`pull`](Self::pull).
    pub fn follow(&self) -> Result<Option<Client>, Error> {
        let (line, hash) = agreed_plan(&self.config, &self.identity)?;
        if hash == self.plan.hash() {
            return Ok(None);
        }
        Ok(Some(Client::new(self.config.clone(), fetch(line, hash)?, self.identity.clone())))
    }
}

/// The hash that all holders name, and a line to one of them.
fn agreed_plan(config: &Config, identity: &Identity) -> Result<(Line, Hash), Error> {
    let call = |holder: Role| {
        let purpose = Purpose::Timed(Errand::Pull, config.timeout);
        Line::open_on_any_plan(config, identity, holder, purpose).map_err(|error| match error {
            Error::Refused { refusal: Refusal::Malformed, .. } => {
                Refusal::server_lacks("pulling the plan").into()
            }
            other => other,
        })
    };
    let followers = config.protocol().followers().iter().map(|&holder| Ok(call(holder)?.1));
    let named = followers.collect::<Result<Vec<_>, Error>>()?;
    let (line, first) = call(LEADER)?;
    match named.into_iter().find(|other| *other != first) {
        Some(other) => Err(Error::PlansDiffer([short_hex(&first), short_hex(&other)])),
        None => Ok((line, first)),
    }
}

fn fetch(mut line: Line, hash: Hash) -> Result<Plan, Error> {
    line.tell(&FollowUp::Next)?;
    let plan = match line.hear(LARGE)? {
        Reply::Plan(bytes) => Plan::from_bytes(&bytes),
        _ => return Err(Error::OutOfStep(line.peer)),
    };
    plan.ok().filter(|plan| plan.hash() == hash).ok_or(Error::OutOfStep(line.peer))
}
