//! One query on its way: sending it, and joining the holders' slices of the answer.

use std::time::{Duration, Instant};

use hushpath_abb::link::Fault;
use hushpath_abb::{Stats, Traffic};
use serde_bytes::ByteBuf;

use super::Client;
use super::call::{Call, Connection};
use super::report::Report;
use crate::parcels;
use crate::protocol::LEADER;
use crate::request::Request;
use crate::wire::{
    Ask, Deadline, Edition, Errand, FirstAsk, FollowUp, Haste, Reply, Slice, fresh_id,
};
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
                .fetch_after(|call| send(client, call, &sent, start))
        };
        if let Some(kept) = client.idle.take(CONNECTION_LIFE * client.config.timeout) {
            match attempt(kept) {
                // A holder may close an idle connection just as it is used again.
                Err(Error::Link(error)) if matches!(error.fault, Fault::Closed) => {}
                outcome => return outcome,
            }
        }
        let connect = if query.fails_fast { Client::connect_promptly } else { Client::connect };
        let followers = client.config.protocol().followers();
        attempt(Call::open(followers, |holder| connect(client, holder, Errand::Ask))?)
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
                self.client.complain_of(&error);
                Err(error)
            }
        }
    }

    fn fetch(&mut self) -> Result<Vec<u64>, Error> {
        let protocol = self.client.plan.protocol();
        let slices = self.collect()?;
        let first = &slices[0];
        if protocol.is_active() {
            check_agreement(&slices)?;
        } else if slices[1].job != first.job {
            return Err(Error::OutOfStep(self.call.followers[0].holder()));
        }
        let parcels: Vec<_> = slices.iter().map(|slice| &slice.shares[..]).collect();
        let words = parcels::join(protocol, &parcels, first.words)?;

        let Slices { report, traffic, .. } = self;
        // Party 0 tells the dealer's cost, if there is no third holder to tell its own.
        let costs = slices.iter().map(|slice| slice.costs[0]).chain([first.costs[1]]);
        for (cost, total) in costs.zip(&mut *traffic) {
            cost.add_to(total);
        }
        report.stats = Stats::new(*traffic, report.stats.seconds + first.seconds);
        report.plan_seconds += first.plan_seconds;
        [report.revision, report.newest_revision] = first.revisions;
        if protocol.is_active() {
            // They may differ by a submission that is just being stored. The middle one is no lie.
            let mut newest: Vec<_> = slices.iter().map(|slice| slice.revisions[1]).collect();
            newest.sort_unstable();
            report.newest_revision = newest[1];
        }
        Ok(words)
    }

    /// Each holder's part of the next slice, in the order of their numbers.
    fn collect(&mut self) -> Result<Vec<Slice>, Error> {
        let Slices { client, call, report, .. } = self;
        let mut obstacle = None;
        let first = loop {
            // The followers have permitted the query by now.
            match call.outcome().map_err(|error| unshared(client, error))? {
                Reply::Obstacle(refusal) => obstacle = Some(refusal),
                Reply::Slice(first) => break first,
                Reply::BatchedSlice(first) => {
                    report.batched = true;
                    break first;
                }
                _ => return Err(Error::OutOfStep(LEADER)),
            }
        };
        report.blocked = obstacle.is_some();
        report.uncovered_arcs = match obstacle {
            Some(Refusal::Uncovered { arcs }) => arcs,
            _ => 0,
        };

        call.tell_followers(&FollowUp::Next)?;
        let mut slices = vec![*first];
        for follower in &mut call.followers {
            match follower.reply().map_err(|error| unshared(client, error))? {
                Reply::Slice(slice) => slices.push(*slice),
                _ => return Err(Error::OutOfStep(follower.holder())),
            }
        }
        Ok(slices)
    }
}

/// Each holder says for itself which weights an answer is from.
fn check_agreement(slices: &[Slice]) -> Result<(), Error> {
    let account = |slice: &Slice| (slice.job, slice.words, slice.revisions[0]);
    match slices.iter().all(|slice| account(slice) == account(&slices[0])) {
        true => Ok(()),
        false => Err(Error::Disagreement("what the answer was made from")),
    }
}

/// Each attempt has a name and shares of its own.
fn send(client: &Client, call: &mut Call, query: &Outgoing, start: Instant) -> Result<(), Error> {
    let id = fresh_id()?;
    let protocol = client.plan.protocol();
    let parcels = parcels::split(protocol, query.secrets)?;
    let tell = |holder: &mut Connection| {
        let shares = ByteBuf::clone(&parcels[holder.holder().index()]);
        let ask = Ask { id, request: query.request.clone(), fresh: query.fresh, shares };
        let time_left = query.deadline.map(|time| time.saturating_sub(start.elapsed()));
        let haste = Haste { fails_fast: query.fails_fast };
        match holder.edition {
            Edition::First => holder.tell(&FirstAsk::from(ask)),
            Edition::Second => holder.tell(&(ask, Deadline { time_left })),
            Edition::Third => holder.tell(&(ask, Deadline { time_left }, haste)),
        }
    };
    let patience = query.deadline.filter(|_| protocol.is_active());
    call.give_up =
        patience.and_then(|time| start.checked_add(time.saturating_add(client.config.timeout)));

    call.followers.iter_mut().try_for_each(tell)?;
    let parked: Vec<_> = call.followers.iter_mut().map(Connection::await_parking).collect();
    let all_forbid = parked.iter().all(|parked| parked.as_ref().is_err_and(is_forbidding));
    match parked.into_iter().find_map(Result::err) {
        Some(error) if all_forbid => Err(error),
        Some(error) => Err(unshared(client, error)),
        None => tell(&mut call.leader),
    }
}

fn is_forbidding(error: &Error) -> bool {
    matches!(error, Error::Refused { refusal: Refusal::Forbidden { .. }, .. })
}

/// Marks a refusal that is one holder's alone, if callers would answer it with another question.
fn unshared(client: &Client, error: Error) -> Error {
    match client.plan.protocol().is_active() && is_forbidding(&error) {
        true => Error::LoneRefusal(Box::new(error)),
        false => error,
    }
}

/// Brings all holders to the start of a query after `error`, if that can be done.
fn recover(call: &mut Call, error: &Error) -> bool {
    match error {
        Error::Refused { refusal: Refusal::Malformed | Refusal::Unmatched, .. } => false,
        Error::Refused { by: LEADER, .. } => {
            call.is_lasting() && call.tell_followers(&FollowUp::Withdraw).is_ok()
        }
        // Party 0 frees the place of an idle connection only if that has served a query. Another
        // follower may have parked the one that this has refused.
        Error::Refused { .. } => call.leader.is_used && call.followers.len() == 1,
        _ => false,
    }
}
