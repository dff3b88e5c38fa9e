//! What a server says about itself. All of it is public.

use serde::{Deserialize, Serialize};

/// One server's view of the deployment at one moment.
///
/// Only party 0 queues work, so the others report nothing as waiting and know of no obstacle.
// This travels as it is, so a new field needs a new edition of the callers' protocol.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Status {
    /// The number of the server that reports.
    pub party: usize,
    /// The fingerprint of its plan.
    pub plan: String,
    /// Whether a query would be answered now.
    pub ready: bool,
    /// The last submission that answers include, or 0 while there is no factor.
    pub revision: u64,
    /// How long ago that submission was stored.
    pub revision_age_seconds: Option<f64>,
    /// The last submission that the servers have.
    pub newest_revision: u64,
    /// Whether a factorisation is under way.
    pub factorising: bool,
    /// Why the newest revision cannot take effect, if it cannot.
    pub obstacle: Option<String>,
    /// Queries that wait for a factor or for their turn.
    pub waiting_queries: usize,
    /// Submissions that wait to be stored.
    pub waiting_submissions: usize,
    /// Queries that are being computed.
    pub running_queries: usize,
    /// The factors in memory: the one in use, and any that an unfinished table still needs.
    pub factors: usize,
    /// The three servers, in the order of their numbers.
    pub parties: [PartyStatus; 3],
    /// What this server has done since it started.
    pub totals: Totals,
}

/// Whether one of the three servers is there.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PartyStatus {
    /// Its number.
    pub party: usize,
    /// Whether the server that reports is in touch with it.
    pub connected: bool,
    /// What is known of why it is not.
    pub trouble: Option<String>,
}

/// Counts since a server started.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Totals {
    /// Queries whose first slice was computed.
    pub queries: u64,
    /// The time that computing took, added up over all queries.
    pub query_seconds: f64,
    /// Calls that were refused, for any reason.
    pub refusals: u64,
    /// Those of them that were refused because the servers were busy.
    pub busy_refusals: u64,
    /// Requests that were dropped because their caller had gone or their deadline had passed.
    pub dropped: u64,
    /// Submissions that were stored.
    pub submissions: u64,
    /// Factorisations that were completed.
    pub factorisations: u64,
    /// How often the three servers lost each other.
    pub disconnections: u64,
}
