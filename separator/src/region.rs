//! Convex pieces of a grid, bounded by rows, columns and diagonals.

/// A family of parallel lines through the grid's vertices.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Axis {
    Row,
    Column,
    /// Constant row + column.
    Sum,
    /// Constant row - column.
    Difference,
}

/// The vertices whose coordinate on each [`Axis`] lies within inclusive bounds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Region([[i32; 2]; 4]);

impl Region {
    pub fn rectangle([top, bottom]: [i32; 2], [left, right]: [i32; 2]) -> Self {
        let diagonals = [[top + left, bottom + right], [top - right, bottom - left]];
        Self([[top, bottom], [left, right], diagonals[0], diagonals[1]])
    }

    pub fn bounds(&self, axis: Axis) -> [i32; 2] {
        self.0[axis as usize]
    }

    /// The number of lines of `axis` that meet the region.
    pub fn extent(&self, axis: Axis) -> i32 {
        let [low, high] = self.bounds(axis);
        high - low + 1
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().any(|[low, high]| low > high)
    }

    /// The parts before, on and after a line that lies within the bounds.
    pub fn split(&self, axis: Axis, line: i32) -> [Self; 3] {
        let [low, high] = self.bounds(axis);
        [[low, line - 1], [line, line], [line + 1, high]].map(|bounds| {
            let mut part = *self;
            part.0[axis as usize] = bounds;
            part.tightened().tightened()
        })
    }

    pub fn shifted(&self, rows: i32, columns: i32) -> Self {
        let shifts = [rows, columns, rows + columns, rows - columns];
        Self(std::array::from_fn(|axis| self.0[axis].map(|bound| bound + shifts[axis])))
    }

    /// The first and last column in `row`, unless the region misses it.
    pub fn span(&self, row: i32) -> Option<[i32; 2]> {
        let [rows, columns, sums, differences] = self.0;
        let first = columns[0].max(sums[0] - row).max(row - differences[1]);
        let last = columns[1].min(sums[1] - row).min(row - differences[0]);
        (rows[0] <= row && row <= rows[1] && first <= last).then_some([first, last])
    }

    /// Each vertex as (row, column).
    pub fn cells(self) -> impl Iterator<Item = (i32, i32)> {
        let [top, bottom] = self.bounds(Axis::Row);
        (top..=bottom)
            .filter_map(move |row| Some((row, self.span(row)?)))
            .flat_map(|(row, [first, last])| (first..=last).map(move |column| (row, column)))
    }

    /// The number of vertices of `grid` next to the region but not in it.
    pub fn boundary_size(&self, grid: &Self) -> u64 {
        let [top, bottom] = self.bounds(Axis::Row);
        let mut size = 0;
        for row in top - 1..=bottom + 1 {
            let Some([left, right]) = grid.span(row) else { continue };
            let own = self.span(row);
            let widened = own.map(|[first, last]| [first - 1, last + 1]);
            let reached = [self.span(row - 1), widened, self.span(row + 1)].into_iter().flatten();
            if let Some([first, last]) = reached.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]) {
                size += last.min(right) - first.max(left) + 1;
                size -= own.map_or(0, |[first, last]| last - first + 1);
            }
        }
        size as u64
    }

    /// The same vertices, with each bound pulled in to what any two others imply.
    fn tightened(self) -> Self {
        let [[r0, r1], [c0, c1], [s0, s1], [d0, d1]] = self.0;
        let half_down = |x: i32| x >> 1;
        let half_up = |x: i32| (x + 1) >> 1;
        let within = |lows: [i32; 4], highs: [i32; 4]| {
            [lows.into_iter().fold(i32::MIN, i32::max), highs.into_iter().fold(i32::MAX, i32::min)]
        };
        Self([
            within(
                [r0, half_up(s0 + d0), s0 - c1, d0 + c0],
                [r1, half_down(s1 + d1), s1 - c0, d1 + c1],
            ),
            within(
                [c0, half_up(s0 - d1), s0 - r1, r0 - d1],
                [c1, half_down(s1 - d0), s1 - r0, r1 - d0],
            ),
            within(
                [s0, r0 + c0, 2 * r0 - d1, d0 + 2 * c0],
                [s1, r1 + c1, 2 * r1 - d0, d1 + 2 * c1],
            ),
            within(
                [d0, r0 - c1, 2 * r0 - s1, s0 - 2 * c1],
                [d1, r1 - c0, 2 * r1 - s0, s1 - 2 * c0],
            ),
        ])
    }
}
