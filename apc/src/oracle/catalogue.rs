//! Everything public about the table of rows, and filling that table.

use std::ops::Range;

use hushpath_abb::{BlackBox, MaskedTable, Selection};
use hushpath_semiring::{Semiring, constant};

use super::cut;
use super::names::Names;
use super::rows::Rows;
use super::shelf::{Row, Shelf, Strip};
use super::tiers::Tiers;
use crate::direction::Direction;
use crate::program::Slot;
use crate::{Error, Plan};

/// The table is masked in parts of about this many entries, which bounds the memory on the way.
const MASKED_AT_ONCE: usize = if cfg!(test) { 50 } else { 1 << 22 };

/// The table has the forward shelves and then the backward ones, each with the lowest tier first.
pub(super) struct Catalogue {
    pub(super) tiers: Tiers,
    pub(super) rows: Rows,
    pub(super) shelves: Vec<Shelf>,
    pub(super) names: Vec<Names>,
    /// For each direction and tier.
    pub(super) selections: [Vec<Selections>; 2],
    pub(super) len: usize,
}

/// Where one shelf lies in the table, and how a block of it is selected.
pub(super) struct Selections {
    pub(super) first_entry: usize,
    pub(super) matrices: Selection,
    /// Only the rows of the tier's own vertices, for the partners of places.
    pub(super) own_rows: Selection,
}

impl Catalogue {
    pub(super) fn new(plan: &Plan) -> Result<Catalogue, Error> {
        let layout = &plan.layout;
        let tiers = cut::choose(layout, &plan.options);
        let shelves = || (0..tiers.widths.len()).map(|tier| Shelf::new(layout, &tiers, tier));
        let (rows, shelves) =
            rayon::join(|| Rows::record(plan, &tiers), || Vec::from_iter(shelves()));
        let names = shelves.iter().map(|shelf| Names::new(layout, &tiers, shelf));
        let names = names.collect::<Result<_, _>>()?;
        let mut selections = [Vec::new(), Vec::new()];
        let mut len = 0;
        for of_direction in &mut selections {
            for shelf in &shelves {
                u32::try_from(len + shelf.len).map_err(|_| Error::TooLarge)?;
                of_direction.push(Selections {
                    first_entry: len,
                    matrices: shelf.matrices(len)?,
                    own_rows: shelf.own_rows(len)?,
                });
                len += shelf.len;
            }
        }
        Ok(Catalogue { rows: rows?, tiers, shelves, names, selections, len })
    }

    /// An end has a *label* for each pivot column of each tier, from the root downwards.
    pub(super) fn labels(&self, tier: usize) -> Range<usize> {
        let above = self.tiers.widths[tier + 1..].iter().map(|width| width.pivots).sum();
        above..above + self.tiers.widths[tier].pivots
    }

    pub(super) fn label_count(&self) -> usize {
        self.labels(0).end
    }

    /// Masks one word of every entry, given the memory that the rows were built in.
    ///
    /// Entries are stored less the zero, so that padding and unselected ones add nothing.
    pub(super) fn mask<const N: usize, B: BlackBox>(
        &self,
        abb: &mut B,
        plan: &Plan,
        semiring: &impl Semiring<N>,
        memory: &[[B::Word; N]],
        word: usize,
    ) -> Result<MaskedTable<B::Word>, Error> {
        let [zero, one] = [semiring.zero(), semiring.one()].map(|value| constant(abb, value)[word]);
        let mut table = None::<MaskedTable<_>>;
        let mut entries = Vec::new();
        let mut left = self.len;
        for direction in Direction::BOTH {
            for shelf in &self.shelves {
                for strip in shelf.strips() {
                    let first = entries.len();
                    entries.resize(first + strip.width.total() * shelf.slots, B::Word::default());
                    // Blank words have nothing to move.
                    if size_of::<B::Word>() > 0 {
                        self.visit_entries(plan, direction, shelf, strip, |entry, slot| {
                            let value = slot.map_or(one, |slot| memory[slot as usize][word]);
                            entries[first + entry] = value - zero;
                        });
                    }
                    if entries.len() >= MASKED_AT_ONCE.min(left).max(1) {
                        let part = abb.mask_table(&entries, 1)?;
                        left -= entries.len();
                        entries.clear();
                        match &mut table {
                            Some(table) => table.append(part)?,
                            None => table = Some(part),
                        }
                    }
                }
            }
        }
        Ok(table.map_or_else(|| abb.mask_table(&[], 1), Ok)?)
    }

    /// Visits the entries of a strip, each with the slot that it is built in, or with none if it is
    /// the empty path.
    #[inline]
    fn visit_entries(
        &self,
        plan: &Plan,
        direction: Direction,
        shelf: &Shelf,
        strip: &Strip,
        mut visit: impl FnMut(usize, Option<Slot>),
    ) {
        for (nth, item) in shelf.items_of(strip.block).enumerate() {
            let Some(row) = shelf.row(&plan.layout, &self.tiers, item, strip.row) else { continue };
            let Row { vertex, boundary, own_column } = row;
            let entry = |column| (strip.width.boundary - boundary + column) * shelf.slots + nth;
            let built = vertex.map(|vertex| self.rows.slots(plan, &self.tiers, direction, vertex));
            let built = built.unwrap_or_default();
            for (column, slot) in built.boundary.chain(built.pivots).enumerate() {
                visit(entry(column), Some(slot));
            }
            visit(entry(own_column), None);
        }
    }
}
