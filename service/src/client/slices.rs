//! One query on its way: sending it, and joining the holders' slices of the answer.

use std::time::{Duration, Instant};

use hushpath_abb::link::Fault;
use hushpath_abb::{Parcel, Stats, Traffic};

use super::Client;
use super::call::{Call, Connection, FOLLOWER, LEADER};
use super::report::Report;
use crate::request::Request;
use crate::wire::{Ask, Deadline, Edition, Errand, FirstAsk, FollowUp, Haste, Reply, fresh_id};
use crate::{Error, Refusal};

/// In time-outs: how long connections are kept for the next query.
const CONNECTION_LIFE: u32 = 2;

/// A checked query, with its hidden ends.
pub(super) struct Outgoing<'a> {
    pub(super) request: &'a Request,
    pub(super) secrets: &'a [u64],
    pub(super) fresh: bool,
    pub(super) deadline: Option<Duration>,
    pub(super) fails_fast: bool,
}

/// The slices of one answer, as they come.
pub(super) struct Slices<'a> {
    client: &'a Client,
    call: Call,
    /// As it was sent, which is in the servers' edition.
    pub(super) request: Request,
    report: Report,
    traffic: [Traffic; 3],
}

impl<'a> Slices<'a> {
    /// Sends the query, and returns with the words of its first slice.
    pub(super) fn begin(client: &'a Client, query: &Outgoing) -> Result<(Self, Vec<u64>), Error> {
        let start = Instant::now();
        let attempt = |call: Call| {
            let request = query.request.in_edition(call.edition(), &client.plan)?;
            let sent = Outgoing { request: &request, ..*query };
            let (report, traffic) = Default::default();
            Slices { client, call, request: request.clone(), report, traffic }
                .fetch_after(|call| send(call, &sent, start))
        };
        if let Some(kept) = client.idle.take(CONNECTION_LIFE * client.config.timeout) {
            match attempt(kept) {
                // A holder may close an idle connection just as it is used again.
                Err(Error::Link(error)) if matches!(error.fault, Fault::Closed) => {}
                outcome => return outcome,
            }
        }
        let connect = if query.fails_fast { Client::connect_promptly } else { Client::connect };
        let follower = connect(client, FOLLOWER, Errand::Ask)?;
        attempt(Call { leader: connect(client, LEADER, Errand::Ask)?, follower })
    }

    pub(super) fn next(self) -> Result<(Self, Vec<u64>), Error> {
        self.fetch_after(|call| call.leader.tell(&FollowUp::Next))
    }

    /// After the last slice, when the connections are ready for another query.
    pub(super) fn finish(self) -> Report {
        self.client.idle.keep(self.call);
        self.report
    }

    fn fetch_after(
        mut self,
        ask: impl FnOnce(&mut Call) -> Result<(), Error>,
    ) -> Result<(Self, Vec<u64>), Error> {
        match ask(&mut self.call).and_then(|()| self.fetch()) {
            Ok(words) => Ok((self, words)),
            Err(error) => {
                // Servers that are busy are not helped by new handshakes.
                if recover(&mut self.call, &error) {
                    self.client.idle.keep(self.call);
                }
                Err(error)
            }
        }
    }

    fn fetch(&mut self) -> Result<Vec<u64>, Error> {
        let Slices { call, report, traffic, .. } = self;
        let mut obstacle = None;
        let first = loop {
            match call.outcome()? {
                Reply::Obstacle(refusal) => obstacle = Some(refusal),
                Reply::Slice(first) => break first,
                Reply::BatchedSlice(first) => {
                    report.batched = true;
                    break first;
                }
                _ => return Err(Error::OutOfStep(LEADER)),
            }
        };
        call.follower.tell(&FollowUp::Next)?;
        let second = match call.follower.reply()? {
            Reply::Slice(second) if second.job == first.job => second,
            _ => return Err(Error::OutOfStep(FOLLOWER)),
        };

        let costs = [first.costs[0], second.costs[0], first.costs[1]];
        for (cost, total) in costs.into_iter().zip(&mut *traffic) {
            cost.add_to(total);
        }
        report.stats = Stats::new(*traffic, report.stats.seconds + first.seconds);
        report.plan_seconds += first.plan_seconds;
        [report.revision, report.newest_revision] = first.revisions;
        report.blocked = obstacle.is_some();
        report.uncovered_arcs = match obstacle {
            Some(Refusal::Uncovered { arcs }) => arcs,
            _ => 0,
        };
        let parcel = |shares| Parcel::from_bytes(shares, first.words);
        Ok(Parcel::join(&parcel(&first.shares)?, &parcel(&second.shares)?)?)
    }
}

/// Each attempt has a name and shares of its own.
fn send(call: &mut Call, query: &Outgoing, start: Instant) -> Result<(), Error> {
    let id = fresh_id()?;
    let [for_leader, for_follower, _] = Parcel::split(query.secrets)?;
    let tell = |holder: &mut Connection, parcel: Parcel| {
        let shares = parcel.to_bytes().into();
        let ask = Ask { id, request: query.request.clone(), fresh: query.fresh, shares };
        let time_left = query.deadline.map(|time| time.saturating_sub(start.elapsed()));
        let haste = Haste { fails_fast: query.fails_fast };
        match holder.edition {
            Edition::First => holder.tell(&FirstAsk::from(ask)),
            Edition::Second => holder.tell(&(ask, Deadline { time_left })),
            Edition::Third => holder.tell(&(ask, Deadline { time_left }, haste)),
        }
    };
    tell(&mut call.follower, for_follower)?;
    call.follower.await_parking()?;
    tell(&mut call.leader, for_leader)
}

/// Brings both holders to the start of a query after `error`, if that can be done.
fn recover(call: &mut Call, error: &Error) -> bool {
    match error {
        Error::Refused { refusal: Refusal::Malformed | Refusal::Unmatched, .. } => false,
        Error::Refused { by: LEADER, .. } => {
            call.is_lasting() && call.follower.tell(&FollowUp::Withdraw).is_ok()
        }
        // Party 0 frees the place of an idle connection only if that has served a query.
        Error::Refused { .. } => call.leader.is_used,
        _ => false,
    }
}
