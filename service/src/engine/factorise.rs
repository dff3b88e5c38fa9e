//! From the owners' parcels to what answers are made from.

use hushpath_abb::{Gateway, Parcel};
use hushpath_semiring::{Answer, Problem, Semiring, Weight, WithSemiring, as_values};

use super::table::{AnyTable, Table};
use super::{Engine, Factors};
use crate::Error;
use crate::combine::{self, Contribution};
use crate::coverage::Coverage;
use crate::request::MOST_NEAREST_SOURCES;

/// The owners' words, combined, and a black box to factorise them in.
struct Combined<'a, B: Gateway> {
    engine: &'a Engine,
    abb: &'a mut B,
    weights: Vec<B::Word>,
    logarithms: Vec<B::Word>,
}

struct Prepare<'a, 'b, B: Gateway>(&'a mut Combined<'b, B>, Problem);

impl Engine {
    /// Combines the owners' parcels, and prepares each semiring and routes.
    pub(crate) fn factorise<B: Gateway + 'static>(
        &self,
        abb: &mut B,
        inputs: Vec<(&Coverage, Parcel)>,
    ) -> Result<Factors<B>, Error> {
        let (rules, arcs) = (self.plan.rules(), self.plan.arc_count());
        // What is computed in the widest ring is good in every semiring's.
        abb.set_bits(64)?;
        let contribution =
            |(coverage, parcel)| Ok(Contribution { coverage, words: abb.input(&parcel)? });
        let contributions =
            inputs.into_iter().map(contribution).collect::<Result<Vec<_>, Error>>()?;
        let weights = combine::weights(abb, rules, arcs, &contributions)?;
        let logarithms = combine::logarithms(arcs, &contributions);
        drop(contributions);

        let mut combined = Combined { engine: self, abb, weights, logarithms };
        let mut factors = Factors::none();
        for problem in rules.problems() {
            let table = self.plan.with_semiring(problem, Prepare(&mut combined, problem))??;
            factors.tables.insert(problem, table);
        }
        if let Some(router) = &self.router {
            let costs =
                combined.encode(router.bits(), |weight| Ok([router.encode([weight])?[0]]))?;
            factors.routes = Some(router.prepare(combined.abb, costs.as_flattened())?);
        }
        Ok(factors)
    }
}

impl<B: Gateway> Combined<'_, B> {
    /// Each arc's value, with the black box left in a ring of `bits`.
    fn encode<const N: usize>(
        &mut self,
        bits: u32,
        encode: impl combine::Encode<N>,
    ) -> Result<Vec<[B::Word; N]>, Error> {
        let rules = self.engine.plan.rules();
        self.abb.set_bits(bits.max(rules.combining_bits()?))?;
        let values = combine::encode(self.abb, rules, encode, &self.weights)?;
        self.abb.set_bits(bits)?;
        Ok(values)
    }
}

impl<B: Gateway + 'static> WithSemiring for Prepare<'_, '_, B> {
    type Output = Result<Box<dyn AnyTable<B>>, Error>;

    fn call<const N: usize, S>(self, semiring: S) -> Self::Output
    where
        S: Semiring<N, Weight = Weight, Answer = Answer> + 'static,
    {
        let Prepare(combined, problem) = self;
        let oracle = &combined.engine.oracle;
        // On a tiny map, the place of the nearest source may be the widest number.
        let bits = oracle.bits(&semiring).max(MOST_NEAREST_SOURCES.ilog2());
        let values = if problem == Problem::Reliable {
            combined.abb.set_bits(bits)?;
            as_values(&combined.logarithms, combined.weights.len())?.to_vec()
        } else {
            combined.encode(bits, |weight| semiring.encode(weight))?
        };
        Ok(Box::new(Table { prepared: oracle.prepare(combined.abb, &semiring, &values)?, bits }))
    }
}
