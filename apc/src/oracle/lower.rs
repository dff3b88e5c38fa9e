//! The lowest tier's part of the table: one row for every node.
//!
//! A flag for each row would cost more than the rest of a lookup. So rows of about the same width
//! are put in *blocks*: one flag selects a block, and a second step picks the row from it. A node
//! of an upper tier has a row too, which leads only to its own port.

use std::ops::Range;

use hushpath_abb::Selection;

use super::ports::{Exits, Ports};
use super::rows::{Piece, RowSlots, Rows};
use super::tiers::{Tiers, Width};
use crate::direction::Direction;
use crate::{Error, Plan};

const MOST_BLOCK_ROWS: usize = 128;

pub(super) struct Lower {
    pub(super) block_rows: usize,
    /// The widest boundary and the most pivots of any row.
    pub(super) width: Width,
    blocks: Vec<Block>,
    /// Each position's row, counted through all blocks, and the reverse.
    pub(super) rows_by_position: Vec<u32>,
    positions: Vec<u32>,
    /// What each entry of one direction stands for: for a boundary column its port, and for a
    /// pivot's column its position plus one. Padding has 0.
    pub(super) meanings: Vec<u32>,
}

/// Its entries lie column by column, the boundary's first.
#[derive(Clone, Copy)]
struct Block {
    first_entry: usize,
    width: Width,
}

impl Lower {
    pub(super) fn new(plan: &Plan, tiers: &Tiers, ports: &Ports) -> Lower {
        let nodes = plan.map.node_count();
        // A flag for a block costs about as much as a hundredth of picking from a row.
        let block_rows = (nodes / 100).isqrt().clamp(1, MOST_BLOCK_ROWS);
        let mut positions: Vec<_> = (0..nodes as u32).collect();
        positions.sort_by_cached_key(|&position| {
            let width = row_width(plan, tiers, position);
            (width.boundary as u32, width.pivots as u32)
        });

        let mut lower = Lower {
            block_rows,
            width: Width::default(),
            blocks: Vec::new(),
            rows_by_position: vec![0; nodes],
            positions: Vec::new(),
            meanings: Vec::new(),
        };
        for members in positions.chunks(block_rows) {
            let mut block = Block { first_entry: lower.meanings.len(), width: Width::default() };
            for &position in members {
                block.width.widen(row_width(plan, tiers, position));
            }
            lower.width.widen(block.width);
            lower.blocks.push(block);
            lower.meanings.resize(block.first_entry + block_rows * block.width.total(), 0);
        }
        for (row, &position) in positions.iter().enumerate() {
            lower.rows_by_position[position as usize] = row as u32;
            lower.describe(plan, tiers, ports, row, position);
        }
        Lower { positions, ..lower }
    }

    /// The entries of one direction.
    pub(super) fn len(&self) -> usize {
        self.meanings.len()
    }

    pub(super) fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// The outputs of selecting a block: column by column, each with all the block's rows.
    pub(super) fn output_len(&self) -> usize {
        self.width.total() * self.block_rows
    }

    /// Each block's boundary columns and its pivots' columns: its number, entries and first output.
    pub(super) fn runs(&self) -> impl Iterator<Item = (usize, Range<usize>, usize)> {
        self.blocks.iter().enumerate().flat_map(|(nth, &Block { first_entry, width })| {
            let middle = first_entry + width.boundary * self.block_rows;
            let end = middle + width.pivots * self.block_rows;
            [
                (nth, first_entry..middle, 0),
                (nth, middle..end, self.width.boundary * self.block_rows),
            ]
        })
    }

    /// Adds the runs of the direction whose entries start at `first_entry`.
    pub(super) fn select(
        &self,
        selection: &mut Selection,
        first_entry: usize,
    ) -> Result<(), Error> {
        for (block, entries, output) in self.runs() {
            let entries = first_entry + entries.start..first_entry + entries.end;
            selection.add_run(block, entries, output)?;
        }
        Ok(())
    }

