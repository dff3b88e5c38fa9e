//! Which front each label of an end stands for.
//!
//! A front's *name* is its number plus one. Fronts are numbered in postorder, so names fall from
//! the root downwards. They are stored as *steps*, by which each is below the one before it. Padding
//! then repeats the name above it, and the last label always has the name of the end's own front.

use hushpath_abb::Selection;

use super::shelf::Shelf;
use super::tiers::Tiers;
use crate::Error;
use crate::plan::Layout;

/// The public steps of one shelf's items, laid out like a strip for each block.
pub(super) struct Names {
    pub(super) steps: Vec<u32>,
    pub(super) selection: Selection,
}

/// The name that the first step is taken from.
pub(super) fn above_roots(layout: &Layout) -> u32 {
    layout.fronts.len() as u32 + 1
}

/// For each front of an item's pivot columns, from the lowest up: its first column, and its step.
pub(super) fn steps(
    layout: &Layout,
    tiers: &Tiers,
    lowest: Option<u32>,
) -> impl Iterator<Item = (usize, u32)> {
    let within_cell =
        |&front: &u32| layout.parent(front).filter(|_| tiers.seats[front as usize].cell != front);
    std::iter::successors(lowest, within_cell).map(|front| {
        let above = layout.parent(front).map_or(above_roots(layout), |parent| parent + 1);
        (tiers.seats[front as usize].depth as usize, above - (front + 1))
    })
}

impl Names {
    pub(super) fn new(layout: &Layout, tiers: &Tiers, shelf: &Shelf) -> Result<Names, Error> {
        let mut all = Vec::new();
        let mut selection = Selection::new(shelf.block_count(), shelf.width.pivots * shelf.slots);
        for block in 0..shelf.block_count() {
            let first = all.len();
            let columns = shelf.items_of(block).map(|item| shelf.shape(item).1.pivots).max();
            all.resize(first + columns.unwrap_or(0) * shelf.slots, 0);
            for (slot, item) in shelf.items_of(block).enumerate() {
                for (column, step) in steps(layout, tiers, shelf.lowest_front(layout, item)) {
                    all[first + column * shelf.slots + slot] = step;
                }
            }
            selection.add_run(block, first..all.len(), 0)?;
        }
        Ok(Names { steps: all, selection })
    }
}
