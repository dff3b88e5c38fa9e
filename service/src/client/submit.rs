//! Handing in weights.

use hushpath_abb::Parcel;
use hushpath_formats::Graph;

use super::call::{Call, Connection, FOLLOWER, LEADER};
use super::{Client, weights};
use crate::wire::{Errand, Nudge, Offer, Reply, fresh_id};
use crate::{Error, Refusal};

/// Word that both holders have a submission on disk, in place of that owner's last.
pub struct Receipt {
    leader: Connection,
    revision: u64,
    uncovered: usize,
}

impl Client {
    /// Checks `graph` against the plan, and sends each holder its shares of the weights.
    /// Read the graph with [`Plan::read_options`](crate::Plan::read_options).
    pub fn submit(&self, graph: &Graph) -> Result<Receipt, Error> {
        let (coverage, words) = weights::prepare(&self.plan, graph)?;
        let id = fresh_id()?;
        let [for_leader, for_follower, _] = Parcel::split(&words)?;
        let offer = |parcel: Parcel| Offer {
            id,
            coverage: coverage.clone(),
            shares: parcel.to_bytes().into(),
        };
        let mut follower = self.connect(FOLLOWER, Errand::Submit)?;
        follower.tell(&offer(for_follower))?;
        follower.await_parking()?;
        let mut call = Call { leader: self.connect(LEADER, Errand::Submit)?, follower };
        call.leader.tell(&offer(for_leader))?;
        match call.outcome() {
            Ok(Reply::Stored { revision, uncovered }) => {
                Ok(Receipt { leader: call.leader, revision, uncovered })
            }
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
        self.leader.tell(&Nudge::Next)?;
        match self.leader.outcome(|| ())? {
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
