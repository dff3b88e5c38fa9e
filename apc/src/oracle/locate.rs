//! From the shared number of a hidden vertex to every flag that its lookup needs.
//!
//! A client gives nothing but that number, and each step reads it modulo a power of two. So
//! whatever it shares, the flags are those of exactly one vertex.

use hushpath_abb::{BlackBox, Error, Word, add_multiples};

use super::catalogue::Catalogue;
use crate::Plan;
use crate::direction::Direction;
use crate::pick::inner_products;

/// Public tables of each vertex's block, its row in that block, and the first upper front above it.
pub(super) struct Directory {
    /// A vertex's number has this many bits. The tables are cut into lines of `line_len`.
    number_bits: u32,
    line_len: usize,
    /// For each direction.
    tables: [[Column; 3]; 2],
}

/// Vertex 0's value, and each vertex's difference from it. A number past the last vertex finds no
/// difference, and so stands for vertex 0.
struct Column {
    first: u32,
    differences: Vec<u32>,
}

/// One party's words for one hidden end.
pub(super) struct Located<W> {
    /// The flags of its selection.
    pub(super) selecting: Vec<W>,
    /// The flags of its gates: for each row of a block, for each exit of the lowest tier, and for
    /// each transfer.
    pub(super) gating: Vec<W>,
    /// For each label, the position plus one of the vertex that it stands for, or 0.
    pub(super) names: Vec<W>,
}

impl Directory {
    pub(super) fn new(plan: &Plan, catalogue: &Catalogue) -> Directory {
        let Catalogue { tiers, lower, upper, .. } = catalogue;
        let vertices = plan.map.vertex_count();
        let tables = Direction::BOTH.map(|direction| {
            let position = |vertex| plan.layout.position(direction.start_node(&plan.map, vertex));
            let positions = (0..vertices as u32).map(position);
            let rows = positions.clone().map(|position| lower.rows_by_position[position as usize]);
            let above = positions.map(|position| upper.first_above(plan, tiers, position));
            [
                Column::new(rows.clone().map(|row| row / lower.block_rows as u32)),
                Column::new(rows.map(|row| row % lower.block_rows as u32)),
                Column::new(above.map(|front| front.unwrap_or(upper.fronts.len() as u32))),
            ]
        });
        let number_bits = vertices.max(4).next_power_of_two().ilog2();
        Directory { number_bits, line_len: 1 << number_bits.div_ceil(2), tables }
    }

    /// All `ends` share their rounds.
    pub(super) fn locate<B: BlackBox>(
        &self,
        abb: &mut B,
        catalogue: &Catalogue,
        ends: &[(Direction, B::Word)],
    ) -> Result<Vec<Located<B::Word>>, Error> {
        let Catalogue { lower, upper, ports, lower_exits, .. } = catalogue;
        let found = self.look_up(abb, ends)?;
        // One length for both kinds of flags lets them share a round.
        let side = lower.block_count().max(lower.block_rows);
        let places: Vec<_> = found.iter().flat_map(|&[block, row, _]| [block, row]).collect();
        let places = abb.unit_vectors(&places, side)?;
        let firsts: Vec<_> = found.iter().map(|&[.., first]| first).collect();
        // The extra place is for an end with no upper front above it.
        let firsts = abb.unit_vectors(&firsts, upper.fronts.len() + 1)?;

        // All ends share one pass over the meanings, which are too many for the cache.
        let mut blocks = vec![[B::Word::default()]; ends.len() * lower.output_len()];
        for (block, entries, output) in lower.runs() {
            let sums = blocks.as_flattened_mut().chunks_mut(lower.output_len());
            for (sums, places) in sums.zip(places.chunks(2 * side)) {
                add_multiples(&mut sums[output..], places[block], &lower.meanings[entries.clone()]);
            }
        }
        let mut located = Vec::with_capacity(ends.len());
        for (places, firsts) in places.chunks(2 * side).zip(firsts.chunks(upper.fronts.len() + 1)) {
            let block_flags = &places[..lower.block_count()];
            let row_flags = &places[side..][..lower.block_rows];
            located.push(Located::new(catalogue, block_flags, row_flags, firsts));
        }

        // The row's flags then pick, from its block, what each of its columns stands for.
        let row_flags = located.iter().map(|end| &end.gating[..lower.block_rows]);
        let row_flags = row_flags.flat_map(|flags| std::iter::repeat_n(flags, lower.width.total()));
        let meanings = inner_products(abb, blocks, row_flags, lower.block_rows)?.into_flattened();
        let rows =
            || meanings.chunks(lower.width.total()).map(|row| row.split_at(lower.width.boundary));
        let exits: Vec<_> = rows().flat_map(|(exits, _)| exits).copied().collect();
        let exit_flags = abb.unit_vectors(&exits, ports.count())?;
        for (nth, (end, (_, names))) in located.iter_mut().zip(rows()).enumerate() {
            end.names[..names.len()].copy_from_slice(names);
            for (flag, &(column, port)) in
                end.gating[lower.block_rows..].iter_mut().zip(lower_exits)
            {
                let column = nth * lower.width.boundary + column as usize;
                *flag = exit_flags[column * ports.count() + port as usize];
            }
        }
        Ok(located)
    }

