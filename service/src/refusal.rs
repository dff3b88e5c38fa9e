//! Why a server says no.

use std::time::Duration;

use hushpath_abb::link::Role;
use serde::{Deserialize, Serialize};

/// A server's reason for not doing what was asked. It depends on nothing secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The two ends run different software.
    #[error("the versions differ: {server} against {caller}; run the same release everywhere")]
    #[non_exhaustive]
    Version {
        /// The server's release and protocols.
        server: String,
        /// The caller's.
        caller: String,
    },
    /// The two ends have different plans.
    #[error(
        "the plans differ: {server} against {caller}; copy one plan file to everyone, or pull the servers'"
    )]
    #[non_exhaustive]
    Plan {
        /// The fingerprint of the server's plan.
        server: String,
        /// That of the caller's.
        caller: String,
    },
    /// The certificate is listed in a role that may not do that.
    #[error("this certificate is listed as {listed_as}, which may not do that; use the right key")]
    #[non_exhaustive]
    Role {
        /// Who the configuration says that it is.
        listed_as: String,
    },
    /// A message cannot be decoded, is too long, or does not fit the plan.
    #[error("the message is oversized or malformed; check that both ends run the same release")]
    Malformed,
    /// The caller has too many connections open.
    #[error("this certificate has {connections} connections open already; close some")]
    #[non_exhaustive]
    Crowded {
        /// How many it has open.
        connections: usize,
    },
    /// The plan does not serve this.
    #[error("the plan does not serve {subject}; make a plan that does")]
    #[non_exhaustive]
    NotServed {
        /// What was asked for.
        subject: String,
    },
    /// The request has too few or too many ends, or one that is no vertex.
    #[error("give from 1 to {most} of the plan's vertices as {side}")]
    #[non_exhaustive]
    Ends {
        /// How many there may be.
        most: usize,
        /// Which ends are meant.
        side: String,
    },
    /// The configuration does not let this client ask this.
    #[error(
        "this client may not ask for {subject}; the operators can allow it in the configuration"
    )]
    #[non_exhaustive]
    Forbidden {
        /// What was asked for.
        subject: String,
    },
    /// The client has used up its allowance.
    #[error("this client has used up its allowance; ask again in {wait_seconds} s")]
    #[non_exhaustive]
    Allowance {
        /// How long it is until the request would be granted.
        wait_seconds: u64,
    },
    /// The holders were not sent the same thing by the same caller.
    #[error(
        "the holders did not get the same request, with matching shares, from the same caller; send it again"
    )]
    Unmatched,
    /// Some arcs would have more owners than the plan allows.
    #[error(
        "{arcs} of these arcs would have more owners than the plan's {most_owners}; leave them out, or make a plan that combines more owners. Under secret coverage, an owner counts on every arc that it may cover"
    )]
    #[non_exhaustive]
    Overlap {
        /// How many such arcs there are.
        arcs: usize,
        /// What the plan allows.
        most_owners: u32,
    },
    /// Some arcs have too few owners, and no default.
    #[error("{arcs} arc(s) have no weight yet; their owners must submit")]
    #[non_exhaustive]
    Uncovered {
        /// How many.
        arcs: usize,
    },
    /// A party's shares from an owner are gone or fail their checksum.
    #[error(
        "party {}'s shares from owner '{owner}' are damaged or missing; that owner must submit again", party.index())]
    #[non_exhaustive]
    Damaged {
        /// The holder.
        party: Role,
        /// The owner's name.
        owner: String,
    },
    /// The holders' configurations list different owners, or give them different terms.
    #[error(
        "the holders list different owners, or different terms for one; give all the same configuration"
    )]
    Owners,
    /// A holder cannot read or write its state folder.
    #[error("party {} cannot use its state folder; its operator should read its log, and see whether the disk is full or read-only", party.index())]
    #[non_exhaustive]
    Storage {
        /// The holder.
        party: Role,
    },
    /// The weights changed, or a holder restarted, while the request was on its way.
    #[error("the factor was replaced or lost meanwhile; ask again")]
    Superseded,
    /// The servers cannot work together.
    #[error("{cause}; service resumes by itself once all three servers are connected")]
    #[non_exhaustive]
    Outage {
        /// Why not.
        cause: String,
    },
    /// Too many requests are waiting already.
    #[error("the servers are busy; try again in {wait_seconds} s")]
    #[non_exhaustive]
    Busy {
        /// About how long the waiting requests will take.
        wait_seconds: u64,
    },
    /// The query's [deadline](crate::Question::deadline) passed, and its work was dropped.
    #[error("the deadline passed before the answer was ready; ask again, or allow more time")]
    Deadline,
    /// A holder's state folder is older than the others', and lacks a later submission.
    #[error(
        "party {} was restored from an old backup, or lost its state: it came back at revision {revision}, without the later shares from owner '{owner}'; that owner must submit again", party.index())]
    #[non_exhaustive]
    Restored {
        /// The holder.
        party: Role,
        /// The last submission that it came back with.
        revision: u64,
        /// The name of an owner who has submitted since.
        owner: String,
    },
    /// A submission has arcs that the configuration does not let this owner cover.
    #[error(
        "{arcs} of these arcs are not among those that this owner may cover; leave them out, or have the operators list them"
    )]
    #[non_exhaustive]
    Scope {
        /// How many such arcs there are.
        arcs: usize,
    },
    /// The owner has submitted as often as it may.
    #[error("this owner has submitted as often as it may; submit again in {wait_seconds} s")]
    #[non_exhaustive]
    TooOften {
        /// How long it is until a submission would be taken.
        wait_seconds: u64,
    },
    /// The holders' clocks are too far apart to agree on a period or an expiry.
    #[error("the holders' clocks are {seconds} s apart; their operators should set them")]
    #[non_exhaustive]
    Clocks {
        /// How far.
        seconds: u64,
    },
    /// A submission has ended, or will end, before a factor is made from it.
    #[error(
        "these weights end before any answer includes them; let them last beyond the next refresh"
    )]
    Lapsed,
    /// A holder has not carried the weights over from the previous plan, and another has.
    #[error(
        "party {} has not carried the weights over; restart it with the previous plan, as another holder was", party.index())]
    #[non_exhaustive]
    NotCarried {
        /// The one that has not.
        party: Role,
    },
    /// Party 0 would have answered a [fresh](crate::Question::fresh) query from older weights.
    #[error(
        "party 0 would have answered from weights that are not the newest; ask again, and tell the operators if it goes on"
    )]
    Stale,
    /// Under active security, a holder has raised so many alarms that it does no more secret work.
    #[error(
        "party {} has stopped computing, since its checks keep failing and a server may be cheating; its operator should read its log", party.index())]
    #[non_exhaustive]
    Halted {
        /// The holder.
        party: Role,
    },
    /// Under active security, one holder names a submission that neither of the others knows of.
    #[error(
        "party {} alone names a later submission of owner '{owner}', so it is cheating or the other two have lost their state; once that is settled, the owner must submit again", party.index())]
    #[non_exhaustive]
    Unvouched {
        /// The holder that names it.
        party: Role,
        /// The owner's name.
        owner: String,
    },
}

