//! Everything public about the table of rows: what is in it, and where.

use std::ops::Range;

use hushpath_abb::Selection;

use super::lower::Lower;
use super::ports::Ports;
use super::rows::{Piece, Rows};
use super::tiers::Tiers;
use super::upper::Upper;
use crate::direction::Direction;
use crate::{Error, Plan};

/// The table has the forward rows and then the backward rows, each with the lowest tier first.
pub(super) struct Catalogue {
    pub(super) tiers: Tiers,
    pub(super) ports: Ports,
    pub(super) rows: Rows,
    pub(super) lower: Lower,
    pub(super) upper: Upper,
    /// Each pair of a boundary column of the lowest tier and a port that it may lead to.
    pub(super) lower_exits: Vec<(u32, u32)>,
    /// For each direction. The flags are the blocks' and then the upper fronts'; the outputs are
    /// a block and then the upper tiers' matrices.
    pub(super) selections: [Selection; 2],
}

impl Catalogue {
    pub(super) fn new(plan: &Plan) -> Result<Catalogue, Error> {
        let tiers = Tiers::choose(plan);
        let ports = Ports::new(&tiers);
        let rows = Rows::record(plan, &tiers)?;
        let lower = Lower::new(plan, &tiers, &ports);
        let upper = Upper::new(plan, &tiers, &ports, lower.len())?;
        let lower_exits = lower.exits(ports.count());
        let selections = Default::default();
        let mut catalogue = Catalogue { tiers, ports, rows, lower, upper, lower_exits, selections };
        for direction in Direction::BOTH {
            catalogue.selections[direction as usize] = catalogue.selection(plan, direction)?;
        }
        Ok(catalogue)
    }

    pub(super) fn len(&self) -> usize {
        self.entries(Direction::Backward).end
    }

    pub(super) fn entries(&self, direction: Direction) -> Range<usize> {
        let upper = &self.upper.sides[direction as usize].entries;
        upper.start - self.lower.len()..upper.end
    }

    pub(super) fn flag_count(&self) -> usize {
        self.lower.block_count() + self.upper.fronts.len()
    }

    pub(super) fn output_len(&self, direction: Direction) -> usize {
        self.lower.output_len() + self.upper.sides[direction as usize].output_len
    }

    /// Visits all entries but the padding.
    pub(super) fn for_each_piece(&self, plan: &Plan, mut visit: impl FnMut(Piece)) {
        for direction in Direction::BOTH {
            let first = self.entries(direction).start;
            self.lower.for_each_piece(
                (plan, &self.tiers, &self.rows),
                direction,
                first,
                &mut visit,
            );
            for &(place, pivot) in &self.upper.sides[direction as usize].rows {
                let front = &self.upper.fronts[place as usize];
                let position = front.pivots.start + pivot;
                let row = self.rows.slots(plan, &self.tiers, direction, position);
                let entry = self.upper.first_entry(direction, front, pivot);
                visit(Piece::Built {
                    entry: entry + row.boundary.len(),
                    step: 1,
                    slots: row.pivots,
                });
                visit(Piece::Built { entry, step: 1, slots: row.boundary });
            }
        }
    }

    fn selection(&self, plan: &Plan, direction: Direction) -> Result<Selection, Error> {
        let mut selection = Selection::new(self.flag_count(), self.output_len(direction));
        self.lower.select(&mut selection, self.entries(direction).start)?;
        let before = [self.lower.block_count(), self.lower.output_len()];
        self.upper.select((plan, &self.tiers, &self.ports), direction, &mut selection, before)?;
        Ok(selection)
    }
}
