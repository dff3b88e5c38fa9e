//! Recording the elimination in parts, which fit the cache and can be shared among threads.
//!
//! A *part* is a run of whole subtrees. Each is recorded alone, and the fronts above them last.
//! The parts do not depend on the number of threads, so every party gets the same program.

use std::ops::Range;

use hushpath_sparse::Topology;
use rayon::prelude::*;

use super::elimination::{Contribution, Elimination};
use super::layout::Layout;
use super::links::LinksByFront;
use crate::Error;
use crate::program::{Program, Slot, Workspace};

/// About how many slots the fronts of one part take, contributions included.
const PART_SLOTS: usize = if cfg!(test) { 30 } else { 1 << 16 };
/// Parts are joined in order, so a thread takes this many before it waits for the others.
const PARTS_PER_THREAD: usize = 3;

struct RecordedPart {
    space: Workspace,
    /// The slots of its piece of the factor.
    shared: usize,
    /// For the fronts above it.
    leaving: Vec<Contribution>,
}

/// The program, and the hop bound of each slot of the factor.
pub(super) fn record(
    map: &Topology,
    layout: &Layout,
    capped: bool,
) -> Result<(Program, Vec<u32>), Error> {
    let first_link = layout.factor_slots;
    let mut whole = Workspace::with_empty(0..first_link + map.links().len(), capped)?;
    let mut parts = Vec::new();
    let mut top = Vec::new();
    let links = rayon::in_place_scope(|scope| {
        scope.spawn(|_| (parts, top) = cut(layout));
        LinksByFront::new(map, layout)
    });
    // A part's own slots follow its piece of the factor, so it numbers the links from the far end.
    let far_link = Slot::MAX - map.links().len() as Slot;

    let record_part = |part: &Range<u32>| -> Result<RecordedPart, Error> {
        let mut space = Workspace::with_empty(layout.factor_range(part.clone()), capped)?;
        // A gap, so that no run of moves goes on from the factor into slots that get new numbers.
        space.reserve_empty(1)?;
        let place = |front| part.contains(&front).then(|| (front - part.start) as usize);
        let fronts: Vec<_> = part.clone().collect();
        let elimination = Elimination::new(layout, &links, far_link, &mut space);
        let leaving = elimination.record(&fronts, place, Vec::new())?;
        if space.recorder.check_size()? >= far_link as usize {
            return Err(Error::TooLarge);
        }
        let shared = layout.factor_range(part.clone()).len();
        Ok(RecordedPart { space, shared, leaving })
    };
    let mut contributions = Vec::new();
    let mut join = |wave: Vec<RecordedPart>| -> Result<(), Error> {
        for RecordedPart { space, shared, leaving } in wave {
            let moved_by =
                whole.join(space, shared, |link| link - far_link + first_link as Slot)?;
            let moved = |contribution: Contribution| Contribution {
                loan: contribution.loan.moved(moved_by),
                ..contribution
            };
            contributions.extend(leaving.into_iter().map(moved));
        }
        Ok(())
    };
    // This thread joins one wave while the others record the next.
    let mut recorded = Vec::new();
    for wave in parts.chunks(PARTS_PER_THREAD * rayon::current_num_threads()) {
        let mut next = Ok(Vec::new());
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| next = wave.par_iter().map(record_part).collect());
            join(recorded)
        })?;
        recorded = next?;
    }
    join(recorded)?;
    let place = |front| top.binary_search(&front).ok();
    let elimination = Elimination::new(layout, &links, first_link as Slot, &mut whole);
    elimination.record(&top, place, contributions)?;
    whole.finish(layout.factor_slots)
}

/// The parts, and the fronts above them. In postorder a subtree is a run that ends at its root.
fn cut(layout: &Layout) -> (Vec<Range<u32>>, Vec<u32>) {
    let below = subtree_slots(layout);
    let mut parts = Vec::<Range<u32>>::new();
    let mut top = Vec::new();
    let mut part_slots = 0;
    let mut ends_subtree = true;
    for index in 0..layout.fronts.len() as u32 {
        let is_top = |front: u32| below[front as usize] > PART_SLOTS;
        if is_top(index) {
            top.push(index);
            continue;
        }
        // A part may end only with a whole subtree, or a front would wait for another part.
        match parts.last_mut() {
            Some(part) if part.end == index && (part_slots < PART_SLOTS || !ends_subtree) => {
                part.end += 1
            }
            _ => {
                parts.push(index..index + 1);
                part_slots = 0;
            }
        }
        ends_subtree = layout.parent(index).is_none_or(is_top);
        part_slots += if ends_subtree { below[index as usize] } else { 0 };
    }
    (parts, top)
}

fn subtree_slots(layout: &Layout) -> Vec<usize> {
    let mut slots = vec![0; layout.fronts.len()];
    for index in 0..slots.len() {
        let front = layout.front(index as u32);
        slots[index] += front.factor_len() + front.contribution_len();
        if let Some(parent) = layout.parent(index as u32) {
            slots[parent as usize] += slots[index];
        }
    }
    slots
}