impl Refusal {
    /// For a call that the servers are too old to understand.
    pub(crate) fn server_lacks(features: &str) -> Refusal {
        Refusal::Version {
            server: format!("a release without {features}"),
            caller: "one with them".to_owned(),
        }
    }

    /// How long to wait before the same request may succeed. It is `None` if somebody has to
    /// change something first.
    pub fn retry_after(&self) -> Option<Duration> {
        let seconds = match self {
            Refusal::Allowance { wait_seconds }
            | Refusal::Busy { wait_seconds }
            | Refusal::TooOften { wait_seconds } => *wait_seconds,
            Refusal::Superseded | Refusal::Stale => 0,
            Refusal::Crowded { .. }
            | Refusal::Unmatched
            | Refusal::Storage { .. }
            | Refusal::Outage { .. }
            | Refusal::Owners
            | Refusal::Clocks { .. }
            | Refusal::Deadline => 1,
            Refusal::Version { .. }
            | Refusal::Plan { .. }
            | Refusal::Role { .. }
            | Refusal::Malformed
            | Refusal::NotServed { .. }
            | Refusal::Ends { .. }
            | Refusal::Forbidden { .. }
            | Refusal::Overlap { .. }
            | Refusal::Uncovered { .. }
            | Refusal::Damaged { .. }
            | Refusal::Lapsed
            | Refusal::NotCarried { .. }
            | Refusal::Halted { .. }
            | Refusal::Unvouched { .. }
            | Refusal::Scope { .. }
            | Refusal::Restored { .. } => return None,
        };
        Some(Duration::from_secs(seconds))
    }

