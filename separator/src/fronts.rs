//! The dense fronts that an order leads to.

use std::ops::Range;

use crate::elimination::EliminationTree;
use crate::limits::NONE;
use crate::lists::Lists;
use crate::{Adjacency, Error, Order};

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
    /// # Errors
    /// If the order is for a graph of another size.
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
            // A vertex joins the front of its child if the child has no other later neighbours.
            let joins = at > 0
                && tree.parents[at - 1] == at as u32
                && tree.counts[at - 1] == tree.counts[at] + 1;
            if !joins {
                starts.push(at as u32);
            }
            owners.push(starts.len() as u32 - 1);
        }
        starts.push(order.len() as u32);
        let boundaries = boundaries(&tree, &starts, &owners);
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

    /// The later positions that `front` updates, ascending. All are pivots or boundary of its
    /// parent.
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

/// A front whose boundary is being filled.
struct Filling {
    parent: u32,
    /// The position that was added last.
    latest: u32,
    next: usize,
}

/// A position is on the boundary of each front on the way up from its earlier neighbours to its
/// own front. Taking the positions in order leaves every boundary sorted.
fn boundaries(tree: &EliminationTree, starts: &[u32], owners: &[u32]) -> Lists {
    let last_pivots = || starts[1..].iter().map(|&end| end as usize - 1);
    let mut boundaries = Lists::of_lengths(last_pivots().map(|last| tree.counts[last] as usize));
    let filling = |(last, &next): (usize, &usize)| {
        let parent = *owners.get(tree.parents[last] as usize).unwrap_or(&NONE);
        Filling { parent, latest: NONE, next }
    };
    let mut fronts: Vec<_> = last_pivots().zip(boundaries.starts()).map(filling).collect();
    let items = boundaries.items_mut();
    for ((position, &vertex), &own) in (0..).zip(tree.order.vertices()).zip(owners) {
        for &neighbour in tree.graph.neighbours(vertex) {
            let mut index = owners[tree.order.positions()[neighbour as usize] as usize];
            while index < own && fronts[index as usize].latest != position {
                let front = &mut fronts[index as usize];
                items[front.next] = position;
                front.next += 1;
                front.latest = position;
                index = front.parent;
            }
        }
    }
    boundaries
}