    /// Each end's entries of the three tables. Picking a line of a public table is local, so the
    /// traffic follows the square root of the number of vertices.
    fn look_up<B: BlackBox>(
        &self,
        abb: &mut B,
        ends: &[(Direction, B::Word)],
    ) -> Result<Vec<[B::Word; 3]>, Error> {
        // Shifted to the top, a bit of the number is a sign.
        let line_bits = (self.number_bits - self.line_len.ilog2()) as usize;
        let shifted =
            |&(_, number): &(_, B::Word)| (0..line_bits).map(move |by| number * (1 << by));
        let bits: Vec<_> = ends.iter().flat_map(shifted).collect();
        let bits = abb.is_negative(&bits, self.number_bits)?;
        let line =
            |bits: &[B::Word]| bits.iter().fold(B::Word::default(), |line, &bit| line * 2 + bit);
        let lines = bits.chunks(line_bits).map(line);
        let indices: Vec<_> =
            lines.zip(ends).flat_map(|(line, &(_, number))| [line, number]).collect();
        let flags = abb.unit_vectors(&indices, self.line_len)?;

        let mut lines = Vec::new();
        let mut place_flags = Vec::new();
        for (&(direction, _), flags) in ends.iter().zip(flags.chunks(2 * self.line_len)) {
            let (of_lines, of_places) = flags.split_at(self.line_len);
            for column in &self.tables[direction as usize] {
                let mut line = vec![abb.constant(column.first.into()); self.line_len];
                for (&flag, differences) in
                    of_lines.iter().zip(column.differences.chunks(self.line_len))
                {
                    add_multiples(&mut line, flag, differences);
                }
                lines.extend_from_slice(line.as_chunks::<1>().0);
                place_flags.push(of_places);
            }
        }
        let found = inner_products(abb, lines, place_flags.into_iter(), self.line_len)?;
        Ok(found.as_flattened().as_chunks().0.to_vec())
    }
}

impl Column {
    /// The differences wrap at 32 bits, and an index is never read at more.
    fn new(values: impl Iterator<Item = u32> + Clone) -> Column {
        let first = values.clone().next().unwrap_or(0);
        Column { first, differences: values.map(|value| value.wrapping_sub(first)).collect() }
    }
}

impl<W: Word> Located<W> {
    /// Leaves at 0 what depends on the row of the lowest tier: its exits and its names.
    fn new(
        Catalogue { upper, ports, lower_exits, .. }: &Catalogue,
        block_flags: &[W],
        row_flags: &[W],
        first_above: &[W],
    ) -> Self {
        let mut is_above = first_above[..upper.fronts.len()].to_vec();
        let mut transfers = vec![W::default(); upper.transfers.len()];
        let mut names = vec![W::default(); ports.label_count()];
        for (place, front) in upper.fronts.iter().enumerate() {
            // All of its children came earlier, so its flag is complete.
            let flag = is_above[place];
            if let Some(parent) = front.parent {
                is_above[parent as usize] += flag;
            }
            for &transfer in &front.transfers {
                transfers[transfer as usize] += flag;
            }
            let own_names = names[front.first_label as usize..].iter_mut();
            for (sum, position) in own_names.zip(front.pivots.clone()) {
                *sum += flag * (u64::from(position) + 1);
            }
        }
        let exits = vec![W::default(); lower_exits.len()];
        let gating = [row_flags, &exits, &transfers].concat();
        Located { selecting: [block_flags, &is_above].concat(), gating, names }
    }
}
