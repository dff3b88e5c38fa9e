//! What both holders do alike. Each checks every caller for itself.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use hushpath_abb::{Holder, Parcel};

use super::basis::{Basis, Counted};
use super::disk::{Charge, Ledgers, ShareStore, UnstoredCharge, claim, store_together};
use super::front::CallSlots;
use super::node::ServerNode;
use super::peers::{NetSession, Rendezvous};
use crate::computation::{Asked, Factors, OwnerInput};
use crate::config::{Member, Permissions, Standing};
use crate::envelope::{Hash, hash};
use crate::moment::Moment;
use crate::request::Request;
use crate::wire::{Ask, Cost, Slice};
use crate::{Config, Error, Refusal};

pub(super) struct Holding {
    pub(super) node: Arc<ServerNode>,
    pub(super) slots: CallSlots,
    pub(super) rendezvous: Rendezvous,
    pub(super) store: ShareStore,
    pub(super) ledgers: Ledgers,
    _locks: [File; 2],
}

/// A query that this holder has checked. It is charged for when its work starts.
pub(super) struct ValidQuery {
    pub(super) call: Hash,
    pub(super) client: Arc<Member>,
    pub(super) request: Request,
    secrets: Parcel,
}

/// One slice of a query, as an entry of a batch.
#[derive(Clone, Copy)]
pub(super) struct QuerySlice<'a> {
    pub(super) query: &'a ValidQuery,
    pub(super) slice: usize,
}

impl Holding {
    /// Shares are kept by plan, so a new plan destroys nothing. Allowances outlast plans.
    pub(super) fn open(node: Arc<ServerNode>, state: &Path) -> Result<Holding, Error> {
        let folder = state.join(node.plan.fingerprint());
        Ok(Holding {
            _locks: [claim(state)?, claim(&folder)?],
            store: ShareStore::open(&folder, node.role)?,
            ledgers: Ledgers::new(state, node.role),
            slots: CallSlots::default(),
            rendezvous: Rendezvous::default(),
            node,
        })
    }

    pub(super) fn accept_ask(&self, client: &Arc<Member>, ask: Ask) -> Result<ValidQuery, Refusal> {
        let Ask { id, request, shares, .. } = ask;
        let plan = &self.node.plan;
        request.check(plan)?;
        let config = self.node.config();
        let may = self.permit(&config, client, &request)?;
        let secrets = input_parcel(&shares, request.secret_words())?;
        let values = request.values(plan);
        self.ledgers.of(&client.name).check(&may.rate(), values)?;
        tracing::info!("{client} asks for {values} value(s) of {}", request.subject.name());
        let call = hash(&(&client.name, id, &request));
        Ok(ValidQuery { call, client: Arc::clone(client), request, secrets })
    }

    /// Checks each query again as its batch is about to start, since the permissions may have
    /// changed. A first slice pays for all, and pays now, so that waiting makes no request cheaper.
    pub(super) fn clear(&self, batch: &[QuerySlice]) -> Vec<Result<Option<Charge>, Refusal>> {
        let config = self.node.config();
        let count = |&QuerySlice { query, slice }: &QuerySlice| {
            let may = self.permit(&config, &query.client, &query.request)?;
            let values = query.request.values(&self.node.plan);
            let ledger = self.ledgers.of(&query.client.name);
            (slice == 0).then(|| ledger.count(&may.rate(), values)).transpose()
        };
        let counted: Vec<Result<_, Refusal>> = batch.iter().map(count).collect();
        store_together(counted.iter().flatten().flatten());
        counted.into_iter().map(|counted| counted?.map(UnstoredCharge::store).transpose()).collect()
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

    /// Reads the shares of `basis`, if it is complete, and is this holder's too at `moment`.
    pub(super) fn load<'a>(
        &self,
        basis: &'a Basis,
        moment: Moment,
    ) -> Result<Vec<OwnerInput<'a>>, Refusal> {
        if *basis != self.node.basis(self.store.manifest(), moment) {
            return Err(Refusal::Owners);
        }
        basis.check_complete(&self.node.plan)?;
        let words = self.node.plan.rules().words_per_arc();
        let mut inputs = Vec::new();
        for (owner, Counted { entry, arcs, .. }) in &basis.0 {
            let parcel = self.store.load(owner, entry, words)?;
            inputs.push(OwnerInput { sent: &entry.coverage, counted: arcs, parcel });
        }
        Ok(inputs)
    }

    /// Computes this holder's part of each slice of a batch. Party 0 fills in the revisions and the
    /// dealer's cost.
    pub(super) fn answer(
        &self,
        session: &mut NetSession<Holder>,
        batch: &[QuerySlice],
        factors: &Factors<Holder>,
    ) -> Result<Vec<Slice>, Error> {
        let job = session.name_job();
        let before = session.abb.traffic();
        let start = Instant::now();
        let asked: Vec<_> = batch.iter().map(QuerySlice::asked).collect();
        let (parcels, planning) = self.node.answer(&mut session.abb, factors, &asked)?;
        let seconds = start.elapsed().saturating_sub(planning).as_secs_f64();
        let cost = Cost::between(before, session.abb.traffic()).told_to_each(batch.len());
        // The time of planning would tell how many others there were.
        let plan_seconds = if batch.len() == 1 { planning.as_secs_f64() } else { 0.0 };
        let slice = |parcel: Parcel| Slice {
            job,
            seconds,
            plan_seconds,
            shares: parcel.to_bytes().into(),
            words: parcel.len(),
            costs: [cost, Cost::default()],
            revisions: [0; 2],
        };
        Ok(parcels.into_iter().map(slice).collect())
    }
}

impl<'a> QuerySlice<'a> {
    fn asked(&self) -> Asked<'a, Parcel> {
        Asked { request: &self.query.request, slice: self.slice, secrets: &self.query.secrets }
    }
}

/// Narrower shares would fail in the middle of a job, and take the session with them.
pub(super) fn input_parcel(bytes: &[u8], words: usize) -> Result<Parcel, Refusal> {
    Parcel::from_bytes(bytes, words)
        .ok()
        .filter(|parcel| parcel.bits() == 64)
        .ok_or(Refusal::Malformed)
}
