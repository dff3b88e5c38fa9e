//! From the shared number of a hidden vertex to the flags of its item on each shelf.

use hushpath_abb::{BlackBox, Error};

use super::directory::Directory;
use super::shelf::Shelf;
use crate::Plan;
use crate::direction::Direction;

/// One party's words of the flags of one hidden end on one shelf.
pub(super) struct Flags<W> {
    pub(super) blocks: Vec<W>,
    pub(super) slots: Vec<W>,
}

/// It has two columns for each shelf: each vertex's block, and its slot.
pub(super) fn directory(plan: &Plan, shelves: &[Shelf]) -> Result<Directory, Error> {
    Directory::new(plan.map.vertex_count(), 2 * shelves.len(), |direction, vertex| {
        let position = plan.layout.position(direction.start_node(&plan.map, vertex));
        shelves.iter().flat_map(move |shelf| {
            let item = shelf.item_of[position as usize];
            [item / shelf.slots as u32, item % shelf.slots as u32]
        })
    })
}

/// For each of `ends`, its flags on each shelf. The forward ends must come first.
pub(super) fn locate<B: BlackBox>(
    abb: &mut B,
    directory: &Directory,
    shelves: &[Shelf],
    ends: &[(Direction, B::Word)],
) -> Result<Vec<Vec<Flags<B::Word>>>, Error> {
    let found = directory.look_up(abb, ends)?;
    let found = found.as_chunks::<2>().0;
    // One length for the slots of all shelves lets them share a round.
    let most_slots = shelves.iter().map(|shelf| shelf.slots).max().unwrap_or(1);
    let slots: Vec<_> = found.iter().map(|&[_, slot]| slot).collect();
    let slots = abb.unit_vectors(&slots, most_slots)?;

    let mut located: Vec<_> = ends.iter().map(|_| Vec::new()).collect();
    for (tier, shelf) in shelves.iter().enumerate() {
        let blocks: Vec<_> = found.chunks(shelves.len()).map(|end| end[tier][0]).collect();
        let blocks = abb.unit_vectors(&blocks, shelf.block_count())?;
        for (end, blocks) in blocks.chunks(shelf.block_count()).enumerate() {
            let slots = &slots[(end * shelves.len() + tier) * most_slots..][..shelf.slots];
            located[end].push(Flags { blocks: blocks.to_vec(), slots: slots.to_vec() });
        }
    }
    Ok(located)
}
