//! Made-up vans on a real map, and the truth about them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap};
use std::fmt::Write;

use fastrand::Rng;
use hushpath_formats::{Graph, RoadMap};

const METRES_PER_DEGREE: f64 = 111_200.0;
const FIRST_SECOND: f64 = 1_772_438_400.0;
const LEAST_TRIP_METRES: f64 = 1000.0;

#[derive(Clone, Copy)]
pub struct Conditions {
    pub trips: usize,
    pub interval_seconds: f64,
    /// The standard deviation on each axis.
    pub noise_metres: f64,
    /// Vans wait at junctions and park on the way, and fixes jump and go missing.
    pub is_rough: bool,
}

pub struct Simulation {
    /// `vehicle,time,lon,lat`
    pub csv: String,
    pub fixes: usize,
    /// The metres and the seconds of all passes between two nodes.
    pub driven: BTreeMap<[i64; 2], [f64; 2]>,
}

/// Each van takes the route that is quickest by its own idea of the roads, which is up to a third off.
pub fn simulate(graph: &Graph, map: &RoadMap, conditions: Conditions) -> Simulation {
    let csv = "vehicle,time,lon,lat\n".to_owned();
    let mut simulation = Simulation { csv, fixes: 0, driven: BTreeMap::new() };
    let mut routing = Rng::with_seed(1);
    for van in 0..conditions.trips {
        let route = std::iter::repeat_with(|| route(graph, map, &mut routing)).flatten().next();
        let mut rng = Rng::with_seed(van as u64);
        let course =
            simulation.drive(map, &route.expect("the search never ends"), conditions, &mut rng);
        simulation.record(van, &course, conditions, &mut rng);
    }
    simulation
}

/// The arcs from a random junction to the first that is some minutes away, unless that is too near.
fn route(graph: &Graph, map: &RoadMap, rng: &mut Rng) -> Option<Vec<usize>> {
    let start = rng.u32(..map.junction_count() as u32);
    let wanted_tenths = rng.u64(1500..6000);
    let taste = rng.u64(..);
    let mut reached_by: HashMap<u32, Option<usize>> = HashMap::new();
    let mut queue = BinaryHeap::from([Reverse((0, start, None))]);
    let mut end = start;
    while let Some(Reverse((tenths, vertex, arc))) = queue.pop() {
        if tenths > wanted_tenths {
            break;
        }
        if reached_by.contains_key(&vertex) {
            continue;
        }
        reached_by.insert(vertex, arc);
        end = vertex;
        if vertex != start && graph.zones().binary_search(&vertex).is_ok() {
            continue;
        }
        let first = graph.arcs().partition_point(|&(tail, _)| tail < vertex);
        let leaving = (first..).zip(&graph.arcs()[first..]).take_while(|(_, arc)| arc.0 == vertex);
        for (arc, &(_, head)) in leaving {
            let percent = Rng::with_seed(taste ^ map.road(arc).way_id() as u64).u64(67..=133);
            queue.push(Reverse((
                tenths + 1 + graph.weights()[arc] * percent / 100,
                head,
                Some(arc),
            )));
        }
    }
    let backwards =
        std::iter::successors(reached_by[&end], |&arc| reached_by[&graph.arcs()[arc].0]);
    let mut arcs: Vec<_> = backwards.collect();
    arcs.reverse();
    let decimetres: u32 = arcs.iter().map(|&arc| map.road(arc).decimetres()).sum();
    (f64::from(decimetres) / 10.0 >= LEAST_TRIP_METRES).then_some(arcs)
}

impl Simulation {
    /// The time and the place at each node of the route. A van's speed changes with the way.
    fn drive(
        &mut self,
        map: &RoadMap,
        route: &[usize],
        conditions: Conditions,
        rng: &mut Rng,
    ) -> Vec<(f64, [f64; 2])> {
        let mut course = Vec::new();
        let mut clock = 0.0;
        let haste = 0.5 + 0.5 * rng.f64();
        let parking = conditions.is_rough.then(|| rng.usize(..3 * route.len()));
        for (nth, road) in route.iter().map(|&arc| map.road(arc)).enumerate() {
            let usual = f64::from(road.decimetres()) / 10.0 / road.usual_seconds();
            let speed = haste * usual.clamp(5.0, 30.0);
            let mut last = None;
            for segment in road.segments() {
                let [from, to] = segment.points.map(|point| point.degrees());
                course.extend([(clock, from), (clock + segment.metres / speed, to)]);
                clock += segment.metres / speed;
                let [metres, seconds] = self.driven.entry(segment.nodes).or_default();
                *metres += segment.metres;
                *seconds += segment.metres / speed;
                last = Some(segment.nodes);
            }
            if parking == Some(nth) {
                clock += 600.0;
            } else if let Some(nodes) = last.filter(|_| conditions.is_rough && rng.usize(..20) == 0)
            {
                let wait = 10.0 + 40.0 * rng.f64();
                self.driven.entry(nodes).or_default()[1] += wait;
                clock += wait;
            }
        }
        course
    }

    fn record(
        &mut self,
        van: usize,
        course: &[(f64, [f64; 2])],
        conditions: Conditions,
        rng: &mut Rng,
    ) {
        let mut clock = 0.0;
        for pair in course.windows(2) {
            let [(start, from), (end, to)] = [pair[0], pair[1]];
            while clock < end {
                let is_jump = conditions.is_rough && rng.usize(..50) == 0;
                let noise = if is_jump { 300.0 } else { conditions.noise_metres };
                let share = (clock - start) / (end - start);
                let degrees_a_metre = [1.0 / from[1].to_radians().cos(), 1.0]
                    .map(|stretch| stretch / METRES_PER_DEGREE);
                let [lon, lat] = [0, 1].map(|axis| {
                    from[axis]
                        + share * (to[axis] - from[axis])
                        + noise * normal(rng) * degrees_a_metre[axis]
                });
                writeln!(self.csv, "van{van},{},{lon:.6},{lat:.6}", FIRST_SECOND + clock)
                    .expect("memory takes any write");
                self.fixes += 1;
                let is_lost = conditions.is_rough && rng.usize(..100) == 0;
                clock += conditions.interval_seconds + if is_lost { 45.0 } else { 0.0 };
            }
        }
    }
}

fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
}
