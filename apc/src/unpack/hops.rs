//! The first steps of the paths in a front's rows, and the columns that each can lead to.

use crate::direction::Direction;
use crate::oracle::Tiers;
use crate::plan::{Front, Layout};

/// What every batch would else have to look up for each boundary vertex of each front.
pub(super) struct Hops {
    /// For each front: its first reach, and the column of its first pivot.
    fronts: Vec<(usize, u32)>,
    reaches: Vec<Reach>,
}

/// The hops of one front.
#[derive(Clone, Copy)]
pub(super) struct FrontHops<'a> {
    pivots: usize,
    /// The column of its first pivot.
    own_column: u32,
    reaches: &'a [Reach],
}

#[derive(Clone, Copy)]
struct Reach {
    column: u32,
    /// The columns of its forward row, or 0 if it lies outside the cell.
    row_len: u32,
}

/// The step from a front's pivots to one of its rows or columns.
#[derive(Clone, Copy)]
pub(super) struct Hop {
    /// The row or column of the front that it leads to.
    pub(super) other: usize,
    /// The column of that vertex.
    pub(super) column: u32,
    /// The columns that a path with this first step can lead to.
    pub(super) first_column: u32,
    pub(super) len: u32,
    /// Whether a path may go on from that vertex by its row.
    pub(super) goes_on: bool,
}

impl Hops {
    pub(super) fn new(layout: &Layout, tiers: &Tiers) -> Hops {
        let mut fronts = Vec::with_capacity(layout.fronts.len());
        let mut reaches = Vec::new();
        for (index, place) in (0..).zip(&tiers.seats) {
            let front = layout.front(index);
            let column = |position| tiers.column(layout, place.cell, position) as u32;
            let reach = |&position: &u32| {
                let above = Some(layout.front_of(position)).filter(|&above| above <= place.cell);
                let row_len = above.map_or(0, |above| tiers.row_width(layout, above).total());
                Reach { column: column(position), row_len: row_len as u32 }
            };
            fronts.push((reaches.len(), column(front.first_pivot)));
            reaches.extend(front.boundary.iter().map(reach));
        }
        reaches.shrink_to_fit();
        Hops { fronts, reaches }
    }

    #[inline]
    pub(super) fn of(&self, index: u32, front: &Front) -> FrontHops<'_> {
        let (first_reach, own_column) = self.fronts[index as usize];
        let reaches = &self.reaches[first_reach..][..front.boundary.len()];
        FrontHops { pivots: front.pivots, own_column, reaches }
    }
}

impl FrontHops<'_> {
    /// Only forward rows pass through their own front's closure.
    #[inline]
    pub(super) fn of_pivot(self, direction: Direction, pivot: usize) -> impl Iterator<Item = Hop> {
        let FrontHops { pivots, own_column, reaches } = self;
        let is_forward = direction == Direction::Forward;
        let hop = move |other: usize| {
            let Reach { column, row_len } = match other.checked_sub(pivots) {
                Some(nth) => reaches[nth],
                None => Reach { column: own_column + other as u32, row_len: 0 },
            };
            let goes_on = row_len > 0;
            let first_column = if goes_on { 0 } else { column };
            let end = if goes_on && is_forward { row_len } else { column + 1 };
            Hop { other, column, first_column, len: end - first_column, goes_on }
        };
        let others = if is_forward { 0 } else { pivots }..pivots + reaches.len();
        others.filter(move |&other| other != pivot).map(hop)
    }
}
