//! Random cases, and textbook algorithms that answer them in the clear.

#![allow(dead_code, reason = "each test file uses its own part")]

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::time::Duration;

use hushpath_apc::abb::{Counter, Job, Local, Network, Security, Settings, Stats};
use hushpath_apc::semiring::{Answer, Problem, Weight, WeightFormat};
use hushpath_apc::separator::Order;
use hushpath_apc::{Error, PlanOptions, Route, Topology};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Runs a job for real, and checks that a count without any secrets foretold its traffic. One job
/// in four, chosen by its size, must also give the same under active security.
pub fn run(bits: u32, job: &impl Job<Error = Error>, inputs: &[u64]) -> (Vec<u64>, Stats) {
    let (opened, stats) = Local::new(bits).run(job, inputs).unwrap();
    assert!(Counter::count(Settings::new(bits), job, inputs.len()).unwrap().same_traffic(&stats));
    if inputs.len().is_multiple_of(4) {
        let active = Local::new(bits).security(Security::Active);
        let (checked, active_stats) = active.run(job, inputs).unwrap();
        assert!(checked == opened);
        assert!(active.count(job, inputs.len()).unwrap().same_traffic(&active_stats));
    }
    (opened, stats)
}

/// Any problem, and most often the shortest.
pub fn problems() -> impl Strategy<Value = Problem> {
    prop_oneof![1 => Just(Problem::Shortest), 3 => prop::sample::select(Problem::ALL)]
}

/// A graph with loops, parallel arcs, ties, and vertices that nothing reaches.
#[derive(Clone, Debug)]
pub struct Case {
    pub vertices: usize,
    pub arcs: Vec<(u32, u32)>,
    pub weights: Vec<Weight>,
    pub format: WeightFormat,
    pub undirected: bool,
    pub zones: Vec<u32>,
}

pub fn cases() -> impl Strategy<Value = Case> {
    let arc = (any::<Index>(), any::<Index>(), any::<u64>(), 0..5u8);
    let maximum = prop::sample::select(vec![1, 2, 1000, 1 << 40]);
    let zones = prop_oneof![3 => Just(0usize), 1 => 0..4usize];
    (1..24usize, prop::collection::vec(arc, 0..70), maximum, any::<[bool; 2]>(), zones).prop_map(
        |(vertices, raw, maximum, [undirected, closable], zones)| {
            let vertex = |index: &Index| index.index(vertices) as u32;
            // The greatest weight is common, since it is what strains the ring.
            let weight = |&(_, _, units, kind): &(_, _, u64, u8)| match kind {
                0 if closable => Weight::Closed,
                1 | 2 => Weight::Open(maximum),
                _ => Weight::Open(units % (maximum + 1)),
            };
            Case {
                vertices,
                arcs: raw.iter().map(|arc| (vertex(&arc.0), vertex(&arc.1))).collect(),
                weights: raw.iter().map(weight).collect(),
                format: WeightFormat::up_to(maximum).with_closed_arcs(closable),
                undirected,
                zones: (0..zones.min(vertices) as u32).collect(),
            }
        },
    )
}

/// Towns that are large enough for several tiers, with missing and one-way streets, and so with
/// several components. Most weights are 0, 1 or 2, so that ties are everywhere.
pub fn towns() -> impl Strategy<Value = Case> {
    let streets = prop::collection::vec((0..9u8, 0..9u8, 0..9u8), 2 * 15 * 15);
    let maximum = prop::sample::select(vec![2, 1000]);
    (6..15u32, streets, maximum, any::<[bool; 2]>(), 0..4u32).prop_map(
        |(side, streets, maximum, [undirected, closable], zones)| {
            let mut case = Case::grid(side, |_| 0);
            let weight = |kind: u8| match kind {
                0 if closable => Weight::Closed,
                1 => Weight::Open(maximum),
                _ => Weight::Open(u64::from(kind) % 3),
            };
            let mut arcs = Vec::new();
            for (&(u, v), (ways, there, back)) in case.arcs.iter().zip(streets) {
                arcs.extend((ways > 2).then_some(((u, v), weight(there))));
                arcs.extend((ways % 8 > 1 && !undirected).then_some(((v, u), weight(back))));
            }
            (case.arcs, case.weights) = arcs.into_iter().unzip();
            let format = WeightFormat::up_to(maximum).with_closed_arcs(closable);
            Case { format, undirected, zones: (0..zones).map(|zone| zone * 11).collect(), ..case }
        },
    )
}

pub fn cases_and_towns() -> impl Strategy<Value = Case> {
    prop_oneof![cases(), towns()]
}

