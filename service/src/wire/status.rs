//! The status as the second edition has it.

use serde::{Deserialize, Serialize};

use crate::{PartyStatus, Status, Totals};

#[derive(Serialize, Deserialize)]
pub(crate) struct SecondStatus {
    party: usize,
    plan: String,
    ready: bool,
    revision: u64,
    revision_age_seconds: Option<f64>,
    newest_revision: u64,
    factorising: bool,
    obstacle: Option<String>,
    waiting_queries: usize,
    waiting_submissions: usize,
    running_queries: usize,
    factors: usize,
    parties: [PartyStatus; 3],
    totals: Totals,
}

/// Moves the fields that both forms have.
macro_rules! convert {
    ($from:ident => $to:ident { $($rest:tt)* }) => {
        $to {
            party: $from.party,
            plan: $from.plan,
            ready: $from.ready,
            revision: $from.revision,
            revision_age_seconds: $from.revision_age_seconds,
            newest_revision: $from.newest_revision,
            factorising: $from.factorising,
            obstacle: $from.obstacle,
            waiting_queries: $from.waiting_queries,
            waiting_submissions: $from.waiting_submissions,
            running_queries: $from.running_queries,
            factors: $from.factors,
            parties: $from.parties,
            totals: $from.totals,
            $($rest)*
        }
    };
}

impl From<Status> for SecondStatus {
    fn from(status: Status) -> Self {
        convert!(status => SecondStatus {})
    }
}

impl From<SecondStatus> for Status {
    fn from(status: SecondStatus) -> Self {
        convert!(status => Status { ..Status::default() })
    }
}
