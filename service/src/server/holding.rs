//! What both holders do alike. Each checks every caller for itself.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use hushpath_abb::{Holder, Parcel};

use super::carry::Passage;
use super::disk::{
    Charge, Ledgers, Roster, ShareStore, StateFolder, UnstoredCharge, store_together, succeed,
};
use super::front::CallSlots;
use super::node::ServerNode;
use super::outlook::DiskFault;
use super::peers::{NetSession, Rendezvous};
use super::timing::Refreshes;
use super::watch::lock;
use crate::computation::{Asked, Factors};
use crate::config::{Member, Permissions, Standing};
use crate::envelope::{Hash, hash};
use crate::request::Request;
use crate::wire::{Ask, Cost, Id, Slice};
use crate::{Config, Error, Plan, Refusal};

pub(super) struct Holding {
    pub(super) node: Arc<ServerNode>,
    pub(super) slots: CallSlots,
    pub(super) rendezvous: Rendezvous,
    pub(super) store: ShareStore,
    pub(super) ledgers: Ledgers,
    pub(super) refreshes: Mutex<Refreshes>,
    /// By party: the submissions that it has erased, though they count here.
    pub(super) erased_by_peers: Mutex<[Vec<(String, Id)>; 3]>,
    state: StateFolder,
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
    pub(super) fn open(
        node: Arc<ServerNode>,
        folder: &Path,
        previous: Option<&Plan>,
    ) -> Result<Holding, Error> {
        let plan = node.plan.fingerprint();
        let state = StateFolder::open(folder, plan.clone())?;
        let store = ShareStore::open(&state.of_plan(&plan), node.role)?;
        let passage = previous.map(|previous| Passage::new(previous, &node.plan)).transpose()?;
        succeed(&state, &store, passage.as_ref())?;
        let holding = Holding {
            state,
            store,
            ledgers: Ledgers::new(folder, node.role),
            slots: CallSlots::default(),
            rendezvous: Rendezvous::default(),
            refreshes: Mutex::default(),
            erased_by_peers: Mutex::default(),
            node,
        };
        // The next start must know that this plan has run, before anything is stored under it.
        holding.roster();
        holding.state.save_roster()?;
        holding.log_owners();
        Ok(holding)
    }

    pub(super) fn roster(&self) -> Arc<Roster> {
        self.state.roster(&self.node.in_force().counting_terms, &self.store.manifest())
    }

    /// Finds out whether the state folder can be written, for the status of all three servers.
    pub(super) fn check_disk(&self) -> Option<DiskFault> {
        self.state.save_roster().ok();
        let fault = match self.state.probe() {
            Err(error) => Some(DiskFault { cause: error.kind().to_string(), is_total: true }),
            Ok(()) => self.store.failure().map(|cause| DiskFault { cause, is_total: false }),
        };
        let known = &mut lock(&self.node.outlook).disks[self.node.role.index()];
        if fault != *known {
            match &fault {
                Some(fault) => tracing::error!("cannot write to the state folder: {}", fault.cause),
                None => tracing::info!("the state folder can be written again"),
            }
            known.clone_from(&fault);
        }
        fault
    }

    /// Follows a change of the configuration.
    pub(super) fn reconfigured(&self) {
        self.slots.close_unlisted(&self.node.config());
        self.roster();
        self.log_owners();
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
