//! The nearest of several sources, for every target, in one solve.
//!
//! Each source starts at its place in the list, below the last digit of the weights. The least
//! sum then has the distance in its high part, and in its low part the first source that gives it.

use std::fmt;

use hushpath_abb::{self as abb, BlackBox, Job, Outbox};
use hushpath_semiring::{
    Answer, MinPlus, Semiring, Unfit, Weight, WeightFormat, as_values, encode_all,
};
use hushpath_sparse::Topology;

use crate::direction::Direction;
use crate::program::Machine;
use crate::query::Solver;
use crate::tie_break::TieBreak;
use crate::{Error, Plan, PlanOptions, Query, Targets};

/// The public plan for finding the nearest of some public sources to each target. Of sources
/// that are as near, the earliest in the list is named. The receiver learns nothing of the others.
pub struct Nearest {
    plan: Plan,
    query: Query,
    sources: Vec<u32>,
    semiring: MinPlus,
    ranks: TieBreak,
}

/// The source from which the way to a target is shortest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NearestSource {
    /// The vertex.
    pub source: u32,
    /// The sum of the weights from there.
    pub distance: u64,
}

impl NearestSource {
    /// This source, at this distance.
    pub fn new(source: u32, distance: u64) -> Self {
        NearestSource { source, distance }
    }
}

impl Nearest {
    /// Plans for these sources and targets, and for weights of this format.
    ///
    /// # Errors
    /// If a source or a target is no vertex, the ranked distances may not fit 64 bits, or the map
    /// cannot be [planned](PlanOptions::plan).
    pub fn new(
        map: Topology,
        sources: &[u32],
        targets: Targets,
        format: WeightFormat,
        options: PlanOptions,
    ) -> Result<Nearest, Error> {
        map.check_vertices(sources)?;
        let plan = options.plan(map)?;
        let mut solver = Solver::new(&plan, Direction::Forward, 1);
        solver.want(targets)?;
        let first_start = solver.reserve_starts(sources.len())?;
        // A rank is less than the dearest arc, so it counts as one more hop.
        solver.solve_from_all(sources, first_start, 1);
        let query = solver.finish()?;
        let ranks = TieBreak::new(format, sources.len().max(1))?;
        let semiring = MinPlus::shortest(ranks.format(), query.extent())?;
        Ok(Nearest { plan, query, sources: sources.to_vec(), semiring, ranks })
    }

    /// The ring width that it needs.
    pub fn bits(&self) -> u32 {
        self.semiring.bits()
    }

    /// The words that an owner shares for the weights of all arcs, in order.
    ///
    /// # Errors
    /// If a weight does not fit the format.
    pub fn encode(&self, weights: impl IntoIterator<Item = Weight>) -> Result<Vec<u64>, Unfit> {
        encode_all(&self.semiring, weights.into_iter().map(|weight| self.ranks.apply(weight, 0)))
    }

    /// The parties' work, on the encoded weights.
    pub fn job(&self) -> impl Job<Error = Error> {
        NearestJob(self)
    }

    /// For each target, from what the job delivered: its nearest source, if any reaches it.
    ///
    /// # Errors
    /// If the words are not one for each target.
    pub fn decode(&self, words: &[u64]) -> Result<Vec<Option<NearestSource>>, Error> {
        abb::Error::check_length(self.query.results.len(), words.len())?;
        let nearest = |&word: &u64| {
            let Answer::Finite(ranked) = self.semiring.decode([word]) else { return None };
            let (distance, rank) = self.ranks.split(ranked);
            Some(NearestSource { source: *self.sources.get(rank as usize)?, distance })
        };
        Ok(words.iter().map(nearest).collect())
    }
}

impl fmt::Debug for Nearest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Nearest").field("plan", &self.plan).finish_non_exhaustive()
    }
}

struct NearestJob<'a>(&'a Nearest);

impl Job for NearestJob<'_> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let Nearest { plan, query, sources, semiring, .. } = self.0;
        let factor = plan.factor(abb, semiring, as_values(inputs, plan.map.arc_count())?)?;
        let ranks = (0..sources.len() as u64).map(|rank| [abb.constant(rank)]).collect();
        let mut values = factor.sweep(&mut Machine::new(abb, semiring), query, ranks)?;
        semiring.finish(abb, &mut values)?;
        Ok(outbox.deliver(abb, values.as_flattened())?)
    }
}
