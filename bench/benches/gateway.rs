//! `hushpath demo` over HTTP: the time to its first route, and then of routes and tables.
//!
//! ```sh
//! cargo build --release
//! cargo bench -p hushpath-bench --bench gateway -- [EXTRACT]
//! ```
//!
//! EXTRACT defaults to the made-up town. Every time is checked against Dijkstra's algorithm.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, error};

use fastrand::Rng;
use hushpath_apc::Topology;
use hushpath_bench::Instance;
use hushpath_formats::{Graph, ReadOptions};
use hushpath_semiring::Answer;
use serde_json::Value;

const ROUTES: usize = 200;
/// The side of each size of table, and how many are asked for.
const TABLES: [(usize, usize); 2] = [(25, 20), (200, 3)];

type Outcome<T> = Result<T, Box<dyn error::Error>>;

struct Demo {
    process: Child,
    address: String,
    graph: Graph,
    random: Rng,
    /// What the servers sent each other for the last request.
    bytes: u64,
}

fn main() -> Outcome<()> {
    let town = concat!(env!("CARGO_MANIFEST_DIR"), "/../cli/examples/town.osm").to_owned();
    let extract = env::args().skip(1).find(|argument| argument != "--bench").unwrap_or(town);
    let graph = ReadOptions::new().read_path(&extract)?;
    println!("{graph:?}");

    let start = Instant::now();
    let mut demo = Demo::start(&extract, graph)?;
    demo.route()?;
    println!("  from the command to its first route: {:.2?}", start.elapsed());
    report("a hidden route", (0..ROUTES).map(|_| demo.route()))?;
    for (side, count) in TABLES {
        for annotations in ["duration", "duration,distance"] {
            let name = format!("a hidden {side} x {side} table of {annotations}");
            report(&name, (0..count).map(|_| demo.table(side, annotations)))?;
            println!("    {} bytes a cell between the servers", demo.bytes / (side * side) as u64);
        }
    }
    Ok(())
}

fn report(name: &str, times: impl Iterator<Item = Outcome<Duration>>) -> Outcome<()> {
    let mut times = times.collect::<Outcome<Vec<_>>>()?;
    times.sort_unstable();
    let [median, worst] = [times[times.len() / 2], times[times.len() - 1]];
    println!("  {name}: median {median:.1?}, worst {worst:.1?}; all {} right", times.len());
    Ok(())
}

impl Demo {
    fn start(extract: &str, graph: Graph) -> Outcome<Demo> {
        // A benchmark lies in target/release/deps.
        let program = env::current_exe()?.with_file_name("../hushpath");
        let mut command = Command::new(program);
        command.args(["demo", extract, "--listen", "127.0.0.1:0"]).stdout(Stdio::piped());
        let mut process = command.spawn().map_err(|_| "run cargo build --release first")?;
        let output = process.stdout.take().ok_or("no output")?;
        let page = BufReader::new(output).lines().next().ok_or("the demo did not start")??;
        let address = page.trim_start_matches("http://").trim_end_matches('/').to_owned();
        Ok(Demo { process, address, graph, random: Rng::with_seed(1), bytes: 0 })
    }

    fn route(&mut self) -> Outcome<Duration> {
        let (ends, answer, time) = self.ask("route", 2, "steps=true")?;
        self.check(ends[0], &ends[1..], std::slice::from_ref(&answer["routes"][0]["duration"]))?;
        Ok(time)
    }

    fn table(&mut self, side: usize, annotations: &str) -> Outcome<Duration> {
        let (ends, answer, time) =
            self.ask("table", side, &format!("annotations={annotations}"))?;
        for (row, &source) in ends.iter().enumerate() {
            self.check(source, &ends, answer["durations"][row].as_array().ok_or("no row")?)?;
        }
        Ok(time)
    }

    /// Asks about random junctions, and returns them with the answer and its time.
    fn ask(
        &mut self,
        service: &str,
        count: usize,
        options: &str,
    ) -> Outcome<(Vec<u32>, Value, Duration)> {
        let roads = self.graph.roads().ok_or("this is no OpenStreetMap extract")?;
        let points =
            (0..count).map(|_| roads.node(self.random.u32(..roads.junction_count() as u32)).point);
        let points: Vec<_> = points.collect();
        let places: Vec<_> = points.iter().map(ToString::to_string).collect();
        let request =
            format!("GET /{service}/v1/driving/{}?{options} HTTP/1.0\r\n\r\n", places.join(";"));

        let start = Instant::now();
        let mut stream = TcpStream::connect(&self.address)?;
        stream.write_all(request.as_bytes())?;
        let mut reply = String::new();
        stream.read_to_string(&mut reply)?;
        let time = start.elapsed();
        let answer: Value = serde_json::from_str(reply.split_once("\r\n\r\n").ok_or("no body")?.1)?;
        if answer["code"] != "Ok" && answer["code"] != "NoRoute" {
            return Err(answer.to_string().into());
        }
        self.bytes = answer["hushpath"]["servers_saw"]["bytes"].as_u64().unwrap_or(0);
        Ok((points.into_iter().map(|point| roads.snap(point).vertex).collect(), answer, time))
    }

    fn check(&self, source: u32, targets: &[u32], seconds: &[Value]) -> Outcome<()> {
        let mut instance = Instance::weighted(Topology::try_from(&self.graph)?, 0);
        instance.weights = self.graph.weights().to_vec();
        instance.source = source;
        let right = instance.dijkstra();
        let tenths = |seconds: f64| Answer::Finite((seconds * 10.0).round() as u64);
        let found = seconds.iter().map(|seconds| seconds.as_f64().map_or(Answer::Infinity, tenths));
        let is_right = found.eq(targets.iter().map(|&target| right[target as usize]));
        is_right.then_some(()).ok_or_else(|| format!("a wrong time from vertex {source}").into())
    }
}

impl Drop for Demo {
    fn drop(&mut self) {
        // SIGTERM lets it remove its folder.
        Command::new("sh").args(["-c", &format!("kill {}", self.process.id())]).status().ok();
        self.process.wait().ok();
    }
}
