//! OSRM's route, table and nearest services, version 1.

mod call;
mod nearest;
mod parameters;
mod route;
mod shape;
mod steps;
mod table;
mod waypoints;

use serde_json::{Value, json};

pub(super) use self::call::Call;
use self::call::Service;
use self::waypoints::Waypoints;
use crate::backend::Backend;
use crate::fault::Fault;

impl Call {
    /// Each service reads all its options before it asks, so a refusal costs no allowance.
    pub(super) fn answer(self, backend: &Backend) -> Result<Value, Fault> {
        let Call { service, points, mut parameters } = self;
        let waypoints = Waypoints::new(&backend.roads, points, &mut parameters, service)?;
        let mut answer = match service {
            Service::Route => route::answer(backend, &waypoints, parameters)?,
            Service::Table => table::answer(backend, &waypoints, parameters)?,
            Service::Nearest => nearest::answer(&waypoints, parameters)?,
        };
        answer["code"] = json!("Ok");
        answer["hushpath"]["attribution"] = json!(backend.credit);
        answer["hushpath"]["warnings"] = json!(waypoints.warnings());
        Ok(answer)
    }
}
