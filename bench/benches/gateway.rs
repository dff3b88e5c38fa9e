//! `hushpath demo` over HTTP: the time to its first route, and then of routes and tables.
//!
//! ```sh
//! cargo build --release
//! cargo bench -p hushpath-bench --bench gateway -- [EXTRACT]
//! ```
//!
//! EXTRACT defaults to the made-up town. The ends are random places beside roads, and every time is
//! checked against Dijkstra's algorithm between the vertices next to them.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, error};

use fastrand::Rng;
use hushpath_apc::Topology;
use hushpath_bench::Instance;
use hushpath_formats::{Graph, ReadOptions};
use hushpath_roads::{Locator, Place, PlaceRequest, Point, Side};
use hushpath_semiring::Answer;
use serde_json::Value;

const ROUTES: usize = 200;
/// The side of each size of table, and how many are asked for.
const TABLES: [(usize, usize); 2] = [(25, 20), (200, 3)];
/// How far a place may lie from a junction: about 50 m.
const SCATTER_DEGREES: f64 = 0.0005;

type Outcome<T> = Result<T, Box<dyn error::Error>>;

struct Demo {
    process: Child,
    address: String,
    graph: Graph,
    stretches: Vec<[[u32; 2]; 2]>,
    locator: Locator,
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
        let locator =
            graph.roads().and_then(|roads| Locator::new(roads, graph.arcs(), graph.zones()));
        let locator = locator.ok_or("this is no OpenStreetMap extract")?;
        // A benchmark lies in target/release/deps.
        let program = env::current_exe()?.with_file_name("../hushpath");
        let mut command = Command::new(program);
        command.args(["demo", extract, "--listen", "127.0.0.1:0"]).stdout(Stdio::piped());
        let mut process = command.spawn().map_err(|_| "run cargo build --release first")?;
        let output = process.stdout.take().ok_or("no output")?;
        let page = BufReader::new(output).lines().next().ok_or("the demo did not start")??;
        let address = page.trim_start_matches("http://").trim_end_matches('/').to_owned();
        Ok(Demo {
            process,
            address,
            graph,
            stretches: locator.stretches(),
            locator,
            random: Rng::with_seed(1),
            bytes: 0,
        })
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

    /// Asks about random places, and returns them with the answer and its time.
    fn ask(
        &mut self,
        service: &str,
        count: usize,
        options: &str,
    ) -> Outcome<(Vec<Place>, Value, Duration)> {
        let points = (0..count).map(|_| self.random_point()).collect::<Outcome<Vec<_>>>()?;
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

        let requests: Vec<_> = points.into_iter().map(PlaceRequest::at).collect();
        let trips = (0..count).flat_map(|source| (0..count).map(move |target| [source, target]));
        let trips = trips.filter(|&trip| service == "table" || trip == [0, 1]);
        Ok((self.locator.find_all(&requests, trips)?, answer, time))
    }

    fn random_point(&mut self) -> Outcome<Point> {
        let roads = self.locator.roads();
        let junction = roads.node(self.random.u32(..roads.mapped_junction_count() as u32));
        let scatter = |degrees| degrees + SCATTER_DEGREES * (2.0 * self.random.f64() - 1.0);
        let [longitude, latitude] = junction.point.degrees().map(scatter);
        Ok(Point::new(longitude, latitude)?)
    }

    /// The vertices next to a place, each with the tenths of a second between the two.
    fn anchors(&self, place: Place, side: Side) -> impl Iterator<Item = (u32, u64)> {
        let (stretch, offsets) = self.locator.reckoner(1).offsets(place, side);
        let road = (stretch as usize).checked_sub(self.graph.vertex_count());
        let vertices = road.map_or([stretch; 2], |road| self.stretches[road][side as usize]);
        vertices.into_iter().zip(offsets).filter_map(|(vertex, offset)| Some((vertex, offset?[0])))
    }

    fn check(&self, source: Place, targets: &[Place], seconds: &[Value]) -> Outcome<()> {
        let mut instance = Instance::weighted(Topology::try_from(&self.graph)?, 0);
        instance.weights = self.graph.weights().to_vec();
        let mut through_graph = vec![None; targets.len()];
        for (vertex, before) in self.anchors(source, Side::Source) {
            instance.source = vertex;
            let between = instance.dijkstra();
            for (least, &target) in through_graph.iter_mut().zip(targets) {
                for (vertex, after) in self.anchors(target, Side::Target) {
                    if let Answer::Finite(tenths) = between[vertex as usize] {
                        *least = least.iter().copied().chain([[before + tenths + after, 0]]).min();
                    }
                }
            }
        }
        let trip = |(&target, found)| self.locator.reckoner(1).trip([source, target], found);
        let right =
            targets.iter().zip(through_graph).map(|cell| Some(trip(cell)?[0] as f64 / 10.0));
        let is_right = seconds.iter().map(Value::as_f64).eq(right);
        is_right.then_some(()).ok_or_else(|| format!("a wrong time from {}", source.point()).into())
    }
}

impl Drop for Demo {
    fn drop(&mut self) {
        // SIGTERM lets it remove its folder.
        Command::new("sh").args(["-c", &format!("kill {}", self.process.id())]).status().ok();
        self.process.wait().ok();
    }
}
