//! Lowers an elimination tree without adding fill, by the method of Jess and Kees.
//!
//! The filled graph is chordal and the fronts are its maximal cliques. A vertex in only one maximal
//! clique can be eliminated with no new fill. Taking one such vertex from every clique in each
//! round gives the lowest tree that the filled graph allows.

use std::collections::BinaryHeap;

use crate::limits::NONE;
use crate::{Adjacency, EliminationTree, Fill, Fronts, Order};

/// Fill beyond this many entries a vertex is never laid out here: callers must be able to order
/// and count a hopeless graph cheaply, in order to refuse it.
const DENSEST_FILL: u64 = 64;

/// An order with no more fill and no higher a tree than `order`.
pub(crate) fn lower(graph: &Adjacency, order: Order) -> Order {
    let tree = EliminationTree::new(graph, &order).expect("the order was computed for this graph");
    if Fill::of(&tree).entries() > DENSEST_FILL * order.len() as u64 {
        return order;
    }
    Order::computed(eliminate_in_rounds(&Fronts::of(tree)))
}

fn eliminate_in_rounds(fronts: &Fronts) -> Vec<u32> {
    let mut forest = CliqueForest::new(fronts);
    let mut vertices = Vec::with_capacity(fronts.order().len());
    let mut round: Vec<u32> = (0..fronts.len() as u32).collect();
    while !round.is_empty() {
        let mut shrunk = Vec::with_capacity(round.len());
        for clique in round {
            if let Some(position) = forest.take_free(clique) {
                vertices.push(fronts.order().vertices()[position as usize]);
                shrunk.push(clique);
            }
        }
        // Only a clique that has shrunk can be covered now, and free more vertices.
        round = shrunk;
        for clique in &mut round {
            *clique = forest.absorb_if_covered(*clique);
        }
        for clique in &mut round {
            *clique = forest.survivor(*clique);
        }
        round.sort_unstable();
        round.dedup();
    }
    vertices
}

struct CliqueForest<'a> {
    fronts: &'a Fronts,
    cliques: Vec<Clique>,
    /// For each position, the number of maximal cliques that it is in.
    memberships: Vec<u32>,
    /// Links each clique's free positions into a list.
    next_free: Vec<u32>,
}

struct Clique {
    size: u32,
    /// The clique that absorbed this one, or else itself.
    absorbed_by: u32,
    /// The first of the positions that are in no other clique.
    first_free: u32,
    /// The forest's edges here: the size of the overlap, and the front whose boundary it is.
    overlaps: BinaryHeap<(u32, u32)>,
}

impl<'a> CliqueForest<'a> {
    fn new(fronts: &'a Fronts) -> Self {
        let count = fronts.order().len();
        let clique = |front| Clique {
            size: (fronts.pivots(front).len() + fronts.boundary(front).len()) as u32,
            absorbed_by: front,
            first_free: NONE,
            overlaps: BinaryHeap::new(),
        };
        let cliques = (0..fronts.len() as u32).map(clique).collect();
        let memberships = vec![1; count];
        let next_free = vec![NONE; count];
        let mut forest = Self { fronts, cliques, memberships, next_free };
        for front in 0..fronts.len() as u32 {
            for position in fronts.pivots(front).rev() {
                forest.offer(position, front);
            }
            if let Some(parent) = fronts.parent(front) {
                let boundary = fronts.boundary(front);
                for &position in boundary {
                    forest.memberships[position as usize] += 1;
                }
                for end in [front, parent] {
                    forest.cliques[end as usize].overlaps.push((boundary.len() as u32, front));
                }
            }
        }
        forest
    }

    /// Frees `position` for elimination if `clique` is the only one that it is in.
    fn offer(&mut self, position: u32, clique: u32) {
        if self.memberships[position as usize] == 1 {
            let first = &mut self.cliques[clique as usize].first_free;
            self.next_free[position as usize] = std::mem::replace(first, position);
        }
    }

    fn take_free(&mut self, clique: u32) -> Option<u32> {
        let clique = &mut self.cliques[clique as usize];
        let next = *self.next_free.get(clique.first_free as usize)?;
        clique.size -= 1;
        Some(std::mem::replace(&mut clique.first_free, next))
    }

    /// Merges a clique that has shrunk to its overlap with a neighbour into that neighbour.
    /// Returns the clique that now holds its vertices.
    fn absorb_if_covered(&mut self, clique: u32) -> u32 {
        while let Some(&(overlap, child)) = self.cliques[clique as usize].overlaps.peek() {
            let parent = self.fronts.parent(child).expect("only children have an overlap");
            let ends = [child, parent].map(|end| self.survivor(end));
            let Some(neighbour) = ends.into_iter().find(|&end| end != clique) else {
                self.cliques[clique as usize].overlaps.pop();
                continue;
            };
            let covered = &mut self.cliques[clique as usize];
            if overlap < covered.size {
                break;
            }
            covered.absorbed_by = neighbour;
            covered.overlaps.pop();
            let mut overlaps = std::mem::take(&mut covered.overlaps);
            self.cliques[neighbour as usize].overlaps.append(&mut overlaps);
            for &position in self.fronts.boundary(child) {
                self.memberships[position as usize] -= 1;
                self.offer(position, neighbour);
            }
            return neighbour;
        }
        clique
    }

    fn survivor(&mut self, mut clique: u32) -> u32 {
        loop {
            let above = self.cliques[clique as usize].absorbed_by;
            if above == clique {
                return clique;
            }
            self.cliques[clique as usize].absorbed_by = self.cliques[above as usize].absorbed_by;
            clique = above;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_eliminated_from_both_ends() {
        let path = Adjacency::new(101, (0..100).map(|vertex| (vertex, vertex + 1))).unwrap();
        let fill = Fill::count(&path, &lower(&path, Order::computed((0..101).collect()))).unwrap();
        assert_eq!((fill.height(), fill.triangles()), (51, 0));
    }

    #[test]
    fn neither_fill_nor_height_grows() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in (1..60).cycle().take(1000) {
            let edges: Vec<_> =
                (0..rng.u32(..3 * count)).map(|_| (rng.u32(..count), rng.u32(..count))).collect();
            let graph = Adjacency::new(count as usize, edges).unwrap();
            let order = Order::computed((0..count).collect());
            let before = Fill::count(&graph, &order).unwrap();
            let after = Fill::count(&graph, &lower(&graph, order)).unwrap();
            assert!(after.entries() <= before.entries() && after.triangles() <= before.triangles());
            assert!(after.height() <= before.height());
        }
    }
}
