//! Three server processes over TLS on loopback, for the benchmarks of a deployment.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::{env, fs, thread};

use hushpath_apc::Topology;
use hushpath_bench::Instance;
use hushpath_formats::Graph;
use hushpath_semiring::Answer;
use hushpath_service::{
    Client, Config, Error, Plan, Rules, Server, ServerOptions, generate_key, read_key,
};

/// Their names are `owner0` and so on, and `client0` and so on.
pub const OWNERS: usize = 3;
pub const CLIENTS: usize = 16;
const MAY: &str = "may = { semirings = ['shortest'], hidden = true, routes = true, \
                   requests = 1000000, per_seconds = 3600 }";

pub type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

pub struct Servers {
    processes: Vec<Child>,
    folder: tempfile::TempDir,
}

/// Runs `benchmark` on the command's arguments, unless this process is one of its servers.
pub fn run(benchmark: impl FnOnce(&[&str]) -> Outcome<()>) -> Outcome<()> {
    let arguments: Vec<_> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--serve", folder, party] => serve(Path::new(folder), party),
        arguments => benchmark(arguments),
    }
}

/// The edges of a square grid.
pub fn grid(side: u32) -> Vec<(u32, u32)> {
    let across = (0..side * side).filter(|v| v % side > 0).map(|v| (v - 1, v));
    across.chain((side..side * side).map(|v| (v - side, v))).collect()
}

/// By Dijkstra's algorithm, with a weight for each arc of `graph`.
pub fn distances(graph: &Graph, weights: &[u64], source: u32) -> Vec<Answer> {
    let map =
        Topology::new(graph.vertex_count(), graph.arcs().iter().copied(), graph.is_undirected());
    let map = map.and_then(|map| map.with_zones(graph.zones())).expect("the map was planned");
    let mut instance = Instance::weighted(map, 0);
    instance.weights = weights.to_vec();
    instance.source = source;
    instance.dijkstra()
}

impl Servers {
    pub fn start(graph: &Graph, rules: Rules) -> Outcome<Servers> {
        let mut servers = Servers { processes: Vec::new(), folder: tempfile::tempdir()? };
        let folder = servers.folder.path().to_owned();
        Plan::new(graph, rules)?.write(folder.join("plan"))?;

        let listed = |name: &str| -> Result<String, Error> {
            Ok(format!("certificate = {:?}\n", generate_key(folder.join(name))?.certificate))
        };
        let holders = [listed("0")?, listed("1")?];
        let mut members = format!("[dealer]\n{}", listed("2")?);
        for name in (0..OWNERS).map(|owner| format!("owner{owner}")) {
            members += &format!("[[owner]]\nname = '{name}'\n{}", listed(&name)?);
        }
        for name in (0..CLIENTS).map(|client| format!("client{client}")) {
            members += &format!("[[client]]\nname = '{name}'\n{MAY}\n{}", listed(&name)?);
        }
        // Each party needs only the addresses of those before it.
        let mut addresses = ["127.0.0.1:0"; 3].map(String::from);
        for party in 0..3 {
            let [first, second] =
                [0, 1].map(|i| format!("[[holder]]\naddress = '{}'\n{}", addresses[i], holders[i]));
            fs::write(folder.join("config"), format!("version = 1\n{first}{second}{members}"))?;
            let mut command = Command::new(env::current_exe()?);
            command.arg("--serve").arg(&folder).arg(party.to_string());
            // One arena a core, as `hushpath serve` has.
            command.env("MALLOC_ARENA_MAX", thread::available_parallelism()?.to_string());
            let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
            let output = process.stdout.take().ok_or("no output")?;
            servers.processes.push(process);
            addresses[party] =
                BufReader::new(output).lines().next().ok_or("a server did not start")??;
        }
        Ok(servers)
    }

    pub fn client(&self, name: &str) -> Outcome<Client> {
        let path = |name: &str| self.folder.path().join(name);
        Ok(Client::new(
            Config::read(path("config"))?,
            Plan::read(path("plan"))?,
            read_key(path(&format!("{name}.key")))?,
        ))
    }

    /// The first `count` clients, each with a key of its own.
    pub fn clients(&self, count: usize) -> Outcome<Vec<Client>> {
        (0..count).map(|client| self.client(&format!("client{client}"))).collect()
    }

    /// Each server's resident memory and its peak so far, where the system tells them.
    pub fn memory(&self) -> String {
        let megabytes = |process: &Child, field: &str| {
            let status = fs::read_to_string(format!("/proc/{}/status", process.id())).ok()?;
            let kilobytes: u64 =
                status.split(field).nth(1)?.split_whitespace().next()?.parse().ok()?;
            Some((kilobytes / 1024).to_string())
        };
        let [resident, peak] = ["VmRSS:", "VmHWM:"].map(|field| {
            let each = self.processes.iter().map(|p| megabytes(p, field).unwrap_or("?".into()));
            each.collect::<Vec<_>>().join(", ")
        });
        format!("resident MB: {resident}; peak: {peak}")
    }
}

impl Drop for Servers {
    fn drop(&mut self) {
        for process in &mut self.processes {
            // Waiting closes a child's standard input first.
            process.wait().ok();
        }
    }
}

/// A child process: prints its address, and serves until its parent closes standard input.
fn serve(folder: &Path, party: &str) -> Outcome<()> {
    let config = Config::read(folder.join("config"))?;
    let plan = Plan::read(folder.join("plan"))?;
    let identity = read_key(folder.join(format!("{party}.key")))?;
    // The three servers share this machine's cores.
    let options = ServerOptions::new().state(folder.join(party)).threads(1);
    let server = Server::new(config, plan, identity, options)?;
    println!("{}", server.address().map_or(String::new(), |address| address.to_string()));
    thread::spawn(|| server.run());
    std::io::stdin().read_to_end(&mut Vec::new())?;
    Ok(())
}
