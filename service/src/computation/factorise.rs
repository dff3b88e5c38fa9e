//! From the owners' parcels to what answers are made from.

use std::collections::BTreeMap;

use hushpath_abb::party::{Party, WordOf};
use hushpath_abb::{BlackBox, Parcel};
use hushpath_apc::engine::{Engine, Needs, Prepared};
use hushpath_semiring::{Answer, Problem, Semiring, Weight, WithSemiring, as_values};

use super::{Answers, Computation, Factors};
use crate::Error;
use crate::coverage::Coverage;
use crate::pooling::{self, Contribution, Pooled};

/// One owner's shares.
pub(crate) struct OwnerInput<'a, Shares = Parcel> {
    /// The arcs that the parcel has words for.
    pub(crate) sent: &'a Coverage,
    /// Those of them on which the owner counts.
    pub(crate) counted: &'a Coverage,
    pub(crate) parcel: Shares,
}

/// Finds the ring in which a semiring's weights must be good.
struct RingFor<'a>(&'a Engine, Needs);

/// Prepares what is served in one semiring.
struct Prepare<'a, P: Party> {
    computation: &'a Computation,
    party: &'a mut P,
    pooled: &'a Pooled<WordOf<P>>,
    problem: Problem,
    needs: Needs,
}

impl Computation {
    /// Pools the owners' parcels, and prepares all that the plan serves.
    pub(crate) fn factorise<P: Party>(
        &self,
        party: &mut P,
        inputs: Vec<OwnerInput<P::Parcel>>,
    ) -> Result<Factors<P>, Error> {
        let plan = &self.plan;
        // What is computed in the widest of the rings is good in all of them.
        party.set_bits(self.widest_ring(inputs.len())?)?;
        let mut contributions = Vec::new();
        for input in inputs {
            let words = party.input(&input.parcel)?;
            contributions.push(Contribution::new(input.sent, input.counted, &words));
        }
        let pooled = party.compute(|abb| pooling::pool(abb, plan, contributions))?;

        let mut factors = Factors { by_problem: BTreeMap::new(), lengths: None };
        for (problem, needs) in plan.rules().needs() {
            let prepare = Prepare { computation: self, party, pooled: &pooled, problem, needs };
            factors.by_problem.insert(problem, plan.with_semiring(problem, prepare)??);
        }
        if let Some((semiring, roads)) = plan.lengths()?.zip(plan.roads()) {
            let values = party.compute(|abb| {
                let weights = pooling::encode(abb, plan, semiring.weights(), &pooled)?;
                let length = |arc| abb.constant(roads.road(arc).decimetres().into());
                let values = weights.into_iter().enumerate().map(|(arc, [w])| [w, length(arc)]);
                Ok::<Vec<_>, Error>(values.collect())
            })?;
            let prepared = Prepared::new(&self.engine, semiring);
            factors.lengths = Some(Box::new(prepared.prepare(party, &values, Needs::ROWS)?));
        }
        Ok(factors)
    }

    fn widest_ring(&self, owners: usize) -> Result<u32, Error> {
        let mut bits = self.plan.rules().pooling_bits(owners as u32)?;
        for (problem, needs) in self.plan.rules().needs() {
            bits = bits.max(self.plan.with_semiring(problem, RingFor(&self.engine, needs))??);
        }
        if let Some(semiring) = self.plan.lengths()? {
            bits = bits.max(self.engine.bits(&semiring, Needs::ROWS)?);
        }
        Ok(bits)
    }
}

impl WithSemiring for RingFor<'_> {
    type Output = Result<u32, hushpath_apc::Error>;

    fn call<const N: usize, S: Semiring<N>>(self, semiring: S) -> Self::Output {
        self.0.bits(&semiring, self.1)
    }
}

impl<P: Party> WithSemiring for Prepare<'_, P> {
    type Output = Result<Box<dyn Answers<P>>, Error>;

    fn call<const N: usize, S>(self, semiring: S) -> Self::Output
    where
        S: Semiring<N, Weight = Weight, Answer = Answer> + 'static,
    {
        let Prepare { computation: Computation { plan, engine }, party, pooled, problem, needs } =
            self;
        let values = match problem {
            Problem::Reliable => as_values(&pooled.logarithms, plan.arc_count())?.to_vec(),
            _ => party
                .compute(|abb| Ok::<_, Error>(pooling::encode(abb, plan, &semiring, pooled)?))?,
        };
        Ok(Box::new(Prepared::new(engine, semiring).prepare(party, &values, needs)?))
    }
}
