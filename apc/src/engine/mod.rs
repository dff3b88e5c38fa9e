//! The one way from a question to its answer, for a session, the command and the servers.
//!
//! An [`Engine`] turns a [`Question`] into a [`Schedule`], which says what it [`Needs`]. Each party
//! keeps its part of that as [`Prepared`], and answers any number of schedules from it. For a single
//! question, [`Schedule::job`] does both.
//!
//! ```
//! use hushpath_apc::abb::Local;
//! use hushpath_apc::engine::{Ends, Engine, Goal, Question};
//! use hushpath_apc::semiring::{MinPlus, WeightFormat};
//! use hushpath_apc::{PlanOptions, Topology};
//!
//! let map = Topology::undirected(3, [(0, 1), (1, 2), (0, 2)])?;
//! let question = Question::new(Goal::Pairs, Ends::Hidden(1), Ends::Listed(vec![2]));
//! let schedule = Engine::schedule_one(map, PlanOptions::new(), question)?;
//! let shortest = MinPlus::shortest(WeightFormat::up_to(60), schedule.extent())?;
//! // The inputs are the weights, and then the hidden source.
//! let parties = Local::new(schedule.bits(&shortest)?);
//! assert_eq!(parties.run(&schedule.job(&shortest), &[10, 15, 40, 0])?.0, [25]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod fingerprint;
mod prepared;
mod question;
mod schedule;
pub(crate) mod solves;
mod tagged;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hushpath_semiring::{MinPlus, Unfit};
use hushpath_sparse::Topology;

pub use self::prepared::{Needs, Prepared};
pub use self::question::{Ends, Goal, Method, Question};
pub use self::schedule::Schedule;
use crate::{Error, Oracle, Plan, PlanOptions, Router};

/// All that is public about answering questions on one map. It plans what a question needs when
/// that is first asked for, and clones share what is planned.
#[derive(Clone, Debug)]
pub struct Engine {
    plan: Arc<Plan>,
    later: Arc<PlannedLater>,
}

#[derive(Debug, Default)]
struct PlannedLater {
    oracle: Mutex<Option<Arc<Oracle>>>,
    router: Mutex<Option<Arc<Router>>>,
    /// The solves that were recorded last, since a client often repeats its question.
    solves: Mutex<Option<Arc<solves::Batches>>>,
}

impl Engine {
    /// Plans for many questions, whatever use the options name.
    ///
    /// # Errors
    /// If the map cannot be [planned](PlanOptions::plan).
    pub fn new(map: Topology, options: PlanOptions) -> Result<Engine, Error> {
        Engine::with_options(map, options.prepared())
    }

    /// Plans for this question alone.
    ///
    /// # Errors
    /// As for [`new`](Self::new) and [`schedule`](Self::schedule).
    pub fn schedule_one(
        map: Topology,
        options: PlanOptions,
        question: Question,
    ) -> Result<Schedule, Error> {
        let vertices = map.vertex_count();
        let lone = |ends: &Ends| (ends.len(vertices) == 1).then(|| ends.public(0..1))?;
        let options = match (lone(&question.sources), lone(&question.targets)) {
            _ if question.builds_rows(vertices) => options.prepared(),
            (Some(source), _) => options.single_source(source[0]),
            (_, Some(target)) => options.single_target(target[0]),
            _ => options,
        };
        Engine::with_options(map, options)?.schedule(question, Needs::default())
    }

    /// The map.
    pub fn topology(&self) -> &Topology {
        self.plan.topology()
    }

    fn with_options(map: Topology, options: PlanOptions) -> Result<Engine, Error> {
        Ok(Engine { plan: Arc::new(options.plan(map)?), later: Arc::default() })
    }

    /// The lock is held while planning, so that another party waits instead of planning too.
    fn oracle(&self) -> Result<Arc<Oracle>, Error> {
        match &mut *lock(&self.later.oracle) {
            Some(oracle) => Ok(Arc::clone(oracle)),
            none => Ok(Arc::clone(none.insert(Arc::new(Oracle::of_plan(Arc::clone(&self.plan))?)))),
        }
    }

    fn router(&self, shortest: &MinPlus) -> Result<Arc<Router>, Error> {
        let format = shortest.format();
        let mut known = lock(&self.later.router);
        if let Some(router) = known.as_ref().filter(|router| router.format() == format) {
            return Ok(Arc::clone(router));
        }
        let by_sweeps = || Router::of_plan(Arc::clone(&self.plan), format);
        let router = match self.plan.serves_many() {
            false => by_sweeps(),
            // Lookups can need one bit more than sweeps, which may be the 65th.
            true => match Router::with_oracle(self.oracle()?, format) {
                Err(Error::Unfit(Unfit::TooWide { .. })) => by_sweeps(),
                router => router,
            },
        };
        Ok(Arc::clone(known.insert(Arc::new(router?))))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
