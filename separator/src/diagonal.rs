//! Nested dissection of a grid along diagonals, with cuts chosen by dynamic programming.
//!
//! A diagonal separates as well as a row does, but encloses twice the area for its vertices. A cut
//! and the boundary of the piece that it splits become one clique, so the cut's triangles follow
//! from those two sizes alone. Cuts are tried on a lattice that is coarse for large pieces, which
//! makes the same few shapes recur at every scale; each is solved once.

use rustc_hash::FxHashMap;

use crate::lower::lower;
use crate::region::{Axis, Region};
use crate::{Adjacency, Grid, Order};

/// A piece is at least this many lattice steps across, and less than twice as many.
const STEPS: i32 = 8;
/// A cut leaves at least one line in this many on either side, which keeps the tree low.
const BALANCE: i32 = 3;
/// On larger grids the triangles dwarf the rounds, so no time is spent on lowering the tree.
const LARGEST_LOWERED: usize = 1 << 19;
const CUT_AXES: [Axis; 2] = [Axis::Sum, Axis::Difference];

impl Order {
    /// Nested dissection of a grid along diagonals: far fewer triangles than the paper's
    /// [`SeparatorTree::central`](crate::SeparatorTree::central).
    pub fn diagonal(grid: Grid) -> Self {
        let order = Order::computed(dissect(grid));
        if grid.vertex_count() > LARGEST_LOWERED {
            return order;
        }
        let graph =
            Adjacency::new(grid.vertex_count(), grid.edges()).expect("a small grid is a graph");
        lower(&graph, order)
    }
}

fn dissect(grid: Grid) -> Vec<u32> {
    let mut vertices = Vec::with_capacity(grid.vertex_count());
    if grid.vertex_count() > 0 {
        // With the origin in the middle, the main diagonals lie on every lattice.
        let centred = |size: u32| [-(size as i32 / 2), (size as i32 - 1) / 2];
        let whole = Region::rectangle(centred(grid.rows()), centred(grid.columns()));
        Search { whole, solved: FxHashMap::default() }.emit(whole, &mut vertices);
    }
    vertices
}

struct Search {
    whole: Region,
    solved: FxHashMap<Shape, Cut>,
}

/// All that a piece's cost depends on.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    /// The piece, moved next to the origin by whole lattice steps.
    region: Region,
    /// One bit for each side of the grid that it touches.
    sides: u8,
}

#[derive(Clone, Copy)]
struct Cut {
    axis: Axis,
    /// Counted from the piece's first line.
    offset: i32,
    /// Of the whole piece, when it is cut here.
    triangles: u64,
}

impl Search {
    fn emit(&mut self, piece: Region, vertices: &mut Vec<u32>) {
        let mut last = piece;
        if !is_independent(&piece) {
            let Cut { axis, offset, .. } = self.best_cut(&piece);
            let [before, line, after] = piece.split(axis, piece.bounds(axis)[0] + offset);
            self.emit(before, vertices);
            self.emit(after, vertices);
            last = line;
        }
        let [top, left] = [Axis::Row, Axis::Column].map(|axis| self.whole.bounds(axis)[0]);
        let width = self.whole.extent(Axis::Column);
        vertices
            .extend(last.cells().map(|(row, column)| ((row - top) * width + column - left) as u32));
    }

    fn triangles(&mut self, piece: &Region) -> u64 {
        if !is_independent(piece) {
            return self.best_cut(piece).triangles;
        }
        let alone = |(row, column)| Region::rectangle([row; 2], [column; 2]);
        piece.cells().map(|cell| clique_triangles(1, alone(cell).boundary_size(&self.whole))).sum()
    }

    fn best_cut(&mut self, piece: &Region) -> Cut {
        let across = piece.extent(Axis::Sum).max(piece.extent(Axis::Difference));
        let step = 1 << (across / STEPS).max(1).ilog2();
        let shape = self.shape(piece, step);
        if let Some(&cut) = self.solved.get(&shape) {
            return cut;
        }
        let boundary = piece.boundary_size(&self.whole);
        let mut best = Cut { axis: Axis::Sum, offset: 0, triangles: u64::MAX };
        for axis in CUT_AXES {
            let [low, high] = piece.bounds(axis);
            let margin = across / BALANCE;
            let first = (low + margin + step - 1) & -step;
            for at in (first..=high - margin).step_by(step as usize) {
                let [before, line, after] = piece.split(axis, at);
                let length = line.extent(Axis::Row).max(line.extent(Axis::Column)).max(0);
                let triangles = clique_triangles(length as u64, boundary)
                    + self.triangles(&before)
                    + self.triangles(&after);
                if triangles < best.triangles {
                    best = Cut { axis, offset: at - low, triangles };
                }
            }
        }
        self.solved.insert(shape, best);
        best
    }

    fn shape(&self, piece: &Region, step: i32) -> Shape {
        let mut sides = 0;
        let [rows, columns] = [Axis::Row, Axis::Column].map(|axis| {
            let own = piece.bounds(axis);
            let outer = self.whole.bounds(axis);
            sides = sides << 2 | u8::from(own[0] == outer[0]) << 1 | u8::from(own[1] == outer[1]);
            own[0] & -step
        });
        Shape { region: piece.shifted(-rows, -columns), sides }
    }
}

/// Whether no two vertices are neighbours, as on a single diagonal.
fn is_independent(piece: &Region) -> bool {
    piece.is_empty() || piece.extent(Axis::Sum) == 1 || piece.extent(Axis::Difference) == 1
}

/// The triangles of a clique of `pivots + boundary` vertices that have a corner among the pivots.
fn clique_triangles(pivots: u64, boundary: u64) -> u64 {
    let triples = |n: u64| n * n.saturating_sub(1) * n.saturating_sub(2) / 6;
    triples(pivots + boundary) - triples(boundary)
}
