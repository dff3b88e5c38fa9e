//! The secret work of the three servers: pooling the owners' words, and then calling the engine.

mod factorise;
mod forecast;
mod participant;
mod update;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hushpath_abb::party::{Party, WordOf};
use hushpath_apc::engine::{Engine, Needs, Prepared, Schedule};
use hushpath_semiring::{Problem, Semiring};

pub(crate) use self::factorise::OwnerInput;
pub use self::forecast::Forecast;
pub(crate) use self::participant::{Factors, Participant};
pub(crate) use self::update::Shares;
use crate::parcels::StoredParcel;
use crate::request::{Request, Subject};
use crate::{Error, Plan, Refusal};

/// A plan, with the engine that a server has built from it.
pub(crate) struct Computation {
    plan: Arc<Plan>,
    engine: Engine,
}

/// What [`Factors`] are for one kind of party.
struct FactorsOf<P: Party> {
    /// Routes are among what is prepared for `shortest`, and so are lengths.
    by_problem: BTreeMap<Problem, Box<dyn Answers<P>>>,
}

/// What is prepared in one semiring, with the semiring's type put out of sight.
trait Answers<P: Party>: Send + Sync {
    fn answer_all(
        &self,
        party: &mut P,
        batch: &[(&Schedule, &[WordOf<P>])],
    ) -> Result<Vec<Vec<WordOf<P>>>, hushpath_apc::Error>;
}

/// One slice of a checked request, with this party's parcel of its hidden ends.
pub(crate) struct Asked<'a> {
    pub(crate) request: &'a Request,
    pub(crate) slice: usize,
    pub(crate) secrets: &'a StoredParcel,
}

impl<const N: usize, S: Semiring<N>, P: Party> Answers<P> for Prepared<S, WordOf<P>, N> {
    fn answer_all(
        &self,
        party: &mut P,
        batch: &[(&Schedule, &[WordOf<P>])],
    ) -> Result<Vec<Vec<WordOf<P>>>, hushpath_apc::Error> {
        self.answer_all(party, batch)
    }
}

impl Computation {
    pub(crate) fn new(plan: Arc<Plan>) -> Result<Computation, Error> {
        Ok(Computation { engine: plan.engine()?, plan })
    }

    /// A hash of the schedule, which the three servers must have built alike.
    pub(crate) fn fingerprint(&self) -> Result<[u8; 32], Error> {
        Ok(self.engine.fingerprint()?)
    }

    /// This party's parcel for each of a batch, and the time that went on planning. All of a batch
    /// must be in one semiring.
    fn answer<P: Party>(
        &self,
        party: &mut P,
        factors: &FactorsOf<P>,
        batch: &[Asked],
    ) -> Result<(Vec<StoredParcel>, Duration), Error> {
        let semiring = |subject: Subject| (subject.problem(), subject.has_lengths());
        let subject = batch.first().ok_or(Refusal::Malformed)?.request.subject;
        if batch.iter().any(|asked| semiring(asked.request.subject) != semiring(subject)) {
            return Err(Refusal::Malformed.into());
        }

        let secrets = input(party, batch.iter().map(|asked| asked.secrets))?;
        let start = Instant::now();
        let mut scheduled = Vec::new();
        for (Asked { request, slice, .. }, secrets) in batch.iter().zip(secrets) {
            let (question, hidden) = request.question(&self.plan, *slice, &secrets);
            scheduled.push((self.engine.schedule(question, Needs::ROWS)?, hidden));
        }
        let planning = start.elapsed();

        let prepared = factors.by_problem.get(&subject.problem().unwrap_or(Problem::Shortest));
        let prepared = prepared.ok_or_else(|| Refusal::NotServed { subject: subject.name() })?;
        let questions: Vec<_> =
            scheduled.iter().map(|(schedule, hidden)| (schedule, &hidden[..])).collect();
        let mut parcels = Vec::new();
        for (asked, words) in batch.iter().zip(prepared.answer_all(party, &questions)?) {
            let words = asked.request.in_order_of_slice(&self.plan, asked.slice, words);
            parcels.push(open(party, &words)?);
        }
        Ok((parcels, planning))
    }
}

/// Under active security, this compares each holder's copies with those of the other two.
fn input<'a, P: Party>(
    party: &mut P,
    parcels: impl IntoIterator<Item = &'a StoredParcel>,
) -> Result<Vec<Vec<WordOf<P>>>, Error> {
    let parcels: Vec<_> =
        parcels.into_iter().map(|parcel| (&parcel.bytes[..], parcel.words)).collect();
    Ok(party.input_all(&parcels)?)
}

fn open<P: Party>(party: &mut P, words: &[WordOf<P>]) -> Result<StoredParcel, Error> {
    Ok(StoredParcel::new(party.open_bytes(words)?, words.len()))
}
