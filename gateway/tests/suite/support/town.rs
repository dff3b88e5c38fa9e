//! The made-up town of the examples, and its best trips in the clear.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hushpath_formats::{Graph, ReadOptions};

pub const TOWN: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/town.osm"));
/// Two junctions on opposite sides of the river.
pub const WEST: &str = "-29.997658,40.003226";
pub const EAST: &str = "-29.982143,40.001984";

pub struct Town(pub Graph);

impl Town {
    pub fn new() -> Town {
        Town(ReadOptions::new().read("town.osm", TOWN.as_bytes()).unwrap())
    }

    pub fn junctions(&self) -> usize {
        self.0.roads().unwrap().junction_count()
    }

    pub fn place(&self, vertex: usize) -> String {
        self.0.roads().unwrap().node(vertex as u32).point.to_string()
    }

    pub fn vertex(&self, place: &str) -> usize {
        self.0.roads().unwrap().snap(place.parse().unwrap()).vertex as usize
    }

    /// For each vertex, the least tenths of a second from `source`, and the decimetres of the
    /// shortest trip that takes so long, or with `longest` those of the longest.
    pub fn trips(&self, source: usize, longest: bool) -> Vec<Option<(u64, u64)>> {
        let graph = &self.0;
        let sign = if longest { -1 } else { 1 };
        let mut best = vec![None; graph.vertex_count()];
        let mut queue = BinaryHeap::from([Reverse((0, 0i64, source as u32))]);
        while let Some(Reverse((time, length, vertex))) = queue.pop() {
            if best[vertex as usize].is_some() {
                continue;
            }
            best[vertex as usize] = Some((time, length.unsigned_abs()));
            if vertex as usize != source && graph.zones().contains(&vertex) {
                continue;
            }
            for (arc, &(_, head)) in
                graph.arcs().iter().enumerate().filter(|(_, arc)| arc.0 == vertex)
            {
                let step = i64::from(graph.roads().unwrap().road(arc).decimetres());
                queue.push(Reverse((time + graph.weights()[arc], length + sign * step, head)));
            }
        }
        best
    }
}
