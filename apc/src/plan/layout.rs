//! Where each entry of each front lies, and which fronts keep their closure.
//!
//! A front is a dense matrix on its pivots and then its boundary: `[X W; Y Z]` in the paper.
//! `X`, `W` and `Y` stay in the factor. `Z`, its *contribution*, is lent until the parent has taken
//! it in. A symmetric front has only the part above its diagonal, and no front uses its diagonal.

use std::ops::Range;

use hushpath_separator::{Fronts, Order};

use super::options::{PlanOptions, Usage};
use crate::Error;
use crate::direction::Direction;
use crate::program::Slot;

pub(crate) struct Layout {
    structure: Fronts,
    pub(crate) fronts: Vec<Header>,
    pub(crate) symmetric: bool,
    pub(crate) factor_slots: usize,
}

pub(crate) struct Header {
    first_slot: Slot,
    /// The pivots in its subtree. Their part of all pivots is this front's part of a layer.
    subtree: u32,
    closed: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Front<'a> {
    pub(crate) first_pivot: u32,
    pub(crate) pivots: usize,
    pub(crate) boundary: &'a [u32],
    /// Whether the factor has the closure `X*` and the products `X* W` and `Y X*`, rather than
    /// each pivot's row and column as they were at its elimination.
    pub(crate) closed: bool,
    pub(crate) symmetric: bool,
    pub(crate) factor_start: Slot,
    /// Where `Z` starts.
    pub(crate) contribution_start: Slot,
}

impl Layout {
    pub(super) fn new(
        structure: Fronts,
        symmetric: bool,
        options: &PlanOptions,
    ) -> Result<Self, Error> {
        let prices = options.prices();
        let header = |_| Header { first_slot: 0, subtree: 0, closed: false };
        let fronts = (0..structure.len()).map(header).collect();
        let mut layout = Layout { structure, fronts, symmetric, factor_slots: 0 };
        for index in 0..layout.fronts.len() as u32 {
            let front = layout.front(index);
            let pivots = front.pivots;
            let slots = front.factor_len();
            let extra = front.closure_comparisons();
            layout.fronts[index as usize].subtree += pivots as u32;
            // Without a closure, each pivot adds a layer to one pass of a solve.
            let saved = prices.layer_rounds
                * (pivots - 1) as f64
                * prices.round()
                * layout.layer_fraction(index);
            let header = &mut layout.fronts[index as usize];
            // A solve passes a front twice, unless its start is eliminated last.
            header.closed = match options.usage {
                Usage::ManyQueries => true,
                Usage::OneQuery => 2.0 * saved > extra,
                Usage::OneSolve(..) => saved > extra,
            };
            header.first_slot = Slot::try_from(layout.factor_slots).map_err(|_| Error::TooLarge)?;
            layout.factor_slots += slots;
            let subtree = header.subtree;
            if let Some(parent) = layout.parent(index) {
                layout.fronts[parent as usize].subtree += subtree;
            }
        }
        Ok(layout)
    }

    /// The factor's slots for a run of fronts.
    pub(crate) fn factor_range(&self, fronts: Range<u32>) -> Range<usize> {
        let start =
            |front: u32| self.fronts.get(front as usize).map(|header| header.first_slot as usize);
        start(fronts.start).unwrap_or(self.factor_slots)
            ..start(fronts.end).unwrap_or(self.factor_slots)
    }

    pub(crate) fn order(&self) -> &Order {
        self.structure.order()
    }

    #[inline]
    pub(crate) fn position(&self, node: u32) -> u32 {
        self.order().positions()[node as usize]
    }

    #[inline]
    pub(crate) fn front_of(&self, position: u32) -> u32 {
        self.structure.front_of(position)
    }

    /// The front that has this slot of the factor.
    pub(crate) fn front_of_slot(&self, slot: Slot) -> u32 {
        self.fronts.partition_point(|header| header.first_slot <= slot) as u32 - 1
    }

    #[inline]
    pub(crate) fn parent(&self, front: u32) -> Option<u32> {
        self.structure.parent(front)
    }

    /// The pivots of a front and of all that lie below it.
    #[inline]
    pub(crate) fn subtree(&self, front: u32) -> usize {
        self.fronts[front as usize].subtree as usize
    }

