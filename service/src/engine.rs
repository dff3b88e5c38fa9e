//! The secret work, as one text for all three servers.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use hushpath_abb::{self as abb, BlackBox, Gateway, Parcel};
use hushpath_apc::{Factor, PreparedRouter, Query, Router, Targets, pick_hidden};
use hushpath_semiring::{Answer, Problem, Semiring, Weight, WithSemiring, as_values};

use crate::combine::{self, Contribution};
use crate::coverage::Coverage;
use crate::envelope::Named;
use crate::request::{Ends, Request, Subject};
use crate::{Error, Plan, Refusal};

/// The public schedules of a plan.
pub(crate) struct Engine {
    plan: Arc<Plan>,
    schedule: Schedule,
    /// From one hidden source to all vertices, the commonest query, is compiled at the start.
    from_hidden: Option<Arc<Query>>,
    latest: Mutex<Option<(Shape, Arc<Query>)>>,
}

enum Schedule {
    Tables(Box<hushpath_apc::Plan>),
    Routes(Box<Router>),
}

/// A query's sources and targets, as the schedule sees them.
type Shape = (Ends, Ends);

/// One party's shares of the factors of all that is served.
pub(crate) struct Factors<B: BlackBox> {
    tables: BTreeMap<Problem, Box<dyn AnyFactor<B>>>,
    routes: Option<PreparedRouter<B::Word>>,
}

/// A factor of any semiring.
trait AnyFactor<B: BlackBox>: Send + Sync {
    fn bits(&self) -> u32;

    /// Given the words of the hidden sources and targets.
    fn values(
        &self,
        abb: &mut B,
        query: &Query,
        hidden: [&[B::Word]; 2],
        vertices: usize,
    ) -> Result<Vec<B::Word>, Error>;
}

/// The owners' words, combined, and a black box to factorise them in.
struct Combined<'a, A: BlackBox> {
    engine: &'a Engine,
    abb: &'a mut A,
    set_bits: fn(&mut A, u32) -> Result<(), abb::Error>,
    weights: Vec<A::Word>,
    logarithms: Vec<A::Word>,
}

struct Factorise<'a, 'b, A: BlackBox, B>(
    &'a mut Combined<'b, A>,
    Problem,
    std::marker::PhantomData<B>,
);

impl Engine {
    pub(crate) fn new(plan: Arc<Plan>) -> Result<Engine, Error> {
        let schedule = match plan.rules().routes {
            true => Schedule::Routes(Box::new(plan.router()?)),
            false => Schedule::Tables(Box::new(plan.schedule()?)),
        };
        let mut engine = Engine { plan, schedule, from_hidden: None, latest: Mutex::default() };
        if engine.plan.rules().problems().next().is_some() {
            engine.from_hidden = Some(Arc::new(engine.tables().hidden_query(1, Targets::All)?));
        }
        Ok(engine)
    }

    /// Combines the owners' parcels, and factorises for each semiring and for routes.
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
        Combined { engine: self, abb, set_bits: B::set_bits, weights, logarithms }.factorise()
    }

    /// This party's parcel of one slice of a checked request, and the time that went on planning.
    pub(crate) fn answer<B: Gateway>(
        &self,
        abb: &mut B,
        factors: &Factors<B>,
        request: &Request,
        slice: usize,
        secrets: &Parcel,
    ) -> Result<(Parcel, Duration), Error> {
        let secrets = abb.input(secrets)?;
        let (sources, targets) = secrets.split_at(request.sources.hidden());
        let not_served = || Refusal::NotServed { subject: request.subject.name() };
        let Subject::Table(Named(problem)) = request.subject else {
            let (Schedule::Routes(router), Some(prepared)) = (&self.schedule, &factors.routes)
            else {
                return Err(not_served().into());
            };
            abb.set_bits(router.bits())?;
            let end = |ends: &Ends, hidden: &[B::Word]| match ends.public(0..1) {
                Some(vertex) => abb.constant(vertex[0].into()),
                None => hidden[0],
            };
            let ends = [end(&request.sources, sources), end(&request.targets, targets)];
            let words = router.route(abb, prepared, ends)?;
            return Ok((abb.open(&words), Duration::ZERO));
        };

        let (start, positions) = (Instant::now(), request.slice(&self.plan, slice));
        let (sliced, sources) = match request.sources.public(positions.clone()) {
            Some(vertices) => (Ends::Listed(vertices), sources),
            None => (Ends::Hidden(positions.len() as u32), &sources[positions]),
        };
        let query = self.query((
            sliced,
            if targets.is_empty() { request.targets.clone() } else { Ends::All },
        ))?;
        let (planning, factor) =
            (start.elapsed(), factors.tables.get(&problem).ok_or_else(not_served)?);
        abb.set_bits(factor.bits())?;
        let words = factor.values(abb, &query, [sources, targets], self.plan.ids().len())?;
        Ok((abb.open(&words), planning))
    }

    fn tables(&self) -> &hushpath_apc::Plan {
        match &self.schedule {
            Schedule::Tables(plan) => plan,
            Schedule::Routes(router) => router.plan(),
        }
    }

    fn query(&self, shape: Shape) -> Result<Arc<Query>, Error> {
        if let (Some(query), (Ends::Hidden(1), Ends::All)) = (&self.from_hidden, &shape) {
            return Ok(Arc::clone(query));
        }
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let query = match (latest.take().filter(|(known, _)| *known == shape), &shape) {
            (Some((_, query)), _) => query,
            (None, (sources, targets)) => {
                let targets = if let Ends::Listed(vertices) = targets {
                    Targets::Only(vertices)
                } else {
                    Targets::All
                };
                Arc::new(match sources {
                    Ends::Listed(vertices) => self.tables().query(vertices, targets)?,
                    hidden => self.tables().hidden_query(hidden.hidden(), targets)?,
                })
            }
        };
        *latest = Some((shape, Arc::clone(&query)));
        Ok(query)
    }
}

