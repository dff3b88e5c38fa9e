//! OSRM's route, table and nearest services, version 1.

mod call;
mod nearest;
mod options;
mod route;
mod shape;
mod steps;
mod table;
mod waypoints;

use serde_json::{Value, json};

pub(super) use self::call::Call;
use self::call::Service;
use self::waypoints::Waypoints;
use super::backend::Backend;
use super::fault::Fault;

impl Call {
    /// Each service reads all its options before it asks, so a refusal costs no allowance.
    pub(super) fn answer(self, backend: &Backend) -> Result<Value, Fault> {
        let Call { service, points, mut options } = self;
        let waypoints = Waypoints::new(&backend.roads, points, &mut options, service)?;
        let mut answer = match service {
            Service::Route => route::answer(backend, &waypoints, options)?,
            Service::Table => table::answer(backend, &waypoints, options)?,
            Service::Nearest => nearest::answer(&waypoints, options)?,
        };
        answer["code"] = json!("Ok");
        answer["hushpath"]["attribution"] = json!(backend.credit);
        answer["hushpath"]["warnings"] = json!(waypoints.warnings());
        Ok(answer)
    }
}
