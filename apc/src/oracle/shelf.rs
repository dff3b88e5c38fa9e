//! One tier's part of the table: a matrix for each way into the tier.
//!
//! An end comes into a tier through its *entrances*: the boundary of its cell below, or in its own
//! tier the end itself. An *item* has a row for each entrance, to the columns of the cell above.
//! Rows and boundary columns are aligned to the end, so that one item's exits are the next one's
//! rows. A flag for each item would cost more than the rest of a lookup, so items of about one
//! shape lie in *blocks*: one flag selects a block, and a second step picks a *slot* of it.

use std::ops::Range;

use hushpath_abb::Selection;
use rustc_hash::FxHashMap;

use super::tiers::{Tiers, Width};
use crate::Error;
use crate::plan::Layout;

const MOST_SLOTS: usize = 128;
/// An entrance of an item that only passes values through the tier, whatever their vertices are.
const PASSING: u32 = u32::MAX;

pub(super) struct Shelf {
    tier: usize,
    /// The shape that every item is padded to.
    pub(super) rows: usize,
    pub(super) width: Width,
    /// The items of a block.
    pub(super) slots: usize,
    items: Vec<Item>,
    entrances: Vec<u32>,
    /// The item that each position comes through.
    pub(super) item_of: Vec<u32>,
    /// Row by row, and in each the blocks that have it. Strips with the same outputs so lie together.
    strips: Vec<Strip>,
    /// For each row, its first strip and that strip's block. All later blocks have the row too.
    first_strips: Vec<(usize, usize)>,
    /// For each slot of each strip, the vertex at which its row starts, if that is in the tier.
    pub(super) starts: Vec<Option<u32>>,
    /// The entries of one direction.
    pub(super) len: usize,
}

#[derive(Clone)]
struct Item {
    entrances: Range<u32>,
    width: Width,
}

/// One row of all items of a block. Its entries lie column by column, each with all slots.
#[derive(Clone, Copy)]
pub(super) struct Strip {
    pub(super) block: usize,
    pub(super) row: usize,
    pub(super) width: Width,
    first_entry: usize,
}

/// What one row of one item holds.
pub(super) struct Row {
    /// The vertex whose row it is, unless the entrance lies beyond the tier.
    pub(super) vertex: Option<u32>,
    /// The columns that the item has before its pivots.
    pub(super) boundary: usize,
    /// The entrance's own column, which has the empty path.
    pub(super) own_column: usize,
}

/// How many items to put in a block. A flag costs about as much as picking an entry.
pub(super) fn block_slots(items: usize, item_len: usize) -> usize {
    (items / item_len.max(1)).isqrt().clamp(1, MOST_SLOTS)
}

impl Shelf {
    pub(super) fn new(layout: &Layout, tiers: &Tiers, tier: usize) -> Shelf {
        let mut shelf = Shelf {
            tier,
            rows: tier.checked_sub(1).map_or(1, |below| tiers.widths[below].boundary),
            width: tiers.widths[tier],
            slots: 1,
            items: Vec::new(),
            entrances: Vec::new(),
            item_of: vec![0; layout.order().len()],
            strips: Vec::new(),
            first_strips: Vec::new(),
            starts: Vec::new(),
            len: 0,
        };
        shelf.collect_items(layout, tiers);
        shelf.sort_items();
        shelf.slots = block_slots(shelf.items.len(), shelf.rows * shelf.width.total());
        shelf.lay_out(layout, tiers);
        shelf
    }

    pub(super) fn block_count(&self) -> usize {
        self.items.len().div_ceil(self.slots)
    }

    /// The items of a block. The last block may have fewer than it has slots.
    pub(super) fn items_of(&self, block: usize) -> Range<usize> {
        block * self.slots..self.items.len().min((block + 1) * self.slots)
    }

    /// The rows that an item has, and its columns.
    pub(super) fn shape(&self, item: usize) -> (Range<usize>, Width) {
        let Item { entrances, width } = &self.items[item];
        (self.rows - entrances.len()..self.rows, *width)
    }

    pub(super) fn strips(&self) -> &[Strip] {
        &self.strips
    }

    /// The vertex of the tier at which one row of an item starts, if there is one.
    pub(super) fn vertex(
        &self,
        layout: &Layout,
        tiers: &Tiers,
        item: usize,
        row: usize,
    ) -> Option<u32> {
        let is_inside = |&at: &u32| at != PASSING && tiers.tier_of(layout, at) == self.tier;
        self.entrance(item, row).filter(is_inside)
    }

    /// `None` where the item is only padded with this row.
    pub(super) fn row(
        &self,
        layout: &Layout,
        tiers: &Tiers,
        item: usize,
        row: usize,
    ) -> Option<Row> {
        let entrance = self.entrance(item, row)?;
        let (rows, width) = self.shape(item);
        let own_column = match self.lowest_front(layout, item) {
            Some(front) => tiers.column(layout, tiers.seats[front as usize].cell, entrance),
            None => row - rows.start,
        };
        let vertex = self.vertex(layout, tiers, item, row);
        Some(Row { vertex, boundary: width.boundary, own_column })
    }

    /// The entry at each column of one of an item's rows, as far as any is stored.
    pub(super) fn entries(&self, item: usize, row: usize) -> impl Iterator<Item = usize> + use<> {
        let (first_strip, first_block) = self.first_strips[row];
        let strip = self.strips[first_strip + item / self.slots - first_block];
        let padding = strip.width.boundary - self.items[item].width.boundary;
        let slots = self.slots;
        let first = strip.first_entry + item % slots;
        (padding..strip.width.total()).map(move |column| first + column * slots)
    }