    /// A word for this kind of refusal, which stays the same when the message is reworded.
    pub fn code(&self) -> &'static str {
        match self {
            Refusal::Version { .. } => "version",
            Refusal::Plan { .. } => "plan",
            Refusal::Role { .. } => "role",
            Refusal::Malformed => "malformed",
            Refusal::Crowded { .. } => "crowded",
            Refusal::NotServed { .. } => "not_served",
            Refusal::Ends { .. } => "ends",
            Refusal::Forbidden { .. } => "forbidden",
            Refusal::Allowance { .. } => "allowance",
            Refusal::Unmatched => "unmatched",
            Refusal::Overlap { .. } => "overlap",
            Refusal::Uncovered { .. } => "uncovered",
            Refusal::Damaged { .. } => "damaged",
            Refusal::Owners => "owners",
            Refusal::Storage { .. } => "storage",
            Refusal::Superseded => "superseded",
            Refusal::Outage { .. } => "outage",
            Refusal::Busy { .. } => "busy",
            Refusal::Deadline => "deadline",
            Refusal::Restored { .. } => "restored",
            Refusal::Scope { .. } => "scope",
            Refusal::TooOften { .. } => "too_often",
            Refusal::Clocks { .. } => "clocks",
            Refusal::Lapsed => "lapsed",
            Refusal::NotCarried { .. } => "not_carried",
            Refusal::Stale => "stale",
            Refusal::Halted { .. } => "halted",
            Refusal::Unvouched { .. } => "unvouched",
        }
    }
}

/// A refusal as it travels. New variants go last, and need a stand-in in
/// [`Edition::restate`](crate::wire::Edition::restate).
#[derive(Serialize, Deserialize)]
#[serde(remote = "Refusal")]
pub(crate) enum SentRefusal {
    Version {
        server: String,
        caller: String,
    },
    Plan {
        server: String,
        caller: String,
    },
    Role {
        listed_as: String,
    },
    Malformed,
    Crowded {
        connections: usize,
    },
    NotServed {
        subject: String,
    },
    Ends {
        most: usize,
        side: String,
    },
    Forbidden {
        subject: String,
    },
    Allowance {
        wait_seconds: u64,
    },
    Unmatched,
    Overlap {
        arcs: usize,
        most_owners: u32,
    },
    Uncovered {
        arcs: usize,
    },
    Damaged {
        #[serde(with = "SentRole")]
        party: Role,
        owner: String,
    },
    Owners,
    Storage {
        #[serde(with = "SentRole")]
        party: Role,
    },
    Superseded,
    Outage {
        cause: String,
    },
    Busy {
        wait_seconds: u64,
    },
    Deadline,
    Restored {
        #[serde(with = "SentRole")]
        party: Role,
        revision: u64,
        owner: String,
    },
    Scope {
        arcs: usize,
    },
    TooOften {
        wait_seconds: u64,
    },
    Clocks {
        seconds: u64,
    },
    Lapsed,
    NotCarried {
        #[serde(with = "SentRole")]
        party: Role,
    },
    Stale,
    Halted {
        #[serde(with = "SentRole")]
        party: Role,
    },
    Unvouched {
        #[serde(with = "SentRole")]
        party: Role,
        owner: String,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Role")]
enum SentRole {
    FirstHolder,
    SecondHolder,
    Dealer,
}
