//! Party 2 under passive security. It takes no calls, stores nothing on disk, and hears only what
//! is public.

use std::sync::Arc;

use super::lifecycle::ConnectionGroup;
use super::node::{Duty, ServerNode};
use super::peers::subordinate::{self, Subordinate};
use super::peers::{
    Attachment, Concluded, Control, Deal, DealBatch, DealFactors, Endpoint, HeldState, MergeBlanks,
    NetSession, OpenSession,
};
use crate::computation::{Asked, OwnerInput, Shares};
use crate::config::Member;
use crate::coverage::Coverage;
use crate::parcels::StoredParcel;
use crate::protocol::LEADER;
use crate::wire::{Cost, Line};
use crate::{Error, Refusal, Status};

pub(super) struct Dealing {
    node: Arc<ServerNode>,
    attachment: Attachment<()>,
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
    type Origin = ();

    fn attachment(&self) -> &Attachment<()> {
        &self.attachment
    }

    fn held_state(&self) -> Option<HeldState> {
        None
    }

    /// Manifests name the owners, and are none of the dealer's business.
    fn obey(&self, _: Control, _: &mut Line) -> Result<(), Error> {
        Err(Error::OutOfStep(LEADER))
    }

    fn open(&self, order: &OpenSession, epoch: Arc<ConnectionGroup>) -> Result<NetSession, Error> {
        NetSession::open(&self.node, None, order, epoch)
    }

    fn do_next_job(&self, session: &mut NetSession) -> Result<(), Error> {
        let deal = session.next_job()?;
        let before = session.party.sent();
        let cost = |session: &NetSession| Cost::between(before, session.party.sent());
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

    fn deal_batch(&self, session: &mut NetSession, deal: &DealBatch) -> Result<(), Error> {
        let mut blanks = Vec::new();
        for (request, _) in &deal.slices {
            request.check(&self.node.plan).map_err(|_| Error::OutOfStep(LEADER))?;
            blanks.push(StoredParcel::blank(request.secret_words()));
        }
        // Any other generation has other masks. Failing ends the epoch, and the first heartbeat
        // of the next one tells party 0 to factorise again.
        let generation = self.attachment.generation(deal.generation).ok_or(Refusal::Superseded)?;
        let batch = deal.slices.iter().zip(&blanks);
        let batch: Vec<_> = batch
            .map(|((request, slice), secrets)| Asked { request, slice: *slice, secrets })
            .collect();
        self.node.answer(&mut *session.party, &generation.factors, &batch).map(drop)
    }

    fn factorise(&self, session: &mut NetSession, deal: &DealFactors) -> Result<(), Error> {
        let mut inputs = Vec::new();
        for owner in &deal.owners {
            self.check_fits(&owner.counted)?;
            let shares = self.blank(&owner.sent, owner.closed_mark)?;
            inputs.push(OwnerInput { shares, counted: &owner.counted });
        }
        let work = || session.party.factorise(&self.node.computation, inputs);
        self.attachment.factorise(deal.generation, (), work)
    }

    /// The dealer's part does not depend on the update's arcs, so it takes the earlier ones.
    fn deal_merge(&self, session: &mut NetSession, deal: &MergeBlanks) -> Result<(), Error> {
        let earlier = self.blank(&deal.earlier, deal.closed_mark)?;
        let update = self.blank(&deal.earlier, None)?;
        session.party.merge(&self.node.computation, earlier, &update).map(drop)
    }

    fn check_fits(&self, coverage: &Coverage) -> Result<(), Error> {
        coverage.fits(self.node.plan.arc_count()).then_some(()).ok_or(Error::OutOfStep(LEADER))
    }

    fn blank(&self, coverage: &Coverage, foreign_mark: Option<u64>) -> Result<Shares, Error> {
        self.check_fits(coverage)?;
        Ok(Shares::blank(&self.node.plan, coverage.clone(), foreign_mark))
    }
}