    /// Selects a block of the entries that start at `first_entry`. The outputs are its padded rows.
    pub(super) fn matrices(&self, first_entry: usize) -> Result<Selection, Error> {
        self.selection(first_entry, 0, |_| true)
    }

    /// The same for only the last row, of only the blocks that have an item of one vertex.
    pub(super) fn own_rows(&self, first_entry: usize) -> Result<Selection, Error> {
        let has_one =
            |block| self.items_of(block).any(|item| self.items[item].entrances.len() == 1);
        self.selection(first_entry, self.rows.saturating_sub(1), has_one)
    }

    fn selection(
        &self,
        first_entry: usize,
        first_row: usize,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<Selection, Error> {
        let row_len = self.width.total() * self.slots;
        let mut selection = Selection::new(self.block_count(), (self.rows - first_row) * row_len);
        for strip in &self.strips {
            let Some(row) = strip.row.checked_sub(first_row).filter(|_| is_wanted(strip.block))
            else {
                continue;
            };
            let first = first_entry + strip.first_entry;
            let padding = self.width.boundary - strip.width.boundary;
            let entries = first..first + strip.width.total() * self.slots;
            selection.add_run(strip.block, entries, row * row_len + padding * self.slots)?;
        }
        Ok(selection)
    }

    /// The front of an item's deepest pivot column, if it has any.
    pub(super) fn lowest_front(&self, layout: &Layout, item: usize) -> Option<u32> {
        let Item { entrances, width } = &self.items[item];
        (width.pivots > 0).then(|| layout.front_of(self.entrances[entrances.start as usize]))
    }

    fn entrance(&self, item: usize, row: usize) -> Option<u32> {
        let entrances = &self.items[item].entrances;
        let from_end = (self.rows - row) as u32;
        let at = entrances.end.checked_sub(from_end).filter(|at| entrances.contains(at))?;
        Some(self.entrances[at as usize])
    }

    /// Cells with the same boundary share their item, and so does all that only passes through.
    fn collect_items(&mut self, layout: &Layout, tiers: &Tiers) {
        let tier = self.tier as u32;
        let passing = vec![PASSING; self.rows];
        let mut known = FxHashMap::default();
        let mut item_of_front = vec![0; layout.fronts.len()];
        // From the top down, so that a front finds the items of all that lies above it.
        for index in (0..layout.fronts.len() as u32).rev() {
            let front = layout.front(index);
            let pivots = front.first_pivot..front.first_pivot + front.pivots as u32;
            let own_tier = tiers.seats[index as usize].tier;
            if own_tier == tier {
                for position in pivots {
                    self.item_of[position as usize] = self.push(layout, tiers, &[position]);
                }
                continue;
            }
            let parent =
                layout.parent(index).map(|at| (at as usize, tiers.seats[at as usize].tier));
            let mut shared = |entrances| {
                *known.entry(entrances).or_insert_with(|| self.push(layout, tiers, entrances))
            };
            let item = match (parent, front.boundary) {
                _ if own_tier > tier => shared(&passing[..1]),
                (Some((parent, above)), _) if above < tier => item_of_front[parent],
                (Some((_, above)), &[only]) if above == tier => self.item_of[only as usize],
                (Some((_, above)), boundary) if above == tier => shared(boundary),
                (_, boundary) => shared(&passing[..boundary.len()]),
            };
            item_of_front[index as usize] = item;
            self.item_of[pivots.start as usize..pivots.end as usize].fill(item);
        }
    }

    fn push(&mut self, layout: &Layout, tiers: &Tiers, entrances: &[u32]) -> u32 {
        let width = match entrances.first() {
            Some(&PASSING) | None => Width { boundary: entrances.len(), pivots: 0 },
            Some(&lowest) => tiers.row_width(layout, layout.front_of(lowest)),
        };
        let start = self.entrances.len() as u32;
        self.entrances.extend(entrances);
        self.items.push(Item { entrances: start..self.entrances.len() as u32, width });
        self.items.len() as u32 - 1
    }

    fn sort_items(&mut self) {
        let mut sorted: Vec<_> = self.items.drain(..).zip(0usize..).collect();
        sorted.sort_by_key(|(item, _)| (item.entrances.len(), item.width));
        let mut new_numbers = vec![0; sorted.len()];
        for (item, old) in sorted {
            new_numbers[old] = self.items.len() as u32;
            self.items.push(item);
        }
        for item in &mut self.item_of {
            *item = new_numbers[*item as usize];
        }
    }

    fn lay_out(&mut self, layout: &Layout, tiers: &Tiers) {
        for row in 0..self.rows {
            let lacking = self.items.partition_point(|item| item.entrances.len() < self.rows - row);
            let first_block = lacking / self.slots;
            self.first_strips.push((self.strips.len(), first_block));
            for block in first_block..self.block_count() {
                let mut width = Width::default();
                for item in self.items_of(block) {
                    let vertex = self.vertex(layout, tiers, item, row);
                    self.starts.push(vertex);
                    let row_width = |vertex| tiers.row_width(layout, layout.front_of(vertex));
                    let pivots = vertex.map_or(0, |vertex| row_width(vertex).pivots);
                    width.widen(Width { pivots, ..self.items[item].width });
                }
                self.strips.push(Strip { block, row, width, first_entry: self.len });
                self.starts.resize(self.strips.len() * self.slots, None);
                self.len += width.total() * self.slots;
            }
        }
    }
}
