//! What all holders do alike. Each checks every caller for itself.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use hushpath_abb::link::Role;

use super::alarms::Alarms;
use super::carry::Passage;
use super::disk::{
    Charge, Ledgers, Roster, ShareStore, StateFolder, UnstoredCharge, store_together, succeed,
};
use super::front::CallSlots;
use super::lifecycle::ConnectionGroup;
use super::node::ServerNode;
use super::outlook::DiskFault;
use super::peers::{NetSession, OpenSession, Rendezvous};
use super::timing::Refreshes;
use super::watch::lock;
use crate::computation::{Asked, Factors, Participant};
use crate::config::{Member, Permissions, Standing};
use crate::envelope::{Hash, hash};
use crate::manifest::Entry;
use crate::parcels::StoredParcel;
use crate::request::Request;
use crate::wire::{Ask, Cost, Slice};
use crate::{Config, Error, Plan, Refusal};

pub(super) struct Holding {
    pub(super) node: Arc<ServerNode>,
    pub(super) slots: CallSlots,
    pub(super) rendezvous: Rendezvous,
    pub(super) store: ShareStore,
    pub(super) ledgers: Ledgers,
    pub(super) refreshes: Mutex<Refreshes>,
    pub(super) alarms: Alarms,
    /// Those of the other holders, as of the last time that the manifests were compared.
    pub(super) claims: Mutex<Vec<Claim>>,
    state: StateFolder,
}

/// What another holder says of an owner's last submission, and this one has not taken over.
pub(super) struct Claim {
    pub(super) party: Role,
    pub(super) owner: String,
    pub(super) entry: Entry,
}

/// A query that this holder has checked. It is charged for when its work starts.
pub(super) struct ValidQuery {
    pub(super) call: Hash,
    pub(super) client: Arc<Member>,
    pub(super) request: Request,
    secrets: StoredParcel,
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
        let store = ShareStore::open(&state.of_plan(&plan), node.custody())?;
        let passage = previous.map(|previous| Passage::new(previous, &node.plan)).transpose()?;
        succeed(&state, &store, passage.as_ref())?;
        let holding = Holding {
            state,
            store,
            ledgers: Ledgers::new(folder, node.role),
            slots: CallSlots::default(),
            rendezvous: Rendezvous::default(),
            refreshes: Mutex::default(),
            alarms: Alarms::open(Arc::clone(&node), folder)?,
            claims: Mutex::default(),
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
        self.alarms.check()?;
        request.check(plan)?;
        let config = self.node.config();
        let may = self.permit(&config, client, &request)?;
        let (secrets, commitments) =
            self.node.custody().receive(&shares, request.secret_words())?;
        let values = request.values(plan);
        self.ledgers.of(&client.name).check(&may.rate(), values)?;
        tracing::info!("{client} asks for {values} value(s) of {}", request.subject.name());
        let call = hash(&(&client.name, id, &request, commitments));
        Ok(ValidQuery { call, client: Arc::clone(client), request, secrets })
    }

    /// Checks each query again as its batch is about to start, since the permissions may have
    /// changed. A first slice pays for all, and pays now, so that waiting makes no request cheaper.
    pub(super) fn clear(&self, batch: &[QuerySlice]) -> Vec<Result<Option<Charge>, Refusal>> {
        let config = self.node.config();
        let count = |&QuerySlice { query, slice }: &QuerySlice| {
            self.alarms.check()?;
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

    pub(super) fn open_session(
        &self,
        order: &OpenSession,
        epoch: Arc<ConnectionGroup>,
    ) -> Result<NetSession, Error> {
        let opened = NetSession::open(&self.node, Some(&self.rendezvous), order, epoch);
        if let Err(error) = &opened {
            self.alarms.note_failed_check(error);
        }
        opened
    }

    /// The one way to secret work. Party 0 could give the others different orders, and learn how
    /// their shares differ. So each holder hashes all that it has been told of the `job`, and no
    /// share is used unless the hashes agree.
    pub(super) fn compute<T>(
        &self,
        session: &mut NetSession,
        job: &Hash,
        work: impl FnOnce(&mut dyn Participant) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let computed = session.party.agree(job).and_then(|()| work(&mut *session.party));
        computed.inspect_err(|error| self.alarms.note_broken_job(error, &session.epoch))
    }

    /// Computes this holder's part of each slice of a batch, from the factors of `revision`.
    pub(super) fn answer(
        &self,
        session: &mut NetSession,
        batch: &[QuerySlice],
        (factors, revision): (&Factors, u64),
    ) -> Result<Vec<Slice>, Error> {
        let job = session.name_job();
        let before = session.party.sent();
        let start = Instant::now();
        let asked: Vec<_> = batch.iter().map(QuerySlice::asked).collect();
        let names: Vec<_> = batch.iter().map(QuerySlice::name).collect();
        let work = |party: &mut dyn Participant| self.node.answer(party, factors, &asked);
        let (parcels, planning) =
            self.compute(session, &hash(&("answer", names, revision)), work)?;
        let seconds = start.elapsed().saturating_sub(planning).as_secs_f64();
        let cost = Cost::between(before, session.party.sent()).told_to_each(batch.len());
        // The time of planning would tell how many others there were.
        let plan_seconds = if batch.len() == 1 { planning.as_secs_f64() } else { 0.0 };
        let slice = |mut parcel: StoredParcel| Slice {
            job,
            seconds,
            plan_seconds,
            shares: std::mem::take(&mut *parcel.bytes).into(),
            words: parcel.words,
            costs: [cost, Cost::default()],
            revisions: [revision; 2],
        };
        Ok(parcels.into_iter().map(slice).collect())
    }
}

impl<'a> QuerySlice<'a> {
    /// What the holders know it by.
    pub(super) fn name(&self) -> (Hash, usize) {
        (self.query.call, self.slice)
    }

    fn asked(&self) -> Asked<'a> {
        Asked { request: &self.query.request, slice: self.slice, secrets: &self.query.secrets }
    }
}
