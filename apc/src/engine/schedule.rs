//! A question with its public work done, and the job that answers it from the weights.

use std::sync::Arc;

use hushpath_abb::{BlackBox, Job, Outbox};
use hushpath_semiring::{Extent, Semiring, as_values};

use super::prepared::{Parts, shortest_of};
use super::solves::{Batches, Solves};
use super::tagged::place_bits;
use super::{Engine, Goal, Method, Needs, Question, lock};
use crate::Error;

/// A question, and the way that it will be answered. It is public, and can be run many times.
#[derive(Clone, Debug)]
pub struct Schedule {
    pub(super) engine: Engine,
    pub(super) question: Question,
    pub(super) way: Way,
    extent: Extent,
}

#[derive(Clone, Debug)]
pub(super) enum Way {
    Solves(Arc<Batches>),
    Lookup,
    Routes,
}

impl Engine {
    /// Picks the cheapest way to answer `question`, given what is `prepared` already.
    ///
    /// # Errors
    /// If an end is no vertex, the lists of pairs differ in length, or the work needs over 2^32
    /// values at once.
    pub fn schedule(&self, question: Question, prepared: Needs) -> Result<Schedule, Error> {
        question.check(self.topology())?;
        let vertices = self.topology().vertex_count();
        let (way, extent) = match question.method(vertices, prepared) {
            _ if question.is_for_routes() && self.has_positive_weights => {
                (Way::Routes, self.oracle()?.extent())
            }
            // Other routes have a semiring of their own, and the caller's only encodes the weights.
            _ if question.is_for_routes() => (Way::Routes, self.plan.extent_with(0)),
            Method::Lookup => (Way::Lookup, self.oracle()?.extent()),
            method => {
                let of_vertices = question.between_vertices(self.topology());
                let batches = self.record(Solves::new(&of_vertices, method, vertices))?;
                let extent = batches.extent(&self.plan);
                // An offset may be the zero.
                let extent = if question.has_places() { extent.with_hidden_ends() } else { extent };
                (Way::Solves(batches), extent)
            }
        };
        Ok(Schedule { engine: self.clone(), question, way, extent })
    }

    fn record(&self, solves: Solves) -> Result<Arc<Batches>, Error> {
        if let Some(last) = lock(&self.later.solves).as_ref().filter(|last| last.solves == solves) {
            return Ok(Arc::clone(last));
        }
        // Other questions go on while this one is recorded.
        let batches = Arc::new(Batches::new(&self.plan, solves)?);
        *lock(&self.later.solves) = Some(Arc::clone(&batches));
        Ok(batches)
    }
}

impl Schedule {
    /// The engine that made it.
    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// What must be prepared before it can be answered.
    pub fn needs(&self) -> Needs {
        match self.way {
            Way::Solves(_) => Needs::FACTOR,
            Way::Lookup => Needs::ROWS,
            Way::Routes => self.engine.implied(Needs::ROUTES),
        }
    }

    /// How many words the asker shares.
    pub fn shared_words(&self) -> usize {
        self.question.shared_words()
    }

    /// The tightest extent to make the semiring for.
    pub fn extent(&self) -> Extent {
        self.extent
    }

    /// The width of the ring that it runs in.
    ///
    /// # Errors
    /// If `semiring` was made for a smaller extent, or is not for shortest paths where the question
    /// needs that, or if the values may not fit 64 bits.
    pub fn bits<const N: usize>(&self, semiring: &impl Semiring<N>) -> Result<u32, Error> {
        semiring.extent().check_covers(self.extent)?;
        let bits = match self.question.is_for_distances {
            true if self.question.is_for_routes() => {
                self.engine.bits(semiring.as_shortest().ok_or(Error::NoRoutes)?, self.needs())?
            }
            true => self.engine.bits(shortest_of(semiring)?, self.needs())?,
            false => self.engine.bits(semiring, self.needs())?,
        };
        if self.question.within.is_some() || self.question.has_places() {
            shortest_of(semiring)?;
        }
        let is_nearest = self.question.goal == Goal::Nearest;
        Ok(if is_nearest { bits.max(place_bits(self.sources())) } else { bits })
    }

    /// The parties' whole work for this question alone. Its inputs are the encoded weights and
    /// then the asker's words of the sources and the targets, and it delivers the answer in batches.
    pub fn job<'a, const N: usize, S: Semiring<N>>(
        &'a self,
        semiring: &'a S,
    ) -> impl Job<Error = Error> + use<'a, N, S> {
        OneQuestion::<S, N> { schedule: self, semiring }
    }

    pub(super) fn sources(&self) -> usize {
        self.question.sources.len(self.engine.topology().vertex_count())
    }
}

struct OneQuestion<'a, S, const N: usize> {
    schedule: &'a Schedule,
    semiring: &'a S,
}

impl<S: Semiring<N>, const N: usize> Job for OneQuestion<'_, S, N> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let OneQuestion { schedule, semiring } = *self;
        let engine = &schedule.engine;
        let hidden = schedule.shared_words();
        let (weights, hidden) = inputs.split_at(inputs.len().saturating_sub(hidden));
        let weights = as_values(weights, engine.topology().arc_count())?;
        let mut parts = Parts::default();
        parts.prepare(abb, engine, semiring, weights, schedule.needs())?;
        parts.answer(abb, semiring, &[(schedule, hidden)], &mut |abb, _, words| {
            outbox.deliver(abb, words)
        })
    }
}
