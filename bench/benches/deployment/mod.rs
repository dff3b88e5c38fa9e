//! Three `hushpath serve` processes over TLS on loopback, for the benchmarks of a deployment.

mod delay;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use hushpath_apc::Topology;
use hushpath_bench::Instance;
use hushpath_formats::{CLOSED, Fixed, Graph};
use hushpath_semiring::Answer;
use hushpath_service::{Client, Config, Error, Plan, Security, generate_key, read_key};

/// Their names are `owner0` and so on, and `client0` and so on.
pub const OWNERS: usize = 3;
pub const MOST_CLIENTS: usize = 64;
const MAY: &str = "may = { semirings = ['shortest'], hidden = true, routes = true, \
                   requests = 1000000, per_seconds = 3600 }";
/// What a closed arc weighs in the clear. It is more than any path, and their sums fit a word.
const DETOUR: u64 = 1 << 40;

pub type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// What to deploy.
#[derive(Clone)]
pub struct Setup {
    /// It makes the plan and runs the servers. Owners and clients are always of this build.
    pub program: PathBuf,
    /// The flags of `hushpath plan`.
    pub flags: String,
    /// The map's file, if it has more to it than arcs and weights.
    pub extract: Option<PathBuf>,
    /// One way, between any two servers.
    pub delay: Duration,
}

pub struct Servers {
    processes: Processes,
    plan: Plan,
    folder: tempfile::TempDir,
}

/// They are killed when this is dropped.
#[derive(Default)]
struct Processes(Vec<Child>);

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
    instance.weights = weights.iter().map(|&weight| weight.min(DETOUR)).collect();
    instance.source = source;
    let open = |answer| match answer {
        Answer::Finite(DETOUR..) => Answer::Infinity,
        answer => answer,
    };
    instance.dijkstra().into_iter().map(open).collect()
}

impl Setup {
    /// This build's program, on a plan with these flags.
    pub fn new(flags: String) -> Outcome<Setup> {
        // A benchmark lies in target/release/deps.
        let program = env::current_exe()?.with_file_name("../hushpath");
        if !program.exists() {
            return Err("run cargo build --release first".into());
        }
        Ok(Setup { program, flags, extract: None, delay: Duration::ZERO })
    }

    pub fn start(&self, graph: &Graph) -> Outcome<Servers> {
        let temporary = tempfile::tempdir()?;
        let folder = temporary.path();
        let plan = self.plan(graph, folder)?;
        let (servers, members) = list_members(folder)?;
        let is_holder = |party: usize| party < 2 || plan.security() == Security::Active;
        let config = |addresses: &[String; 3]| {
            let table = |party: usize| match is_holder(party) {
                true => format!("[[holder]]\naddress = '{}'\n{}", addresses[party], servers[party]),
                false => format!("[dealer]\n{}", servers[party]),
            };
            format!("version = 1\n{}{members}", [0, 1, 2].map(table).concat())
        };

        // Each party needs only the addresses of those before it.
        let mut direct = ["127.0.0.1:0"; 3].map(String::from);
        let mut between = direct.clone();
        let mut processes = Processes::default();
        for party in 0..3 {
            fs::write(folder.join(format!("{party}.toml")), config(&between))?;
            let address = processes.start(&self.program, folder, party, is_holder(party))?;
            if let Some(address) = address {
                between[party] = match self.delay {
                    Duration::ZERO => address.clone(),
                    delay => delay::relay(address.clone(), delay)?,
                };
                direct[party] = address;
            }
        }
        fs::write(folder.join("callers.toml"), config(&direct))?;
        Ok(Servers { processes, plan, folder: temporary })
    }

