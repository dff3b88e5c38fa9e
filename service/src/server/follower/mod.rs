//! Party 1. It parks what callers send it, and does only those orders that match a parked call.

mod parking;

use std::sync::{Arc, Mutex};

use hushpath_abb::Holder;
use hushpath_abb::link::Role;

use self::parking::{Parking, SliceProgress};
use super::disk::Charge;
use super::front::{CallSlots, Caller, Host, Stop};
use super::holding::{Holding, QuerySlice, ValidQuery};
use super::lifecycle::ConnectionGroup;
use super::node::Duty;
use super::offers::Accepted;
use super::peers::subordinate::{self, Subordinate};
use super::peers::{
    Adopted, AnswerBatch, Attachment, Control, Endpoint, Factorise, Finished, Job, MergeUpdate,
    NetSession, OpenSession, Rendezvous,
};
use super::watch::lock;
use crate::envelope::Hash;
use crate::wire::{Ask, Channel, FollowUp, Line, Offer, OfferTerms, Reply, SMALL, Verdict};
use crate::{Error, Refusal, Status};

const LEADER: Role = Role::FirstHolder;

pub(super) struct Follower {
    holding: Holding,
    attachment: Attachment<Holder>,
    submissions: Parking<Accepted>,
    queries: Parking<ParkedQuery>,
}

struct ParkedQuery {
    query: ValidQuery,
    progress: Mutex<SliceProgress>,
}

/// A slice that may run, with its charge if it is a query's first.
type Cleared = (Arc<ParkedQuery>, usize, Option<Charge>);

impl ParkedQuery {
    fn slice(&self, slice: usize) -> QuerySlice<'_> {
        QuerySlice { query: &self.query, slice }
    }
}

impl Duty for Follower {
    fn start(self: Arc<Self>) {
        subordinate::start(self);
    }

    fn status(&self) -> Status {
        Status { newest_revision: self.holding.store.revision(), ..self.attachment.status() }
    }

    fn reconfigured(&self) {
        self.holding.slots.close_unlisted(&self.holding.node.config());
    }

    fn finish(&self) {
        self.holding.ledgers.settle();
    }
}

impl Host for Follower {
    fn slots(&self) -> &CallSlots {
        &self.holding.slots
    }

    fn rendezvous(&self) -> &Rendezvous {
        &self.holding.rendezvous
    }

    fn submit(
        self: Arc<Self>,
        caller: &mut Caller,
        offer: Offer,
        terms: OfferTerms,
    ) -> Result<(), Stop> {
        let accepted = self.holding.accept_offer(&caller.member, offer, terms)?;
        let _parked = self.submissions.park(accepted.call, accepted)?;
        caller.reply(&Reply::Parked)?;
        // The owner has its answer from party 0, and then hangs up.
        while let FollowUp::Hold = caller.hear(SMALL)? {}
        Ok(())
    }

    fn query(self: Arc<Self>, caller: &mut Caller, ask: Ask) -> Result<(), Stop> {
        let query = self.holding.accept_ask(&caller.member, ask)?;
        let slices = query.request.slices(&self.holding.node.plan);
        let progress = Mutex::new(SliceProgress::new(slices));
        let parked = self.queries.park(query.call, ParkedQuery { query, progress })?;
        caller.reply(&Reply::Parked)?;
        let mut fetched = 0;
        while fetched < slices {
            match caller.hear(SMALL)? {
                FollowUp::Hold => {}
                FollowUp::Withdraw => break,
                FollowUp::Next => {
                    let slice = lock(&parked.content.progress).fetch()?;
                    caller.reply(&Reply::Slice(slice))?;
                    fetched += 1;
                }
            }
        }
        Ok(())
    }
}

impl Subordinate for Follower {
    type Party = Holder;

    fn attachment(&self) -> &Attachment<Holder> {
        &self.attachment
    }

    fn obey(&self, order: Control, leader: &mut Line) -> Result<(), Error> {
        let store = &self.holding.store;
        match order {
            Control::Heartbeat(_) | Control::OpenSession(_) => {
                return Err(Error::OutOfStep(LEADER));
            }
            Control::ShowManifest(order) => leader.reply(&order, &store.manifest())?,
            Control::KeepStaged(order) => {
                leader.reply(&order, &Verdict::of(&self.keep_staged(&order.0)))?;
            }
            Control::Adopt(order) => {
                store.adopt(&order.0)?;
                leader.reply(&order, &Adopted)?;
            }
        }
        Ok(())
    }

