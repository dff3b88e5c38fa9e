//! Three servers under the load of 16 clients that keep their connections.
//!
//! ```sh
//! cargo bench -p hushpath-bench --bench load -- rates [SECONDS [GRAPH]]
//! cargo bench -p hushpath-bench --bench load -- updates [SECONDS [GRAPH]]
//! cargo bench -p hushpath-bench --bench load -- refresh [SECONDS [GRAPH]]
//! ```
//!
//! `rates` asks for public pairs, hidden pairs and hidden routes as fast as they are answered, each
//! for SECONDS. `updates` has three owners submit every 10 s beside 20 queries a second. `refresh`
//! has them submit to idle servers, under each set of rules for SECONDS.
//!
//! GRAPH defaults to a generated grid. Only its arcs are used: an undirected edge becomes an arc
//! each way, and each arc gets a seeded weight from 1 to 1000. Every answer is checked against
//! Dijkstra's algorithm once the clock has stopped.

#[path = "../deployment/mod.rs"]
mod deployment;
mod rates;
mod refresh;
mod sample;
mod updates;

use std::time::Duration;

use fastrand::Rng;
use hushpath_formats::{Fixed, Graph, ReadOptions};

use self::deployment::Outcome;

const MAX_WEIGHT: u64 = 1000;
const USAGE: &str = "give rates, updates or refresh, then the seconds, then a graph file";

/// The arcs of a directed map.
struct Roads(Vec<(u32, u32)>);

fn main() -> Outcome<()> {
    deployment::run(|arguments| {
        let seconds = arguments.get(1).map_or(Ok(20), |text| text.parse()).map_err(|_| USAGE)?;
        let length = Duration::from_secs(seconds);
        let roads = Roads::read(arguments.get(2).copied())?;
        match arguments.first() {
            Some(&"rates") => rates::run(&roads, length),
            Some(&"updates") => updates::run(&roads, length),
            Some(&"refresh") => refresh::run(&roads, length),
            Some(_) => Err(USAGE.into()),
            None => rates::run(&roads, length).and_then(|()| updates::run(&roads, length)),
        }
    })
}

impl Roads {
    fn read(path: Option<&str>) -> Outcome<Roads> {
        let graph = path.map(|path| ReadOptions::new().topology_only(true).read_path(path));
        let edges = match graph.transpose()? {
            Some(graph) if !graph.is_undirected() => return Ok(Roads(graph.arcs().to_vec())),
            Some(graph) => graph.arcs().to_vec(),
            None => deployment::grid(33),
        };
        Ok(Roads(edges.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).collect()))
    }

    fn weighted(&self, seed: u64) -> Outcome<Graph> {
        let mut random = Rng::with_seed(seed);
        let weigh = |&(tail, head)| (tail, head, Fixed::new(random.u64(1..=MAX_WEIGHT), 0));
        Ok(ReadOptions::new().read_arcs(self.0.iter().map(weigh))?)
    }
}
