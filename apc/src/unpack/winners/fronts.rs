//! Which pivot, or which link, won each entry of the factor.

use hushpath_abb::{Bits, BlackBox, Word};

use crate::plan::{Front, Layout};
use crate::program::{Heir, Rewinder, Run, Slot};
use crate::unpack::cells::Cells;
use crate::{Error, Plan};

struct PivotFlags<'a, W> {
    layout: &'a Layout,
    cells: &'a Cells,
    flags: Bits<W>,
    /// The front of the latest run, which is most often that of the next.
    latest: u32,
}

/// The flags of the fronts, and those of the links. `one` is a public 1.
pub(super) fn find<B: BlackBox>(
    rewinder: &mut Rewinder<B>,
    plan: &Plan,
    cells: &Cells,
    one: &Bits<B::Word>,
) -> Result<[Bits<B::Word>; 2], Error> {
    let flags = Bits::zeros(cells.pivot_flags + cells.pair_flags);
    let mut heir = PivotFlags { layout: &plan.layout, cells, flags, latest: 0 };
    let mut marks = Bits::zeros(plan.program.slots);
    marks.add_to_each(0, one, 0, plan.factor_slots());
    rewinder.run_for(&plan.program, &mut marks, &mut heir)?;
    let mut flags = heir.flags;
    let of_pairs = of_pairs(rewinder.abb, &plan.layout, cells, &flags)?;
    flags.add_run(cells.pivot_flags, &of_pairs, 0, cells.pair_flags);

    let mut links = Bits::zeros(plan.map.links().len());
    links.add_run(0, &marks, plan.factor_slots(), links.len());
    Ok([flags, links])
}

/// For each pair of pivots, whether the later won an entry and the earlier its left factor; and
/// then the same for its right factor.
fn of_pairs<B: BlackBox>(
    abb: &mut B,
    layout: &Layout,
    cells: &Cells,
    flags: &Bits<B::Word>,
) -> Result<Bits<B::Word>, Error> {
    let mut late_won = Bits::zeros(cells.pair_flags);
    let mut early_won = Bits::zeros(cells.pair_flags);
    for index in 0..layout.fronts.len() as u32 {
        let front = layout.front(index);
        let size = front.size();
        for pivot in 1..front.pivots {
            let Some(of_lefts) = cells.first_pair_flag(index, &front, pivot) else { continue };
            let of_rights = of_lefts + size * size;
            let [early, late] = [pivot - 1, pivot].map(|at| cells.first_flag(index, size, at));
            late_won.add_run(of_lefts, flags, late, size * size);
            late_won.add_run(of_rights, flags, late, size * size);
            for row in (0..size).map(|row| row * size) {
                early_won.add_to_each(of_lefts + row, flags, early + row + pivot, size);
                early_won.add_run(of_rights + row, flags, early + pivot * size, size);
            }
        }
    }
    let early_won = abb.mask_bits(vec![early_won])?;
    abb.and(std::slice::from_mut(&mut late_won), &early_won[0])?;
    Ok(late_won)
}

impl<W: Word> Heir<W> for PivotFlags<'_, W> {
    fn inherit(&mut self, _: &mut Bits<W>, run: &Run, won: &Bits<W>, first: usize) {
        if !self.is_in_latest(run.left) {
            self.latest = self.layout.front_of_slot(run.left);
        }
        let front = self.layout.front(self.latest);
        let [pivot, row, column] = self.place_of(&front, run);
        let size = front.size();
        let flags = self.cells.first_flag(self.latest, size, pivot);
        self.flags.add_run(flags + row * size + column, won, first, run.len as usize);
        if front.symmetric {
            for nth in 0..run.len as usize {
                self.flags.add_run(flags + (column + nth) * size + row, won, first + nth, 1);
            }
        }
    }
}

impl<W> PivotFlags<'_, W> {
    fn is_in_latest(&self, slot: Slot) -> bool {
        self.layout.factor_range(self.latest..self.latest + 1).contains(&(slot as usize))
    }

    /// The pivot that a run goes through, its row, and its first column.
    fn place_of(&self, front: &Front, run: &Run) -> [usize; 3] {
        // In a triangle, the pivot may be either of the two.
        let [first, second] = front.place_of(run.left);
        if self.is_in_latest(run.right) {
            let [pivot, column] = front.place_of(run.right);
            [pivot, first + second - pivot, column]
        } else {
            // It reads a copy of the pivot's column, and so lies between earlier pivots.
            [second, first, front.place_of(run.to)[1]]
        }
    }
}
