//! Handing in weights.

use hushpath_formats::Graph;

use super::{Call, Client, LEADER, weights};
use crate::wire::{Nudge, Offer, Purpose, Reply, fresh_id};
use crate::{Error, Refusal};

/// Word that both holders have a submission on disk, in place of that owner's last.
pub struct Receipt {
    call: Call,
    revision: u64,
    uncovered: usize,
}

impl Client {
    /// Checks `graph` against the plan, and sends each holder its shares of the weights.
    /// Read the graph with [`Plan::read_options`](crate::Plan::read_options).
    pub fn submit(&self, graph: &Graph) -> Result<Receipt, Error> {
        let (coverage, words) = weights::prepare(&self.plan, graph)?;
        let id = fresh_id()?;
        let mut call = self.call(Purpose::Submit, &words, |shares| Offer {
            id,
            coverage: coverage.clone(),
            shares,
        })?;
        match call.outcome() {
            Ok(Reply::Stored { revision, uncovered }) => Ok(Receipt { call, revision, uncovered }),
            Ok(_) => Err(Error::OutOfStep(LEADER)),
            Err(
                error @ (Error::Link(_) | Error::Refused { refusal: Refusal::Outage { .. }, .. }),
            ) => Err(Error::Undecided(Box::new(error))),
            Err(error) => Err(error),
        }
    }
}

impl Receipt {
    /// The submission's number. Answers whose [revision](crate::Report::revision) is this or
    /// later include it.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// How many arcs have no owner now. Nothing is factorised until there are none.
    pub fn uncovered_arcs(&self) -> usize {
        self.uncovered
    }

    /// Waits until answers include the submission.
    pub fn wait(mut self) -> Result<(), Error> {
        self.call.leader.tell(&Nudge::Next)?;
        match self.call.outcome()? {
            Reply::InEffect => Ok(()),
            _ => Err(Error::OutOfStep(LEADER)),
        }
    }
}

impl std::fmt::Debug for Receipt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Receipt").field("revision", &self.revision).finish_non_exhaustive()
    }
}
