//! The paper's dissection of a grid by central rows and columns.

use std::ops::Range;

use crate::limits::NONE;
use crate::tree::Draft;
use crate::{Grid, SeparatorTree};

/// n0 in the paper: a subgraph of at most this many vertices is a leaf. The paper gives no value;
/// this one gives the recursion depths of its Table 1.
const LEAF_SIZE: usize = 6;

/// The rows and the columns of a subgraph, with the separators around it.
type Piece = [Range<u32>; 2];

impl SeparatorTree {
    /// The paper's dissection of a grid.
    ///
    /// A subgraph is cut at the middle of its longer side, by a row if it is square, and both
    /// halves keep the separator. One of at most six vertices is a leaf, and one whose vertices all
    /// belong to ancestors is left out. Levels count up from the deepest leaves, so a k x k grid
    /// has 2 ceil(log2(k - 1)) of them for k > 2.
    pub fn central(grid: Grid) -> Self {
        dissect(grid).finish()
    }
}

fn dissect(grid: Grid) -> Draft {
    let mut draft = Draft::default();
    if grid.vertex_count() > 0 {
        add(grid, [0..grid.rows(), 0..grid.columns()], NONE, 0, &mut draft);
        let deepest = draft.levels.iter().copied().max().unwrap_or(0);
        for depth in &mut draft.levels {
            *depth = deepest - *depth;
        }
    }
    draft
}

fn add(grid: Grid, piece: Piece, parent: u32, depth: u32, draft: &mut Draft) {
    // Each side of a piece is either the edge of the grid or a separator further up.
    let inner = |range: &Range<u32>, size: u32| {
        range.start + u32::from(range.start > 0)..range.end - u32::from(range.end < size)
    };
    let mut r_set = [inner(&piece[0], grid.rows()), inner(&piece[1], grid.columns())];
    if r_set.iter().any(Range::is_empty) {
        return;
    }
    let mut separator = piece.clone();
    let mut halves = None;
    if piece[0].len() * piece[1].len() > LEAF_SIZE {
        let axis = usize::from(piece[1].len() > piece[0].len());
        let middle = piece[axis].start.midpoint(piece[axis].end);
        separator[axis] = middle..middle + 1;
        r_set[axis] = middle..middle + 1;
        let [mut first, mut second] = [piece.clone(), piece];
        first[axis].end = middle + 1;
        second[axis].start = middle;
        halves = Some([first, second]);
    }
    let node = draft.parents.len() as u32;
    draft.parents.push(parent);
    draft.levels.push(depth);
    draft.r_sets.push(vertices(grid, r_set));
    draft.separators.push(vertices(grid, separator));
    for half in halves.into_iter().flatten() {
        add(grid, half, node, depth + 1, draft);
    }
}

fn vertices(grid: Grid, [rows, columns]: Piece) -> impl Iterator<Item = u32> {
    rows.flat_map(move |row| columns.clone().map(move |column| row * grid.columns() + column))
}
