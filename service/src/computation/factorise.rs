//! From the owners' parcels to what answers are made from.

use std::collections::BTreeMap;

use hushpath_abb::BlackBox;
use hushpath_abb::party::{Party, WordOf};
use hushpath_apc::engine::{Engine, Needs, Prepared};
use hushpath_formats::RoadMap;
use hushpath_semiring::{Answer, Problem, Semiring, Weight, WithSemiring, as_values};

use super::{Answers, Computation, FactorsOf, Shares};
use crate::Error;
use crate::coverage::Coverage;
use crate::lengths::WithLength;
use crate::pooling::{self, Contribution, Pooled};

/// One owner's shares.
pub(crate) struct OwnerInput<'a> {
    pub(crate) shares: Shares,
    /// Those of their arcs on which the owner counts.
    pub(crate) counted: &'a Coverage,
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
    pub(super) fn factorise<P: Party>(
        &self,
        party: &mut P,
        mut inputs: Vec<OwnerInput>,
    ) -> Result<FactorsOf<P>, Error> {
        let plan = &self.plan;
        for input in &mut inputs {
            self.remark_closures(party, &mut input.shares)?;
        }
        // What is computed in the widest of the rings is good in all of them. Each semiring then
        // prepares in its own, so none pays for the width of pooling.
        party.set_bits(self.widest_ring(inputs.len())?)?;
        let mut contributions = Vec::new();
        for OwnerInput { shares, counted } in inputs {
            let words = party.input_bytes(&shares.parcel.bytes, shares.parcel.words)?;
            contributions.push(Contribution::new(&shares.coverage, counted, &words));
        }
        let pooled = party.compute(|abb| pooling::pool(abb, plan, contributions))?;

        let mut by_problem = BTreeMap::new();
        for (problem, needs) in plan.rules().needs() {
            let prepare = Prepare { computation: self, party, pooled: &pooled, problem, needs };
            let prepared = match self.lengths_in(problem)? {
                Some((semiring, roads)) => prepare.with_lengths(semiring, roads)?,
                None => plan.with_semiring(problem, prepare)??,
            };
            by_problem.insert(problem, prepared);
        }
        Ok(FactorsOf { by_problem })
    }

    /// The semiring that stands in for a problem's own, if lengths ride along with its values.
    pub(super) fn lengths_in(
        &self,
        problem: Problem,
    ) -> Result<Option<(WithLength, &RoadMap)>, Error> {
        let roads = self.plan.roads().filter(|_| problem == Problem::Shortest);
        Ok(self.plan.lengths()?.zip(roads))
    }

    fn widest_ring(&self, owners: usize) -> Result<u32, Error> {
        let mut bits = self.plan.rules().pooling_bits(owners as u32)?;
        for (problem, needs) in self.plan.rules().needs() {
            bits = bits.max(match self.lengths_in(problem)? {
                Some((semiring, _)) => self.engine.bits(&semiring, needs)?,
                None => self.plan.with_semiring(problem, RingFor(&self.engine, needs))??,
            });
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

impl<P: Party> Prepare<'_, P> {
    fn with_lengths(
        self,
        semiring: WithLength,
        roads: &RoadMap,
    ) -> Result<Box<dyn Answers<P>>, Error> {
        let Prepare { computation: Computation { plan, engine }, party, pooled, needs, .. } = self;
        let values = party.compute(|abb| {
            let weights = pooling::encode(abb, plan, semiring.weights(), pooled)?;
            let length = |arc| abb.constant(roads.road(arc).decimetres().into());
            let values = weights.into_iter().enumerate().map(|(arc, [w])| [w, length(arc)]);
            Ok::<Vec<_>, Error>(values.collect())
        })?;
        Ok(Box::new(Prepared::new(engine, semiring).prepare(party, &values, needs)?))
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
