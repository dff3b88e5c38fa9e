use std::collections::BTreeSet;

use fastrand::Rng;
use hushpath_separator::{Adjacency, Grid, Order};

pub fn grid_graph(grid: Grid) -> Adjacency {
    Adjacency::new(grid.vertex_count(), grid.edges()).unwrap()
}

/// Seeded graphs from empty and scattered to dense, each with a random order.
pub fn random_cases() -> impl Iterator<Item = (Adjacency, Order)> {
    (0..300).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let count = (seed % 50) as u32;
        let edge_count = rng.u32(0..=count * (1 + seed as u32 / 75));
        let edges = (0..edge_count).map(|_| (rng.u32(0..count), rng.u32(0..count)));
        let graph = Adjacency::new(count as usize, edges).unwrap();
        let mut vertices: Vec<u32> = (0..count).collect();
        rng.shuffle(&mut vertices);
        (graph, Order::new(vertices).unwrap())
    })
}

/// Each position's later neighbours in the filled graph, by eliminating one vertex at a time.
pub fn naive_columns(graph: &Adjacency, order: &Order) -> Vec<BTreeSet<u32>> {
    let mut columns = vec![BTreeSet::new(); graph.vertex_count()];
    for (from, to) in graph.edges() {
        let (a, b) = (order.positions()[from as usize], order.positions()[to as usize]);
        columns[a.min(b) as usize].insert(a.max(b));
    }
    for pivot in 0..columns.len() {
        let column = columns[pivot].clone();
        for &row in &column {
            columns[row as usize].extend(column.range(row + 1..));
        }
    }
    columns
}
