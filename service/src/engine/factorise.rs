//! From the owners' parcels to what answers are made from.

use hushpath_abb::{Gateway, Parcel};
use hushpath_apc::Oracle;
use hushpath_semiring::{Answer, Problem, Semiring, Weight, WithSemiring, as_values};

use super::table::{AnyTable, Table};
use super::{Engine, Factors};
use crate::Error;
use crate::coverage::Coverage;
use crate::pooling::{self, Contribution, Pooled};
use crate::request::MOST_NEAREST_SOURCES;

/// One owner's shares.
pub(crate) struct OwnerInput<'a> {
    /// The arcs that the parcel has words for.
    pub(crate) sent: &'a Coverage,
    /// Those of them on which the owner counts.
    pub(crate) counted: &'a Coverage,
    pub(crate) parcel: Parcel,
}

/// Finds the ring that a semiring's table needs.
struct TableBits<'a>(&'a Oracle);

/// Makes a semiring's table.
struct Prepare<'a, B: Gateway> {
    engine: &'a Engine,
    abb: &'a mut B,
    pooled: &'a Pooled<B::Word>,
    problem: Problem,
}

impl Engine {
    /// Pools the owners' parcels, and prepares each semiring and routes.
    pub(crate) fn factorise<B: Gateway + 'static>(
        &self,
        abb: &mut B,
        inputs: Vec<OwnerInput>,
    ) -> Result<Factors<B>, Error> {
        let rules = self.plan.rules();
        // What is computed in the widest of the rings is good in all of them.
        abb.set_bits(self.widest_ring(inputs.len())?)?;
        let mut contributions = Vec::new();
        for input in inputs {
            let words = abb.input(&input.parcel)?;
            contributions.push(Contribution::new(input.sent, input.counted, &words));
        }
        let pooled = pooling::pool(abb, &self.plan, contributions)?;

        let mut factors = Factors::none();
        for problem in rules.problems() {
            let prepare = Prepare { engine: self, abb, pooled: &pooled, problem };
            factors.tables.insert(problem, self.plan.with_semiring(problem, prepare)??);
        }
        if let Some((semiring, roads)) = self.plan.lengths()?.zip(self.plan.roads()) {
            let weights = self.encode(abb, |weight| semiring.weights().encode(weight), &pooled)?;
            let length = |arc| abb.constant(roads.road(arc).decimetres().into());
            let values =
                weights.into_iter().enumerate().map(|(arc, [weight])| [weight, length(arc)]);
            let values: Vec<_> = values.collect();
            factors.lengths = Some(self.table(abb, &semiring, &values)?);
        }
        if let Some(router) = &self.router {
            abb.set_bits(router.bits())?;
            let encode = |weight| Ok([router.encode([weight])?[0]]);
            let costs = self.encode(abb, encode, &pooled)?;
            factors.routes = Some(router.prepare(abb, costs.as_flattened())?);
        }
        Ok(factors)
    }

    fn table<const N: usize, S: Semiring<N> + 'static, B: Gateway + 'static>(
        &self,
        abb: &mut B,
        semiring: &S,
        values: &[[B::Word; N]],
    ) -> Result<Box<dyn AnyTable<B>>, Error> {
        let bits = table_bits(&self.oracle, semiring);
        abb.set_bits(bits)?;
        let prepared = self.oracle.prepare(abb, semiring, values)?;
        Ok(Box::new(Table { prepared, bits, zero: semiring.zero() }))
    }

    fn widest_ring(&self, owners: usize) -> Result<u32, Error> {
        let mut bits = self.plan.rules().pooling_bits(owners as u32)?;
        for problem in self.plan.rules().problems() {
            bits = bits.max(self.plan.with_semiring(problem, TableBits(&self.oracle))?);
        }
        if let Some(semiring) = self.plan.lengths()? {
            bits = bits.max(table_bits(&self.oracle, &semiring));
        }
        Ok(self.router.as_ref().map_or(bits, |router| bits.max(router.bits())))
    }

    fn encode<const N: usize, B: Gateway>(
        &self,
        abb: &B,
        encode: impl pooling::Encode<N>,
        pooled: &Pooled<B::Word>,
    ) -> Result<Vec<[B::Word; N]>, Error> {
        Ok(pooling::encode(abb, self.plan.rules().combined_format(), encode, pooled)?)
    }
}

fn table_bits<const N: usize>(oracle: &Oracle, semiring: &impl Semiring<N>) -> u32 {
    // On a tiny map, the place of the nearest source may be the widest number.
    oracle.bits(semiring).max(MOST_NEAREST_SOURCES.ilog2())
}

impl WithSemiring for TableBits<'_> {
    type Output = u32;

    fn call<const N: usize, S: Semiring<N>>(self, semiring: S) -> u32 {
        table_bits(self.0, &semiring)
    }
}

impl<B: Gateway + 'static> WithSemiring for Prepare<'_, B> {
    type Output = Result<Box<dyn AnyTable<B>>, Error>;

    fn call<const N: usize, S>(self, semiring: S) -> Self::Output
    where
        S: Semiring<N, Weight = Weight, Answer = Answer> + 'static,
    {
        let Prepare { engine, abb, pooled, problem } = self;
        let values = match problem {
            Problem::Reliable => as_values(&pooled.logarithms, engine.plan.arc_count())?.to_vec(),
            _ => engine.encode(abb, |weight| semiring.encode(weight), pooled)?,
        };
        engine.table(abb, &semiring, &values)
    }
}
