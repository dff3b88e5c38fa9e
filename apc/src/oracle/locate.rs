//! From the shared number of a hidden vertex to the flags of its item on each shelf.
//!
//! A client gives nothing but that number, and each step reads it modulo a power of two. So
//! whatever it shares, the flags are those of exactly one vertex.

use hushpath_abb::{BlackBox, Error, Selection};

use super::shelf::Shelf;
use crate::Plan;
use crate::direction::Direction;
use crate::pick::pick_flagged;

/// A public table with two *columns* for each shelf: each vertex's block, and its slot.
///
/// It is cut into *lines* of vertices. Picking a line of a public table is local, so the traffic
/// follows the square root of the number of vertices.
pub(super) struct Directory {
    /// A vertex's number has this many bits.
    number_bits: u32,
    line_len: usize,
    /// Picks a line, with all its columns.
    selection: Selection,
    /// For each direction.
    tables: [Table; 2],
}

/// Vertex 0's values, and each vertex's differences from them. A number past the last vertex finds
/// no difference, and so stands for vertex 0. They wrap at 32 bits, and are never read at more.
struct Table {
    first: Vec<u32>,
    differences: Vec<u32>,
}

/// One party's words of the flags of one hidden end on one shelf.
pub(super) struct Flags<W> {
    pub(super) blocks: Vec<W>,
    pub(super) slots: Vec<W>,
}

impl Directory {
    pub(super) fn new(plan: &Plan, shelves: &[Shelf]) -> Result<Directory, Error> {
        let vertices = plan.map.vertex_count();
        let number_bits = vertices.max(4).next_power_of_two().ilog2();
        // A place in a line costs a word for each column, so lines are the shorter side.
        let line_len = 1 << (number_bits / 2 - 1).max(1);
        let lines = vertices.div_ceil(line_len);
        let entries = 2 * shelves.len() * line_len;
        let mut selection = Selection::new((1 << number_bits) / line_len, entries);
        for line in 0..lines {
            selection.add_run(line, line * entries..(line + 1) * entries, 0)?;
        }
        let tables = Direction::BOTH.map(|direction| {
            let values = |vertex: usize| {
                let position = plan.layout.position(direction.start_node(&plan.map, vertex as u32));
                shelves.iter().flat_map(move |shelf| {
                    let item = shelf.item_of[position as usize];
                    [item / shelf.slots as u32, item % shelf.slots as u32]
                })
            };
            let first: Vec<_> = (0..vertices.min(1)).flat_map(values).collect();
            let mut differences = vec![0; lines * entries];
            for vertex in 0..vertices {
                let at = vertex / line_len * entries + vertex % line_len;
                for (column, (value, first)) in values(vertex).zip(&first).enumerate() {
                    differences[at + column * line_len] = value.wrapping_sub(*first);
                }
            }
            Table { first, differences }
        });
        Ok(Directory { number_bits, line_len, selection, tables })
    }

    /// For each of `ends`, its flags on each shelf. The forward ends must come first.
    pub(super) fn locate<B: BlackBox>(
        &self,
        abb: &mut B,
        shelves: &[Shelf],
        ends: &[(Direction, B::Word)],
    ) -> Result<Vec<Vec<Flags<B::Word>>>, Error> {
        let found = self.look_up(abb, ends)?;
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

    /// Each end's value in each column.
    fn look_up<B: BlackBox>(
        &self,
        abb: &mut B,
        ends: &[(Direction, B::Word)],
    ) -> Result<Vec<B::Word>, Error> {
        // Shifted to the top, a bit of the number is a sign.
        let line_bits = (self.number_bits - self.line_len.ilog2()) as usize;
        let shifted =
            |&(_, number): &(_, B::Word)| (0..line_bits).map(move |by| number * (1 << by));
        let bits: Vec<_> = ends.iter().flat_map(shifted).collect();
        let bits = abb.is_negative(&bits, self.number_bits)?;
        let line =
            |bits: &[B::Word]| bits.iter().fold(B::Word::default(), |line, &bit| line * 2 + bit);
        let lines: Vec<_> = bits.chunks(line_bits).map(line).collect();
        let of_lines = abb.unit_vectors(&lines, 1 << line_bits)?;
        let numbers: Vec<_> = ends.iter().map(|&(_, number)| number).collect();
        let of_places = abb.unit_vectors(&numbers, self.line_len)?;

        let forward = ends.partition_point(|&(direction, _)| direction == Direction::Forward);
        let sides = <[_; 2]>::from(of_lines.split_at(forward << line_bits));
        let mut lines = Vec::new();
        for (table, flags) in self.tables.iter().zip(sides) {
            lines.extend(self.selection.apply(&table.differences, flags)?);
        }
        let columns = self.tables[0].first.len();
        let places = of_places.chunks(self.line_len).map(|flags| (flags, columns));
        let differences = pick_flagged(abb, &lines, places)?;
        let firsts = ends.iter().flat_map(|&(direction, _)| &self.tables[direction as usize].first);
        let value = |(difference, &first): (B::Word, &u32)| difference + abb.constant(first.into());
        Ok(differences.into_iter().zip(firsts).map(value).collect())
    }
}
