//! Rectangular grids, which have orders of their own.

use crate::limits::MAX_VERTICES;
use crate::{Adjacency, Error};

/// A rectangular grid, in which vertex `row * columns + column` has up to four neighbours.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Grid {
    rows: u32,
    columns: u32,
}

impl Grid {
    /// A grid of the given size.
    ///
    /// # Errors
    /// If it has over 2^28 vertices.
    pub fn new(rows: u32, columns: u32) -> Result<Self, Error> {
        let grid = Self { rows, columns };
        match grid.vertex_count() {
            count if count > MAX_VERTICES => Err(Error::TooManyVertices { count }),
            _ => Ok(grid),
        }
    }

    /// The grid that has exactly the edges of `graph`, if there is one. A path is a single row.
    pub fn recognise(graph: &Adjacency) -> Option<Self> {
        let count = graph.vertex_count() as u32;
        if count == 0 {
            return None;
        }
        let columns = match *graph.neighbours(0) {
            [1, below] => below,
            _ => count,
        };
        let grid = Self { rows: count / columns, columns };
        (count.is_multiple_of(columns) && grid.edges().eq(graph.edges())).then_some(grid)
    }

    /// numR in the paper.
    pub const fn rows(self) -> u32 {
        self.rows
    }

    /// numC in the paper.
    pub const fn columns(self) -> u32 {
        self.columns
    }

    /// The number of vertices.
    pub const fn vertex_count(self) -> usize {
        (self.rows as usize).saturating_mul(self.columns as usize)
    }

    /// Each edge once, smaller end first, ascending.
    pub fn edges(self) -> impl Iterator<Item = (u32, u32)> + Clone {
        let count = self.vertex_count() as u32;
        let columns = self.columns;
        (0..count).flat_map(move |vertex| {
            let right = ((vertex + 1) % columns != 0).then_some((vertex, vertex + 1));
            let below = (vertex + columns < count).then_some((vertex, vertex + columns));
            right.into_iter().chain(below)
        })
    }
}
