//! The secret work of the three servers: pooling the owners' words, and then calling the engine.

mod factorise;
mod update;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hushpath_abb::party::{Party, WordOf};
use hushpath_apc::engine::{Engine, Needs, Prepared, Schedule};
use hushpath_semiring::{Problem, Semiring};

pub(crate) use self::factorise::OwnerInput;
pub(crate) use self::update::Shares;
use crate::request::{Request, Subject};
use crate::{Error, Plan, Refusal};

/// A plan, with the engine that a server has built from it.
pub(crate) struct Computation {
    plan: Arc<Plan>,
    engine: Engine,
}

/// One party's part of all that is served, for one set of weights.
pub(crate) struct Factors<P: Party> {
    by_problem: BTreeMap<Problem, Box<dyn Answers<P>>>,
    lengths: Option<Box<dyn Answers<P>>>,
}

/// What is prepared in one semiring, with the semiring's type put out of sight.
trait Answers<P: Party>: Send + Sync {
    fn answer(
        &self,
        party: &mut P,
        schedule: &Schedule,
        hidden: &[WordOf<P>],
    ) -> Result<Vec<WordOf<P>>, hushpath_apc::Error>;
}

impl<const N: usize, S: Semiring<N>, P: Party> Answers<P> for Prepared<S, WordOf<P>, N> {
    fn answer(
        &self,
        party: &mut P,
        schedule: &Schedule,
        hidden: &[WordOf<P>],
    ) -> Result<Vec<WordOf<P>>, hushpath_apc::Error> {
        self.answer(party, schedule, hidden)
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

    /// This party's parcel of one slice of a checked request, and the time that went on planning.
    pub(crate) fn answer<P: Party>(
        &self,
        party: &mut P,
        factors: &Factors<P>,
        request: &Request,
        slice: usize,
        secrets: &P::Parcel,
    ) -> Result<(P::Parcel, Duration), Error> {
        let start = Instant::now();
        let (question, hidden) = request.question(&self.plan, slice, &party.input(secrets)?);
        let schedule = self.engine.schedule(question, Needs::ROWS)?;
        let planning = start.elapsed();

        let prepared = match request.subject {
            Subject::Lengths => factors.lengths.as_ref(),
            subject => factors.by_problem.get(&subject.problem().unwrap_or(Problem::Shortest)),
        };
        let prepared = prepared.ok_or(Refusal::NotServed { subject: request.subject.name() })?;
        let words = prepared.answer(party, &schedule, &hidden)?;
        Ok((party.open(&request.in_order_of_slice(&self.plan, slice, words))?, planning))
    }
}