    fn open(
        &self,
        order: &OpenSession,
        epoch: Arc<ConnectionGroup>,
    ) -> Result<NetSession<Holder>, Error> {
        let Holding { node, rendezvous, .. } = &self.holding;
        let channel = Channel::Session(order.id);
        let leader = node.join(LEADER, channel)?;
        let dealer = rendezvous.take_session(node, Role::Dealer, channel, || epoch.is_closed())?;
        NetSession::holder(node, order, [leader, dealer], epoch)
    }

    fn do_next_job(&self, session: &mut NetSession<Holder>) -> Result<(), Error> {
        match session.next_job()? {
            Job::AnswerBatch(order) => self.answer(session, &order),
            Job::Factorise(order) => self.factorise(session, &order),
            Job::MergeUpdate(order) => self.merge(session, &order),
        }
    }
}

impl Follower {
    pub(super) fn new(holding: Holding) -> Self {
        Follower {
            attachment: Attachment::new(Arc::clone(&holding.node)),
            holding,
            submissions: Parking::default(),
            queries: Parking::default(),
        }
    }

    fn keep_staged(&self, call: &Hash) -> Result<(), Refusal> {
        let accepted = self.submissions.find(call)?;
        let staged = accepted.staged()?;
        if let Some(charge) = self.holding.charge_owner(&accepted.owner)? {
            charge.spend();
        }
        staged.keep();
        self.holding.node.count(|totals| totals.submissions += 1);
        Ok(())
    }

    fn merge(&self, session: &mut NetSession<Holder>, order: &MergeUpdate) -> Result<(), Error> {
        let parked = self.submissions.find(&order.call);
        let merge = match &parked {
            Ok(accepted) => self.holding.prepare_merge(accepted, order.earlier.as_ref()),
            Err(refusal) => Err(refusal.clone()),
        };
        session.peer(LEADER).reply(order, &Verdict::of(&merge))?;
        let Ok(merge) = merge else { return Ok(()) };
        let staged = self.holding.merge(&mut session.abb, merge)?;
        Ok(session.peer(LEADER).send(&Verdict::of(&staged))?)
    }

    /// Each query of the batch is granted or refused on its own.
    fn answer(&self, session: &mut NetSession<Holder>, order: &AnswerBatch) -> Result<(), Error> {
        let Some(factors) = self.attachment.factors(order.generation) else {
            let refuse = |_| Verdict::Refused(Refusal::Superseded);
            let verdicts = order.slices.iter().map(refuse).collect();
            return Ok(session.peer(LEADER).reply(order, &verdicts)?);
        };
        let cleared = self.clear(order);
        session.peer(LEADER).reply(order, &cleared.iter().map(Verdict::of).collect())?;
        let mut granted = Vec::new();
        for (parked, slice, charge) in cleared.into_iter().flatten() {
            if let Some(charge) = charge {
                charge.spend();
            }
            granted.push((parked, slice));
        }
        if granted.is_empty() {
            return Ok(());
        }
        let batch: Vec<_> = granted.iter().map(|(parked, slice)| parked.slice(*slice)).collect();
        let answered = self.holding.answer(session, &batch, &factors)?;
        for ((parked, _), slice) in granted.iter().zip(answered) {
            lock(&parked.progress).finish(Box::new(slice));
        }
        Ok(session.peer(LEADER).send(&Finished)?)
    }

    fn clear(&self, order: &AnswerBatch) -> Vec<Result<Cleared, Refusal>> {
        // A slice counts as begun from here on, so that no order can name it a second time.
        let begin = |&(call, slice): &(Hash, usize)| {
            let parked = self.queries.find(&call)?;
            let mut progress = lock(&parked.progress);
            progress.check(slice, order.generation)?;
            progress.begin(order.generation);
            drop(progress);
            Ok((parked, slice))
        };
        let begun: Vec<Result<_, Refusal>> = order.slices.iter().map(begin).collect();
        let batch: Vec<_> =
            begun.iter().flatten().map(|(parked, slice)| parked.slice(*slice)).collect();
        let mut charges = self.holding.clear(&batch).into_iter();
        let with_charge = |begun: Result<_, Refusal>| {
            let (parked, slice) = begun?;
            Ok((parked, slice, charges.next().ok_or(Refusal::Unmatched)??))
        };
        begun.into_iter().map(with_charge).collect()
    }

    fn factorise(&self, session: &mut NetSession<Holder>, order: &Factorise) -> Result<(), Error> {
        let inputs = self.holding.load(&order.basis, order.moment);
        session.peer(LEADER).reply(order, &Verdict::of(&inputs))?;
        let Ok(inputs) = inputs else { return Ok(()) };
        tracing::info!("factorising revision {}", self.holding.store.revision());
        self.attachment.factorise(session, order.generation, inputs)?;
        Ok(session.peer(LEADER).send(&Finished)?)
    }
}
