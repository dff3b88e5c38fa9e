//! Factor once, ask often: the three parties on this machine, kept between questions.
//!
//! ```text
//! Session ---- a public task ----> holder 0   holder 1   dealer
//!    ^                             (shares)   (shares)   (none)
//!    +------- a parcel of the result --+----------+
//! ```
//!
//! `party` is what one thread does, and `threads` starts, asks and stops the three.

mod party;
mod threads;

use std::fmt;
use std::sync::Arc;

use hushpath_abb::{Error as BlackBoxError, Stats};
use hushpath_semiring::{MinPlus, Semiring, Weight, WeightFormat, encode_all};
use hushpath_sparse::Topology;

use self::party::Task;
use self::threads::Threads;
use crate::route::ROUTES_AT_ONCE;
use crate::{Error, Oracle, Plan, PlanOptions, Route, Router, Table, Targets};

/// One set of weights, shared and factorised once, that answers any number of questions.
///
/// The three parties are threads that run the real protocol, and each keeps its own shares until
/// the session is dropped. This gives no privacy from the machine itself, which has every share.
/// The parties know the ends of each question.
///
/// A question that is refused, such as one for an unknown vertex, leaves the session as it was.
/// A failure within the protocol ends it, and a panic in the semiring goes on in the caller.
///
/// ```
/// use hushpath_apc::semiring::{Answer, Bottleneck, Weight, WeightFormat};
/// use hushpath_apc::{Session, Topology};
///
/// let pipes = Topology::undirected(3, [(0, 1), (1, 2), (0, 2)])?;
/// let widest = Bottleneck::widest(WeightFormat::up_to(100), pipes.extent())?;
/// let mut session = Session::new(pipes, widest, [80, 60, 25].map(Weight::Open))?;
/// assert_eq!(session.distance(0, 2)?, Answer::Finite(60));
/// assert_eq!(session.pairs(&[[1, 0], [2, 1]])?, [80, 60].map(Answer::Finite));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Session<S = MinPlus, const N: usize = 1> {
    plan: Arc<Plan>,
    semiring: S,
    threads: Threads,
    /// Made for the first route.
    router: Option<Arc<Router>>,
}

impl<const N: usize, S: Semiring<N> + 'static> Session<S, N> {
    /// Plans the map, shares the weight of each arc, and factorises. Make the semiring for
    /// [`map.extent()`](Topology::extent).
    ///
    /// # Errors
    /// If the semiring was made for less than that, the weights do not fit it or are not one for
    /// each arc, the map cannot be [planned](PlanOptions::plan), or the protocol fails.
    pub fn new(
        map: Topology,
        semiring: S,
        weights: impl IntoIterator<Item = S::Weight>,
    ) -> Result<Self, Error> {
        Session::with_options(map, semiring, weights, PlanOptions::new())
    }

    /// As [`new`](Self::new), with an order, a limit or a link of your own. The link is emulated.
    /// It plans for many questions, whatever use the options name.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_options(
        map: Topology,
        semiring: S,
        weights: impl IntoIterator<Item = S::Weight>,
        options: PlanOptions,
    ) -> Result<Self, Error> {
        // Checked here, so that no later question can find the ring too narrow.
        semiring.extent().check_covers(map.extent())?;
        let words = encode_all(&semiring, weights)?;
        BlackBoxError::check_length(map.arc_count() * N, words.len())?;
        let plan = Arc::new(options.prepared().plan(map)?);
        let threads = Threads::start(&plan, &semiring, &words)?;
        Ok(Session { plan, semiring, threads, router: None })
    }

    /// The value from `source` to every vertex, in order.
    ///
    /// # Errors
    /// If `source` is no vertex, or the protocol fails.
    pub fn distances(&mut self, source: u32) -> Result<Vec<S::Answer>, Error> {
        self.table(&[source], Targets::All)
    }

    /// The value from `source` to `target`. The work follows what lies above the two in the
    /// elimination tree, and not the whole map.
    ///
    /// # Errors
    /// If either is no vertex, or the protocol fails.
    pub fn distance(&mut self, source: u32, target: u32) -> Result<S::Answer, Error> {
        self.pairs(&[[source, target]]).map(only)
    }

    /// The value from the source to the target of each pair. The pairs share their rounds.
    ///
    /// # Errors
    /// If an end is no vertex, or the protocol fails.
    pub fn pairs(&mut self, pairs: &[[u32; 2]]) -> Result<Vec<S::Answer>, Error> {
        answer(&mut self.threads, &self.semiring, &self.plan.pairs(pairs)?)
    }

    /// The values from each of `sources` to each of `targets`, source by source.
    ///
    /// # Errors
    /// If a source or a target is no vertex, or the protocol fails.
    pub fn table(&mut self, sources: &[u32], targets: Targets) -> Result<Vec<S::Answer>, Error> {
        answer(&mut self.threads, &self.semiring, &self.plan.table(sources, targets)?)
    }

    /// The map.
    pub fn topology(&self) -> &Topology {
        self.plan.topology()
    }

    /// What the factorisation and all questions so far have cost. The time leaves out planning.
    pub fn stats(&self) -> Stats {
        self.threads.stats()
    }
}

