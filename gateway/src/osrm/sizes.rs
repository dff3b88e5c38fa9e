//! How large a request may be.

use super::call::{Call, Service};
use super::parameters::malformed;
use crate::fault::{Code, Fault};

/// Enough for a coordinate with all its digits and options, and for a hint of OSRM's.
const BODY_BYTES_PER_COORDINATE: usize = 512;
/// A request beyond one of these takes megabytes, and seconds of the servers' time.
const MOST_SMALL_CELLS: usize = 256 * 256;
const MOST_SMALL_COORDINATES: usize = 100;

#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    pub table_side: usize,
    pub route_coordinates: usize,
    pub nearest_results: usize,
}

/// Only a few large requests run at once, which bounds memory and keeps turns for the small.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bulk {
    Small,
    Large,
}

impl Default for Sizes {
    fn default() -> Self {
        Sizes { table_side: 1000, route_coordinates: 500, nearest_results: 100 }
    }
}

impl Sizes {
    pub fn body_bytes(self) -> usize {
        let coordinates = self.table_coordinates().max(self.route_coordinates);
        coordinates.saturating_mul(BODY_BYTES_PER_COORDINATE)
    }

    /// Refuses a call that is too large, before any work is done for it.
    pub fn weigh(self, call: &Call) -> Result<Bulk, Fault> {
        let count = call.points.len();
        let is_large = match call.service {
            Service::Route => {
                at_most(self.route_coordinates, count, "coordinates of a route", "route")?;
                count > MOST_SMALL_COORDINATES
            }
            Service::Table => {
                let [rows, columns] = ["sources", "destinations"]
                    .map(|side| call.parameters.count_positions(side, count));
                at_most(self.table_side, rows.max(columns), "rows or columns of a table", "table")?;
                at_most(self.table_coordinates(), count, "coordinates of a table", "table")?;
                rows.saturating_mul(columns) > MOST_SMALL_CELLS
            }
            Service::Nearest => {
                let number = call.parameters.peek("number").map_or(Ok(1), str::parse);
                let number = number.map_err(|_| malformed("number", "a number"))?;
                at_most(self.nearest_results, number, "results", "nearest")?;
                false
            }
        };
        Ok(if is_large { Bulk::Large } else { Bulk::Small })
    }

    /// Rows and columns may all be different places, and a small table may pick from a long list.
    fn table_coordinates(self) -> usize {
        self.table_side.max(Sizes::default().table_side).saturating_mul(2)
    }
}

fn at_most(most: usize, asked: usize, what: &str, service: &str) -> Result<(), Fault> {
    if asked <= most {
        return Ok(());
    }
    Err(Code::TooBig.because(format!(
        "{asked} {what} are more than {most}; ask for fewer, or raise the gateway's --max-{service}-size"
    )))
}
