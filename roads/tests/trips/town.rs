//! Made-up towns in metres, and a clear search for their trips.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use hushpath_roads::{
    Extract, Locator, Measure, Member, Network, Place, PlaceRequest, Point, Side, SpeedRow, Speeds,
};

/// A node is named by one letter, and a way by those of its nodes. Tags are `key=value key=value`.
#[derive(Clone, Default)]
pub struct Sketch {
    nodes: Vec<(char, [f64; 2], &'static str)>,
    ways: Vec<(String, &'static str)>,
    restrictions: Vec<(&'static str, &'static str)>,
}

pub struct Town {
    pub network: Network,
    pub locator: Locator,
    /// In tenths of a second. `None` is closed.
    weights: Vec<Option<u64>>,
}

#[derive(Debug, PartialEq)]
pub struct Trip {
    pub seconds: f64,
    pub metres: f64,
}

/// So many metres east and north of a point on the equator.
pub fn point([east, north]: [f64; 2]) -> Point {
    Point::new(east / 111_319.49, north / 110_574.28).unwrap()
}

pub fn at(metres: [f64; 2]) -> PlaceRequest {
    PlaceRequest::at(point(metres))
}

fn tags(text: &str) -> Vec<(&str, &str)> {
    text.split_whitespace().map(|tag| tag.split_once('=').unwrap()).collect()
}

impl Sketch {
    pub fn new(nodes: &[(char, i32, i32)]) -> Sketch {
        let node =
            |&(name, east, north): &(char, i32, i32)| (name, [east, north].map(f64::from), "");
        Sketch { nodes: nodes.iter().map(node).collect(), ..Sketch::default() }
    }

    /// Eight streets each way, 90 m apart, from the origin to the north-east. Its corner is `o`.
    pub fn with_grid(mut self) -> Sketch {
        let name = |x: u32, y: u32| {
            char::from_u32(if x + y == 0 { 'o'.into() } else { 0x100 + 8 * x + y }).unwrap()
        };
        for (x, y) in (0..64).map(|at| (at / 8, at % 8)) {
            self.nodes.push((name(x, y), [x, y].map(|steps| f64::from(90 * steps)), ""));
        }
        for street in 0..8 {
            self.ways.push(((0..8).map(|at| name(street, at)).collect(), ""));
            self.ways.push(((0..8).map(|at| name(at, street)).collect(), ""));
        }
        self
    }

    /// They are residential streets, unless the tags say otherwise.
    pub fn ways(mut self, names: &str, tags: &'static str) -> Sketch {
        self.ways.extend(names.split(' ').map(|name| (name.to_owned(), tags)));
        self
    }

    pub fn mark(mut self, name: char, tags: &'static str) -> Sketch {
        self.nodes.iter_mut().find(|node| node.0 == name).unwrap().2 = tags;
        self
    }

    /// The members are written as `from=ab via=b to=bc`.
    pub fn restriction(mut self, kind: &'static str, members: &'static str) -> Sketch {
        self.restrictions.push((kind, members));
        self
    }

    pub fn build(&self) -> Town {
        let mut extract = Extract::new();
        for &(name, metres, own) in &self.nodes {
            extract.add_node(name as i64, point(metres).degrees(), &tags(own)).unwrap();
        }
        for ((name, own), id) in self.ways.iter().zip(0..) {
            let own = [tags(own), tags("highway=residential")].concat();
            extract.add_way(id, name.chars().map(|node| node as i64), &own).unwrap();
        }
        let member = |name: &str| match self.ways.iter().position(|way| way.0 == name) {
            Some(way) => Member::Way(way as i64),
            None => Member::Node(name.chars().next().unwrap() as i64),
        };
        for &(kind, members) in &self.restrictions {
            let members = tags(members).into_iter().map(|(role, name)| (role, member(name)));
            extract.add_relation(members, &[("restriction", kind)]);
        }
        let network = extract.into_network(Measure::Seconds).unwrap();
        let usual = |arc| Some((network.roads.road(arc).usual_seconds() * 10.0).round() as u64);
        let weights = (0..network.arcs.len()).map(usual).collect();
        Town { locator: network.locator().unwrap(), network, weights }
    }
}

impl Town {
    /// Gives the segments of a way this speed, in both directions.
    pub fn measured(mut self, way: &str, kilometres_per_hour: f64) -> Town {
        let nodes: Vec<_> = way.chars().map(|node| node as i64).collect();
        let both_ways = nodes.windows(2).flat_map(|ends| [(ends[0], ends[1]), (ends[1], ends[0])]);
        let rows = both_ways.map(|ends| SpeedRow::new(1, ends, kilometres_per_hour).unwrap());
        for time in self.network.roads.travel_times(&Speeds::new(rows.collect())).times {
            let tenths = (time.seconds * 10.0).round();
            self.weights[time.arc] = tenths.is_finite().then_some(tenths as u64);
        }
        self
    }

    pub fn places(&self, requests: [PlaceRequest; 2]) -> [Place; 2] {
        self.locator.find_all(&requests, [[0, 1]]).unwrap().try_into().unwrap()
    }

    /// Rounded to whole metres.
    pub fn metres(&self, from: [f64; 2], to: [f64; 2]) -> Option<f64> {
        Some(self.trip(self.places([at(from), at(to)]))?.metres.round())
    }

    pub fn seconds(&self, from: [f64; 2], to: [f64; 2]) -> f64 {
        self.trip(self.places([at(from), at(to)])).unwrap().seconds
    }

    pub fn trip(&self, ends: [Place; 2]) -> Option<Trip> {
        let reckoner = self.locator.reckoner(1);
        let [from, to] = Side::BOTH.map(|side| {
            let (stretch, offsets) = reckoner.offsets(ends[side as usize], side);
            let listed = (stretch as usize).checked_sub(self.network.roads.vertex_count());
            let vertices =
                listed.map_or([stretch; 2], |at| self.locator.stretches()[at][side as usize]);
            Vec::from_iter((0..2).filter_map(|nth| Some((nth, vertices[nth], offsets[nth]?[0]))))
        });
        let mut ways = Vec::new();
        for &(first, source, before) in &from {
            for &(last, target, after) in &to {
                let path = self.path(source, target);
                ways.extend(
                    path.map(|(weight, arcs)| (before + weight + after, [first, last], arcs)),
                );
            }
        }
        let best = ways.iter().min().map(|(weight, choices, arcs)| (*weight, *choices, &arcs[..]));
        let (tenths, drive) = reckoner.drive(ends, best)?;
        let segments = drive.portions().iter().flat_map(|portion| portion.segments());
        assert!((segments.map(|segment| segment.metres).sum::<f64>() - drive.metres()).abs() < 1.0);
        Some(Trip { seconds: tenths as f64 / 10.0, metres: drive.metres() })
    }

    /// Dijkstra's algorithm, which passes through no zone.
    fn path(&self, source: u32, target: u32) -> Option<(u64, Vec<u32>)> {
        let mut queue = BinaryHeap::from([Reverse((0, source, Vec::new()))]);
        let mut seen = HashSet::new();
        while let Some(Reverse((weight, vertex, arcs))) = queue.pop() {
            if vertex == target {
                return Some((weight, arcs));
            }
            if !seen.insert(vertex) || vertex != source && self.network.zones.contains(&vertex) {
                continue;
            }
            for (arc, &(tail, head)) in (0..).zip(&self.network.arcs) {
                if let Some(more) = self.weights[arc as usize].filter(|_| tail == vertex) {
                    queue.push(Reverse((weight + more, head, [&arcs[..], &[arc]].concat())));
                }
            }
        }
        None
    }
}
