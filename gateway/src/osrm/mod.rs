//! OSRM's route, table and nearest services, version 1.

mod call;
mod leg;
mod nearest;
mod parameters;
mod route;
mod shape;
mod sizes;
mod steps;
mod table;
mod waypoints;

use serde::Serialize;
use serde_json::{Value, json};

pub(super) use self::call::Call;
use self::call::Service;
pub(super) use self::sizes::{Bulk, Sizes};
use self::table::Matrices;
use self::waypoints::Coordinates;
use crate::backend::Backend;
use crate::fault::Fault;

/// A table's cells are written straight to the text. As JSON values they would take far more room.
#[derive(Serialize)]
struct Answer {
    #[serde(flatten)]
    fields: Value,
    #[serde(flatten)]
    matrices: Option<Matrices>,
}

impl Call {
    /// Each service reads all its options before it asks, so a refusal costs no allowance.
    pub(super) fn answer(self, backend: &Backend) -> Result<String, Fault> {
        let Call { service, points, mut parameters } = self;
        let coordinates = Coordinates::read(backend.locator(), points, &mut parameters)?;
        let (mut fields, matrices) = match service {
            Service::Route => (route::answer(backend, coordinates, parameters)?, None),
            Service::Nearest => (nearest::answer(&coordinates, parameters)?, None),
            Service::Table => {
                let (fields, matrices) = table::answer(backend, coordinates, parameters)?;
                (fields, Some(matrices))
            }
        };
        fields["code"] = json!("Ok");
        fields["hushpath"]["attribution"] = json!(backend.credit);
        serde_json::to_string(&Answer { fields, matrices }).map_err(|_| Fault::internal())
    }
}
