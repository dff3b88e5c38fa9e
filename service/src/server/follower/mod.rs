//! Party 1. It parks what callers send it, and does only those orders that match a parked call.

mod parking;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use hushpath_abb::Holder;
use hushpath_abb::link::Role;

use self::parking::{Parking, SliceProgress};
use super::basis::Basis;
use super::disk::Charge;
use super::front::{CallSlots, Caller, Host, Stop};
use super::holding::{Holding, QuerySlice, ValidQuery};
use super::lifecycle::ConnectionGroup;
use super::node::Duty;
use super::offers::Accepted;
use super::peers::subordinate::{self, Subordinate};
use super::peers::{
    AnswerBatch, Attachment, Consent, Control, Endpoint, Factorise, Finished, GenerationId,
    HeldState, Job, KeepStaged, MergeUpdate, NetSession, OpenSession, Rendezvous,
};
use super::watch::lock;
use crate::config::Member;
use crate::envelope::{Hash, hash};
use crate::manifest::Manifest;
use crate::moment::Moment;
use crate::wire::{Ask, Channel, FollowUp, Handover, Line, Reply, SMALL, Verdict};
use crate::{Error, Refusal, Status};

const LEADER: Role = Role::FirstHolder;

pub(super) struct Follower {
    holding: Holding,
    attachment: Attachment<Holder>,
    submissions: Parking<Accepted>,
    queries: Parking<ParkedQuery>,
    /// The entry of the shares that were last promised, as this holder worked it out.
    promised: Mutex<Option<Manifest>>,
    /// What each generation was made from, and when.
    origins: Mutex<HashMap<GenerationId, (Basis, Moment)>>,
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
        let follower = Arc::clone(&self);
        self.holding
            .node
            .lifecycle
            .spawn_vital("keeper", move || follower.holding.keep_house(|| ()));
        subordinate::start(self);
    }

    fn status(&self, reader: Option<&Member>) -> Status {
        self.holding.node.status(|status| {
            self.attachment.add_to(status);
            status.newest_revision = self.holding.store.revision();
            self.holding.add_owners(status, reader);
        })
    }

    fn reconfigured(&self) {
        self.holding.reconfigured();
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

    fn look_round(&self) {
        self.holding.check_disk();
    }

    fn submit(self: Arc<Self>, caller: &mut Caller, handover: Handover) -> Result<(), Stop> {
        let accepted = self.holding.accept(&caller.member, handover)?;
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

    fn held_state(&self) -> Option<HeldState> {
        let manifest = self.holding.store.manifest_hash();
        Some(HeldState { manifest, disk: self.holding.check_disk() })
    }

    fn obey(&self, order: Control, leader: &mut Line) -> Result<(), Error> {
        let store = &self.holding.store;
        // A promise holds for the next order alone. If that is lost, the next meeting settles it.
        let promised = lock(&self.promised).take();
        match order {
            Control::Heartbeat(_) | Control::OpenSession(_) | Control::ShowConfig(_) => {
                return Err(Error::OutOfStep(LEADER));
            }
            Control::ShowManifest(order) => {
                self.holding.cut_short(&order.overdue, order.moment);
                leader.reply(&order, &store.manifest())?;
            }
            Control::KeepStaged(order) => {
                leader.reply(&order, &Verdict::of(&self.keep_staged(&order)))?;
            }
            Control::StoreKept(order) => {
                let stored = store.adopt(promised.ok_or(Error::OutOfStep(LEADER))?);
                self.holding.node.count(|totals| totals.submissions += u64::from(stored.is_ok()));
                leader.reply(&order, &Verdict::of(&stored))?;
            }
            Control::Adopt(order) => {
                let adopted = self.holding.take_over(LEADER, order.0.clone());
                leader.reply(&order, &Verdict::of(&adopted))?;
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
            promised: Mutex::default(),
            origins: Mutex::default(),
        }
    }

    fn keep_staged(&self, order: &KeepStaged) -> Result<(), Refusal> {
        let accepted = self.submissions.find(&order.call)?;
        let admission = match self.holding.admit(&accepted, order.moment) {
            Ok(admission) if admission.hash() == order.entry => admission,
            // Party 0 has found room, so the two count different owners.
            Ok(_) | Err(Refusal::Overlap { .. }) => return Err(Refusal::Owners),
            Err(refusal) => return Err(refusal),
        };
        *lock(&self.promised) = Some(admission.promise(&self.holding)?);
        Ok(())
    }

    fn merge(&self, session: &mut NetSession<Holder>, order: &MergeUpdate) -> Result<(), Error> {
        let parked = self.submissions.find(&order.call);
        let merge = parked.as_ref().map_err(Refusal::clone).and_then(|accepted| {
            let merge = self.holding.prepare_merge(accepted, order.moment)?;
            (hash(&merge.earlier()) == order.earlier).then_some(merge).ok_or(Refusal::Owners)
        });
        session.peer(LEADER).reply(order, &Verdict::of(&merge))?;
        let Ok(merge) = merge else { return Ok(()) };
        let staged = self.holding.merge(&mut session.abb, merge)?;
        Ok(session.peer(LEADER).send(&Verdict::of(&staged))?)
    }

    /// Each query of the batch is granted or refused on its own.
    fn answer(&self, session: &mut NetSession<Holder>, order: &AnswerBatch) -> Result<(), Error> {
        let factors = self.attachment.factors(order.generation);
        let Some(factors) = factors.filter(|_| self.may_answer(order)) else {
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

    /// A table that has begun may end on its factor, whatever has happened to the weights since.
    fn may_answer(&self, order: &AnswerBatch) -> bool {
        let is_current =
            |(basis, built): &(Basis, Moment)| !self.holding.is_outlived(basis, *built);
        order.slices.iter().all(|&(_, slice)| slice > 0)
            || lock(&self.origins).get(&order.generation).is_some_and(is_current)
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
        let refuse = |session: &NetSession<Holder>, consent| {
            Ok(session.peer(LEADER).reply(order, &consent)?)
        };
        let basis = match self.holding.consent(order.basis, order.moment) {
            Ok(Some(basis)) => basis,
            Ok(None) => return refuse(session, Consent::NotYet),
            Err(refusal) => return refuse(session, Consent::Refused(refusal)),
        };
        let inputs = match self.holding.load(&basis) {
            Ok(inputs) => inputs,
            Err(refusal) => return refuse(session, Consent::Refused(refusal)),
        };
        let _refreshing = self.holding.begin_refresh();
        session.peer(LEADER).reply(order, &Consent::Given)?;
        tracing::info!("factorising revision {}", self.holding.store.revision());
        self.attachment.factorise(session, order.generation, inputs)?;

        let mut origins = lock(&self.origins);
        origins.retain(|&generation, _| self.attachment.factors(generation).is_some());
        origins.insert(order.generation, (basis, Moment::now()));
        drop(origins);
        Ok(session.peer(LEADER).send(&Finished)?)
    }
}
