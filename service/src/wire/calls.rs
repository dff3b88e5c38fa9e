//! What owners and clients say to the holders, and hear back.
//!
//! A call goes to the followers first, so that the servers never wait for a caller:
//!
//! ```text
//! caller -> followers   Offer or Ask, and its terms  <- Parked
//! caller -> party 0     the same, with other shares  <- Working ..., then Stored or Slice
//! caller -> followers   Next                         <- Stored or Slice
//! caller -> party 0     Next                         <- Working ..., then InEffect or Slice
//! caller -> followers   Next                         <- InEffect or Slice
//! ```
//!
//! Under passive security an owner takes party 0's word, and asks the follower nothing more.

use std::time::Duration;

use hushpath_abb::Traffic;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::frame::Id;
use super::status::SecondStatus;
use crate::coverage::Coverage;
use crate::refusal::SentRefusal;
use crate::request::{Ends, Request, Subject};
use crate::{Permissions, Refusal, Status};

#[derive(Serialize, Deserialize)]
pub(crate) struct Offer {
    pub(crate) id: Id,
    pub(crate) coverage: Coverage,
    pub(crate) shares: ByteBuf,
}

/// From the second edition on, this follows an [`Offer`] in the same message.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct OfferTerms {
    /// Whether the arcs that the offer leaves out keep the owner's earlier weights.
    pub(crate) is_update: bool,
    pub(crate) lifetime: Option<Duration>,
}

/// What an owner has come with.
pub(crate) enum Handover {
    Offer(Offer, OfferTerms),
    /// It takes back all its weights. The message is the name of the call alone.
    Withdrawal(Id),
}

/// What storing a submission did.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Effects {
    pub(crate) has_replaced: bool,
    pub(crate) dropped_arcs: usize,
    pub(crate) lifetime: Option<Duration>,
}

/// What a holder tells an owner of a submission that it has stored.
#[derive(Clone, Copy)]
pub(crate) struct Acknowledgement {
    pub(crate) revision: u64,
    pub(crate) uncovered: usize,
    pub(crate) effects: Effects,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Ask<R = Request> {
    pub(crate) id: Id,
    pub(crate) request: R,
    /// Whether to wait for every submission acknowledged so far.
    pub(crate) fresh: bool,
    pub(crate) shares: ByteBuf,
}

/// The first edition's request has no cut-off.
pub(crate) type FirstAsk = Ask<(Subject, Ends, Ends)>;

impl From<FirstAsk> for Ask {
    fn from(Ask { id, request: (subject, sources, targets), fresh, shares }: FirstAsk) -> Ask {
        Ask { id, request: Request { subject, sources, targets, within: None }, fresh, shares }
    }
}

impl From<Ask> for FirstAsk {
    fn from(Ask { id, request, fresh, shares }: Ask) -> FirstAsk {
        Ask { id, request: (request.subject, request.sources, request.targets), fresh, shares }
    }
}

/// From the second edition on, this follows an [`Ask`] in the same message.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Deadline {
    /// How long from now the answer is of use. The two ends need not agree on the time of day.
    pub(crate) time_left: Option<Duration>,
}

/// From the third edition on, this follows the [`Deadline`].
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Haste {
    /// Whether the caller would rather be refused than wait for servers that are apart.
    pub(crate) fails_fast: bool,
}

/// What a caller says once its request is in.
#[derive(Serialize, Deserialize)]
pub(crate) enum FollowUp {
    /// To a follower, while party 0 is working.
    Hold,
    /// The next slice; or, from an owner, word that the submission is stored, or in effect; or the
    /// plan.
    Next,
    /// Party 0 has refused this query, and another may follow on the same connection.
    Withdraw,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Reply {
    Refused(#[serde(with = "SentRefusal")] Refusal),
    Working,
    /// A follower has the request, and waits for party 0 to call it up.
    Parked,
    Stored {
        revision: u64,
        uncovered: usize,
    },
    InEffect,
    Slice(Box<Slice>),
    /// From the second edition on, before a slice: why the newest revision cannot take effect.
    Obstacle(#[serde(with = "SentRefusal")] Refusal),
    SecondStatus(Box<SecondStatus>),
    /// From the second edition on, before word that a submission is stored.
    Effects(Effects),
    /// From the third edition on, party 0's slice of a query that ran in a batch with others.
    BatchedSlice(Box<Slice>),
    Permissions(Box<Permissions>),
    /// From the third edition on.
    Status(Box<Status>),
    /// The bytes of the plan's file.
    Plan(ByteBuf),
}

/// One holder's part of the answers for some sources.
#[derive(Serialize, Deserialize)]
pub(crate) struct Slice {
    /// The session and the job. Shares from different jobs would add up to nonsense.
    pub(crate) job: (Id, u64),
    pub(crate) shares: ByteBuf,
    pub(crate) words: usize,
    /// This holder's; party 0 adds the dealer's, if there is one. Both are 0 for a query in a batch.
    pub(crate) costs: [Cost; 2],
    pub(crate) seconds: f64,
    pub(crate) plan_seconds: f64,
    /// The revision that the factor was made from, and the newest.
    pub(crate) revisions: [u64; 2],
}

/// A party's comparisons, rounds, bytes and messages for one job.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Cost([u64; 4]);

impl Cost {
    pub(crate) fn between(before: Traffic, after: Traffic) -> Self {
        Cost([
            after.comparisons - before.comparisons,
            after.rounds - before.rounds,
            after.bytes_sent - before.bytes_sent,
            after.messages_sent - before.messages_sent,
        ])
    }

    /// What each of a batch of `queries` is told. The cost of several would tell each about the
    /// others: how many they are, and even how far apart their public ends lie.
    pub(crate) fn told_to_each(self, queries: usize) -> Cost {
        if queries == 1 { self } else { Cost::default() }
    }

    pub(crate) fn add_to(self, total: &mut Traffic) {
        let Traffic { comparisons, rounds, bytes_sent, messages_sent, .. } = total;
        for (sum, more) in [comparisons, rounds, bytes_sent, messages_sent].into_iter().zip(self.0)
        {
            *sum = sum.saturating_add(more);
        }
    }
}
