//! Why a server says no. A refusal travels, so new variants go last.

use serde::{Deserialize, Serialize};

/// A server's reason for not doing what was asked. It depends on nothing secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The two ends run different software. Each is described.
    #[error("the versions differ: {0} against {1}; run the same release everywhere")]
    Version(String, String),
    /// The two ends have different plans. Each one's fingerprint is given.
    #[error("the plans differ: {0} against {1}; copy one plan file to everyone")]
    Plan(String, String),
    /// The certificate is listed, in this role, which may not do that.
    #[error("this certificate is listed as {0}, which may not do that; use the right key")]
    Role(String),
    /// A message cannot be decoded, is too long, or does not fit the plan.
    #[error("the message is oversized or malformed; check that both ends run the same release")]
    Malformed,
    /// The caller has this many connections open.
    #[error("this certificate has {0} connections open already; close some")]
    Crowded(usize),
    /// The plan does not serve this.
    #[error("the plan does not serve {0}; make a plan that does")]
    NotServed(String),
    /// The request has too few or too many ends, or one that is no vertex.
    #[error("give from 1 to {0} of the plan's vertices as {1}")]
    Ends(usize, String),
    /// The configuration does not let this client ask this.
    #[error("this client may not ask for {0}; the operators can allow it in the configuration")]
    Forbidden(String),
    /// The client has used up its allowance, until this many seconds have passed.
    #[error("this client has used up its allowance; ask again in {0} s")]
    Allowance(u64),
    /// The holders were not sent the same thing by the same caller.
    #[error("the two holders did not get the same request from the same caller; send it again")]
    Unmatched,
    /// This many arcs would have more owners than the plan allows.
    #[error(
        "{0} of these arcs would have more owners than the plan's {1}; leave them out, or plan with --combine and more --owners"
    )]
    Overlap(usize, u32),
    /// This many arcs have no owner.
    #[error("{0} arc(s) have no weight yet; their owners must submit")]
    Uncovered(usize),
    /// A party's shares from an owner are gone or fail their checksum.
    #[error(
        "party {0}'s shares from owner '{1}' are damaged or missing; that owner must submit again"
    )]
    Damaged(u8, String),
    /// The holders' configurations list different owners.
    #[error("the two holders list different owners; give both the same configuration")]
    Owners,
    /// A holder cannot write to its state folder.
    #[error("party {0} cannot use its state folder; its operator should read its log")]
    Storage(u8),
    /// The weights changed, or a holder restarted, while the request was on its way.
    #[error("the factor was replaced or lost meanwhile; ask again")]
    Superseded,
    /// The servers cannot work together, for this reason.
    #[error("{0}; service resumes by itself once all three servers are connected")]
    Outage(String),
}
