//! Factor once, ask often: the three parties on this machine, kept between questions.

mod options;
mod threads;

use std::fmt;

use hushpath_abb::{Security, Stats};
use hushpath_semiring::{MinPlus, Semiring, Unfit, Weight, WeightFormat, decode_all};
use hushpath_sparse::Topology;

pub use self::options::SessionOptions;
use self::threads::Threads;
use crate::engine::{Ends, Engine, Goal, Needs, Question};
use crate::route::ROUTES_AT_ONCE;
use crate::{Error, NearestSource, PlanOptions, Route, Targets};

/// One set of weights, shared and factorised once, that answers any number of questions.
///
/// The three parties are threads that run the real protocol, and each keeps its own shares until
/// the session is dropped. This gives no privacy from the machine itself, which has every share.
/// The parties know the ends of each question, unless [`SessionOptions`] hides them.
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
    engine: Engine,
    semiring: S,
    threads: Threads,
    security: Security,
    /// Whether the sources are hidden, and whether the targets are.
    hides: [bool; 2],
    prepared: Needs,
    within: Option<u64>,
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
        SessionOptions::new().start(map, semiring, weights)
    }

    /// As [`new`](Self::new), with these [options of the plan](SessionOptions::plan).
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_options(
        map: Topology,
        semiring: S,
        weights: impl IntoIterator<Item = S::Weight>,
        options: PlanOptions,
    ) -> Result<Self, Error> {
        SessionOptions::new().plan(options).start(map, semiring, weights)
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
        let words = self.ask_of_pairs(Goal::Pairs, pairs)?;
        Ok(decode_all(&self.semiring, &words)?)
    }

    /// The values from each of `sources` to each of `targets`, source by source.
    ///
    /// # Errors
    /// If a source or a target is no vertex, or the protocol fails.
    pub fn table(&mut self, sources: &[u32], targets: Targets) -> Result<Vec<S::Answer>, Error> {
        let words = self.ask(Goal::Table, sources, targets)?;
        Ok(decode_all(&self.semiring, &words)?)
    }

    /// The map.
    pub fn topology(&self) -> &Topology {
        self.engine.topology()
    }

    /// What the factorisation and all questions so far have cost. The time leaves out planning.
    pub fn stats(&self) -> Stats {
        self.threads.stats
    }

    fn ask_of_pairs(&mut self, goal: Goal, pairs: &[[u32; 2]]) -> Result<Vec<u64>, Error> {
        let (sources, targets): (Vec<_>, Vec<_>) = pairs.iter().map(|&pair| pair.into()).unzip();
        self.ask(goal, &sources, Targets::Only(&targets))
    }

    fn ask(&mut self, goal: Goal, sources: &[u32], targets: Targets) -> Result<Vec<u64>, Error> {
        let mut secrets = Vec::new();
        let mut outline = |ends: Targets, is_hidden: bool| match ends {
            Targets::Only(vertices) if is_hidden => {
                secrets.extend(vertices);
                Ends::Hidden(vertices.len())
            }
            public => public.into(),
        };
        let sources = outline(Targets::Only(sources), self.hides[0]);
        let question = Question::new(goal, sources, outline(targets, self.hides[1]));

        // All that can be refused is refused here, before the parties hear of it.
        self.topology().check_vertices(&secrets)?;
        let schedule = self.engine.schedule(question.within(self.within), self.prepared)?;
        let prepared_bits = self.engine.bits(&self.semiring, schedule.needs())?;
        Unfit::check_ring(schedule.bits(&self.semiring)?, prepared_bits)?;

        self.prepared = self.prepared | schedule.needs();
        let secrets: Vec<_> = secrets.into_iter().map(u64::from).collect();
        self.threads.ask(&schedule, self.security.split(&secrets)?)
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
        SessionOptions::new().shortest(map, format, weights)
    }

    /// From now on, all that is further than `limit` is answered as out of reach. The parties make
    /// the cut before anything is opened. Only [`MinPlus::shortest`] can be asked with one.
    pub fn set_cut_off(&mut self, limit: Option<u64>) {
        self.within = limit;
    }

    /// For each target, the nearest of `sources`, if any reaches it. Of equals it is the earliest.
    ///
    /// # Errors
    /// If the semiring is not [`MinPlus::shortest`], an end is no vertex, or the protocol fails.
    /// The ring always has room for the places of 128 sources, and a narrow one may refuse more.
    pub fn nearest(
        &mut self,
        sources: &[u32],
        targets: Targets,
    ) -> Result<Vec<Option<NearestSource>>, Error> {
        let words = self.ask(Goal::Nearest, sources, targets)?;
        Ok(NearestSource::decode_all(&self.semiring, sources, &words))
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
            let words = self.ask_of_pairs(Goal::Routes, batch)?;
            routes.extend(Route::decode_halves(self.topology(), batch, &words)?);
        }
        Ok(routes)
    }
}

impl<S, const N: usize> fmt::Debug for Session<S, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("engine", &self.engine).finish_non_exhaustive()
    }
}

fn only<T>(mut answers: Vec<T>) -> T {
    answers.pop().expect("one pair has one answer")
}

#[cfg(test)]
mod tests {
    use hushpath_semiring::Answer;

    use super::*;

    #[test]
    fn a_session_plans_for_its_own_security() {
        let map = || Topology::undirected(3, [(0, 1), (1, 2)]).unwrap();
        let options = SessionOptions::new().security(Security::Active);
        let session = options.shortest(map(), WeightFormat::up_to(2), [Weight::Open(2); 2]);
        let planned = session.unwrap().engine.fingerprint().unwrap();
        let is_planned_for = |security| {
            let engine = Engine::new(map(), PlanOptions::new().security(security)).unwrap();
            engine.fingerprint().unwrap() == planned
        };
        assert_eq!([Security::Passive, Security::Active].map(is_planned_for), [false, true]);
    }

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
