//! Handing in weights.

use hushpath_abb::link::Role;
use hushpath_formats::Graph;

use super::call::{Call, Connection};
use super::{Client, Receipt};
use crate::coverage::Coverage;
use crate::envelope::short_hex;
use crate::protocol::LEADER;
use crate::wire::{Edition, Errand, Offer, OfferTerms, fresh_id};
use crate::{Error, Refusal, Submission, parcels};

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
        let parcels = parcels::split(self.plan.protocol(), &submission.words(&coverage))?;
        self.hand_over(|holder| {
            let mut connection = self.connect(holder, Errand::Submit)?;
            let shares = parcels[holder.index()].clone();
            let offer = Offer { id, coverage: coverage.clone(), shares };
            send(&mut connection, offer, submission.terms)?;
            Ok(connection)
        })
    }

    /// Takes back all of this owner's weights. Once it returns, no holder has their shares on disk,
    /// unless its [status](Self::status) says that the disk refuses. Answers lose them at the next
    /// refresh, which [`Receipt::wait`] waits for.
    ///
    /// # Errors
    /// As for [`hand_in`](Self::hand_in).
    pub fn withdraw(&self) -> Result<Receipt, Error> {
        let id = fresh_id()?;
        self.hand_over(|holder| match self.connect(holder, Errand::Withdraw) {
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

    /// Sees a call through, which `tell` makes to one holder.
    fn hand_over(
        &self,
        tell: impl Fn(Role) -> Result<Connection, Error>,
    ) -> Result<Receipt, Error> {
        let protocol = self.config.protocol();
        let call = Call::open(protocol.followers(), |holder| {
            let mut connection = tell(holder)?;
            if holder != LEADER {
                connection.await_parking()?;
            }
            Ok(connection)
        })?;
        let receipt = Receipt::await_from(call, protocol);
        receipt.inspect_err(|error| self.complain_of(error)).map_err(|error| match error {
            Error::Link(_) | Error::Refused { refusal: Refusal::Outage { .. }, .. } => {
                Error::Undecided(Box::new(error))
            }
            decided => decided,
        })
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

fn send(holder: &mut Connection, offer: Offer, terms: OfferTerms) -> Result<(), Error> {
    match holder.edition {
        Edition::Second | Edition::Third => holder.tell(&(offer, terms)),
        Edition::First if terms == OfferTerms::default() => holder.tell(&offer),
        Edition::First => Err(Refusal::server_lacks("updates and expiry").into()),
    }
}