    /// About how much of the work of its layers this front is.
    #[inline]
    pub(crate) fn layer_fraction(&self, front: u32) -> f64 {
        f64::from(self.fronts[front as usize].subtree) / self.order().vertices().len() as f64
    }

    #[inline(always)]
    pub(crate) fn front(&self, index: u32) -> Front<'_> {
        let pivots = self.structure.pivots(index);
        let header = &self.fronts[index as usize];
        Front {
            first_pivot: pivots.start,
            pivots: pivots.len(),
            boundary: self.structure.boundary(index),
            closed: header.closed,
            symmetric: self.symmetric,
            factor_start: header.first_slot,
            contribution_start: 0,
        }
    }
}

impl Front<'_> {
    #[inline]
    pub(crate) fn size(&self) -> usize {
        self.pivots + self.boundary.len()
    }

    /// The position in the order of a row or column.
    #[inline]
    pub(crate) fn position(&self, index: usize) -> u32 {
        match index.checked_sub(self.pivots) {
            Some(index) => self.boundary[index],
            None => self.first_pivot + index as u32,
        }
    }

    /// The row or column of a position, which must be in the front.
    #[inline]
    pub(crate) fn index(&self, position: u32) -> usize {
        let offset = (position - self.first_pivot) as usize;
        if offset < self.pivots {
            offset
        } else {
            self.pivots + self.boundary.partition_point(|&at| at < position)
        }
    }

    #[inline]
    pub(crate) fn factor_len(&self) -> usize {
        self.matrix_len(self.size()) - self.contribution_len()
    }

    #[inline]
    pub(crate) fn contribution_len(&self) -> usize {
        if self.boundary.len() < 2 { 0 } else { self.matrix_len(self.boundary.len()) }
    }

    /// The slot of an entry off the diagonal. Along a row, slots are consecutive up to the last
    /// pivot and again from there on.
    #[inline]
    pub(crate) fn slot(&self, row: usize, column: usize) -> Slot {
        let pivots = self.pivots;
        let size = self.size();
        let rest = self.boundary.len();
        // The rows before `row` of a triangle, and then the place within that row.
        let above =
            |size, row: usize, column: usize| row * size - row * (row + 1) / 2 + column - row - 1;
        let low = row.min(column);
        let high = row.max(column);
        let (start, offset) = match (self.symmetric, low < pivots) {
            (true, true) => (self.factor_start, above(size, low, high)),
            (true, false) => (self.contribution_start, above(rest, low - pivots, high - pivots)),
            (false, true) if row < pivots => (self.factor_start, row * size + column),
            (false, true) => (self.factor_start, pivots * size + (row - pivots) * pivots + column),
            (false, false) => (self.contribution_start, (row - pivots) * rest + column - pivots),
        };
        start + offset as Slot
    }

    /// The row and the column of one of its slots in the factor. This undoes [`slot`](Self::slot).
    pub(crate) fn place_of(&self, slot: Slot) -> [usize; 2] {
        let size = self.size();
        let mut offset = (slot - self.factor_start) as usize;
        if !self.symmetric {
            return match offset.checked_sub(self.pivots * size) {
                None => [offset / size, offset % size],
                Some(offset) => [self.pivots + offset / self.pivots, offset % self.pivots],
            };
        }
        let mut row = 0;
        while let Some(later) = offset.checked_sub(size - row - 1) {
            offset = later;
            row += 1;
        }
        [row, row + 1 + offset]
    }

    /// The slot of the entry that takes a value from one row to another.
    #[inline]
    pub(crate) fn entry(&self, direction: Direction, from: usize, to: usize) -> Slot {
        match direction {
            Direction::Forward => self.slot(from, to),
            Direction::Backward => self.slot(to, from),
        }
    }

    #[inline]
    fn matrix_len(&self, size: usize) -> usize {
        if self.symmetric { size * (size - 1) / 2 } else { size * size }
    }

    /// What closing this front adds to its elimination.
    fn closure_comparisons(&self) -> f64 {
        let pivots = self.pivots as f64;
        let rest = self.boundary.len() as f64;
        pivots
            * (pivots - 1.0)
            * (rest / 2.0 + pivots / 3.0)
            * if self.symmetric { 1.0 } else { 2.0 }
    }
}
