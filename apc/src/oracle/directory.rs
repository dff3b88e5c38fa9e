//! Reading a public table at a secret number.
//!
//! Each step reads the number modulo a power of two. So whatever a client shares, it gets the
//! values of exactly one entry.

use hushpath_abb::{BlackBox, Error, Selection};

use crate::direction::Direction;
use crate::pick::pick_flagged;

/// A public table for each direction, with the same entries and columns.
///
/// It is cut into *lines* of entries. Picking a line of a public table is local, so the traffic
/// follows the square root of the number of entries.
pub(super) struct Directory {
    /// An entry's number has this many bits.
    number_bits: u32,
    line_len: usize,
    /// Picks a line, with all its columns.
    selection: Selection,
    tables: [Table; 2],
}

/// Entry 0's values, and each entry's differences from them. A number past the last entry finds no
/// difference, and so stands for entry 0. They wrap at 32 bits, and are never read at more.
struct Table {
    first: Vec<u32>,
    differences: Vec<u32>,
}

impl Directory {
    /// `values` gives one for each column.
    pub(super) fn new<I: IntoIterator<Item = u32>>(
        entries: usize,
        columns: usize,
        values: impl Fn(Direction, u32) -> I,
    ) -> Result<Directory, Error> {
        let number_bits = entries.max(4).next_power_of_two().ilog2();
        // A place in a line costs a word for each column, so lines are the shorter side.
        let line_len = 1 << (number_bits / 2 - 1).max(1);
        let lines = entries.div_ceil(line_len);
        let cells = columns * line_len;
        let mut selection = Selection::new((1 << number_bits) / line_len, cells);
        for line in 0..lines {
            selection.add_run(line, line * cells..(line + 1) * cells, 0)?;
        }
        let tables = Direction::BOTH.map(|direction| {
            let values = |entry: usize| values(direction, entry as u32).into_iter();
            let first: Vec<_> = (0..entries.min(1)).flat_map(values).collect();
            let mut differences = vec![0; lines * cells];
            for entry in 0..entries {
                let at = entry / line_len * cells + entry % line_len;
                for (column, (value, first)) in values(entry).zip(&first).enumerate() {
                    differences[at + column * line_len] = value.wrapping_sub(*first);
                }
            }
            Table { first, differences }
        });
        Ok(Directory { number_bits, line_len, selection, tables })
    }

    /// Each end's value in each column. The forward ends must come first.
    pub(super) fn look_up<B: BlackBox>(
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
