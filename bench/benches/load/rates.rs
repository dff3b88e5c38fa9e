//! How many queries of each kind the servers answer, when each client asks again at once.

use std::thread;
use std::time::{Duration, Instant};

use fastrand::Rng;
use hushpath_formats::Graph;
use hushpath_semiring::WeightFormat;
use hushpath_service::{Client, Rules};

use crate::deployment::{CLIENTS, Outcome, Servers};
use crate::sample::{self, Kind, Sample};
use crate::{MAX_WEIGHT, Roads};

/// Each client asks from this many sources, which keeps the check short. Targets are any vertex.
const SOURCES_OF_A_CLIENT: usize = 4;

pub fn run(roads: &Roads, length: Duration) -> Outcome<()> {
    let graph = roads.weighted(0)?;
    println!("{graph:?}, {CLIENTS} clients, {length:?} for each kind");
    let pairs = [(Kind::PublicPair, "public pairs"), (Kind::HiddenPair, "hidden pairs")];
    let routes = [(Kind::HiddenRoute, "hidden routes")];
    for (serves_routes, kinds) in [(false, &pairs[..]), (true, &routes[..])] {
        let rules = Rules::new(WeightFormat::up_to(MAX_WEIGHT)).routes(serves_routes);
        let servers = Servers::start(&graph, rules)?;
        servers.client("owner0")?.submit(&graph)?.wait()?;
        let clients = servers.clients(CLIENTS)?;
        for &(kind, name) in kinds {
            // One query each opens the clients' connections and the servers' sessions.
            ask_together(&clients, &graph, kind, Instant::now())?;
            let start = Instant::now();
            let mut samples = ask_together(&clients, &graph, kind, start + length)?;
            let memory = servers.memory();
            sample::check(&mut samples, &graph, |_| graph.weights().to_vec())?;
            println!("  {name}: {}\n    {memory}", sample::summary(&samples, start));
        }
    }
    Ok(())
}

/// Each client asks at least once, and starts no query after `end`.
fn ask_together(
    clients: &[Client],
    graph: &Graph,
    kind: Kind,
    end: Instant,
) -> Outcome<Vec<Sample>> {
    let vertices = graph.vertex_count() as u32;
    let keep_asking = |client, seed| -> Outcome<Vec<Sample>> {
        let mut random = Rng::with_seed(seed);
        let sources = [(); SOURCES_OF_A_CLIENT].map(|()| random.u32(..vertices));
        let mut samples = Vec::new();
        while samples.is_empty() || Instant::now() < end {
            let ends = [sources[samples.len() % sources.len()], random.u32(..vertices)];
            samples.push(Sample::take(client, kind, ends, Instant::now())?);
        }
        Ok(samples)
    };
    thread::scope(|scope| {
        let start = |(client, seed)| scope.spawn(move || keep_asking(client, seed));
        let threads: Vec<_> = clients.iter().zip(0..).map(start).collect();
        let mut samples = Vec::new();
        for thread in threads {
            samples.extend(thread.join().map_err(|_| "a client panicked")??);
        }
        Ok(samples)
    })
}
