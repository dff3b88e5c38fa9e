//! The cost of an order, without laying out its fill.

use crate::elimination::EliminationTree;
use crate::{Adjacency, Error, Order};

/// What eliminating a graph in some order costs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fill {
    triangles: u64,
    entries: u64,
    height: u32,
}

impl Fill {
    /// Counts in time near-linear in the graph, however large the fill is.
    ///
    /// # Errors
    /// If the order is for a graph of another size.
    pub fn count(graph: &Adjacency, order: &Order) -> Result<Self, Error> {
        Ok(Self::of(&EliminationTree::new(graph, order)?))
    }

    /// The same, from a tree that is already built.
    pub fn of(tree: &EliminationTree) -> Self {
        let order = &tree.order;
        let mut fill = Self { triangles: 0, entries: 0, height: 0 };
        let mut depths = vec![0; order.len()];
        for position in (0..order.len()).rev() {
            let count = u64::from(tree.counts[position]);
            fill.entries += count;
            fill.triangles = fill.triangles.saturating_add(count * count.saturating_sub(1) / 2);
            depths[position] = depths.get(tree.parents[position] as usize).unwrap_or(&0) + 1;
            fill.height = fill.height.max(depths[position]);
        }
        fill
    }

    /// The triangles of the filled graph, saturating. Each costs about one comparison.
    pub fn triangles(&self) -> u64 {
        self.triangles
    }

    /// The edges of the filled graph: the factor's entries below the diagonal.
    pub fn entries(&self) -> u64 {
        self.entries
    }

    /// The vertices on the longest path from a leaf of the elimination tree to its root.
    pub fn height(&self) -> u32 {
        self.height
    }
}
