//! How many queries of each kind the servers answer, when each client asks again at once.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use clap::{Args, value_parser};
use fastrand::Rng;
use hushpath_formats::{Graph, ReadOptions};
use hushpath_service::{Client, Submission};

use crate::deployment::{MOST_CLIENTS, OWNERS, Outcome, Servers, Setup};
use crate::sample::{self, Kind, Sample, percentile};
use crate::{Roads, WHOLE_WEIGHTS};

/// All queries are from this many sources, which keeps the check short. Targets are any vertex.
const SOURCES: usize = 8;
const REFRESHES: usize = 3;
/// The flags of a plan for an extract's times.
const TENTHS_OF_SECONDS: &str = "--decimals 1 --max-weight 3600";

#[derive(Args)]
pub struct Options {
    /// How many clients ask at once
    #[arg(long, value_delimiter = ',', default_value = "1,16,64")]
    #[arg(value_parser = value_parser!(u8).range(1..=MOST_CLIENTS as i64))]
    clients: Vec<u8>,
    /// What they ask for
    #[arg(long, value_delimiter = ',', default_value = "public-pair,hidden-pair,hidden-route")]
    kinds: Vec<Kind>,
    /// The `--queries` of each plan to measure
    #[arg(long, value_delimiter = ',', default_value = "30000,default")]
    queries: Vec<String>,
    /// Ask for pairs on the plan with routes, not on a plan of their own
    #[arg(long)]
    one_plan: bool,
    /// Plan this build's routes with `--positive-weights`
    #[arg(long)]
    positive_weights: bool,
    /// Plan for closed roads, with this horizon. Of seeded weights, one in 200 is then closed
    #[arg(long, value_name = "WEIGHT", conflicts_with = "release")]
    horizon: Option<u64>,
    /// Plan for active security
    #[arg(long, conflicts_with = "release")]
    active: bool,
    /// Pool three owners of all arcs by a rounded mean, with defaults, a quorum and secret coverage.
    /// They give the same weights, which the servers cannot tell
    #[arg(long, conflicts_with = "release")]
    pooled: bool,
    /// The delay between the servers, one way, which the plans are then made for
    #[arg(long, value_name = "MS", default_value_t = 0)]
    delay: u64,
    /// A release's `hushpath`, whose plan and servers are measured too
    #[arg(long, value_name = "PROGRAM")]
    release: Option<PathBuf>,
}

/// What is the same for every deployment of a run.
struct Trial<'a> {
    graph: Graph,
    length: Duration,
    options: &'a Options,
}

/// Each kind's best rate, over the numbers of clients.
type Rates = BTreeMap<Kind, f64>;

pub fn run(path: Option<&Path>, length: Duration, options: &Options) -> Outcome<()> {
    let extract = path.filter(|path| path.to_string_lossy().contains(".osm"));
    let (graph, flags) = match extract {
        Some(path) => (ReadOptions::new().decimals(1).read_path(path)?, TENTHS_OF_SECONDS),
        None => (Roads::read(path)?.weighted_with(0, options.horizon.is_some())?, WHOLE_WEIGHTS),
    };
    println!("{graph:?}, {length:?} for each figure, {} ms between the servers", options.delay);
    let trial = Trial { graph, length, options };
    let mut setup = Setup::new(flags.to_owned())?;
    setup.extract = extract.map(Path::to_owned);
    setup.delay = Duration::from_millis(options.delay);
    if let Some(horizon) = options.horizon {
        setup.flags += &format!(" --closed-roads --horizon {horizon}");
    }
    if options.active {
        setup.flags += " --security active";
    }
    if options.pooled {
        setup.flags += &format!(" --combine mean --owners {OWNERS} --round-means");
        setup.flags += " --defaults --quorum 2 --secret-coverage";
    }

    let release = options.release.clone().map(|program| Setup { program, ..setup.clone() });
    let released = release.map(|release| trial.measure("the release", &release, "")).transpose()?;
    for queries in &options.queries {
        let mut setup = setup.clone();
        if queries != "default" {
            setup.flags += &format!(" --queries {queries}");
        }
        let for_routes = if options.positive_weights { " --positive-weights" } else { "" };
        let rates = trial.measure("this build", &setup, for_routes)?;
        for (kind, theirs) in released.iter().flatten() {
            println!(
                "  {}: {:.1} times the release's best rate",
                kind.name(),
                rates[kind] / theirs
            );
        }
    }
    Ok(())
}

