use std::ops::Range;

use crate::elimination::EliminationTree;
use crate::lists::Lists;
use crate::{Adjacency, Error, NONE, Order};

/// The symbolic factorisation, as a forest of dense fronts.
///
/// A front is a maximal exact supernode: in the filled graph, the later neighbours of a pivot are
/// the front's later pivots and its whole boundary, and nothing else. Fronts are numbered in
/// postorder, so children come before parents. Pivots and boundaries are positions in
/// [`Fronts::order`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fronts {
    order: Order,
    /// Each front's first pivot, and then the vertex count.
    starts: Vec<u32>,
    boundaries: Lists,
    owners: Vec<u32>,
}

impl Fronts {
    /// Lays out the fronts. Memory follows the fill, which [`Fill`](crate::Fill) tells beforehand.
    ///
    /// Fails if the order is for a graph of another size.
    pub fn new(graph: &Adjacency, order: &Order) -> Result<Self, Error> {
        Ok(Self::of(EliminationTree::new(graph, order)?))
    }

    /// The same, from a tree that is already built.
    pub fn of(tree: EliminationTree) -> Self {
        let tree = tree.with_longest_child_last();
        let order = &tree.order;
        let mut starts = Vec::new();
        let mut owners = Vec::with_capacity(order.len());
        for at in 0..order.len() {
            let joins = at > 0
                && tree.parents[at - 1] == at as u32
                && tree.counts[at - 1] == tree.counts[at] + 1;
            if !joins {
                starts.push(at as u32);
            }
            owners.push(starts.len() as u32 - 1);
        }
        starts.push(order.len() as u32);
        let boundaries = boundaries(&tree, &starts);
        Self { order: tree.order, starts, boundaries, owners }
    }

    /// The given order re-sorted into a postorder of its elimination tree. The fill is the same.
    pub fn order(&self) -> &Order {
        &self.order
    }

    /// The number of fronts.
    pub fn len(&self) -> usize {
        self.boundaries.len()
    }

    /// Whether the graph has no vertices.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The positions that `front` eliminates.
    ///
    /// # Panics
    /// If `front` is not below [`len`](Self::len).
    #[inline]
    pub fn pivots(&self, front: u32) -> Range<u32> {
        self.starts[front as usize]..self.starts[front as usize + 1]
    }

    /// The later positions that `front` updates, ascending. All are pivots or boundary of its parent.
    ///
    /// # Panics
    /// If `front` is not below [`len`](Self::len).
    #[inline]
    pub fn boundary(&self, front: u32) -> &[u32] {
        self.boundaries.get(front)
    }

    /// The front that eliminates the first position of the boundary, which need not be that
    /// front's first pivot. Each connected component has one root.
    ///
    /// # Panics
    /// If `front` is not below [`len`](Self::len).
    #[inline]
    pub fn parent(&self, front: u32) -> Option<u32> {
        self.boundary(front).first().map(|&position| self.front_of(position))
    }

    /// The front that eliminates `position`.
    ///
    /// # Panics
    /// If `position` is not below the number of vertices.
    #[inline]
    pub fn front_of(&self, position: u32) -> u32 {
        self.owners[position as usize]
    }
}

fn boundaries(tree: &EliminationTree, starts: &[u32]) -> Lists {
    let total = starts[1..].iter().map(|&end| tree.counts[end as usize - 1] as usize).sum();
    let mut boundaries = Lists::with_capacity(starts.len() - 1, total);
    let mut seen_by = vec![NONE; tree.order.len()];
    // Fronts whose parent is still to come. In postorder, a front's children are on top.
    let mut waiting: Vec<u32> = Vec::new();
    let mut boundary = Vec::new();
    for (front, pivots) in (0..).zip(starts.windows(2)) {
        let (first, end) = (pivots[0], pivots[1]);
        let mut add = |position: u32| {
            if position >= end && seen_by[position as usize] != front {
                seen_by[position as usize] = front;
                boundary.push(position);
            }
        };
        while let Some(child) = waiting.pop_if(|child| boundaries.get(*child)[0] < end) {
            boundaries.get(child).iter().copied().for_each(&mut add);
        }
        // The first pivot's column holds those of all the others.
        for &neighbour in tree.graph.neighbours(tree.order.vertices()[first as usize]) {
            add(tree.order.positions()[neighbour as usize]);
        }
        if !boundary.is_empty() {
            waiting.push(front);
        }
        boundaries.push_set(&mut boundary);
    }
    boundaries
}
