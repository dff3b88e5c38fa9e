//! The made-up town of the examples, as a deployment.

#[allow(dead_code, reason = "this is a link to a file of the gateway's tests, which use the rest")]
mod clear;

pub use self::clear::{EAST, TOWN, Town, WEST};
use crate::deployment::Deployment;

pub const JAM: &str = include_str!("../../examples/town-speeds.csv");

impl Town {
    /// Three servers with the town's own times as their defaults.
    pub fn deployment(flags: &str) -> Deployment {
        let plan = format!("--max-weight 600 --decimals 1 --routes --defaults {flags}");
        Deployment::prepare(TOWN, &plan)
    }
}