    /// The entries of a position's boundary columns, and those of its pivots' columns.
    pub(super) fn entries_of(&self, plan: &Plan, tiers: &Tiers, position: u32) -> [Vec<usize>; 2] {
        let row = self.rows_by_position[position as usize] as usize;
        let width = row_width(plan, tiers, position);
        let [boundary, pivots] = self.columns(row);
        [boundary.take(width.boundary).collect(), pivots.take(width.pivots).collect()]
    }

    /// Each pair of a boundary column and a port that it leads to in some row.
    pub(super) fn exits(&self, port_count: usize) -> Vec<(u32, u32)> {
        let mut used = vec![false; self.width.boundary * port_count];
        for block in &self.blocks {
            let columns = self.meanings[block.first_entry..].chunks(self.block_rows);
            for (column, ports) in columns.take(block.width.boundary).enumerate() {
                for &port in ports {
                    used[column * port_count + port as usize] = true;
                }
            }
        }
        let pairs = (0..used.len()).filter(|&pair| used[pair]);
        pairs.map(|pair| ((pair / port_count) as u32, (pair % port_count) as u32)).collect()
    }

    /// Visits all entries of one direction that are not the zero for certain. They are counted
    /// from `first_entry`.
    pub(super) fn for_each_piece(
        &self,
        (plan, tiers, rows): (&Plan, &Tiers, &Rows),
        direction: Direction,
        first_entry: usize,
        mut visit: impl FnMut(Piece),
    ) {
        let step = self.block_rows;
        for (block, positions) in self.blocks.iter().zip(self.positions.chunks(step)) {
            for (entry, &position) in (first_entry + block.first_entry..).zip(positions) {
                let front = plan.layout.front_of(position);
                let place = tiers.places[front as usize];
                if place.tier > 0 {
                    visit(Piece::One { entry });
                    continue;
                }
                let RowSlots { boundary, pivots } = rows.slots(plan, tiers, direction, position);
                visit(Piece::Built { entry, step, slots: boundary });

                let own = place.depth + position - plan.layout.front(front).first_pivot;
                let of_pivot = |nth: u32| entry + (block.width.boundary + nth as usize) * step;
                let before = pivots.start..pivots.end.min(pivots.start + own);
                let after = pivots.start + own + 1..pivots.end;
                visit(Piece::Built { entry: of_pivot(0), step, slots: before });
                visit(Piece::One { entry: of_pivot(own) });
                visit(Piece::Built { entry: of_pivot(own + 1), step, slots: after });
            }
        }
    }

    /// The entries of a row's boundary columns and of its pivots' columns, padding included.
    fn columns(&self, row: usize) -> [impl Iterator<Item = usize> + Clone + use<>; 2] {
        let Block { first_entry, width } = self.blocks[row / self.block_rows];
        let first = first_entry + row % self.block_rows;
        let step = self.block_rows;
        [0..width.boundary, width.boundary..width.total()]
            .map(|columns| columns.map(move |column| first + column * step))
    }

    fn describe(&mut self, plan: &Plan, tiers: &Tiers, ports: &Ports, row: usize, position: u32) {
        let layout = &plan.layout;
        let mut front = layout.front_of(position);
        let place = tiers.places[front as usize];
        let [boundary, pivots] = self.columns(row);
        let exits = match place.tier {
            0 => ports.exits(layout, tiers, place.cell),
            _ => Exits::from_slice(&[ports.port(layout, tiers, front, position)]),
        };
        for (entry, port) in boundary.zip(exits) {
            self.meanings[entry] = port;
        }
        while tiers.places[front as usize].tier == 0 {
            let first_name = layout.front(front).first_pivot + 1;
            let entries = pivots.clone().skip(tiers.places[front as usize].depth as usize);
            for (name, entry) in (first_name..).zip(entries.take(layout.front(front).pivots)) {
                self.meanings[entry] = name;
            }
            let Some(parent) = layout.parent(front) else { break };
            front = parent;
        }
    }
}

fn row_width(plan: &Plan, tiers: &Tiers, position: u32) -> Width {
    let front = plan.layout.front_of(position);
    match tiers.places[front as usize].tier {
        0 => tiers.row_width(&plan.layout, front),
        _ => Width { boundary: 1, pivots: 0 },
    }
}
