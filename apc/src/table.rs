//! Values between public vertices, in batches of bounded memory.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use hushpath_abb::{BlackBox, Job, Local, Outbox};
use hushpath_semiring::{Extent, Semiring, as_values, decode_all, encode_all};

use crate::direction::Direction;
use crate::query::Solver;
use crate::{Error, Plan, Query, Targets};

/// A batch stops taking solves at this many terms and results, which is a few hundred megabytes.
const BATCH_BUDGET: usize = if cfg!(test) { 200 } else { 1 << 24 };
/// With more targets than this, too few sources' rows fit the budget for backward solves to pay.
const MOST_BACKWARD_TARGETS: usize = BATCH_BUDGET.isqrt();
/// The dealer runs ahead of the holders, but seldom by more than a batch.
const KEPT_BATCHES: usize = 2;

/// A many-to-many solve from one factor. The solves of a batch share all their rounds.
#[derive(Debug)]
pub struct Table<'a> {
    plan: &'a Plan,
    solves: Solves,
    first_batch: Arc<Query>,
    /// The last batches recorded, each after this many solves. Parties that are threads of one
    /// process take them from here.
    later_batches: Mutex<VecDeque<(usize, Arc<Query>)>>,
}

/// The solves that make up a table.
#[derive(Debug)]
enum Solves {
    /// One from each source.
    Forward { sources: Vec<u32>, targets: Option<Vec<u32>> },
    /// One back from each target, for each band of sources in turn. A band's rows are complete
    /// only with its last solve.
    Backward { bands: Vec<Vec<u32>>, targets: Vec<u32> },
    /// One from each of these sources to targets of its own.
    Pairs(Vec<(u32, Vec<u32>)>),
}

impl Plan {
    /// The values from each of `sources` to each of `targets`, source by source. With far fewer
    /// targets than sources, they come from solves back from the targets.
    ///
    /// # Errors
    /// If a source or a target is no vertex, or one solve needs over 2^32 values.
    pub fn table(&self, sources: &[u32], targets: Targets) -> Result<Table<'_>, Error> {
        self.map.check_vertices(sources)?;
        let most_backward = MOST_BACKWARD_TARGETS.min(sources.len() / 2);
        let solves = match targets {
            Targets::Only(targets) if (1..=most_backward).contains(&targets.len()) => {
                self.map.check_vertices(targets)?;
                let bands = sources.chunks(BATCH_BUDGET / targets.len()).map(<[u32]>::to_vec);
                Solves::Backward { bands: bands.collect(), targets: targets.to_vec() }
            }
            Targets::Only(targets) => {
                Solves::Forward { sources: sources.to_vec(), targets: Some(targets.to_vec()) }
            }
            Targets::All => Solves::Forward { sources: sources.to_vec(), targets: None },
        };
        Table::new(self, solves)
    }

    /// The value from the source to the target of each pair, in order. The work follows the
    /// fronts above the two ends, and neighbouring pairs with one source share a solve.
    ///
    /// # Errors
    /// If a source or a target is no vertex, or one solve needs over 2^32 values.
    pub fn pairs(&self, pairs: &[[u32; 2]]) -> Result<Table<'_>, Error> {
        self.map.check_vertices(pairs.as_flattened())?;
        let solve = |pairs: &[[u32; 2]]| (pairs[0][0], pairs.iter().map(|pair| pair[1]).collect());
        Table::new(self, Solves::Pairs(pairs.chunk_by(|a, b| a[0] == b[0]).map(solve).collect()))
    }
}

impl Solves {
    fn len(&self) -> usize {
        match self {
            Solves::Forward { sources, .. } => sources.len(),
            Solves::Backward { bands, targets } => bands.len() * targets.len(),
            Solves::Pairs(solves) => solves.len(),
        }
    }

    /// The batch that follows the first `done` solves.
    fn record(&self, plan: &Plan, done: usize) -> Result<Query, Error> {
        match self {
            Solves::Forward { sources, targets } => {
                let targets = targets.as_deref().map_or(Targets::All, Targets::Only);
                plan.query_within(Direction::Forward, &sources[done..], targets, BATCH_BUDGET)
            }
            Solves::Backward { bands, targets } => {
                let band = Targets::Only(&bands[done / targets.len()]);
                let targets = &targets[done % targets.len()..];
                plan.query_within(Direction::Backward, targets, band, BATCH_BUDGET)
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
        }
    }
}

impl<'a> Table<'a> {
    fn new(plan: &'a Plan, solves: Solves) -> Result<Self, Error> {
        let first_batch = Arc::new(solves.record(plan, 0)?);
        Ok(Table { plan, solves, first_batch, later_batches: Mutex::default() })
    }
}

impl Table<'_> {
    /// The extent to make the semiring for.
    pub fn extent(&self) -> Extent {
        if self.first_batch.solves == self.solves.len() {
            self.first_batch.extent()
        } else {
            self.plan.map.extent()
        }
    }

    /// The width of the ring to run [`job`](Self::job) in.
    pub fn bits<const N: usize>(&self, semiring: &impl Semiring<N>) -> u32 {
        semiring.bits()
    }

