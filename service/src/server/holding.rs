//! What both holders do alike. Each checks every caller for itself.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use hushpath_abb::{Holder, Parcel};

use super::disk::{Charge, Ledgers, Staged, Store, claim};
use super::front::Slots;
use super::node::Node;
use super::peers::{Rendezvous, Session};
use crate::config::{Member, Permissions, Standing};
use crate::coverage::Coverage;
use crate::engine::Factors;
use crate::envelope::{Hash, hash};
use crate::manifest::Manifest;
use crate::request::Request;
use crate::wire::{Ask, Cost, Offer, Slice};
use crate::{Config, Error, Refusal};

pub(super) struct Holding {
    pub(super) node: Arc<Node>,
    pub(super) slots: Slots,
    pub(super) rendezvous: Rendezvous,
    pub(super) store: Store,
    pub(super) ledgers: Ledgers,
    _locks: [File; 2],
}

/// A submission that this holder has checked and staged.
pub(super) struct Submission {
    /// A hash of who called and of all that is public in the call. The holders compare it.
    pub(super) call: Hash,
    pub(super) staged: Staged,
}

/// A query that this holder has checked. It is charged for when its work starts.
pub(super) struct Query {
    pub(super) call: Hash,
    pub(super) client: Arc<Member>,
    pub(super) request: Request,
    secrets: Parcel,
}

impl Holding {
    /// Shares are kept by plan, so a new plan destroys nothing. Allowances outlast plans.
    pub(super) fn open(node: Arc<Node>, state: &Path) -> Result<Holding, Error> {
        let folder = state.join(node.plan.fingerprint());
        Ok(Holding {
            _locks: [claim(state)?, claim(&folder)?],
            store: Store::open(&folder, node.role)?,
            ledgers: Ledgers::new(state, node.role),
            slots: Slots::default(),
            rendezvous: Rendezvous::default(),
            node,
        })
    }

    pub(super) fn accept_offer(&self, owner: &Member, offer: Offer) -> Result<Submission, Refusal> {
        let plan = &self.node.plan;
        if self.node.config().current(owner).is_none() {
            return Err(Refusal::Role { listed_as: "no owner any more".to_owned() });
        }
        if !offer.coverage.fits(plan.arc_count()) {
            return Err(Refusal::Malformed);
        }
        input_parcel(&offer.shares, offer.coverage.len() * plan.rules().words_per_arc())?;
        let call = hash(&(&owner.name, offer.id, &offer.coverage));
        Ok(Submission { call, staged: self.store.stage(&owner.name, offer)? })
    }

    pub(super) fn accept_ask(&self, client: &Arc<Member>, ask: Ask) -> Result<Query, Refusal> {
        let Ask { id, request, shares, .. } = ask;
        let plan = &self.node.plan;
        request.check(plan)?;
        let config = self.node.config();
        let may = self.permit(&config, client, &request)?;
        let secrets = input_parcel(&shares, request.secret_words())?;
        let values = request.values(plan);
        self.ledgers.of(&client.name).check(may, values)?;
        tracing::info!("{client} asks for {values} value(s) of {}", request.subject.name());
        let call = hash(&(&client.name, id, &request));
        Ok(Query { call, client: Arc::clone(client), request, secrets })
    }

    /// Checks a query again as a slice is about to start, since the permissions may have changed.
    /// The first slice pays for all, and pays now, so that waiting makes no request cheaper.
    pub(super) fn clear_slice(
        &self,
        query: &Query,
        slice: usize,
    ) -> Result<Option<Charge>, Refusal> {
        let config = self.node.config();
        let may = self.permit(&config, &query.client, &query.request)?;
        let values = query.request.values(&self.node.plan);
        (slice == 0).then(|| self.ledgers.of(&query.client.name).charge(may, values)).transpose()
    }

    fn permit<'a>(
        &self,
        config: &'a Config,
        client: &Member,
        request: &Request,
    ) -> Result<&'a Permissions, Refusal> {
        let Some(Member { standing: Standing::Client(may), .. }) = config.current(client) else {
            return Err(Refusal::Forbidden { subject: "anything".to_owned() });
        };
        request.check_allowed(&self.node.plan, may)?;
        Ok(may)
    }

    /// The part of a manifest that counts: an owner who is no longer listed has no say.
    pub(super) fn listed(&self, mut manifest: Manifest) -> Manifest {
        let config = self.node.config();
        manifest.0.retain(|owner, _| config.has_owner(owner));
        manifest
    }

    /// Reads the shares that `manifest` names, if it is the one in force here and is complete.
    pub(super) fn load<'a>(
        &self,
        manifest: &'a Manifest,
    ) -> Result<Vec<(&'a Coverage, Parcel)>, Refusal> {
        if *manifest != self.listed(self.store.manifest()) {
            return Err(Refusal::Owners);
        }
        manifest.check_complete(&self.node.plan)?;
        let words = self.node.plan.rules().words_per_arc();
        let mut inputs = Vec::new();
        for (owner, entry) in &manifest.0 {
            inputs.push((&entry.coverage, self.store.load(owner, entry, words)?));
        }
        Ok(inputs)
    }

    /// Computes this holder's part of a slice. Party 0 fills in the revisions and the dealer's cost.
    pub(super) fn answer(
        &self,
        session: &mut Session<Holder>,
        query: &Query,
        slice: usize,
        factors: &Factors<Holder>,
    ) -> Result<Box<Slice>, Error> {
        let job = session.name_job();
        let before = session.abb.traffic();
        let start = Instant::now();
        let Query { request, secrets, .. } = query;
        let (parcel, planning) = self.node.run_slice(slice, || {
            self.node.engine.answer(&mut session.abb, factors, request, slice, secrets)
        })?;
        Ok(Box::new(Slice {
            job,
            seconds: start.elapsed().saturating_sub(planning).as_secs_f64(),
            plan_seconds: planning.as_secs_f64(),
            shares: parcel.to_bytes().into(),
            words: parcel.len(),
            costs: [Cost::between(before, session.abb.traffic()), Cost::default()],
            revisions: [0; 2],
        }))
    }
}

/// Narrower shares would fail in the middle of a job, and take the session with them.
fn input_parcel(bytes: &[u8], words: usize) -> Result<Parcel, Refusal> {
    Parcel::from_bytes(bytes, words)
        .ok()
        .filter(|parcel| parcel.bits() == 64)
        .ok_or(Refusal::Malformed)
}
