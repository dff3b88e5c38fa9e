//! What comes with an answer.

use hushpath_abb::Stats;

/// What a query cost, and which weights it saw.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The secure computation among the three servers.
    pub stats: Stats,
    /// Whether the query ran in one batch with others. What a batch costs would tell of their
    /// questions, so `stats` then has the batch's seconds, and 0 for every count.
    pub batched: bool,
    /// Party 0's public preparation for this query.
    pub plan_seconds: f64,
    /// The last submission that the answers include.
    pub revision: u64,
    /// The last submission that the servers have. It is later while they factorise.
    pub newest_revision: u64,
    /// Whether that one cannot take effect as things stand, so that a [fresh](crate::Question::fresh)
    /// query would be refused with the reason.
    pub blocked: bool,
    /// How many arcs have no owner, if that is the reason.
    pub uncovered_arcs: usize,
    /// Whether the nearer junction of each place's road stood in for it. That happens with servers
    /// of release 0.1.0, for a client that is held to a list of ends, for other semirings than
    /// `shortest`, and for the nearest of hidden places to more than 128 targets.
    pub used_junctions: bool,
}
