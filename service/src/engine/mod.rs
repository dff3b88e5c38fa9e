//! The secret work, as one text for all three servers.

mod answer;
mod factorise;
mod nearest;
mod table;
mod update;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use hushpath_abb::BlackBox;
use hushpath_apc::{Oracle, PreparedRouter, Query, Router, Targets};
use hushpath_semiring::{Problem, Unfit};

pub(crate) use self::factorise::OwnerInput;
use self::table::AnyTable;
pub(crate) use self::update::Shares;
use crate::request::Ends;
use crate::{Error, Plan};

/// The public schedules of a plan.
pub(crate) struct Engine {
    plan: Arc<Plan>,
    oracle: Arc<Oracle>,
    router: Option<Router>,
    /// The sweep that was recorded last, since a client often repeats its question.
    latest: Mutex<Option<(Sweep, Arc<Query>)>>,
}

/// One party's part of all that is served, for one set of weights.
pub(crate) struct Factors<B: BlackBox> {
    tables: BTreeMap<Problem, Box<dyn AnyTable<B>>>,
    lengths: Option<Box<dyn AnyTable<B>>>,
    routes: Option<PreparedRouter<B::Word>>,
}

/// What is public about a solve over the whole factor.
#[derive(Clone, PartialEq, Eq)]
struct Sweep {
    /// Whether it starts from targets and is read at sources.
    backward: bool,
    starts: Ends,
    /// Never hidden.
    wanted: Ends,
}

impl Engine {
    pub(crate) fn new(plan: Arc<Plan>) -> Result<Engine, Error> {
        let oracle = Arc::new(plan.oracle()?);
        let router = plan.rules().routes.then(|| router(&plan, &oracle)).transpose()?;
        Ok(Engine { plan, oracle, router, latest: Mutex::default() })
    }

    fn query(&self, sweep: Sweep) -> Result<Arc<Query>, Error> {
        let latest = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, query)) = latest().as_ref().filter(|(known, _)| *known == sweep) {
            return Ok(Arc::clone(query));
        }
        // Other queries go on while this one is recorded.
        let plan = self.oracle.plan();
        let wanted = match &sweep.wanted {
            Ends::Listed(vertices) => Targets::Only(vertices),
            _ => Targets::All,
        };
        let query = Arc::new(match (&sweep.starts, sweep.backward) {
            (Ends::Listed(sources), false) => plan.query(sources, wanted)?,
            (Ends::Listed(targets), true) => plan.backward_query(targets, wanted)?,
            (hidden, false) => plan.hidden_query(hidden.hidden(), wanted)?,
            (hidden, true) => plan.hidden_backward_query(hidden.hidden(), wanted)?,
        });
        *latest() = Some((sweep, Arc::clone(&query)));
        Ok(query)
    }
}

/// A plan is proven only for routes by sweeps. Lookups can need one bit more, which may be the 65th.
fn router(plan: &Plan, oracle: &Arc<Oracle>) -> Result<Router, Error> {
    match Router::with_oracle(Arc::clone(oracle), plan.rules().combined_format()) {
        Err(hushpath_apc::Error::Unfit(Unfit::TooWide { .. })) => plan.router(),
        router => Ok(router?),
    }
}

impl<B: BlackBox> Factors<B> {
    pub(crate) fn none() -> Self {
        Factors { tables: BTreeMap::new(), lengths: None, routes: None }
    }
}
