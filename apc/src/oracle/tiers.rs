//! The elimination tree, cut into tiers and cells.
//!
//! A *cell* is a subtree less the cells below it, and a path to the root meets at most one cell of
//! each *tier*. A vertex's *row* has a column for each vertex on its cell's boundary, and then one
//! for each pivot from the top of the cell down to its own front.

use crate::plan::Layout;

/// Where each front lies.
pub(crate) struct Tiers {
    pub(crate) seats: Vec<Seat>,
    /// For each tier, the most boundary columns and the most pivot columns of any row. The boundary
    /// also has room for what passes through the tier on its way to a higher one.
    pub(crate) widths: Vec<Width>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Seat {
    pub(crate) tier: u32,
    /// The top front of its cell.
    pub(crate) cell: u32,
    /// The pivots above it in its cell.
    pub(crate) depth: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Width {
    pub(crate) boundary: usize,
    pub(crate) pivots: usize,
}

impl Width {
    pub(crate) fn total(self) -> usize {
        self.boundary + self.pivots
    }

    pub(crate) fn widen(&mut self, other: Width) {
        self.boundary = self.boundary.max(other.boundary);
        self.pivots = self.pivots.max(other.pivots);
    }
}

impl Tiers {
    /// No front may be in a higher tier than its parent.
    pub(crate) fn new(layout: &Layout, tier_of: impl Fn(u32) -> u32) -> Tiers {
        let fronts = 0..layout.fronts.len() as u32;
        let count = fronts.clone().map(&tier_of).max().unwrap_or(0) as usize + 1;
        let seats = vec![Seat::default(); fronts.len()];
        let mut tiers = Tiers { seats, widths: vec![Width::default(); count] };
        for front in fronts.rev() {
            let tier = tier_of(front);
            let above = layout.parent(front).map(|parent| (parent, tiers.seats[parent as usize]));
            tiers.seats[front as usize] = match above {
                Some((parent, above)) if above.tier == tier => {
                    Seat { depth: above.depth + layout.front(parent).pivots as u32, ..above }
                }
                _ => Seat { tier, cell: front, depth: 0 },
            };
            let width = tiers.row_width(layout, front);
            tiers.widths[tier as usize].widen(width);
            // A vertex passes the tiers below its own, and a boundary those below its cell's parent.
            for passed in &mut tiers.widths[..tier as usize] {
                passed.boundary = passed.boundary.max(1);
            }
            for passed in tier..above.map_or(tier, |(_, above)| above.tier) {
                tiers.widths[passed as usize].widen(Width { pivots: 0, ..width });
            }
        }
        tiers
    }

    #[inline]
    pub(crate) fn tier_of(&self, layout: &Layout, position: u32) -> usize {
        self.seats[layout.front_of(position) as usize].tier as usize
    }

    /// The columns of the rows of a front.
    pub(crate) fn row_width(&self, layout: &Layout, front: u32) -> Width {
        let seat = self.seats[front as usize];
        Width {
            boundary: layout.front(seat.cell).boundary.len(),
            pivots: seat.depth as usize + layout.front(front).pivots,
        }
    }

    /// The column of `position` in the rows of a cell. It must be in the cell or on its boundary.
    #[inline]
    pub(crate) fn column(&self, layout: &Layout, cell: u32, position: u32) -> usize {
        let boundary = layout.front(cell).boundary;
        let front = layout.front_of(position);
        if front > cell {
            return boundary.partition_point(|&earlier| earlier < position);
        }
        let own = position - layout.front(front).first_pivot;
        boundary.len() + (self.seats[front as usize].depth + own) as usize
    }
}
