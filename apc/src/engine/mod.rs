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
mod ends;
mod fingerprint;
mod footprint;
mod offset_solves;
mod prepared;
mod question;
mod schedule;
pub(crate) mod solves;
mod tagged;

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hushpath_semiring::{MinPlus, Unfit};
use hushpath_sparse::Topology;

pub use self::ends::{Ends, StretchPoint};
pub use self::footprint::Footprint;
pub use self::prepared::{Needs, Prepared};
pub use self::question::{Goal, Method, Question};
pub use self::schedule::Schedule;
use crate::route::{Bounds, Tracer};
use crate::{Error, Oracle, Plan, PlanOptions, Router};

/// All that is public about answering questions on one map. It plans what a question needs when
/// that is first asked for, and clones share what is planned.
#[derive(Clone)]
pub struct Engine {
    plan: Arc<Plan>,
    later: Arc<PlannedLater>,
    has_positive_weights: bool,
}

#[derive(Default)]
struct PlannedLater {
    oracle: Mutex<Option<Arc<Oracle>>>,
    tracer: Mutex<Option<Arc<Tracer>>>,
    router: Mutex<Option<(Bounds, Arc<Router>)>>,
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
            // The oracle also finds the vertices of hidden places.
            _ if question.builds_rows(vertices) || question.hides_places() => {
                let ends = question.sources.len(vertices) + question.targets.len(vertices);
                options.prepared().queries(ends.div_ceil(2) as u64)
            }
            (Some(source), _) => options.single_source(source[0]),
            (_, Some(target)) => options.single_target(target[0]),
            _ => options,
        };
        Engine::with_options(map, options)?.schedule(question, Needs::default())
    }

    /// States that every open arc weighs at least one unit. Best walks are then simple without
    /// counting hops, so routes share the factor and the rows of the distances, in the same ring.
    /// If a weight is 0 all the same, a route may come out wrong or not at all.
    #[must_use]
    pub fn with_positive_weights(self) -> Engine {
        Engine { has_positive_weights: self.plan.serves_many(), ..self }
    }

    /// The map.
    pub fn topology(&self) -> &Topology {
        self.plan.topology()
    }

    fn with_options(map: Topology, options: PlanOptions) -> Result<Engine, Error> {
        let plan = Arc::new(options.plan(map)?);
        Ok(Engine { plan, later: Arc::default(), has_positive_weights: false })
    }

    fn oracle(&self) -> Result<Arc<Oracle>, Error> {
        plan_once(&self.later.oracle, || Oracle::of_plan(Arc::clone(&self.plan)))
    }

    fn tracer(&self) -> Result<Arc<Tracer>, Error> {
        plan_once(&self.later.tracer, || Tracer::new(self.oracle()?))
    }

    fn router(&self, shortest: &MinPlus) -> Result<Arc<Router>, Error> {
        let bounds = Bounds { format: shortest.format(), horizon: shortest.horizon() };
        let mut known = lock(&self.later.router);
        if let Some((_, router)) = known.as_ref().filter(|(theirs, _)| *theirs == bounds) {
            return Ok(Arc::clone(router));
        }
        let by_sweeps = || Router::by_sweeps(Arc::clone(&self.plan), bounds);
        let router = match self.plan.serves_many() {
            false => by_sweeps(),
            // Lookups can need one bit more than sweeps, which may be the 65th.
            true => match Router::by_lookups(self.tracer()?, bounds) {
                Err(Error::Unfit(Unfit::TooWide { .. })) => by_sweeps(),
                router => router,
            },
        };
        Ok(Arc::clone(&known.insert((bounds, Arc::new(router?))).1))
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("plan", &self.plan).finish_non_exhaustive()
    }
}

/// The lock is held while planning, so that another party waits instead of planning too.
fn plan_once<T>(
    place: &Mutex<Option<Arc<T>>>,
    plan: impl FnOnce() -> Result<T, Error>,
) -> Result<Arc<T>, Error> {
    match &mut *lock(place) {
        Some(planned) => Ok(Arc::clone(planned)),
        none => Ok(Arc::clone(none.insert(Arc::new(plan()?)))),
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