impl Session<MinPlus> {
    /// A session for shortest distances and routes, with weights of this format.
    ///
    /// # Errors
    /// If sums of such weights may not fit 64 bits, and as for [`new`](Self::new).
    pub fn shortest(
        map: Topology,
        format: WeightFormat,
        weights: impl IntoIterator<Item = Weight>,
    ) -> Result<Self, Error> {
        let semiring = MinPlus::shortest(format, map.extent())?;
        Session::new(map, semiring, weights)
    }

    /// A shortest route from `source` to `target`, or `None` if there is none.
    ///
    /// # Errors
    /// As for [`routes`](Self::routes).
    pub fn route(&mut self, source: u32, target: u32) -> Result<Option<Route>, Error> {
        self.routes(&[[source, target]]).map(only)
    }

    /// A shortest route for each pair, or `None` where there is none.
    ///
    /// Routes need the outcome of every comparison, and ties broken by hops. So the first one has
    /// the parties factorise once more, from the shares that they kept.
    ///
    /// # Errors
    /// If the semiring is not [`MinPlus::shortest`], an end is no vertex, distances and hops
    /// together may not fit 64 bits, or the protocol fails.
    pub fn routes(&mut self, pairs: &[[u32; 2]]) -> Result<Vec<Option<Route>>, Error> {
        if !self.semiring.is_shortest() {
            return Err(Error::NoRoutes);
        }
        self.topology().check_vertices(pairs.as_flattened())?;
        let mut routes = Vec::with_capacity(pairs.len());
        for batch in pairs.chunks(ROUTES_AT_ONCE) {
            let task = Task::Routes {
                router: self.router()?,
                shortest: self.semiring.clone(),
                pairs: batch.to_vec(),
            };
            let words = self.threads.ask(task)?;
            routes.extend(Route::decode_all(self.topology(), batch, &words)?);
        }
        Ok(routes)
    }

    fn router(&mut self) -> Result<Arc<Router>, Error> {
        if let Some(router) = &self.router {
            return Ok(Arc::clone(router));
        }
        let oracle = Oracle::of_plan(Arc::clone(&self.plan))?;
        let router = Router::without_sweep(oracle, self.semiring.format())?;
        Ok(Arc::clone(self.router.insert(Arc::new(router))))
    }
}

impl<S, const N: usize> fmt::Debug for Session<S, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("plan", &self.plan).finish_non_exhaustive()
    }
}

/// Has the parties solve each batch of `table` with the factor that they keep.
fn answer<const N: usize, S: Semiring<N>>(
    threads: &mut Threads,
    semiring: &S,
    table: &Table,
) -> Result<Vec<S::Answer>, Error> {
    let mut solve = |batch| Ok(threads.ask(Task::Solve(batch))?.as_chunks::<N>().0.to_vec());
    let mut answers = Vec::new();
    let mut next = Some(0);
    while let Some(done) = next {
        let rows;
        (rows, next) = table.next_rows(done, &mut solve)?;
        answers.extend(rows.into_iter().map(|value| semiring.decode(value)));
    }
    Ok(answers)
}

fn only<T>(mut answers: Vec<T>) -> T {
    answers.pop().expect("one pair has one answer")
}

#[cfg(test)]
mod tests {
    use hushpath_semiring::Answer;

    use super::*;

    /// Unit tests have a small budget, so each of these tables takes several batches.
    #[test]
    fn tables_past_the_budget_come_whole_and_in_order() {
        let ring = Topology::directed(30, (0..30).map(|vertex| (vertex, (vertex + 1) % 30)));
        let mut session =
            Session::shortest(ring.unwrap(), WeightFormat::up_to(2), [Weight::Open(2); 30])
                .unwrap();
        let all: Vec<_> = (0..30).collect();
        for targets in [&all[..], &all[5..17]] {
            let row = |from: u32| targets.iter().map(move |to| u64::from(to + 30 - from) % 30 * 2);
            let right: Vec<_> = (0..30).flat_map(row).map(Answer::Finite).collect();
            assert_eq!(session.table(&all, Targets::Only(targets)).unwrap(), right);
        }
    }
}
