//! Handing in weights.

use std::time::Duration;

use hushpath_abb::Parcel;
use hushpath_abb::link::Role;
use hushpath_formats::Graph;

use super::Client;
use super::call::{Call, Connection, FOLLOWER, LEADER};
use crate::coverage::Coverage;
use crate::envelope::short_hex;
use crate::wire::{Edition, Effects, Errand, FollowUp, Offer, OfferTerms, Reply, fresh_id};
use crate::{Error, Refusal, Submission};

/// Word that both holders have a submission on disk.
pub struct Receipt {
    leader: Connection,
    revision: u64,
    uncovered: usize,
    effects: Effects,
}

impl Client {
    /// Hands in the weights of `graph` in place of all that this owner has submitted before.
    /// Read the graph with [`Plan::read_options`](crate::Plan::read_options).
    ///
    /// # Errors
    /// Those of [`Submission::new`] and of [`hand_in`](Self::hand_in).
    pub fn submit(&self, graph: &Graph) -> Result<Receipt, Error> {
        self.hand_in(&Submission::new(&self.plan, graph)?)
    }

    /// Sends each holder its shares of a submission. Under secret coverage, the first call reads this
    /// owner's list of arcs; make a new client when that file changes.
    ///
    /// # Errors
    /// If a holder refuses or cannot be reached. After [`Error::Undecided`] the submission may be
    /// stored or not, and can be handed in again.
    pub fn hand_in(&self, submission: &Submission) -> Result<Receipt, Error> {
        let coverage = self.coverage_of(submission)?;
        let id = fresh_id()?;
        let [for_leader, for_follower, _] = Parcel::split(&submission.words(&coverage))?;
        let offer_to = |holder, parcel: &Parcel| -> Result<Connection, Error> {
            let offer = Offer { id, coverage: coverage.clone(), shares: parcel.to_bytes().into() };
            let mut connection = self.connect(holder, Errand::Submit)?;
            send(&mut connection, offer, submission.terms)?;
            Ok(connection)
        };
        hand_over(|holder| match holder {
            LEADER => offer_to(holder, &for_leader),
            _ => offer_to(holder, &for_follower),
        })
    }

    /// Takes back all of this owner's weights. Once it returns, neither holder has their shares on
    /// disk, unless its [status](Self::status) says that the disk refuses. Answers lose them at the next refresh, which [`Receipt::wait`] waits for.
    ///
    /// # Errors
    /// As for [`hand_in`](Self::hand_in).
    pub fn withdraw(&self) -> Result<Receipt, Error> {
        let id = fresh_id()?;
        hand_over(|holder| match self.connect(holder, Errand::Withdraw) {
            Ok(mut connection) => connection.tell(&id).map(|()| connection),
            Err(Error::Refused { refusal: Refusal::Malformed, .. }) => {
                Err(Refusal::server_lacks("withdrawals").into())
            }
            Err(error) => Err(error),
        })
    }

    /// Takes out of a submission the arcs that this owner's `arcs` do not allow, and counts them.
    /// Unless coverage is secret, an owner needs no copy of that file, and without one this does nothing.
    ///
    /// # Errors
    /// Under secret coverage, if the file cannot be read or does not fit the plan.
    pub fn keep_own_arcs(&self, submission: &mut Submission) -> Result<usize, Error> {
        match self.scope() {
            Ok(scope) => Ok(submission.confine(scope)),
            Err(error) if self.plan.rules().pooling.secret_coverage => Err(error),
            Err(_) => Ok(0),
        }
    }

    /// The arcs to share words for.
    fn coverage_of(&self, submission: &Submission) -> Result<Coverage, Error> {
        if submission.plan != self.plan.hash() {
            let server = self.plan.fingerprint();
            return Err(Refusal::Plan { server, caller: short_hex(&submission.plan) }.into());
        }
        let given = submission.given_arcs();
        if !self.plan.rules().pooling.secret_coverage {
            return Ok(given);
        }
        // The servers drop unseen whatever is outside the owner's arcs, so only it can notice.
        match given.count_outside(self.scope()?) {
            0 => Ok(Coverage::all(self.plan.arc_count())),
            arcs => Err(Refusal::Scope { arcs }.into()),
        }
    }

    fn scope(&self) -> Result<&Coverage, Error> {
        if let Some(scope) = self.scope.get() {
            return Ok(scope);
        }
        let listed = self.config.scope_of(self.identity.certificate(), &self.plan)?;
        Ok(self.scope.get_or_init(|| listed.unwrap_or(Coverage::all(self.plan.arc_count()))))
    }
}

/// Sees a call through, which `tell` makes to one holder.
fn hand_over(tell: impl Fn(Role) -> Result<Connection, Error>) -> Result<Receipt, Error> {
    let mut follower = tell(FOLLOWER)?;
    follower.await_parking()?;
    await_receipt(Call { leader: tell(LEADER)?, follower }).map_err(|error| match error {
        Error::Link(_) | Error::Refused { refusal: Refusal::Outage { .. }, .. } => {
            Error::Undecided(Box::new(error))
        }
        decided => decided,
    })
}

fn send(holder: &mut Connection, offer: Offer, terms: OfferTerms) -> Result<(), Error> {
    match holder.edition {
        Edition::Second | Edition::Third => holder.tell(&(offer, terms)),
        Edition::First if terms == OfferTerms::default() => holder.tell(&offer),
        Edition::First => Err(Refusal::server_lacks("updates and expiry").into()),
    }
}

fn await_receipt(mut call: Call) -> Result<Receipt, Error> {
    let mut effects = Effects::default();
    loop {
        match call.outcome()? {
            Reply::Effects(told) => effects = told,
            Reply::Stored { revision, uncovered } => {
                return Ok(Receipt { leader: call.leader, revision, uncovered, effects });
            }
            _ => return Err(Error::OutOfStep(LEADER)),
        }
    }
}

impl Receipt {
    /// The submission's number. Answers whose [revision](crate::Report::revision) is this or
    /// later include it.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Whether this took the place of a submission that still counted.
    pub fn has_replaced(&self) -> bool {
        self.effects.has_replaced
    }

    /// How many arcs the owner covered before, and covers no longer. Under secret coverage the
    /// servers cannot tell, and it is 0.
    pub fn dropped_arcs(&self) -> usize {
        self.effects.dropped_arcs
    }

    /// How long the owner's weights count from when they were stored, if they expire.
    pub fn lifetime(&self) -> Option<Duration> {
        self.effects.lifetime
    }

    /// How many arcs have too few owners and no default. Nothing is factorised until there are none.
    pub fn uncovered_arcs(&self) -> usize {
        self.uncovered
    }

    /// Waits until answers include the submission.
    ///
    /// # Errors
    /// If it cannot take effect as things stand, if it [ends](Refusal::Lapsed) before it would, or
    /// if a server is lost meanwhile.
    pub fn wait(mut self) -> Result<(), Error> {
        self.leader.tell(&FollowUp::Next)?;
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