/// A way to plan. Its link only steers the planner; the tests run without delay.
#[derive(Clone, Debug)]
pub struct Planning {
    slow: bool,
    /// Only the prices of this protocol, since any plan runs under either.
    security: Security,
    usage: u8,
    /// Many queries give few tiers, and few give many.
    queries: u64,
    order_keys: Option<Vec<u16>>,
}

pub fn plannings() -> impl Strategy<Value = Planning> {
    let queries = prop::sample::select(vec![1, 30, 1_000_000]);
    let security = prop::sample::select(vec![Security::Passive, Security::Active]);
    let order_keys = prop::option::of(prop::collection::vec(any::<u16>(), 32));
    (any::<bool>(), security, 0..4u8, queries, order_keys).prop_map(
        |(slow, security, usage, queries, order_keys)| Planning {
            slow,
            security,
            usage,
            queries,
            order_keys,
        },
    )
}

impl Planning {
    pub fn options(&self, map: &Topology) -> PlanOptions {
        // On the very thin link, no closure and no wide sum pays.
        let network = if self.slow { Network::HBHL } else { Network::new(Duration::ZERO, 1000) };
        let mut options =
            PlanOptions::new().network(network).security(self.security).queries(self.queries);
        if let Some(keys) = &self.order_keys {
            let mut nodes: Vec<_> = (0..map.node_count() as u32).collect();
            nodes.sort_by_key(|&node| keys[node as usize % keys.len()]);
            options = options.order(Order::new(nodes).unwrap());
        }
        match self.usage {
            0 => options,
            1 => options.prepared(),
            2 => options.single_source(0),
            _ => options.single_target(0),
        }
    }
}

impl Case {
    pub fn grid(side: u32, weight: impl Fn(u64) -> u64) -> Case {
        let all = 0..side * side;
        let across = all
            .clone()
            .filter(|vertex| vertex % side + 1 < side)
            .map(|vertex| (vertex, vertex + 1));
        let arcs: Vec<_> =
            across.chain((side..all.end).map(|vertex| (vertex - side, vertex))).collect();
        let weights = (0..arcs.len() as u64).map(|arc| Weight::Open(weight(arc))).collect();
        Case {
            vertices: all.len(),
            arcs,
            weights,
            format: WeightFormat::up_to(1000),
            undirected: true,
            zones: vec![],
        }
    }

    pub fn vertex(&self, index: &Index) -> u32 {
        index.index(self.vertices) as u32
    }

    pub fn map(&self) -> Topology {
        Topology::new(self.vertices, self.arcs.clone(), self.undirected)
            .unwrap()
            .with_zones(&self.zones)
            .unwrap()
    }

    /// The same case, changed as little as the problem demands.
    pub fn suited_to(mut self, problem: Problem) -> Case {
        let each = |case: &mut Case, change: &dyn Fn(u64) -> u64| {
            for weight in &mut case.weights {
                if let Weight::Open(units) = weight {
                    *units = change(*units);
                }
            }
        };
        match problem {
            Problem::Count => each(&mut self, &|units| units.max(1)),
            Problem::Reliable => {
                each(&mut self, &|units| units % 1001);
                self.format = WeightFormat::up_to(1000).with_decimals(3).with_closed_arcs(true);
            }
            Problem::Longest => {
                let arcs = self.arcs.iter().zip(&self.weights).filter(|((u, v), _)| u != v);
                (self.arcs, self.weights) =
                    arcs.map(|(&(u, v), &w)| ((u.min(v), u.max(v)), w)).unzip();
                self.undirected = false;
            }
            _ => {}
        }
        self
    }

    /// The open arcs that a path from `source` may use.
    pub fn steps(&self, source: u32) -> Vec<(usize, usize, u64)> {
        let open =
            self.arcs.iter().zip(&self.weights).filter_map(|(&(u, v), weight)| match weight {
                Weight::Open(units) => Some((u, v, *units)),
                Weight::Closed => None,
            });
        let ways = open.flat_map(|(u, v, w)| {
            [(u, v, w), (v, u, w)].into_iter().take(1 + usize::from(self.undirected))
        });
        ways.filter(|(u, ..)| *u == source || !self.zones.contains(u))
            .map(|(u, v, w)| (u as usize, v as usize, w))
            .collect()
    }

    pub fn dijkstra(&self, source: u32, extend: impl Fn(u64, u64) -> u64) -> Vec<Option<u64>> {
        let (steps, mut best) = (self.steps(source), vec![None; self.vertices]);
        let mut queue = BinaryHeap::from([Reverse((0, source as usize))]);
        while let Some(Reverse((cost, vertex))) = queue.pop() {
            if best[vertex].is_none() {
                best[vertex] = Some(cost);
                let out = steps.iter().filter(|step| step.0 == vertex);
                queue.extend(out.map(|&(_, head, weight)| Reverse((extend(cost, weight), head))));
            }
        }
        best
    }

