//! The gateway's questions to the servers. Every one of them hides its ends.

mod disclosure;
mod passages;
mod route;
mod table;

use std::sync::OnceLock;

use hushpath_formats::Fixed;
use hushpath_roads::{Locator, RoadMap};
use hushpath_semiring::Problem;
use hushpath_service::{Client, Error, Question};

pub use self::disclosure::Disclosure;
pub use self::route::{TimedDrive, Turning};
pub use self::table::{Cells, Travel};
use crate::GatewayOptions;

/// The servers take this many hidden ends on a side of one query, however small the map is.
const MOST_ENDS: usize = 1024;

/// All that depends on the plan. A request is answered from one backend throughout.
#[derive(Debug)]
pub struct Backend {
    client: Client,
    pub roads: RoadMap,
    /// Whose data the map is.
    pub credit: String,
    /// The roads as the page wants them, once it has asked.
    pub drawing: OnceLock<String>,
    within: Option<u64>,
}

impl Backend {
    pub fn new(client: Client, options: &GatewayOptions) -> Result<Backend, crate::Error> {
        let plan = client.plan();
        let roads = plan.locator().map(Locator::roads).filter(|roads| roads.weighs_seconds());
        Ok(Backend {
            roads: roads.ok_or(crate::Error::NoRoads)?.clone(),
            credit: options.credit.as_deref().unwrap_or(RoadMap::ATTRIBUTION).to_owned(),
            drawing: OnceLock::new(),
            within: options.within.map(|seconds| seconds.units_within(plan.answer_decimals())),
            client,
        })
    }

    pub fn client(&self) -> &Client {
        &self.client
    }

    /// Warnings of what would be refused, or the refusal if all would be.
    pub fn check(&self) -> Result<Vec<String>, Error> {
        let question = self.question().pairs([[0, 0]]);
        let may_pass = |error: &Error| error.retry_after().is_some();
        let unchecked = |error| format!("the key, plan and permissions are not checked: {error}");
        let tables = match self.client.check_table(Problem::Shortest, &question) {
            Err(error) if may_pass(&error) => return Ok(vec![unchecked(error)]),
            checked => checked,
        };
        let warning = match (tables, self.client.check_routes(&question)) {
            (Ok(()), Ok(())) => return Ok(Vec::new()),
            (Ok(()), Err(error)) if may_pass(&error) => unchecked(error),
            (Ok(()), Err(error)) => {
                format!("routes and the distances of tables will be refused: {error}")
            }
            (Err(error), Ok(())) => format!("tables will be refused: {error}"),
            (Err(error), Err(_)) => return Err(error),
        };
        Ok(vec![warning])
    }

    pub fn locator(&self) -> &Locator {
        self.client.plan().locator().expect("a backend is only made for a plan with a locator")
    }

    pub fn seconds(&self, units: u64) -> f64 {
        Fixed::new(units, self.client.plan().answer_decimals()).to_f64()
    }

    fn question(&self) -> Question {
        let hidden = Question::new().hide_sources(true).hide_targets(true).fail_fast(true);
        match self.within {
            Some(units) => hidden.within(units),
            None => hidden,
        }
    }

    fn disclosure(&self, question: &'static str, hidden_ends: [usize; 2]) -> Disclosure {
        Disclosure::new(question, hidden_ends, self.within.map(|units| self.seconds(units)))
    }
}
