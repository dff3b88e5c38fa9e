//! What both holders do alike. Each checks every caller for itself.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use hushpath_abb::{Holder, Parcel};

use super::Party;
use super::door::{Caller, Stop};
use super::ledger::{Charge, Ledger};
use super::lobby::Lobby;
use super::session::Session;
use super::store::{Manifest, Staged, Store, claim};
use crate::config::Standing;
use crate::coverage::Coverage;
use crate::engine::Factors;
use crate::envelope::{Hash, hash};
use crate::request::Request;
use crate::wire::{Ask, Cost, Id, Offer, SMALL, Slice};
use crate::{Error, Refusal};

pub(super) struct Holding {
    pub(super) party: Party,
    pub(super) lobby: Lobby,
    pub(super) store: Store,
    ledgers: HashMap<String, Arc<Ledger>>,
    _locks: [File; 2],
}

/// The factors that one revision of the weights gave.
pub(super) struct Generation {
    pub(super) id: Id,
    pub(super) revision: u64,
    pub(super) factors: Factors<Holder>,
}

/// A submission that this holder has checked and staged.
pub(super) struct Submission {
    /// A hash of who called and of all that is public in the call. The holders compare it.
    pub(super) call: Hash,
    pub(super) staged: Staged,
}

/// A query that this holder has checked and charged for.
pub(super) struct Query {
    pub(super) call: Hash,
    pub(super) request: Request,
    pub(super) fresh: bool,
    secrets: Parcel,
    pub(super) charge: Charge,
}

impl Holding {
    /// Shares are kept by plan, so a new plan destroys nothing. Allowances outlast plans.
    pub(super) fn open(party: Party, state: &Path) -> Result<Holding, Error> {
        let folder = state.join(party.plan.fingerprint());
        let _locks = [claim(state)?, claim(&folder)?];
        let clients =
            party.config.members.iter().filter(|m| matches!(m.standing, Standing::Client(_)));
        let ledger = |name| Arc::new(Ledger::open(state, party.role, name));
        let ledgers = clients.map(|client| (client.name.clone(), ledger(&client.name))).collect();
        let store = Store::open(&folder, party.role)?;
        Ok(Holding { party, lobby: Lobby::default(), store, ledgers, _locks })
    }

    pub(super) fn take_submission(&self, caller: &mut Caller<'_>) -> Result<Submission, Stop> {
        let (arcs, words) = (self.party.plan.arc_count(), self.party.plan.rules().words_per_arc());
        let offer: Offer = caller.hear(SMALL + arcs / 8 + 8 * words * arcs)?;
        if !offer.coverage.fits(arcs) {
            return Err(Refusal::Malformed.into());
        }
        input_parcel(&offer.shares, offer.coverage.len() * words)?;
        let call = hash(&(&caller.member.name, offer.id, &offer.coverage));
        Ok(Submission { call, staged: self.store.stage(&caller.member.name, offer)? })
    }

    pub(super) fn take_query(&self, caller: &mut Caller<'_>) -> Result<Query, Stop> {
        let (plan, member) = (&self.party.plan, caller.member);
        let (Standing::Client(may), Some(ledger)) =
            (&member.standing, self.ledgers.get(&member.name))
        else {
            return Err(Refusal::Role { listed_as: member.to_string() }.into());
        };
        let Ask { id, request, fresh, shares } =
            caller.hear(SMALL + 16 * Request::longest_list(plan))?;
        request.check(plan)?;
        request.check_allowed(plan, may)?;
        let secrets = input_parcel(&shares, request.secret_words())?;
        let charge = ledger.charge(may, request.values(plan))?;
        tracing::info!(
            "{member} asks for {} value(s) of {}",
            request.values(plan),
            request.subject.name()
        );
        Ok(Query { call: hash(&(&member.name, id, &request)), request, fresh, secrets, charge })
    }

    /// The part of a manifest that counts: an owner who is no longer listed has no say.
    pub(super) fn listed(&self, mut manifest: Manifest) -> Manifest {
        manifest.0.retain(|owner, _| self.party.config.has_owner(owner));
        manifest
    }

    pub(super) fn owners_by_arc(&self, manifest: &Manifest) -> Vec<u32> {
        Coverage::owners(
            self.party.plan.arc_count(),
            manifest.0.values().map(|entry| &entry.coverage),
        )
    }

    /// Checks that no arc has more owners than the ring was proven for, and counts those with none.
    pub(super) fn check_overlap(&self, manifest: &Manifest) -> Result<usize, Refusal> {
        let (owners, most) =
            (self.owners_by_arc(manifest), self.party.plan.rules().combine.most_owners());
        match owners.iter().filter(|&&owners| owners > most).count() {
            0 => Ok(owners.iter().filter(|&&owners| owners == 0).count()),
            arcs => Err(Refusal::Overlap { arcs, most_owners: most }),
        }
    }

    /// Reads the shares that `manifest` names, if it is the one in effect here and is complete.
    pub(super) fn load<'a>(
        &self,
        manifest: &'a Manifest,
        revision: u64,
    ) -> Result<Vec<(&'a Coverage, Parcel)>, Refusal> {
        let load = || {
            if *manifest != self.listed(self.store.manifest()) {
                return Err(Refusal::Owners);
            }
            if let uncovered @ 1.. = self.check_overlap(manifest)? {
                return Err(Refusal::Uncovered { arcs: uncovered });
            }
            let words = self.party.plan.rules().words_per_arc();
            let entries = manifest.0.iter();
            entries
                .map(|(owner, entry)| Ok((&entry.coverage, self.store.load(owner, entry, words)?)))
                .collect()
        };
        load().map_err(|refusal| {
            if self.store.revision() == revision { refusal } else { Refusal::Superseded }
        })
    }

    pub(super) fn factorise(
        &self,
        session: &mut Session<Holder>,
        inputs: Vec<(&Coverage, Parcel)>,
        id: Id,
        revision: u64,
    ) -> Result<Arc<Generation>, Error> {
        tracing::info!("factorising revision {revision}");
        let factors = self.party.engine.factorise(&mut session.abb, inputs)?;
        Ok(Arc::new(Generation { id, revision, factors }))
    }

    pub(super) fn answer(
        &self,
        session: &mut Session<Holder>,
        query: &Query,
        slice: usize,
        generation: &Generation,
    ) -> Result<Box<Slice>, Error> {
        query.charge.spend();
        let (job, before, start) = (session.next_job(), session.abb.traffic(), Instant::now());
        let (parcel, planning) = self.party.engine.answer(
            &mut session.abb,
            &generation.factors,
            &query.request,
            slice,
            &query.secrets,
        )?;
        Ok(Box::new(Slice {
            job,
            seconds: (start.elapsed() - planning).as_secs_f64(),
            plan_seconds: planning.as_secs_f64(),
            shares: parcel.to_bytes().into(),
            words: parcel.len(),
            costs: [Cost::between(before, session.abb.traffic()), Cost::default()],
            revisions: [generation.revision, self.store.revision()],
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
