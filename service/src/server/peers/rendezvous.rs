//! Where servers that have called a holder wait to be picked up.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use hushpath_abb::link::tls::TlsStream;
use hushpath_abb::link::{Fault, LinkError, Role};

use crate::server::node::ServerNode;
use crate::server::watch::Watch;
use crate::wire::{Channel, Line};
use crate::{Error, Refusal};

#[derive(Default)]
pub(crate) struct Rendezvous(Watch<Arrivals>);

#[derive(Default)]
struct Arrivals {
    /// A new call replaces an old one, whose caller has given up.
    waiting: HashMap<(Role, Channel), (TlsStream, Instant)>,
    turned_away: [Option<Refusal>; 3],
}

impl Rendezvous {
    pub(crate) fn arrive(&self, role: Role, channel: Channel, stream: TlsStream, stale: Duration) {
        self.0.update(|arrivals| {
            // Nobody comes for a session that failed to open.
            arrivals.waiting.retain(|(_, channel), (_, since)| {
                *channel == Channel::Control || since.elapsed() < stale
            });
            arrivals.waiting.insert((role, channel), (stream, Instant::now()));
            arrivals.turned_away[role.index()] = None;
        });
    }

    pub(crate) fn turn_away(&self, role: Role, refusal: &Refusal) {
        self.0.lock().turned_away[role.index()] = Some(refusal.clone());
    }

    /// For party 0: the control connections of the other two, if both come within the time-out.
    pub(crate) fn take_control(&self, node: &ServerNode) -> Option<[Line; 2]> {
        let timeout = node.timeout();
        node.lifecycle.wait(&self.0, timeout, |arrivals| {
            if !arrivals.absent().is_empty() {
                return None;
            }
            let mut take = |role| arrivals.take(node, role, Channel::Control, timeout);
            Some([take(Role::SecondHolder)?, take(Role::Dealer)?])
        })
    }

    /// A connection to `role`, which is made by whichever of the two has the higher number. The wait
    /// for it ends early once it is `pointless`.
    pub(crate) fn meet(
        &self,
        node: &ServerNode,
        role: Role,
        channel: Channel,
        pointless: impl Fn() -> bool,
    ) -> Result<Line, Error> {
        if role < node.role {
            return node.join(role, channel);
        }
        let timeout = node.link_timeout();
        let taken = node.lifecycle.wait(&self.0, timeout, |arrivals| {
            match arrivals.take(node, role, channel, timeout) {
                Some(line) => Some(Ok(line)),
                None => pointless().then_some(Err(Fault::Closed)),
            }
        });
        let blame = |fault| node.protocol().restate(LinkError::new(role, fault)).into();
        taken.unwrap_or(Err(Fault::Stalled(timeout))).map_err(blame)
    }

    /// For party 0: each party that keeps an epoch from starting, with a sentence on it.
    pub(crate) fn absentees(&self, node: &ServerNode) -> Vec<(Role, String)> {
        let mut arrivals = self.0.lock();
        let absent = arrivals.absent();
        let describe = |role: Role| match &arrivals.turned_away[role.index()] {
            Some(refusal) => format!("{} was turned away, as {refusal}", node.name(role)),
            None => format!("{} is down, stalled or unreachable", node.name(role)),
        };
        absent.into_iter().map(|role| (role, describe(role))).collect()
    }
}

impl Arrivals {
    fn take(
        &mut self,
        node: &ServerNode,
        role: Role,
        channel: Channel,
        timeout: Duration,
    ) -> Option<Line> {
        let (stream, _) = self.waiting.remove(&(role, channel))?;
        Some(Line::accepted(stream, role, timeout, node.protocol()))
    }

    fn absent(&mut self) -> Vec<Role> {
        let mut absent = Vec::new();
        for role in Role::FirstHolder.others() {
            let key = (role, Channel::Control);
            // A waiting server says nothing, so a readable stream is one that has ended.
            if self.waiting.get_mut(&key).is_none_or(|(stream, _)| stream.is_readable()) {
                self.waiting.remove(&key);
                absent.push(role);
            }
        }
        absent
    }
}
