//! Seeded maps, and their distances in the clear.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Arcs with their weights. The ids count from 1.
#[derive(Clone)]
pub struct Map(pub Vec<(usize, usize, u64)>);

impl Map {
    /// Arcs both ways between neighbours, each with a weight of its own from 1 to 1000.
    pub fn grid(rows: usize, columns: usize, seed: u64) -> Map {
        let vertices = 1..=rows * columns;
        let across = vertices.clone().filter(|v| v % columns != 0).map(|v| (v, v + 1));
        let down = vertices.skip(columns).map(|v| (v - columns, v));
        let arcs = across.chain(down).flat_map(|(a, b)| [(a, b), (b, a)]);
        let weight = |arc: u64| {
            1 + ((arc + (seed << 32))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(23)
                .wrapping_mul(0xbf58_476d_1ce4_e5b9)
                >> 40)
                % 1000
        };
        Map(arcs.zip(0..).map(|((tail, head), arc)| (tail, head, weight(arc))).collect())
    }

    pub fn csv(&self) -> String {
        self.csv_with(|_, weight| Some(weight.to_string()))
    }

    /// The arcs for which `cell` gives a text, given each one's position and weight.
    pub fn csv_with(&self, cell: impl Fn(usize, u64) -> Option<String>) -> String {
        let row =
            |(arc, &(tail, head, weight))| Some(format!("{tail},{head},{}\n", cell(arc, weight)?));
        "from,to,weight\n".to_owned()
            + &self.0.iter().enumerate().filter_map(row).collect::<String>()
    }

    /// By Dijkstra's algorithm; the distance of vertex 1 comes first.
    pub fn distances(&self, source: usize) -> Vec<u64> {
        let count = self.0.iter().map(|arc| arc.0).max().unwrap();
        let (mut leaving, mut best) = (vec![Vec::new(); count + 1], vec![u64::MAX; count + 1]);
        self.0.iter().for_each(|&(tail, head, weight)| leaving[tail].push((head, weight)));
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((distance, vertex))) = queue.pop() {
            if distance < best[vertex] {
                best[vertex] = distance;
                queue.extend(
                    leaving[vertex]
                        .iter()
                        .map(|&(head, weight)| Reverse((distance + weight, head))),
                );
            }
        }
        best.split_off(1)
    }

    /// What a query from `source` to all vertices must print.
    pub fn table(&self, source: usize) -> String {
        let rows = (1..)
            .zip(self.distances(source))
            .map(|(vertex, distance)| format!("{vertex},{distance}\n"));
        "vertex,distance\n".to_owned() + &rows.collect::<String>()
    }
}
