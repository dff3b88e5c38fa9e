//! Party 2. It takes no calls, stores nothing on disk, and hears only what is public.

use std::sync::Arc;
use std::thread;

use hushpath_abb::link::Role;
use hushpath_abb::{Dealer, Parcel};

use super::lifecycle::ConnectionGroup;
use super::node::{Duty, ServerNode, StoredInput};
use super::peers::subordinate::{self, Subordinate};
use super::peers::{
    Attachment, Concluded, Control, Deal, DealBatch, DealFactors, Endpoint, HeldState, MergeBlanks,
    NetSession, OpenSession,
};
use crate::computation::{Asked, OwnerInput, Shares};
use crate::config::Member;
use crate::coverage::Coverage;
use crate::wire::{Channel, Cost, Line};
use crate::{Error, Refusal, Status};

const LEADER: Role = Role::FirstHolder;

pub(super) struct Dealing {
    node: Arc<ServerNode>,
    attachment: Attachment<Dealer>,
}

impl Duty for Dealing {
    fn start(self: Arc<Self>) {
        subordinate::start(self);
    }

    fn status(&self, _: Option<&Member>) -> Status {
        self.node.status(|status| self.attachment.add_to(status))
    }
}

impl Subordinate for Dealing {
    type Party = Dealer;

    fn attachment(&self) -> &Attachment<Dealer> {
        &self.attachment
    }

    fn held_state(&self) -> Option<HeldState> {
        None
    }

    /// Manifests name the owners, and are none of the dealer's business.
    fn obey(&self, _: Control, _: &mut Line) -> Result<(), Error> {
        Err(Error::OutOfStep(LEADER))
    }

    fn open(
        &self,
        order: &OpenSession,
        epoch: Arc<ConnectionGroup>,
    ) -> Result<NetSession<Dealer>, Error> {
        let call = |holder| self.node.join(holder, Channel::Session(order.id));
        // Calling both at once halves the wait on a slow link.
        thread::scope(|scope| {
            let second = thread::Builder::new().spawn_scoped(scope, || call(Role::SecondHolder));
            let second = second.map_err(Error::Thread)?;
            let first = call(LEADER);
            let second = second.join().map_err(|_| Error::Crashed)?;
            NetSession::dealer(&self.node, order, [first?, second?], epoch)
        })
    }

    fn do_next_job(&self, session: &mut NetSession<Dealer>) -> Result<(), Error> {
        let deal = session.next_job()?;
        let before = session.abb.traffic();
        let cost = |session: &NetSession<Dealer>| Cost::between(before, session.abb.traffic());
        match deal {
            Deal::DealBatch(deal) => {
                let Some(_request) = self.node.lifecycle.begin_request() else {
                    // Hanging up now would end the epoch, and the queries still running in it.
                    self.node.lifecycle.pause(self.node.timeout());
                    return Err(Error::Stopped);
                };
                self.deal_batch(session, &deal)?;
                session.peer(LEADER).reply(&deal, &cost(session))?;
                // On a slow link the holders need far longer, and a stop must wait for them.
                let Concluded = session.next_job()?;
            }
            Deal::DealFactors(deal) => {
                self.factorise(session, &deal)?;
                session.peer(LEADER).reply(&deal, &cost(session))?;
            }
            Deal::MergeBlanks(deal) => {
                self.deal_merge(session, &deal)?;
                session.peer(LEADER).reply(&deal, &cost(session))?;
            }
        }
        Ok(())
    }
}

impl Dealing {
    pub(super) fn new(node: Arc<ServerNode>) -> Self {
        Dealing { attachment: Attachment::new(Arc::clone(&node)), node }
    }

    fn deal_batch(&self, session: &mut NetSession<Dealer>, deal: &DealBatch) -> Result<(), Error> {
        let mut blanks = Vec::new();
        for (request, _) in &deal.slices {
            request.check(&self.node.plan).map_err(|_| Error::OutOfStep(LEADER))?;
            blanks.push(Parcel::blank(request.secret_words()));
        }
        // Any other generation has other masks. Failing ends the epoch, and the first heartbeat
        // of the next one tells party 0 to factorise again.
        let factors = self.attachment.factors(deal.generation).ok_or(Refusal::Superseded)?;
        let batch = deal.slices.iter().zip(&blanks);
        let batch: Vec<_> = batch
            .map(|((request, slice), secrets)| Asked { request, slice: *slice, secrets })
            .collect();
        self.node.answer(&mut session.abb, &factors, &batch).map(drop)
    }

    fn factorise(&self, session: &mut NetSession<Dealer>, deal: &DealFactors) -> Result<(), Error> {
        let mut inputs = Vec::new();
        for owner in &deal.owners {
            self.check_fits(&owner.counted)?;
            let parcel = self.blank(&owner.sent)?;
            let input = OwnerInput { sent: &owner.sent, counted: &owner.counted, parcel };
            inputs.push(StoredInput { input, closed_mark: owner.closed_mark });
        }
        self.attachment.factorise(session, deal.generation, inputs)
    }

    fn deal_merge(
        &self,
        session: &mut NetSession<Dealer>,
        deal: &MergeBlanks,
    ) -> Result<(), Error> {
        let computation = &self.node.computation;
        let shares = Shares { parcel: self.blank(&deal.earlier)?, coverage: deal.earlier.clone() };
        if let Some(mark) = deal.closed_mark {
            computation.remark_closures(&mut session.abb, &shares.parcel, mark)?;
        }
        if self.node.plan.rules().pooling.secret_coverage {
            computation.merge(&mut session.abb, &shares, &shares)?;
        }
        Ok(())
    }

    fn check_fits(&self, coverage: &Coverage) -> Result<(), Error> {
        coverage.fits(self.node.plan.arc_count()).then_some(()).ok_or(Error::OutOfStep(LEADER))
    }

    fn blank(&self, coverage: &Coverage) -> Result<Parcel, Error> {
        self.check_fits(coverage)?;
        Ok(Parcel::blank(coverage.len() * self.node.plan.rules().words_per_arc()))
    }
}
