//! Which first step won each column of each row.

use std::collections::VecDeque;

use hushpath_abb::{Bits, BlackBox, Word};

use crate::direction::Direction;
use crate::oracle::{Rows, Tiers};
use crate::program::{Heir, Rewinder, Run, Slot};
use crate::unpack::cells::Cells;
use crate::unpack::hops::Hop;
use crate::{Error, Plan};

struct RowFlags<W> {
    /// For each direction.
    flags: [Bits<W>; 2],
    /// For each entry of the factor.
    landings: Vec<Landing>,
}

/// Where the flags of the terms lie that have one entry as their first step.
#[derive(Clone, Copy)]
struct Landing {
    /// A symmetric entry serves both directions, and the backward row lies from this slot on.
    backward_from: Slot,
    /// For each direction, what takes the slot of a term's sum to its flag, wrapping.
    shifts: [u32; 2],
}

/// One [`Hop`] of one pivot.
struct Step {
    direction: Direction,
    hop: Hop,
    entry: Slot,
    /// The flag of the hop's first column.
    flag: usize,
    /// The first slots of the pivot's boundary columns and of its others.
    row: [Slot; 2],
    boundary_len: u32,
}

/// The flags of each direction. `one` is a public 1.
pub(super) fn find<B: BlackBox>(
    rewinder: &mut Rewinder<B>,
    plan: &Plan,
    tiers: &Tiers,
    rows: &Rows,
    cells: &Cells,
    one: &Bits<B::Word>,
) -> Result<[Bits<B::Word>; 2], Error> {
    let mut heir = RowFlags { flags: cells.row_flags.map(Bits::zeros), landings: Vec::new() };
    // Blank marks have nothing to move.
    let has_marks = size_of::<B::Word>() > 0;
    if has_marks {
        let unused = Landing { backward_from: Slot::MAX, shifts: [0; 2] };
        heir.landings = vec![unused; plan.factor_slots()];
        for_each_step(plan, tiers, rows, cells, |step| heir.expect(step, plan.layout.symmetric));
    }
    let mut marks = Bits::zeros(rows.program.slots);
    marks.add_to_each(0, one, 0, rows.program.slots);
    rewinder.run_for(&rows.program, &mut marks, &mut heir)?;

    let mut flags = heir.flags;
    if has_marks {
        let mut forward_flags = VecDeque::new();
        for_each_step(plan, tiers, rows, cells, |step| {
            add_direct(&mut flags[step.direction as usize], &marks, plan, step);
            if plan.layout.symmetric && step.hop.goes_on {
                share_boundary(&mut flags, &mut forward_flags, step);
            }
        });
    }
    Ok(flags)
}

impl<W: Word> RowFlags<W> {
    fn expect(&mut self, step: &Step, symmetric: bool) {
        if !step.hop.goes_on {
            return;
        }
        let landing = &mut self.landings[step.entry as usize];
        let [_, first_pivot] = step.row;
        let first_pivots_flag = step.flag as u32 + step.boundary_len;
        landing.shifts[step.direction as usize] = first_pivots_flag.wrapping_sub(first_pivot);
        if step.direction == Direction::Backward {
            landing.backward_from = if symmetric { first_pivot } else { 0 };
        }
    }
}

impl<W: Word> Heir<W> for RowFlags<W> {
    /// A copy is a step straight to its column, and its mark is read where it is.
    const UNDOES_COPIES: bool = false;

    #[inline]
    fn inherit(&mut self, _: &mut Bits<W>, run: &Run, won: &Bits<W>, first: usize) {
        let landing = self.landings[run.left as usize];
        let side = usize::from(run.to >= landing.backward_from);
        let flag = run.to.wrapping_add(landing.shifts[side]) as usize;
        self.flags[side].add_run(flag, won, first, run.len as usize);
    }
}

/// A step straight to a column has won if no longer way has taken that column's mark.
fn add_direct<W: Word>(flags: &mut Bits<W>, marks: &Bits<W>, plan: &Plan, step: &Step) {
    let Hop { column, first_column, .. } = step.hop;
    let slot = match column.checked_sub(step.boundary_len) {
        None => step.row[0] + column,
        Some(depth) => step.row[1] + depth,
    };
    if plan.hops(step.entry).is_some() {
        flags.add_run(step.flag + (column - first_column) as usize, marks, slot as usize, 1);
    }
}

/// On a symmetric map only the forward row builds the boundary's columns. `waiting` has the flag of
/// each forward step whose backward twin is still to come, which it does in the same order.
fn share_boundary<W: Word>(
    [forward, backward]: &mut [Bits<W>; 2],
    waiting: &mut VecDeque<usize>,
    step: &Step,
) {
    if step.direction == Direction::Forward {
        waiting.push_back(step.flag);
    } else if let Some(twin) = waiting.pop_front() {
        backward.add_run(step.flag, forward, twin, step.boundary_len as usize);
    }
}

/// Front by front, the forward steps and then the backward ones.
fn for_each_step(
    plan: &Plan,
    tiers: &Tiers,
    rows: &Rows,
    cells: &Cells,
    mut visit: impl FnMut(&Step),
) {
    let layout = &plan.layout;
    for index in 0..layout.fronts.len() as u32 {
        let front = layout.front(index);
        for direction in Direction::BOTH {
            let mut flag = cells.first_row_flag(direction, index);
            for pivot in 0..front.pivots {
                let slots = rows.slots(plan, tiers, direction, front.position(pivot));
                let row = [slots.boundary.start, slots.pivots.start];
                let boundary_len = slots.boundary.len() as u32;
                for hop in cells.hops.of(index, &front).of_pivot(direction, pivot) {
                    let entry = front.entry(direction, pivot, hop.other);
                    visit(&Step { direction, hop, entry, flag, row, boundary_len });
                    flag += hop.len as usize;
                }
            }
        }
    }
}
