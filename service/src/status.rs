//! What a server says about itself. None of it depends on a secret.

use serde::{Deserialize, Serialize};

/// One server's view of the deployment at one moment.
///
/// Only party 0 queues work, so the others report nothing as waiting and know of no obstacle.
// It travels as it is in the latest edition, so a new field needs a form for that one in `wire`.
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
    /// A sentence on each thing that someone should look into, such as a full disk, or a member on
    /// which the servers' configurations differ.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// The last submission of each owner that the reader may see. Servers see all, an owner sees
    /// itself, and a client none.
    #[serde(default)]
    pub owners: Vec<OwnerStatus>,
    /// The signs that a server is cheating.
    #[serde(default)]
    pub alarms: AlarmStatus,
}

/// The signs that a server is cheating. None of them shows which.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AlarmStatus {
    /// For each party, the alarms that it has raised and that its operator has not cleared.
    pub raised: [u64; 3],
    /// Whether one of them has raised so many that it does no more secret work.
    pub halted: bool,
    /// How often, since this server started, the others broke off secret work with it.
    pub interruptions: u64,
    /// How often, since then, a caller's word contradicted another server's. The caller may be
    /// the one that lies, so this halts nothing.
    pub disputes: u64,
}

/// One owner's last submission.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OwnerStatus {
    /// The owner's name.
    pub name: String,
    /// Whether the submission counts, or why not.
    pub state: OwnerState,
    /// Its number.
    pub revision: u64,
    /// How long ago it was stored, unless that was by the first release.
    pub age_seconds: Option<f64>,
    /// How long it has left, if it is yet to expire.
    pub expires_in_seconds: Option<f64>,
    /// Whether its shares are erased.
    pub erased: bool,
    /// When they will be, if there is a date.
    pub erased_in_seconds: Option<f64>,
}

/// How an owner's last submission stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OwnerState {
    /// Answers include it, or will from the next factor on.
    Counting,
    /// It has ended for good.
    Expired,
    /// The owner has taken it back.
    Withdrawn,
    /// The configuration does not list the owner.
    Unlisted,
    /// It is for another plan, and was not carried over.
    LeftBehind,
}

/// Whether one of the three servers is there.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PartyStatus {
    /// Its number.
    pub party: usize,
    /// Whether the server that reports is in touch with it.
    pub connected: bool,
    /// What is known of why it is not, or cannot work.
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
