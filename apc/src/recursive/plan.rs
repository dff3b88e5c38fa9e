//! The separator tree of a map, and the solve that follows it.

use hushpath_abb::BlackBox;
use hushpath_semiring::{Extent, Semiring, Unfit, constant};
use hushpath_separator::{Adjacency, Fill, Grid, Order, SeparatorTree};
use hushpath_sparse::{Topology, Triplets};

use super::algebra::Algebra;
use crate::Error;
use crate::plan::adjacency;

/// A map and its separator tree. All of it is public.
#[derive(Clone, Debug)]
pub struct Plan {
    topology: Topology,
    /// P in the paper.
    order: Order,
    /// ST in the paper.
    level_sizes: Vec<usize>,
    /// BS in the paper.
    block_sizes: Vec<usize>,
    triangles: u64,
}

impl Plan {
    /// Plans with the paper's dissection if the map is a grid, and a general one otherwise.
    ///
    /// # Errors
    /// If the map is too large to order, or the ordering library fails.
    pub fn new(topology: Topology) -> Result<Self, Error> {
        let graph = adjacency(&topology)?;
        let tree = match Grid::recognise(&graph) {
            Some(grid) => SeparatorTree::central(grid),
            None => SeparatorTree::from_order(&graph, &Order::try_dissection(&graph)?)?,
        };
        Plan::from_tree(topology, &graph, &tree)
    }

    /// Plans with the caller's tree over the map's nodes.
    ///
    /// # Errors
    /// If the tree does not have the map's nodes, or does not separate them.
    pub fn with_tree(topology: Topology, tree: &SeparatorTree) -> Result<Self, Error> {
        let graph = adjacency(&topology)?;
        Plan::from_tree(topology, &graph, tree)
    }

    /// The map.
    pub fn topology(&self) -> &Topology {
        &self.topology
    }

    /// The number of levels: the recursive cycles of the paper's Table 1.
    pub fn level_count(&self) -> usize {
        self.level_sizes.len()
    }

    /// Roughly how many sums a solve takes, known without going through it. It counts the
    /// triangles of the filled graph, and the closure of each block as if that were dense.
    pub fn estimated_comparisons(&self) -> u64 {
        let closures = self.block_sizes.iter().map(|&size| (size as u64).saturating_pow(3) / 3);
        let one_way = closures.fold(self.triangles, u64::saturating_add);
        one_way.saturating_mul(if self.topology.is_symmetric() { 1 } else { 2 })
    }

    /// Refuses a plan whose [estimate](Self::estimated_comparisons) is over `limit`.
    ///
    /// # Errors
    /// [`Error::TooCostly`] if it is.
    pub fn max_comparisons(self, limit: u64) -> Result<Self, Error> {
        let comparisons = self.estimated_comparisons();
        if comparisons > limit { Err(Error::TooCostly { comparisons, limit }) } else { Ok(self) }
    }

    /// What to make the semiring for: no value is more than two paths long.
    ///
    /// An entry of any matrix here sums all walks between two nodes whose inner nodes lie in some
    /// set, leaving out only walks that have a cycle. Cutting the cycles out of such a walk gives
    /// another, so the entry is no worse than a path. Every other value is a sum of products of two
    /// entries. An entry without any walk is not stored, so no walk starts from a secret zero.
    pub fn extent(&self) -> Extent {
        self.topology.extent()
    }

    /// The finished value of each target, source by source, given the value of each arc.
    ///
    /// The sources are the rows of one matrix, so they share their rounds.
    ///
    /// # Errors
    /// If an end is no vertex, the semiring or the ring is too small, the weights are not one for
    /// each arc, or the protocol fails.
    pub fn solve<const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        semiring: &impl Semiring<N>,
        weights: &[[B::Word; N]],
        sources: &[u32],
        targets: &[u32],
    ) -> Result<Vec<[B::Word; N]>, Error> {
        self.check(semiring.extent(), [sources, targets])?;
        Unfit::check_ring(semiring.bits(), abb.bits())?;
        let size = self.order.len() as u32;
        let symmetric = self.topology.is_symmetric();
        let position = |node: u32| self.order.positions()[node as usize];
        let zero = constant(abb, semiring.zero());
        let one = constant(abb, semiring.one());

        let values = self.topology.link_values(abb, semiring, weights)?;
        let links = self.topology.links().iter().zip(values).map(|(link, value)| {
            let row = position(link.tail);
            let column = position(link.head);
            if symmetric && row < column { (column, row, value) } else { (row, column, value) }
        });
        let stored = Triplets::new(size, size, links)?.sort().merge(abb, semiring)?;
        let units = (0..).zip(sources).map(|(row, &source)| (row, position(source), one));
        let starts = Triplets::new(sources.len() as u32, size, units)?.sort().distinct()?;

        let mut algebra = Algebra { abb, semiring, symmetric };
        let reached = algebra.paths(stored, &self.level_sizes, &self.block_sizes, starts)?;

        let columns: Vec<_> =
            targets.iter().map(|&target| position(self.topology.arrival(target))).collect();
        let cells = (0..reached.rows()).flat_map(|row| columns.iter().map(move |&at| (row, at)));
        let mut results: Vec<_> =
            cells.map(|(row, column)| reached.get(row, column).unwrap_or(zero)).collect();
        semiring.finish(abb, &mut results)?;
        Ok(results)
    }

    pub(super) fn check(&self, extent: Extent, ends: [&[u32]; 2]) -> Result<(), Error> {
        extent.check_covers(self.extent())?;
        Ok(ends.iter().try_for_each(|vertices| self.topology.check_vertices(vertices))?)
    }

    fn from_tree(
        topology: Topology,
        graph: &Adjacency,
        tree: &SeparatorTree,
    ) -> Result<Self, Error> {
        tree.validate(graph)?;
        let order = tree.order();
        let triangles = Fill::count(graph, &order)?.triangles();
        let level_sizes = tree.level_sizes();
        let block_sizes = tree.block_sizes();
        Ok(Plan { topology, order, level_sizes, block_sizes, triangles })
    }
}