impl Trial<'_> {
    fn measure(&self, name: &str, setup: &Setup, for_routes: &str) -> Outcome<Rates> {
        let Options { kinds, one_plan, .. } = self.options;
        let (with_routes, without): (Vec<_>, Vec<_>) =
            kinds.iter().partition(|&&kind| *one_plan || kind == Kind::HiddenRoute);
        let mut rates = Rates::new();
        for (flag, kinds) in [("", without), (&format!(" --routes{for_routes}"), with_routes)] {
            if kinds.is_empty() {
                continue;
            }
            let setup = Setup { flags: format!("{}{flag}", setup.flags), ..setup.clone() };
            println!("{name}, with {}", setup.flags);
            let servers = setup.start(&self.graph)?;
            self.refresh(&servers)?;
            let most_clients = self.options.clients.iter().copied().max().unwrap_or(1);
            let clients = servers.clients(most_clients.into())?;
            for kind in kinds {
                for &count in &self.options.clients {
                    let rate = self.rate(&clients[..count.into()], kind)?;
                    let best = rates.entry(kind).or_default();
                    *best = rate.max(*best);
                }
            }
            println!("  after all queries, {}", servers.memory());
        }
        Ok(rates)
    }

    /// From the start of a submission until it is in effect, beside the factor that it replaces.
    fn refresh(&self, servers: &Servers) -> Outcome<()> {
        let owner = servers.client("owner0")?;
        let submission = Submission::new(owner.plan(), &self.graph)?;
        for other in (1..OWNERS).filter(|_| self.options.pooled) {
            servers.client(&format!("owner{other}"))?.hand_in(&submission)?;
        }
        // The first one also waits for the servers to start.
        owner.hand_in(&submission)?.wait()?;
        let mut times = Vec::new();
        for _ in 0..REFRESHES {
            let start = Instant::now();
            owner.hand_in(&submission)?.wait()?;
            times.push(start.elapsed());
        }
        let median = percentile(&times, 50);
        println!("  a refresh: {median:.2?}, the median of {REFRESHES}; {}", servers.memory());
        Ok(())
    }

    fn rate(&self, clients: &[Client], kind: Kind) -> Outcome<f64> {
        // One query each opens the clients' connections and the servers' sessions.
        self.ask_together(clients, kind, Instant::now())?;
        let start = Instant::now();
        let mut samples = self.ask_together(clients, kind, start + self.length)?;
        let horizon = self.options.horizon.map(|weight| weight * 10u64.pow(self.graph.decimals()));
        sample::check(&mut samples, &self.graph, horizon, |_| self.graph.weights().to_vec())?;
        let summary = sample::summary(&samples, start);
        println!("  {}, {} client(s): {summary}", kind.name(), clients.len());
        if let [_] = clients {
            println!("    {}", sample::costs(&samples));
        }
        Ok(sample::rate(&samples, start))
    }

    /// Each client asks at least once, and starts no query after `end`.
    fn ask_together(&self, clients: &[Client], kind: Kind, end: Instant) -> Outcome<Vec<Sample>> {
        let vertices = self.graph.vertex_count() as u32;
        let mut random = Rng::with_seed(u64::MAX);
        let sources = &[(); SOURCES].map(|()| random.u32(..vertices));
        let keep_asking = move |client, seed| -> Outcome<Vec<Sample>> {
            let mut random = Rng::with_seed(seed);
            let mut samples = Vec::new();
            while samples.is_empty() || Instant::now() < end {
                let ends = [sources[random.usize(..SOURCES)], random.u32(..vertices)];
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
}
