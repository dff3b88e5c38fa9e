//! Answers by solves over the factor, in batches of bounded memory.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use hushpath_abb::BlackBox;
use hushpath_semiring::{Extent, Semiring};

use super::{Ends, Goal, Method, Question, lock};
use crate::direction::Direction;
use crate::query::Solver;
use crate::{Error, Factor, Plan, Query, Targets};

/// A batch stops taking solves at this many terms and results, which is a few hundred megabytes.
pub(super) const BATCH_BUDGET: usize = if cfg!(test) { 200 } else { 1 << 24 };
/// The dealer runs ahead of the holders, but seldom by more than a batch.
const KEPT_BATCHES: usize = 2;

/// The solves that answer a question.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Solves {
    /// One from each start, for each band of the other side in turn. Backwards, a band's rows are
    /// complete only with its last solve.
    Each { direction: Direction, starts: Ends, count: usize, bands: Vec<Ends> },
    /// One from each of these sources to targets of its own.
    Pairs(Vec<(u32, Vec<u32>)>),
    /// A single one, from all of these at once.
    Joint { starts: Vec<u32>, are_hidden: bool, targets: Ends },
}

/// Solves, as they are recorded. Those of a batch share all their rounds.
#[derive(Debug)]
pub(crate) struct Batches {
    pub(crate) solves: Solves,
    pub(crate) first: Arc<Query>,
    /// The last batches recorded, each after this many solves. Parties that are threads of one
    /// process take them from here.
    later: Mutex<VecDeque<(usize, Arc<Query>)>>,
}

impl Solves {
    /// `method` must be the question's own, and no lookup.
    pub(crate) fn new(question: &Question, method: Method, vertices: usize) -> Solves {
        let Question { goal, sources, targets, .. } = question;
        let listed = |ends: &Ends| ends.public(0..ends.len(vertices));
        if *goal == Goal::Nearest {
            let are_hidden = sources.hidden() > 0;
            let starts = listed(if are_hidden { &Ends::All } else { sources }).unwrap_or_default();
            return Solves::Joint { starts, are_hidden, targets: targets.clone() };
        }
        if *goal == Goal::Pairs {
            let [sources, targets] =
                [sources, targets].map(|ends| listed(ends).unwrap_or_default());
            let mut targets = targets.into_iter();
            let solve = |same: &[u32]| (same[0], targets.by_ref().take(same.len()).collect());
            return Solves::Pairs(sources.chunk_by(u32::eq).map(solve).collect());
        }
        if method == Method::Forward {
            let count = sources.len(vertices);
            let bands = vec![targets.clone()];
            return Solves::Each {
                direction: Direction::Forward,
                starts: sources.clone(),
                count,
                bands,
            };
        }
        let count = targets.len(vertices);
        let sources = listed(sources).unwrap_or_default();
        let bands = sources.chunks(BATCH_BUDGET / count).map(|band| Ends::Listed(band.to_vec()));
        let starts = targets.clone();
        Solves::Each { direction: Direction::Backward, starts, count, bands: bands.collect() }
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Solves::Each { count, bands, .. } => count * bands.len(),
            Solves::Pairs(solves) => solves.len(),
            Solves::Joint { .. } => 1,
        }
    }

    /// The batch that follows the first `done` solves.
    fn record(&self, plan: &Plan, done: usize) -> Result<Query, Error> {
        match self {
            Solves::Each { direction, starts, count, bands } => {
                let wanted = bands[done / count.max(&1)].as_targets();
                let left = done % count.max(&1)..*count;
                match starts.public(left.clone()) {
                    Some(starts) => plan.query_within(*direction, &starts, wanted, BATCH_BUDGET),
                    None => {
                        let each = plan.factor_slots() + 4 * plan.map.vertex_count();
                        let at_once = (BATCH_BUDGET / each.max(1)).max(1);
                        plan.hidden_query_in(*direction, left.len().min(at_once), wanted)
                    }
                }
            }
            Solves::Pairs(solves) => {
                let mut solver = Solver::new(plan, Direction::Forward, solves.len() - done);
                for (source, targets) in &solves[done..] {
                    solver.want(Targets::Only(targets))?;
                    solver.solve_from(*source);
                    if solver.size() >= BATCH_BUDGET {
                        break;
                    }
                }
                solver.finish()
            }
            Solves::Joint { starts, targets, .. } => {
                let mut solver = Solver::new(plan, Direction::Forward, 1);
                solver.want(targets.as_targets())?;
                let first_start = solver.reserve_starts(starts.len())?;
                solver.solve_from_all(starts, first_start, 0);
                solver.finish()
            }
        }
    }

    fn has_hidden_starts(&self) -> bool {
        matches!(
            self,
            Solves::Each { starts: Ends::Hidden(_), .. } | Solves::Joint { are_hidden: true, .. }
        )
    }
}

impl Batches {
    pub(crate) fn new(plan: &Plan, solves: Solves) -> Result<Self, Error> {
        Ok(Batches { first: Arc::new(solves.record(plan, 0)?), solves, later: Mutex::default() })
    }

    pub(crate) fn extent(&self, plan: &Plan) -> Extent {
        let extent = self.first.extent();
        let is_whole = self.first.solves == self.solves.len();
        let extent = if is_whole { extent } else { extent.with_hops(plan.map.extent().hops()) };
        if self.solves.has_hidden_starts() { extent.with_hidden_starts() } else { extent }
    }

    /// Hands over the unfinished values, source by source, as soon as whole rows are there.
    pub(crate) fn solve<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        abb: &mut B,
        plan: &Plan,
        factor: &Factor<S, B::Word, N>,
        hidden: &[B::Word],
        mut receive: impl FnMut(&mut B, Vec<[B::Word; N]>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut done = 0;
        let mut columns = Vec::new();
        loop {
            let batch = self.batch(plan, done)?;
            let starts = &hidden[done % hidden.len().max(1)..][..batch.hidden_starts];
            let values = factor.sweep_from_hidden(abb, &batch, starts)?;
            done += batch.solves;
            if let Solves::Each { direction: Direction::Backward, count, .. } = self.solves {
                columns.extend(values);
                if done.is_multiple_of(count) {
                    receive(abb, transposed(&std::mem::take(&mut columns), count))?;
                }
            } else {
                receive(abb, values)?;
            }
            if done >= self.solves.len() {
                return Ok(());
            }
        }
    }

    /// The lock is held while recording, so that another party waits instead of recording too.
    fn batch(&self, plan: &Plan, done: usize) -> Result<Arc<Query>, Error> {
        if done == 0 {
            return Ok(Arc::clone(&self.first));
        }
        let mut kept = lock(&self.later);
        if let Some((_, batch)) = kept.iter().find(|(after, _)| *after == done) {
            return Ok(Arc::clone(batch));
        }
        if kept.len() == KEPT_BATCHES {
            kept.pop_front();
        }
        let batch = Arc::new(self.solves.record(plan, done)?);
        kept.push_back((done, Arc::clone(&batch)));
        Ok(batch)
    }
}

/// The values of a matrix of this many rows, column by column.
fn transposed<T: Copy>(values: &[T], rows: usize) -> Vec<T> {
    let columns = values.len() / rows;
    (0..values.len()).map(|at| values[at % rows * columns + at / rows]).collect()
}
