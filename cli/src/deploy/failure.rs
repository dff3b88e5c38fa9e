//! Why one of a deployment's commands stopped, in the user's terms.

use std::io;

use hushpath_service::WeightsFault;

#[derive(Debug, thiserror::Error)]
pub enum DeployFailure {
    #[error("--output would overwrite {file}, which is not a plan; choose another file")]
    NotAPlan { file: String },
    #[error(
        "{place}: {cause}. With --defaults the map's weights must fit the plan, and inf needs --closed-roads"
    )]
    Default { place: String, cause: WeightsFault },
    #[error("{place}: {cause}")]
    Submission { place: String, cause: WeightsFault },
    #[error(
        "{place}: the weight {weight} is over the plan's bound of {bound}; correct it, or ask the \
         operators for a plan with a higher bound"
    )]
    OverBound { place: String, weight: String, bound: String },
    #[error(
        "{place}: the arc from '{from}' to '{to}' does not fit the plan: it is closed, and the \
         plan has no closed roads; give it a weight, or ask the operators for a plan that has them"
    )]
    ClosedRoad { place: String, from: String, to: String },
    #[error(
        "{place}: a speed of 0 closes the road, and the plan has no closed roads; give a speed above \
         0, or ask the operators for a plan that has them"
    )]
    ClosingSpeed { place: String },
    #[error(
        "{file}: {rows} of {rows} row(s) match no road, so nothing is submitted; give the ids of \
         neighbouring nodes in the extract that the plan was made from"
    )]
    NoSpeedMatches { file: String, rows: usize },
    #[error(
        "{file}: it has no speeds, so nothing is submitted; check the path, or export it again"
    )]
    NoSpeeds { file: String },
    #[error(
        "{plan} has no roads with seconds as their weights; make the plan from an OpenStreetMap \
         extract, without --weight length"
    )]
    NoRoads { plan: String },
    #[error("cannot listen on {address}: {cause}; free the port, or change --listen")]
    Gateway { address: String, cause: io::Error },
    #[error("cannot make a folder for the servers: {0}; set TMPDIR to one that can be written")]
    Scratch(io::Error),
    #[error("{key} belongs to no member of {config}; list its certificate, or give another key")]
    UnlistedKey { key: String, config: String },
    #[error("cannot serve metrics on {address}: {cause}; free the port, or change --metrics")]
    Metrics { address: String, cause: io::Error },
    #[cfg(unix)]
    #[error("cannot listen for signals: {0}; raise the limits on open files and tasks")]
    Signals(io::Error),
}
