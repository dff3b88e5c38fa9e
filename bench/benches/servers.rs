//! Three server processes over TLS on loopback: `cargo bench --bench servers -- [LARGE [SMALL]]`.
//!
//! On the graph file LARGE it times a submission and hidden-source queries; on SMALL it runs 1,000
//! queries from 8 clients and watches the servers' memory. Both default to a generated grid.
//! A file without weights gets seeded ones from 1 to 1000. Every answer is checked.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;
use std::{env, fs, thread};

use hushpath_abb::Network;
use hushpath_apc::Topology;
use hushpath_bench::Instance;
use hushpath_formats::{Fixed, Graph, ReadOptions};
use hushpath_semiring::{Answer, Problem, WeightFormat};
use hushpath_service::{
    Client, Config, Error, Plan, Question, Report, Rules, Server, ServerOptions, generate_key,
    read_key,
};

const CLIENTS: usize = 8;
const WAVES: usize = 5;
const QUERIES_IN_A_WAVE: usize = 25;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

struct Servers {
    processes: Vec<Child>,
    folder: tempfile::TempDir,
}

fn main() -> Outcome<()> {
    let arguments: Vec<_> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let ["--serve", folder, party] = arguments.iter().map(String::as_str).collect::<Vec<_>>()[..]
    {
        return serve(Path::new(folder), party);
    }
    let large = graph(arguments.first(), 129)?;
    for network in [Network::default(), Network::HBHL] {
        latency(&large, network)?;
    }
    load(&graph(arguments.get(1), 33)?)
}

fn latency(graph: &Graph, network: Network) -> Outcome<()> {
    let servers = Servers::start(graph, network)?;
    let (owner, client) = (servers.client("owner")?, servers.client("client0")?);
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
    println!("  resident MB: {}", servers.memory());
    Ok(())
}

fn load(graph: &Graph) -> Outcome<()> {
    let servers = Servers::start(graph, Network::default())?;
    servers.client("owner")?.submit(graph)?.wait()?;
    let clients: Vec<_> =
        (0..CLIENTS).map(|i| servers.client(&format!("client{i}"))).collect::<Result<_, _>>()?;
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
        println!("  {done} right after {seconds:.1} s; resident MB: {}", servers.memory());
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
    assert!(answers == distances(graph, source), "a wrong answer from vertex {source}");
    Ok((seconds, report))
}

fn distances(graph: &Graph, source: u32) -> Vec<Answer> {
    let map =
        Topology::new(graph.vertex_count(), graph.arcs().iter().copied(), graph.is_undirected());
    let map = map.and_then(|map| map.with_zones(graph.zones())).expect("the map was planned");
    let mut instance = Instance::weighted(map, 0);
    (instance.weights, instance.source) = (graph.weights().to_vec(), source);
    instance.dijkstra()
}

fn scatter(number: usize) -> u64 {
    (number as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 24
}

fn graph(path: Option<&String>, side: u32) -> Outcome<Graph> {
    let (arcs, undirected): (Vec<_>, _) =
        match path.map(|path| ReadOptions::new().read_path(path)).transpose()? {
            Some(graph) if graph.max_weight() > 1 => return Ok(graph),
            Some(graph) => (graph.arcs().to_vec(), graph.is_undirected()),
            None => {
                let across = (0..side * side).filter(|v| v % side > 0).map(|v| (v - 1, v));
                (across.chain((side..side * side).map(|v| (v - side, v))).collect(), true)
            }
        };
    let weigh = |(arc, (tail, head))| (tail, head, Fixed::new(1 + scatter(arc) % 1000, 0));
    Ok(ReadOptions::new()
        .undirected(undirected)
        .read_arcs(arcs.into_iter().enumerate().map(weigh))?)
}

/// A child process: prints its address, and serves until its parent closes standard input.
fn serve(folder: &Path, party: &str) -> Outcome<()> {
    let (config, plan) = (Config::read(folder.join("config"))?, Plan::read(folder.join("plan"))?);
    let identity = read_key(folder.join(format!("{party}.key")))?;
    // The three servers share this machine's cores.
    let options = ServerOptions::new().state(folder.join(party)).threads(1);
    let server = Server::new(config, plan, identity, options)?;
    println!("{}", server.address().map_or(String::new(), |address| address.to_string()));
    thread::spawn(|| server.run());
    std::io::stdin().read_to_end(&mut Vec::new())?;
    Ok(())
}

impl Servers {
    fn start(graph: &Graph, network: Network) -> Outcome<Servers> {
        let mut servers = Servers { processes: Vec::new(), folder: tempfile::tempdir()? };
        let folder = servers.folder.path().to_owned();
        let format = WeightFormat::up_to(graph.max_weight()).with_decimals(graph.decimals());
        Plan::new(graph, Rules::new(format).network(network))?.write(folder.join("plan"))?;

        let listed = |name: &str| {
            Ok::<_, Error>(format!(
                "certificate = {:?}\n",
                generate_key(folder.join(name))?.certificate
            ))
        };
        let holders = [listed("0")?, listed("1")?];
        let mut members =
            format!("[dealer]\n{}[[owner]]\nname = 'owner'\n{}", listed("2")?, listed("owner")?);
        for name in (0..CLIENTS).map(|client| format!("client{client}")) {
            let may = "may = { semirings = ['shortest'], hidden = true, requests = 1000, per_seconds = 3600 }";
            members += &format!("[[client]]\nname = '{name}'\n{may}\n{}", listed(&name)?);
        }
        // Each party needs only the addresses of those before it.
        let mut addresses = ["127.0.0.1:0"; 3].map(String::from);
        for party in 0..3 {
            let [first, second] =
                [0, 1].map(|i| format!("[[holder]]\naddress = '{}'\n{}", addresses[i], holders[i]));
            fs::write(folder.join("config"), format!("version = 1\n{first}{second}{members}"))?;
            let mut command = Command::new(env::current_exe()?);
            command.arg("--serve").arg(&folder).arg(party.to_string());
            let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
            let output = process.stdout.take().ok_or("no output")?;
            servers.processes.push(process);
            addresses[party] =
                BufReader::new(output).lines().next().ok_or("a server did not start")??;
        }
        Ok(servers)
    }

    fn client(&self, name: &str) -> Outcome<Client> {
        let path = |name: &str| self.folder.path().join(name);
        Ok(Client::new(
            Config::read(path("config"))?,
            Plan::read(path("plan"))?,
            read_key(path(&format!("{name}.key")))?,
        ))
    }

    /// Each server's resident memory, where the system tells it.
    fn memory(&self) -> String {
        let resident = |process: &Child| {
            let status = fs::read_to_string(format!("/proc/{}/status", process.id())).ok()?;
            let kilobytes: u64 =
                status.split("VmRSS:").nth(1)?.split_whitespace().next()?.parse().ok()?;
            Some((kilobytes / 1024).to_string())
        };
        self.processes
            .iter()
            .map(|process| resident(process).unwrap_or("?".into()))
            .collect::<Vec<_>>()
            .join(", ")
    }
}

impl Drop for Servers {
    fn drop(&mut self) {
        // Waiting closes a child's standard input first.
        self.processes.iter_mut().for_each(|process| drop(process.wait()));
    }
}
