//! Seeded maps, and their right answers in the clear.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use hushpath_semiring::{Answer, WeightFormat};
use hushpath_service::{NearestSource, Route};

/// Vertices are numbered from 0. In a file, the id of each is one more than its number.
#[derive(Clone, Debug)]
pub struct Map {
    pub vertices: u32,
    /// Each with its weight, or none if it is closed.
    pub arcs: Vec<(u32, u32, Option<u64>)>,
    pub undirected: bool,
    /// A path passes through no vertex below this number.
    pub zones: u32,
}

impl Map {
    /// Arcs both ways between neighbours, each with a weight of its own from 1 to 1000.
    pub fn grid(rows: u32, columns: u32, seed: u64) -> Map {
        let vertices = rows * columns;
        let across = (1..vertices).filter(|v| v % columns != 0).map(|v| (v - 1, v));
        let down = (columns..vertices).map(|v| (v - columns, v));
        let ends = across.chain(down).flat_map(|(a, b)| [(a, b), (b, a)]);
        let mut rng = Rng::with_seed(seed);
        let arcs = ends.map(|(tail, head)| (tail, head, Some(rng.u64(1..=1000)))).collect();
        Map { vertices, arcs, undirected: false, zones: 0 }
    }

    /// One-way arcs between vertices whose numbers are near each other, as on roads. Some are
    /// parallel, some weigh 0 or the maximum, and some vertices have none.
    pub fn random(rng: &mut Rng, vertices: u32, format: WeightFormat) -> Map {
        let arc = |_| {
            let tail = rng.u32(..vertices);
            let head = (tail + rng.u32(1..vertices.min(7))) % vertices;
            let weight = match rng.u8(..10) {
                0 if format.allows_closed_arcs() => None,
                1 => Some(0),
                2 => Some(format.maximum()),
                _ => Some(rng.u64(..=format.maximum())),
            };
            if rng.bool() { (tail, head, weight) } else { (head, tail, weight) }
        };
        Map { vertices, arcs: (0..3 * vertices).map(arc).collect(), undirected: false, zones: 0 }
    }

    /// The same arcs, with what `weight` makes of each one's position and weight.
    pub fn reweighed(&self, weight: impl Fn(usize, Option<u64>) -> Option<u64>) -> Map {
        let mut map = self.clone();
        for (position, arc) in map.arcs.iter_mut().enumerate() {
            arc.2 = weight(position, arc.2);
        }
        map
    }

    /// Its own weights on the arcs at even positions, and those of `odd` on the others.
    pub fn interleaved(&self, odd: &Map) -> Map {
        self.reweighed(|arc, weight| if arc % 2 == 0 { weight } else { odd.arcs[arc].2 })
    }

    pub fn csv(&self) -> String {
        self.csv_of(|_| true)
    }

    /// The arcs at the positions that are `chosen`.
    pub fn csv_of(&self, chosen: impl Fn(usize) -> bool) -> String {
        let mut text = "from,to,weight\n".to_owned();
        for (position, &(tail, head, weight)) in self.arcs.iter().enumerate() {
            if chosen(position) {
                let weight = weight.map_or("inf".to_owned(), |units| units.to_string());
                text += &format!("{},{},{weight}\n", tail + 1, head + 1);
            }
        }
        text
    }

    /// The map without its weights, in a format that has zones and vertices without arcs.
    pub fn tntp(&self) -> String {
        let Map { vertices, zones, .. } = self;
        let mut text = format!(
            "<NUMBER OF ZONES> {zones}\n<NUMBER OF NODES> {vertices}\n<FIRST THRU NODE> {}\n\
             <NUMBER OF LINKS> {}\n<END OF METADATA>\n",
            zones + 1,
            self.arcs.len()
        );
        for (tail, head, _) in &self.arcs {
            text += &format!("{} {} 900 50 1 0.15 ;\n", tail + 1, head + 1);
        }
        text
    }

    /// By Dijkstra's algorithm.
    pub fn distances(&self, source: u32) -> Vec<Option<u64>> {
        let mut leaving = vec![Vec::new(); self.vertices as usize];
        for &(tail, head, weight) in &self.arcs {
            let Some(weight) = weight else { continue };
            leaving[tail as usize].push((head, weight));
            if self.undirected {
                leaving[head as usize].push((tail, weight));
            }
        }
        let mut best = vec![None; self.vertices as usize];
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((distance, vertex))) = queue.pop() {
            if best[vertex as usize].is_some() {
                continue;
            }
            best[vertex as usize] = Some(distance);
            if vertex == source || vertex >= self.zones {
                let onward = leaving[vertex as usize].iter();
                queue.extend(onward.map(|&(head, weight)| Reverse((distance + weight, head))));
            }
        }
        best
    }

    pub fn distance(&self, source: u32, target: u32) -> Option<u64> {
        self.distances(source)[target as usize]
    }

    /// The answers from `source` to every vertex.
    pub fn row(&self, source: u32) -> Vec<Answer> {
        let answer = |distance: Option<u64>| distance.map_or(Answer::Infinity, Answer::Finite);
        self.distances(source).into_iter().map(answer).collect()
    }

    /// The answers from each source to each target, row after row.
    pub fn table(&self, sources: impl IntoIterator<Item = u32>, targets: &[u32]) -> Vec<Answer> {
        let chosen = |row: Vec<Answer>| targets.iter().map(move |&target| row[target as usize]);
        sources.into_iter().map(|source| self.row(source)).flat_map(chosen).collect()
    }

    /// The answers from every vertex to every vertex.
    pub fn matrix(&self) -> Vec<Answer> {
        (0..self.vertices).flat_map(|source| self.row(source)).collect()
    }

    pub fn pairs(&self, pairs: &[[u32; 2]]) -> Vec<Answer> {
        pairs.iter().map(|&[source, target]| self.row(source)[target as usize]).collect()
    }

    /// Of equals it is the one listed first.
    pub fn nearest(&self, sources: &[u32], target: u32) -> Option<NearestSource> {
        let reach = |&source| Some(NearestSource::new(source, self.distance(source, target)?));
        sources.iter().filter_map(reach).min_by_key(|found| found.distance)
    }

    /// Checks that a route joins its ends by open arcs, passes no zone, and is a shortest one.
    #[track_caller]
    pub fn assert_shortest(&self, route: &Route, [source, target]: [u32; 2]) {
        assert_eq!(
            (route.vertices[0], &route.vertices[route.arcs.len()..]),
            (source, &[target][..])
        );
        let mut walked = 0;
        for (&arc, step) in route.arcs.iter().zip(route.vertices.windows(2)) {
            let (tail, head, weight) = self.arcs[arc as usize];
            assert!(step == [tail, head] || self.undirected && step == [head, tail], "{route:?}");
            assert!(step[0] == source || step[0] >= self.zones, "{route:?} passes a zone");
            walked += weight.expect("the route takes a closed arc");
        }
        assert_eq!([Some(walked), Some(route.length)], [self.distance(source, target); 2]);
    }
}
