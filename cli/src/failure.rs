//! Why a command stopped, in the user's terms.

use std::io;
use std::process::ExitCode;

use hushpath_formats::ReadError;
use hushpath_semiring::Unfit;
use hushpath_service::WeightsFault;

use crate::advice::{in_flags, with_flag};
use crate::progress::say;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// Flags that do not go together.
    #[error("{0}")]
    Usage(&'static str),
    #[error("{}", in_flags(.0))]
    Read(#[from] ReadError),
    /// A reader's refusal, with advice that needs no flag.
    #[error("{0}")]
    Unread(String),
    #[error("{file}: cannot read it: {cause}")]
    Unopened { file: String, cause: io::Error },
    #[error(
        "{flag} {id:?} is not a vertex of {file}; give an id as the file has it, such as {example:?}{other_way}"
    )]
    UnknownVertex {
        flag: &'static str,
        id: String,
        file: String,
        example: String,
        other_way: &'static str,
    },
    #[error(
        "{file}: this would take about {needed} of memory, and {allowed} is allowed; cut out the \
         region needed, or pass a larger --max-memory to try all the same"
    )]
    OutOfMemory { file: String, needed: String, allowed: String },
    #[error("{end} cannot be the end of a trip: {cause}")]
    NoPlace { end: String, cause: hushpath_roads::PlaceError },
    #[error("{place}: {id:?} is not a vertex of {file}; give ids as that file has them{other_way}")]
    UnknownEnd { place: String, id: String, file: String, other_way: &'static str },
    #[error(
        "{file}: its first row may be a pair or two counts; put the header source,target above the pairs"
    )]
    UnclearPairs { file: String },
    #[error("{place}: {cause}")]
    Unfit { place: String, cause: Unfit },
    #[error(
        "{file}: sums of these weights may need {bits} bits, and the limit is 64; lower \
         --max-weight or --decimals, or use a larger unit"
    )]
    TooWide { file: String, bits: u32 },
    #[error(
        "{file}: the graph has no small separators: it takes about {comparisons:.1e} secure \
         comparisons, and the limit is {limit:.1e}. Try {}a smaller region, or lift the limit with \
         --max-comparisons",
        if *has_algorithms { "--algorithm bellman-ford with --max-hops, or " } else { "" }
    )]
    NoSeparators { file: String, comparisons: f64, limit: f64, has_algorithms: bool },
    #[error(
        "{file}: Bellman-Ford takes {comparisons:.1e} secure comparisons here, and the limit is \
         {limit:.1e}. Try --algorithm apc, or --max-hops, or lift the limit with --max-comparisons"
    )]
    TooManyIterations { file: String, comparisons: f64, limit: f64 },
    #[error("{file}: a spanning forest needs an undirected graph; pass --undirected")]
    Directed { file: String },
    #[error("cannot write {target}: {cause}; choose another place, or make room")]
    Write { target: String, cause: io::Error },
    #[error("{flag} would overwrite {file}, which this command also uses; choose another file")]
    Overwrite { flag: &'static str, file: String },
    #[error("--output would overwrite {file}, which is not a plan; choose another file")]
    NotAPlan { file: String },
    #[error(
        "{place}: {cause}. With --defaults the map's weights must fit the plan, and inf needs --closed-roads"
    )]
    DefaultWeight { place: String, cause: WeightsFault },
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
        "{file}: {rows} of {rows} row(s) match no road, so nothing is submitted or solved; give the \
         ids of neighbouring nodes in the extract that the map was made from"
    )]
    NoSpeedMatches { file: String, rows: usize },
    #[error(
        "{file}: it has no speeds, so nothing is submitted or solved; check the path, or export it again"
    )]
    NoSpeeds { file: String },
    #[error("no road is left with a speed, so nothing is written; see above what was left out")]
    NoDriving,
    #[error(
        "{file}: {arcs} arc(s) are not among those that the configuration allows you; remove them, \
         or ask the operators to widen your arcs"
    )]
    OutsideOwnArcs { file: String, arcs: usize },
    #[error("{file} exists already; edit it, or choose another folder")]
    Configured { file: String },
    #[error("{text}: {cause}")]
    Setting { text: String, cause: Box<hushpath_service::Error> },
    #[error(
        "{plan} has no roads with seconds as their weights; make the plan from an OpenStreetMap \
         extract, without --weight length"
    )]
    NoRoads { plan: String },
    #[error("cannot {what} on {address}: {cause}; free the port, or change {flag}")]
    Bind { what: &'static str, flag: &'static str, address: String, cause: io::Error },
    #[error("cannot make a folder for the servers: {0}; set TMPDIR to one that can be written")]
    Scratch(io::Error),
    #[error("{key} belongs to no member of {config}; list its certificate, or give another key")]
    UnlistedKey { key: String, config: String },
    #[cfg(unix)]
    #[error("cannot listen for signals: {0}; raise the limits on open files and tasks")]
    Signals(io::Error),
    #[error(transparent)]
    Gateway(#[from] hushpath_gateway::Error),
    #[error("{}", with_flag(.0))]
    Service(#[from] hushpath_service::Error),
    #[error(transparent)]
    Apc(#[from] hushpath_apc::Error),
    #[error(transparent)]
    BellmanFord(#[from] hushpath_bellman_ford::Error),
}

impl Failure {
    pub fn no_separators(file: String, comparisons: u64, limit: u64) -> Self {
        let comparisons = comparisons as f64;
        let limit = limit as f64;
        Failure::NoSeparators { file, comparisons, limit, has_algorithms: false }
    }

    /// Names the flag that gave an address, if the error is that it cannot be bound.
    pub fn of_address(
        error: hushpath_gateway::Error,
        what: &'static str,
        flag: &'static str,
    ) -> Self {
        match error {
            hushpath_gateway::Error::Listen { address, cause, .. } => {
                Failure::Bind { what, flag, address, cause }
            }
            other => other.into(),
        }
    }

    /// For the commands that take `--algorithm`.
    pub fn offering_algorithms(mut self) -> Self {
        if let Failure::NoSeparators { has_algorithms, .. } = &mut self {
            *has_algorithms = true;
        }
        self
    }

    pub fn report(self) -> ExitCode {
        // A reader such as `head` has all that it wants.
        if matches!(&self, Failure::Write { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe)
        {
            return ExitCode::SUCCESS;
        }
        say("error", &self);
        ExitCode::from(if matches!(self, Failure::Usage(_)) { 2 } else { 1 })
    }
}
