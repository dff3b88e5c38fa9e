//! From the shared number of a hidden vertex to the flags of its item on each shelf.

use hushpath_abb::{BlackBox, Error};

use super::directory::Directory;
use super::shelf::Shelf;
use crate::Plan;
use crate::direction::Direction;
use crate::plan::Prices;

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
    prices: &Prices,
) -> Result<Vec<Vec<Flags<B::Word>>>, Error> {
    let found = directory.look_up(abb, ends)?;
    let found = found.as_chunks::<2>().0;
    // One length for the slots of all shelves lets them share a round.
    let most_slots = shelves.iter().map(|shelf| shelf.slots).max().unwrap_or(1);
    let slots: Vec<_> = found.iter().map(|&[_, slot]| slot).collect();
    let slots = abb.unit_vectors(&slots, most_slots)?;

    // So it does for the blocks, where the rounds are worth their many more flags.
    let most_blocks = shelves.iter().map(Shelf::block_count).max().unwrap_or(1);
    let padding: usize = shelves.iter().map(|shelf| most_blocks - shelf.block_count()).sum();
    let pads = prices.pads_indices(padding * ends.len(), shelves.len().saturating_sub(1));
    let at_once = if pads { shelves.len() } else { 1 };

    let mut located: Vec<_> = ends.iter().map(|_| Vec::new()).collect();
    for first in (0..shelves.len()).step_by(at_once) {
        let tiers = first..first + at_once;
        let len = if pads { most_blocks } else { shelves[first].block_count() };
        let blocks = found.chunks(shelves.len()).flat_map(|end| &end[tiers.clone()]);
        let blocks: Vec<_> = blocks.map(|&[block, _]| block).collect();
        for (nth, blocks) in abb.unit_vectors(&blocks, len)?.chunks(len).enumerate() {
            let end = nth / at_once;
            let tier = first + nth % at_once;
            let shelf = &shelves[tier];
            let blocks = blocks[..shelf.block_count()].to_vec();
            let slots = slots[(end * shelves.len() + tier) * most_slots..][..shelf.slots].to_vec();
            located[end].push(Flags { blocks, slots });
        }
    }
    Ok(located)
}
