//! Seeded graphs, and their distances in the clear.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use fastrand::Rng;
use hushpath_semiring::{Answer, WeightFormat};
use hushpath_separator::Grid;
use hushpath_sparse::Topology;

use crate::Error;

/// A map, its weights and a source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// The public map.
    pub topology: Topology,
    /// The weight of each arc, at most [`MAX_WEIGHT`](Self::MAX_WEIGHT).
    pub weights: Vec<u64>,
    /// Where paths start. At first, vertex 0.
    pub source: u32,
}

impl Instance {
    /// The public bound on the weights.
    pub const MAX_WEIGHT: u64 = 1000;

    /// `topology` with random weights from 1 to the bound.
    pub fn weighted(topology: Topology, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let weights = (0..topology.arc_count()).map(|_| random.u64(1..=Self::MAX_WEIGHT)).collect();
        Instance { topology, weights, source: 0 }
    }

    /// An undirected square grid.
    ///
    /// # Errors
    /// If the grid is too large.
    pub fn grid(side: u32, seed: u64) -> Result<Self, Error> {
        let grid = Grid::new(side, side)?;
        Ok(Instance::weighted(Topology::undirected(grid.vertex_count(), grid.edges())?, seed))
    }

    /// An undirected graph without loops or parallel edges, uniformly chosen.
    ///
    /// # Errors
    /// If there are not that many pairs of vertices, or the graph is too large.
    pub fn random(vertices: u32, edges: usize, seed: u64) -> Result<Self, Error> {
        let pairs = u64::from(vertices) * u64::from(vertices.saturating_sub(1)) / 2;
        let Some(left_out) = pairs.checked_sub(edges as u64) else {
            return Err(Error::TooDense { vertices, edges });
        };
        // Floyd's sampling draws once an edge, however dense the graph is.
        let mut random = Rng::with_seed(!seed);
        let mut taken = HashSet::new();
        let ends = (left_out..pairs).map(|last| {
            let drawn = random.u64(..=last);
            let pair = if taken.insert(drawn) { drawn } else { last };
            taken.insert(pair);
            let high = (8 * u128::from(pair) + 1).isqrt().div_ceil(2) as u64;
            ((pair - high * (high - 1) / 2) as u32, high as u32)
        });
        Ok(Instance::weighted(Topology::undirected(vertices as usize, ends)?, seed))
    }

    /// What is public about the weights.
    pub fn format(&self) -> WeightFormat {
        WeightFormat::up_to(Self::MAX_WEIGHT)
    }

    /// Every vertex, in order.
    pub fn vertices(&self) -> Vec<u32> {
        (0..self.topology.vertex_count() as u32).collect()
    }

    /// The distance of each vertex from the source, by Dijkstra's algorithm in the clear.
    pub fn dijkstra(&self) -> Vec<Answer> {
        let mut links: Vec<_> = self.topology.one_way_links().collect();
        links.sort_unstable_by_key(|link| link.tail);
        let mut settled = vec![Answer::Infinity; self.topology.node_count()];
        let mut queue = BinaryHeap::from([Reverse((0, self.source))]);
        while let Some(Reverse((distance, node))) = queue.pop() {
            let Some(unsettled @ Answer::Infinity) = settled.get_mut(node as usize) else {
                continue;
            };
            *unsettled = Answer::Finite(distance);
            let leaving = &links[links.partition_point(|link| link.tail < node)..];
            for link in leaving.iter().take_while(|link| link.tail == node) {
                let weight = link.arc.map_or(0, |arc| self.weights[arc as usize]);
                queue.push(Reverse((distance + weight, link.head)));
            }
        }
        self.vertices().iter().map(|&v| settled[self.topology.arrival(v) as usize]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_graphs_are_simple_and_seeded() {
        for edges in [0, 7, 30, 45] {
            let [graph, again] = [(); 2].map(|()| Instance::random(10, edges, 4).unwrap());
            let links = graph.topology.links();
            let distinct: HashSet<_> = links.iter().map(|link| (link.tail, link.head)).collect();
            assert!(distinct.len() == edges && distinct.iter().all(|(low, high)| low < high));
            assert_eq!((links, &graph.weights), (again.topology.links(), &again.weights));
        }
        assert!(matches!(Instance::random(10, 46, 4), Err(Error::TooDense { .. })));
    }

    #[test]
    fn dijkstra_takes_the_detour_and_stops_at_a_zone() {
        let map = Topology::directed(5, [(0, 2), (0, 1), (1, 2), (2, 3), (3, 4)]).unwrap();
        let topology = map.with_zones(&[3]).unwrap();
        let found = Instance { topology, weights: vec![9, 3, 4, 0, 1], source: 0 }.dijkstra();
        assert_eq!(found[..4], [0, 3, 7, 7].map(Answer::Finite));
        assert_eq!(found[4], Answer::Infinity);
    }
}