    /// Shares the weights among three threads, runs the real protocol, and returns the answers.
    /// This gives no privacy from the machine that it runs on.
    ///
    /// # Errors
    /// If the semiring was not made for [`extent`](Self::extent), or the weights do not fit it or
    /// are not one for each arc.
    pub fn run_locally<const N: usize, S: Semiring<N>>(
        &self,
        semiring: &S,
        weights: impl IntoIterator<Item = S::Weight>,
    ) -> Result<Vec<S::Answer>, Error> {
        let parties = Local::new(self.bits(semiring)).network(self.plan.options.network);
        let (opened, _) = parties.run(&self.job(semiring), &encode_all(semiring, weights)?)?;
        Ok(decode_all(semiring, &opened)?)
    }

    /// The parties' work: it takes the encoded weights, factorises, and delivers batch by batch.
    pub fn job<'a, const N: usize, S: Semiring<N>>(
        &'a self,
        semiring: &'a S,
    ) -> impl Job<Error = Error> + use<'a, N, S> {
        TableJob::<S, N> { table: self, semiring }
    }

    /// Runs the batches that follow the first `done` solves, until their rows are complete. Returns
    /// those rows, and the number of solves to go on from unless the table is finished.
    pub(crate) fn next_rows<T: Copy>(
        &self,
        mut done: usize,
        mut solve: impl FnMut(Arc<Query>) -> Result<Vec<T>, Error>,
    ) -> Result<(Vec<T>, Option<usize>), Error> {
        let mut values = Vec::new();
        let rows = loop {
            let batch = self.batch(done)?;
            done += batch.solves;
            let solved = solve(batch)?;
            let Solves::Backward { targets, .. } = &self.solves else { break solved };
            // A backward solve gives a column, so a band has rows only after its last target.
            values.extend(solved);
            if done.is_multiple_of(targets.len()) {
                break transposed(&values, targets.len());
            }
        };
        Ok((rows, (done < self.solves.len()).then_some(done)))
    }

    /// The lock is held while recording, so that another party waits instead of recording too.
    fn batch(&self, done: usize) -> Result<Arc<Query>, Error> {
        if done == 0 {
            return Ok(Arc::clone(&self.first_batch));
        }
        let mut kept = self.later_batches.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, batch)) = kept.iter().find(|(after, _)| *after == done) {
            return Ok(Arc::clone(batch));
        }
        if kept.len() == KEPT_BATCHES {
            kept.pop_front();
        }
        let batch = Arc::new(self.solves.record(self.plan, done)?);
        kept.push_back((done, Arc::clone(&batch)));
        Ok(batch)
    }
}

struct TableJob<'a, S, const N: usize> {
    table: &'a Table<'a>,
    semiring: &'a S,
}

impl<S: Semiring<N>, const N: usize> Job for TableJob<'_, S, N> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let plan = self.table.plan;
        let factor = plan.factor(abb, self.semiring, as_values(inputs, plan.map.arc_count())?)?;
        let mut next = Some(0);
        while let Some(done) = next {
            let rows;
            (rows, next) = self.table.next_rows(done, |batch| factor.solve(abb, &batch))?;
            outbox.deliver(abb, rows.as_flattened())?;
        }
        Ok(())
    }
}

/// The values of a matrix of this many rows, column by column.
fn transposed<T: Copy>(values: &[T], rows: usize) -> Vec<T> {
    let columns = values.len() / rows;
    (0..values.len()).map(|at| values[at % rows * columns + at / rows]).collect()
}

#[cfg(test)]
mod tests {
    use hushpath_semiring::{Answer, MinPlus, Weight, WeightFormat};

    use super::*;
    use crate::Topology;

    /// Checks a table on a one-way ring against the distances of these pairs.
    fn check_batches(table: impl Fn(&Plan) -> Result<Table, Error>, pairs: &[[u32; 2]]) {
        let ring = (0..30).map(|vertex| (vertex, (vertex + 1) % 30));
        let plan = Plan::new(Topology::directed(30, ring).unwrap()).unwrap();
        let table = table(&plan).unwrap();
        assert!(3 * table.first_batch.solves < table.solves.len());

        let shortest = MinPlus::shortest(WeightFormat::up_to(2), table.extent()).unwrap();
        let right = |&[from, to]: &[u32; 2]| Answer::Finite(u64::from(to + 30 - from) % 30 * 2);
        let right: Vec<_> = pairs.iter().map(right).collect();
        assert_eq!(table.run_locally(&shortest, [Weight::Open(2); 30]).unwrap(), right);
    }

    fn all_pairs(sources: &[u32], targets: &[u32]) -> Vec<[u32; 2]> {
        sources.iter().flat_map(|&from| targets.iter().map(move |&to| [from, to])).collect()
    }

    #[test]
    fn a_table_past_the_budget_comes_in_batches() {
        let all: Vec<_> = (0..30).collect();
        check_batches(|plan| plan.table(&all, Targets::All), &all_pairs(&all, &all));

        let few = &all[5..17];
        let backward = |plan: &'_ Plan| {
            matches!(
                plan.table(&all, Targets::Only(few)),
                Ok(Table { solves: Solves::Backward { .. }, .. })
            )
        };
        assert!(backward(&Plan::new(Topology::directed(30, []).unwrap()).unwrap()));
        check_batches(|plan| plan.table(&all, Targets::Only(few)), &all_pairs(&all, few));

        let pairs: Vec<_> = (0..200).map(|nth| [nth / 2 * 7 % 30, nth * nth % 30]).collect();
        check_batches(|plan| plan.pairs(&pairs), &pairs);
    }
}