    /// The greatest value of each vertex, by relaxing every arc as often as there are vertices.
    fn greatest(
        &self,
        source: u32,
        start: f64,
        none: f64,
        extend: impl Fn(f64, f64) -> f64,
    ) -> Vec<f64> {
        let mut best = vec![none; self.vertices];
        best[source as usize] = start;
        for (u, v, w) in self.steps(source).repeat(self.vertices) {
            best[v] = best[v].max(extend(best[u], w as f64));
        }
        best
    }

    pub fn answers(&self, problem: Problem, source: u32) -> Vec<Answer> {
        let least = |extend: fn(u64, u64) -> u64, wrap: fn(u64) -> Answer| {
            self.dijkstra(source, extend)
                .into_iter()
                .map(|best| best.map_or(Answer::Infinity, wrap))
                .collect()
        };
        let exact = |values: Vec<f64>| {
            let answer = |value| match value {
                f64::INFINITY => Answer::Infinity,
                f64::NEG_INFINITY => Answer::NegativeInfinity,
                _ => Answer::Finite(value as u64),
            };
            values.into_iter().map(answer).collect()
        };
        match problem {
            Problem::Shortest => least(|d, w| d + w, Answer::Finite),
            Problem::Hops => least(|d, _| d + 1, Answer::Whole),
            Problem::Minimax => least(u64::max, Answer::Finite),
            Problem::Reachable => self
                .dijkstra(source, |_, _| 0)
                .iter()
                .map(|best| Answer::Whole(best.is_some().into()))
                .collect(),
            Problem::Widest => exact(self.greatest(source, f64::INFINITY, 0.0, f64::min)),
            Problem::Longest => exact(self.greatest(source, 0.0, f64::NEG_INFINITY, |d, w| d + w)),
            Problem::Reliable => self
                .greatest(source, 1.0, 0.0, |p, w| p * w / 1000.0)
                .into_iter()
                .map(Answer::Probability)
                .collect(),
            Problem::Count => {
                let (distances, mut steps) =
                    (self.dijkstra(source, |d, w| d + w), self.steps(source));
                steps
                    .retain(|&(u, v, w)| distances[u].is_some_and(|d| Some(d + w) == distances[v]));
                steps.sort_by_key(|step| distances[step.0]);
                let mut paths = vec![0u64; self.vertices];
                paths[source as usize] = 1;
                steps.iter().for_each(|&(u, v, _)| paths[v] = paths[v].saturating_add(paths[u]));
                paths
                    .into_iter()
                    .map(
                        |count| {
                            if count < 1 << 31 { Answer::Whole(count) } else { Answer::Overflow }
                        },
                    )
                    .collect()
            }
            _ => panic!("{problem} has no clear algorithm here"),
        }
    }
}

/// Equal, but for the stated rounding of probabilities.
pub fn agree(got: &[Answer], right: &[Answer]) -> bool {
    let same = |pair| match pair {
        (&Answer::Probability(got), &Answer::Probability(right)) => {
            (got - right).abs() <= 1e-6 * right
        }
        (got, right) => got == right,
    };
    got.len() == right.len() && got.iter().zip(right).all(same)
}

/// Checks that a route is there if any is, that it is simple, and that it is a shortest one with
/// the fewest arcs. Returns its number of arcs.
pub fn check_route(case: &Case, [source, target]: [u32; 2], route: Option<Route>) -> usize {
    const HOP_ROOM: u64 = 1 << 10;
    let best = case.dijkstra(source, |cost, weight| cost + weight * HOP_ROOM + 1)[target as usize];
    assert_eq!(route.as_ref().map(|route| route.length * HOP_ROOM + route.arcs.len() as u64), best);
    route.map_or(0, |route| check_walk(case, source, &route))
}

/// Checks that a route is simple, and that its open arcs add up to its length. Returns their number.
pub fn check_walk(case: &Case, source: u32, route: &Route) -> usize {
    let (steps, mut length) = (case.steps(source), 0);
    for (step, &arc) in route.vertices.windows(2).zip(&route.arcs) {
        let Weight::Open(units) = case.weights[arc as usize] else { panic!("a closed arc") };
        assert!(steps.contains(&(step[0] as usize, step[1] as usize, units)));
        length += units;
    }
    assert_eq!(length, route.length);
    assert_eq!(route.vertices.iter().collect::<HashSet<_>>().len(), route.vertices.len());
    route.arcs.len()
}