impl<B: BlackBox> Factors<B> {
    pub(crate) fn none() -> Self {
        Factors { tables: BTreeMap::new(), routes: None }
    }
}

impl<A: BlackBox> Combined<'_, A> {
    fn factorise<B: BlackBox<Word = A::Word> + 'static>(mut self) -> Result<Factors<B>, Error> {
        let (engine, mut factors) = (self.engine, Factors::none());
        for problem in engine.plan.rules().problems() {
            let factor = engine
                .plan
                .with_semiring(problem, Factorise(&mut self, problem, Default::default()))??;
            factors.tables.insert(problem, factor);
        }
        if let Schedule::Routes(router) = &engine.schedule {
            let costs = self.encode(router.bits(), |weight| Ok([router.encode([weight])?[0]]))?;
            factors.routes = Some(router.prepare(self.abb, costs.as_flattened())?);
        }
        Ok(factors)
    }

    /// Each arc's value, with the black box left in a ring of `bits`.
    fn encode<const N: usize>(
        &mut self,
        bits: u32,
        encode: impl combine::Encode<N>,
    ) -> Result<Vec<[A::Word; N]>, Error> {
        let rules = self.engine.plan.rules();
        (self.set_bits)(self.abb, bits.max(rules.combining_bits()?))?;
        let values = combine::encode(self.abb, rules, encode, &self.weights)?;
        (self.set_bits)(self.abb, bits)?;
        Ok(values)
    }
}

impl<A: BlackBox, B: BlackBox<Word = A::Word> + 'static> WithSemiring for Factorise<'_, '_, A, B> {
    type Output = Result<Box<dyn AnyFactor<B>>, Error>;

    fn call<const N: usize, S>(self, semiring: S) -> Self::Output
    where
        S: Semiring<N, Weight = Weight, Answer = Answer> + 'static,
    {
        let Factorise(combined, problem, _) = self;
        // A bottleneck's ring can be too narrow for a hidden vertex's number.
        let bits =
            semiring.bits().max(combined.engine.plan.ids().len().next_power_of_two().ilog2());
        let values = if problem == Problem::Reliable {
            (combined.set_bits)(combined.abb, bits)?;
            as_values(&combined.logarithms, combined.weights.len())?.to_vec()
        } else {
            combined.encode(bits, |weight| semiring.encode(weight))?
        };
        Ok(Box::new((combined.engine.tables().factor(combined.abb, &semiring, &values)?, bits)))
    }
}

impl<const N: usize, S: Semiring<N>, B: BlackBox> AnyFactor<B> for (Factor<S, B::Word, N>, u32) {
    fn bits(&self) -> u32 {
        self.1
    }

    fn values(
        &self,
        abb: &mut B,
        query: &Query,
        [sources, targets]: [&[B::Word]; 2],
        vertices: usize,
    ) -> Result<Vec<B::Word>, Error> {
        let rows = self.0.solve_hidden(abb, query, sources)?;
        Ok(if targets.is_empty() { rows } else { pick_hidden(abb, &rows, vertices, targets)? }
            .into_flattened())
    }
}
