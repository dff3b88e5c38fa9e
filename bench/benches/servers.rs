//! Three server processes over TLS on loopback. After `cargo build --release`, run
//! `cargo bench --bench servers -- [LARGE [SMALL]]`.
//!
//! On the graph file LARGE it times a submission and hidden-source queries; on SMALL it runs 1,000
//! queries from 8 clients and watches the servers' memory. Both default to a generated grid.
//! A file without weights gets seeded ones from 1 to 1000. Every answer is checked.

mod deployment;

use std::time::Instant;
use std::{env, thread};

use hushpath_abb::Network;
use hushpath_formats::{Fixed, Graph, ReadOptions};
use hushpath_semiring::Problem;
use hushpath_service::{Client, Error, Question, Report};

use self::deployment::{Outcome, Servers, Setup, distances};

const CLIENTS: usize = 8;
const WAVES: usize = 5;
const QUERIES_IN_A_WAVE: usize = 25;

fn main() -> Outcome<()> {
    let arguments: Vec<_> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let path = |place: usize| arguments.get(place).map(String::as_str);
    let large = graph(path(0), 129)?;
    for network in [Network::default(), Network::HBHL] {
        latency(&large, network)?;
    }
    load(&graph(path(1), 33)?)
}

fn deploy(graph: &Graph, network: Network) -> Outcome<Servers> {
    let decimals = graph.decimals();
    let most = Fixed::new(graph.max_weight(), decimals);
    Setup::new(format!("--decimals {decimals} --max-weight {most} --network {network}"))?
        .start(graph)
}

fn latency(graph: &Graph, network: Network) -> Outcome<()> {
    let servers = deploy(graph, network)?;
    let (owner, client) = (servers.client("owner0")?, servers.client("client0")?);
    let start = Instant::now();
    owner.submit(graph)?;
    let acknowledged = start.elapsed().as_secs_f64();
    let (first, _) = ask(&client, graph, 0)?;
    let mut later: Vec<_> =
        (1..=5).map(|number| ask(&client, graph, number)).collect::<Result<_, _>>()?;
    later.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (seconds, Report { stats, .. }) = later[2];
    println!("{graph:?}, planned for {network}, on loopback");
    println!(
        "  submission acknowledged after {acknowledged:.2} s, first answer after {:.2} s",
        acknowledged + first
    );
    println!(
        "  hidden source to all vertices: {seconds:.3} s (median of 5), {} rounds, {} comparisons, {:?} bytes",
        stats.rounds, stats.comparisons, stats.bytes_sent
    );
    println!("  {}", servers.memory());
    Ok(())
}

fn load(graph: &Graph) -> Outcome<()> {
    let servers = deploy(graph, Network::default())?;
    servers.client("owner0")?.submit(graph)?.wait()?;
    let clients = servers.clients(CLIENTS)?;
    println!("{graph:?}, {CLIENTS} clients at once, hidden sources to all vertices");
    let start = Instant::now();
    for wave in 0..WAVES {
        thread::scope(|scope| {
            for (number, client) in (wave * CLIENTS..).zip(&clients) {
                let mut queries = number * QUERIES_IN_A_WAVE..(number + 1) * QUERIES_IN_A_WAVE;
                scope.spawn(move || {
                    queries
                        .try_for_each(|query| ask(client, graph, query).map(drop))
                        .expect("a query failed")
                });
            }
        });
        let (done, seconds) =
            ((wave + 1) * CLIENTS * QUERIES_IN_A_WAVE, start.elapsed().as_secs_f64());
        println!("  {done} right after {seconds:.1} s; {}", servers.memory());
    }
    Ok(())
}

/// The seconds that a query takes, without the check of its answer.
fn ask(client: &Client, graph: &Graph, number: usize) -> Result<(f64, Report), Error> {
    let source = (scatter(number) % graph.vertex_count() as u64) as u32;
    let (question, start, mut answers) =
        (Question::new().sources([source]).hide_sources(true), Instant::now(), Vec::new());
    let report = client.table(Problem::Shortest, &question, |row| {
        answers = row.answers.to_vec();
        Ok::<_, Error>(())
    })?;
    let seconds = start.elapsed().as_secs_f64();
    assert!(
        answers == distances(graph, graph.weights(), source),
        "a wrong answer from vertex {source}"
    );
    Ok((seconds, report))
}

fn scatter(number: usize) -> u64 {
    (number as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 24
}

fn graph(path: Option<&str>, side: u32) -> Outcome<Graph> {
    let (arcs, undirected): (Vec<_>, _) =
        match path.map(|path| ReadOptions::new().read_path(path)).transpose()? {
            Some(graph) if graph.max_weight() > 1 => return Ok(graph),
            Some(graph) => (graph.arcs().to_vec(), graph.is_undirected()),
            None => (deployment::grid(side), true),
        };
    let weigh = |(arc, (tail, head))| (tail, head, Fixed::new(1 + scatter(arc) % 1000, 0));
    Ok(ReadOptions::new()
        .undirected(undirected)
        .read_arcs(arcs.into_iter().enumerate().map(weigh))?)
}