    fn plan(&self, graph: &Graph, folder: &Path) -> Outcome<Plan> {
        let map = self.extract.clone().unwrap_or_else(|| folder.join("map.csv"));
        if self.extract.is_none() {
            fs::write(&map, as_csv(graph)?)?;
        }
        let mut command = Command::new(&self.program);
        command.arg("plan").arg(map).arg("--output").arg(folder.join("plan"));
        command.args(self.flags.split_whitespace());
        command.args(graph.is_undirected().then_some("--undirected"));
        if !self.delay.is_zero() {
            command.arg("--network").arg(format!("{}ms", self.delay.as_millis()));
        }
        let output = command.output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        let plan = Plan::read(folder.join("plan"))?;
        let [planned, given] =
            [plan.ids(), graph.ids()].map(|ids| ids.iter().map(|id| id.to_string()));
        if !planned.eq(given) {
            return Err("the plan numbers the vertices otherwise than the map".into());
        }
        Ok(plan)
    }
}

fn as_csv(graph: &Graph) -> Outcome<String> {
    let mut text = "from,to,weight\n".to_owned();
    for (&(tail, head), &weight) in graph.arcs().iter().zip(graph.weights()) {
        let [tail, head] = [tail, head].map(|vertex| graph.ids().id(vertex));
        match weight {
            CLOSED => writeln!(text, "{tail},{head},inf")?,
            units => writeln!(text, "{tail},{head},{}", Fixed::new(units, graph.decimals()))?,
        }
    }
    Ok(text)
}

/// Makes all keys. Returns the lines of the servers' certificates, and the rest of the members.
fn list_members(folder: &Path) -> Result<([String; 3], String), Error> {
    let listed = |name: &str| -> Result<String, Error> {
        Ok(format!("certificate = {:?}\n", generate_key(folder.join(name))?.certificate))
    };
    let mut members = String::new();
    for name in (0..OWNERS).map(|owner| format!("owner{owner}")) {
        members += &format!("[[owner]]\nname = '{name}'\n{}", listed(&name)?);
    }
    for name in (0..MOST_CLIENTS).map(|client| format!("client{client}")) {
        members += &format!("[[client]]\nname = '{name}'\n{MAY}\n{}", listed(&name)?);
    }
    Ok(([listed("0")?, listed("1")?, listed("2")?], members))
}

impl Processes {
    /// Returns where a holder listens, once it does.
    fn start(
        &mut self,
        program: &Path,
        folder: &Path,
        party: usize,
        is_holder: bool,
    ) -> Outcome<Option<String>> {
        let log = folder.join(format!("{party}.log"));
        let mut command = Command::new(fs::canonicalize(program)?);
        // The three servers share this machine's cores.
        let flags =
            format!("serve --config {party}.toml --plan plan --key {party}.key --threads 1");
        command.current_dir(folder).args(flags.split(' '));
        command.stdin(Stdio::null()).stderr(fs::File::create(&log)?);
        if !is_holder {
            self.0.push(command.spawn()?);
            return Ok(None);
        }
        self.0.push(command.arg("--state").arg(party.to_string()).spawn()?);
        loop {
            let has_ended = self.0[party].try_wait()?.is_some();
            let text = fs::read_to_string(&log)?;
            let rest = text.split_once("is listening on ").map(|(_, rest)| rest);
            match rest.and_then(|rest| rest.split_once('\n')) {
                Some((address, _)) => return Ok(Some(address.to_owned())),
                None if has_ended => return Err(text.into()),
                None => thread::sleep(Duration::from_millis(20)),
            }
        }
    }
}

impl Drop for Processes {
    fn drop(&mut self) {
        for process in &mut self.0 {
            process.kill().ok();
            process.wait().ok();
        }
    }
}

impl Servers {
    pub fn client(&self, name: &str) -> Outcome<Client> {
        let path = |name: &str| self.folder.path().join(name);
        let key = read_key(path(&format!("{name}.key")))?;
        Ok(Client::new(Config::read(path("callers.toml"))?, self.plan.clone(), key))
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
            let each = self.processes.0.iter().map(|p| megabytes(p, field).unwrap_or("?".into()));
            each.collect::<Vec<_>>().join(", ")
        });
        format!("resident MB: {resident}; peak: {peak}")
    }
}
