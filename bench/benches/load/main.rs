//! Three servers under the load of clients that keep their connections.
//!
//! ```sh
//! cargo build --release
//! cargo bench -p hushpath-bench --bench load -- rates [SECONDS [GRAPH]] [OPTIONS]
//! cargo bench -p hushpath-bench --bench load -- updates [SECONDS [GRAPH]]
//! cargo bench -p hushpath-bench --bench load -- refresh [SECONDS [GRAPH]]
//! ```
//!
//! `--help` describes the three, and the options of `rates`. Every answer is checked against
//! Dijkstra's algorithm once the clock has stopped.

#[path = "../deployment/mod.rs"]
mod deployment;
mod rates;
mod refresh;
mod sample;
mod updates;

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Parser, ValueEnum};
use fastrand::Rng;
use hushpath_formats::{Graph, ReadOptions};

use self::deployment::Outcome;

const MAX_WEIGHT: u64 = 1000;
/// The flags of a plan for such weights.
const WHOLE_WEIGHTS: &str = "--decimals 0 --max-weight 1000";
/// Where roads may be closed, one arc in this many is.
const ARCS_PER_CLOSURE: u32 = 200;

#[derive(Parser)]
struct Arguments {
    #[arg(default_value = "rates")]
    mode: Mode,
    /// The length of each measurement
    #[arg(default_value_t = 5)]
    seconds: u64,
    /// The map [default: a generated grid]. An undirected edge becomes an arc each way, and each arc
    /// gets a seeded weight from 1 to 1000. For `rates`, an OpenStreetMap extract keeps its times
    graph: Option<PathBuf>,
    #[command(flatten, next_help_heading = "For rates")]
    rates: rates::Options,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mode {
    /// Public pairs, hidden pairs and hidden routes, as fast as they are answered
    Rates,
    /// Three owners submit every 10 s, beside 20 queries a second
    Updates,
    /// They submit to idle servers, under each set of rules
    Refresh,
}

/// The arcs of a directed map.
struct Roads(Vec<(u32, u32)>);

fn main() -> Outcome<()> {
    let Arguments { mode, seconds, graph, rates, .. } = Arguments::parse();
    let length = Duration::from_secs(seconds);
    let path = graph.as_deref();
    match mode {
        Mode::Rates => rates::run(path, length, &rates),
        Mode::Updates => updates::run(&Roads::read(path)?, length),
        Mode::Refresh => refresh::run(&Roads::read(path)?, length),
    }
}

impl Roads {
    fn read(path: Option<&Path>) -> Outcome<Roads> {
        let graph = path.map(|path| ReadOptions::new().topology_only(true).read_path(path));
        let edges = match graph.transpose()? {
            Some(graph) if !graph.is_undirected() => return Ok(Roads(graph.arcs().to_vec())),
            Some(graph) => graph.arcs().to_vec(),
            None => deployment::grid(33),
        };
        Ok(Roads(edges.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).collect()))
    }

    fn weighted(&self, seed: u64) -> Outcome<Graph> {
        self.weighted_with(seed, false)
    }

    fn weighted_with(&self, seed: u64, has_closures: bool) -> Outcome<Graph> {
        let mut random = Rng::with_seed(seed);
        let weigh = |&(tail, head)| match has_closures && random.u32(..ARCS_PER_CLOSURE) == 0 {
            true => (tail, head, "inf".to_owned()),
            false => (tail, head, random.u64(1..=MAX_WEIGHT).to_string()),
        };
        Ok(ReadOptions::new().read_arcs(self.0.iter().map(weigh))?)
    }
}
