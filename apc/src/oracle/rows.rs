//! Recording the program that builds every vertex's rows from the factor.
//!
//! A forward row has the values of the ways up from its vertex to its columns, and a backward row
//! those of the ways down. A row is the sum, over its front's boundary, of the factor's entry times
//! that vertex's row, so rows are built from the top of each cell down. Only forward rows pass
//! through the closure of the front that they end in: a path would else be counted twice.

use std::ops::Range;

use smallvec::SmallVec;

use super::tiers::Tiers;
use crate::direction::Direction;
use crate::program::{Program, Run, Slot, Time, Workspace};
use crate::{Error, Plan};

pub(crate) struct Rows {
    /// Its memory starts with the factor. A slot that it does not write stays the zero.
    pub(crate) program: Program,
    /// No entry of a row is worse than the product of this many arcs.
    pub(crate) hops: u32,
    /// For each front, the first slot of its pivots' forward rows. The backward rows follow.
    starts: Vec<Slot>,
}

/// Where one row is built: its boundary columns, and its pivots' columns.
#[derive(Clone, Default)]
pub(crate) struct RowSlots {
    pub(crate) boundary: Range<Slot>,
    pub(crate) pivots: Range<Slot>,
}

struct RowRecorder<'a> {
    plan: &'a Plan,
    tiers: &'a Tiers,
    starts: &'a [Slot],
    space: Workspace,
}

impl Rows {
    pub(crate) fn record(plan: &Plan, tiers: &Tiers) -> Result<Rows, Error> {
        let layout = &plan.layout;
        let fronts = 0..layout.fronts.len() as u32;
        let mut space = Workspace::with_empty(0..0, plan.options.capped)?;
        space.reserve(plan.entry_hops.iter().copied())?;
        let reserve = |front| {
            let [forward, backward] = row_lens(plan, tiers, front);
            space.reserve_empty(layout.front(front).pivots * (forward + backward))
        };
        let starts = fronts.clone().map(reserve).collect::<Result<Vec<_>, _>>()?;
        let slots = space.recorder.check_size()?;

        let mut recorder = RowRecorder { plan, tiers, starts: &starts, space };
        let tallest = tiers.widths.iter().map(|width| width.pivots).max().unwrap_or(0);
        let mut ready = vec![0; fronts.len()];
        let mut cell_starts = vec![0; fronts.len()];
        for front in fronts.rev() {
            let place = tiers.seats[front as usize];
            if place.cell == front {
                // Low cells have time to spare. Spreading them out keeps the layers, and with
                // them the parties' buffers, narrow.
                let spare = tallest - tiers.widths[place.tier as usize].pivots;
                cell_starts[front as usize] = (front as usize % (spare + 1)) as Time;
            }
            ready[front as usize] = recorder.front(front, cell_starts[place.cell as usize], &ready);
        }
        let (program, hops) = recorder.space.finish(slots)?;
        Ok(Rows { program, hops: hops.into_iter().max().unwrap_or(0), starts })
    }

    pub(crate) fn slots(
        &self,
        plan: &Plan,
        tiers: &Tiers,
        direction: Direction,
        position: u32,
    ) -> RowSlots {
        row_slots(plan, tiers, &self.starts, direction, position)
    }
}

/// The slots of one forward row and of one backward row of a front.
fn row_lens(plan: &Plan, tiers: &Tiers, front: u32) -> [usize; 2] {
    let width = tiers.row_width(&plan.layout, front);
    let above = tiers.seats[front as usize].depth as usize;
    // On a symmetric map the way down from the boundary is the way up to it.
    [width.total(), if plan.layout.symmetric { above } else { width.boundary + above }]
}

fn row_slots(
    plan: &Plan,
    tiers: &Tiers,
    starts: &[Slot],
    direction: Direction,
    position: u32,
) -> RowSlots {
    let index = plan.layout.front_of(position);
    let front = plan.layout.front(index);
    let [forward_len, backward_len] = row_lens(plan, tiers, index).map(|len| len as Slot);
    let boundary_len = tiers.row_width(&plan.layout, index).boundary as Slot;
    let pivot = position - front.first_pivot;
    let forward = starts[index as usize] + pivot * forward_len;
    let backward =
        starts[index as usize] + front.pivots as Slot * forward_len + pivot * backward_len;
    let (boundary, pivots) = match direction {
        Direction::Forward => (forward, forward + boundary_len..forward + forward_len),
        Direction::Backward if front.symmetric => (forward, backward..backward + backward_len),
        Direction::Backward => (backward, backward + boundary_len..backward + backward_len),
    };
    RowSlots { boundary: boundary..boundary + boundary_len, pivots }
}

impl RowRecorder<'_> {
    /// Records both rows of each pivot from layer `time` on, and returns when they are done.
    fn front(&mut self, index: u32, mut time: Time, ready: &[Time]) -> Time {
        let layout = &self.plan.layout;
        let front = layout.front(index);
        let cell = self.tiers.seats[index as usize].cell;
        let pivots = 0..front.pivots;
        let rows = Direction::BOTH.map(|direction| {
            let rows = pivots.clone().map(|pivot| self.own_slots(direction, front.position(pivot)));
            // Nearly all fronts of a road network have one pivot or a few.
            (direction, rows.collect::<SmallVec<[_; 4]>>())
        });

        let boundary_len = layout.front(cell).boundary.len();
        for other in 0..front.size() {
            let column = self.tiers.column(layout, cell, front.position(other));
            for (direction, rows) in &rows {
                let shared = self.shares_boundary(*direction).then_some(boundary_len);
                let Some(column) = column.checked_sub(shared.unwrap_or(0)) else { continue };
                for (pivot, row) in rows.iter().enumerate().filter(|&(pivot, _)| pivot != other) {
                    let entry = front.entry(*direction, pivot, other);
                    if column < row.len() && self.space.hops(entry).is_some() {
                        self.space.copy(time, row.start + column as Slot, entry);
                    }
                }
            }
        }

        // The highest rows are done first, so a front need not wait long for its parent.
        for other in (front.pivots..front.size()).rev() {
            let above = layout.front_of(front.position(other));
            if above > cell {
                continue;
            }
            time = time.max(ready[above as usize]);
            let mut worked = false;
            for (direction, rows) in &rows {
                let right = self.own_slots(*direction, front.position(other));
                for (pivot, row) in rows.iter().enumerate().filter(|_| !right.is_empty()) {
                    let left = front.entry(*direction, pivot, other);
                    let run =
                        Run { to: row.start, left, right: right.start, len: right.len() as u32 };
                    worked |= self.space.update(time, run);
                }
            }
            time += Time::from(worked);
        }
        time
    }

    fn shares_boundary(&self, direction: Direction) -> bool {
        direction == Direction::Backward && self.plan.layout.symmetric
    }

    /// The slots that are built for this row, and not shared with the other direction.
    fn own_slots(&self, direction: Direction, position: u32) -> Range<Slot> {
        let row = row_slots(self.plan, self.tiers, self.starts, direction, position);
        if self.shares_boundary(direction) {
            row.pivots
        } else {
            row.boundary.start..row.pivots.end
        }
    }
}
