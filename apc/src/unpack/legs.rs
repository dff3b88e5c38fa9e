//! From legs to marks on the entries of the factor.
//!
//! A leg leads to one column in each tier. Selecting it first leaves every vertex a *pointer* along
//! the first step of its best way there, whose cell is that step's entry. The mark of each start
//! then follows the pointers up through its cell.

use hushpath_abb::{self as abb, BlackBox, Cross, MaskedBits, Spread};

use super::Leg;
use super::cells::{Cells, LOOKAHEAD};
use super::marker::Marker;
use crate::direction::Direction;
use crate::oracle::Tiers;
use crate::plan::Layout;
use crate::{Error, Plan};

/// The legs of one direction.
struct Side<'a> {
    layout: &'a Layout,
    tiers: &'a Tiers,
    cells: &'a Cells,
    direction: Direction,
    /// The fronts that a leg may pass, from the bottom up.
    fronts: Vec<u32>,
}

/// Leaves the marks gathered in the entries' cells. Each route has a lane.
pub(super) fn mark_factor<'a, B: BlackBox>(
    marker: &mut Marker<'a, B>,
    plan: &Plan,
    tiers: &Tiers,
    cells: &Cells,
    flags: &'a [MaskedBits<B::Word>; 2],
    routes: &[[Leg<B::Word>; 2]],
) -> Result<(), Error> {
    let layout = &plan.layout;
    let sides = Direction::BOTH.map(|direction| {
        let ends = routes.iter().map(|legs| legs[direction as usize].public_end);
        Side { layout, tiers, cells, direction, fronts: fronts_above(layout, ends.collect()) }
    });
    for side in &sides {
        side.take_in(marker, routes)?;
    }
    marker.settle()?;
    for (side, flags) in sides.iter().zip(flags) {
        marker.use_flags(flags)?;
        side.find_pointers(marker)?;
    }

    // The pointers are settled along with the first wave.
    let waves = sides.each_ref().map(Side::waves);
    for nth in 0..waves[0].len().max(waves[1].len()) {
        let wave = sides.iter().zip(&waves).filter_map(|(side, all)| Some((side, all.get(nth)?)));
        for (side, fronts) in wave.clone() {
            for front in fronts.iter().map(|&index| layout.front(index)) {
                marker.make_due(side.vertex(front.first_pivot), front.pivots);
            }
        }
        marker.settle()?;
        for (side, fronts) in wave {
            fronts.chunks(LOOKAHEAD).try_for_each(|fronts| side.follow_pointers(marker, fronts))?;
        }
    }
    Ok(())
}

/// From the bottom up. Without `ends`, a leg may pass any front.
fn fronts_above(layout: &Layout, ends: Option<Vec<u32>>) -> Vec<u32> {
    let Some(ends) = ends else { return (0..layout.fronts.len() as u32).collect() };
    let path =
        |end| std::iter::successors(Some(layout.front_of(end)), |&front| layout.parent(front));
    let mut fronts: Vec<_> = ends.into_iter().flat_map(path).collect();
    fronts.sort_unstable();
    fronts.dedup();
    fronts
}

impl Side<'_> {
    /// Gathers the starts and the columns, and makes the columns due.
    fn take_in<B: BlackBox>(
        &self,
        marker: &mut Marker<B>,
        routes: &[[Leg<B::Word>; 2]],
    ) -> Result<(), Error> {
        let positions = self.layout.order().len();
        let columns = self.cells.tier_columns[self.tiers.widths.len()] as usize;
        let first_column = self.cells.first_column[self.direction as usize];
        for (lane, legs) in routes.iter().enumerate() {
            let leg = &legs[self.direction as usize];
            abb::Error::check_length(positions, leg.starts.len())?;
            abb::Error::check_length(columns, leg.columns.len())?;
            marker.marks.add_bits(lane, self.vertex(0) as usize, &leg.starts, 0, positions);
            marker.marks.add_bits(lane, first_column as usize, &leg.columns, 0, columns);
        }
        marker.make_due(first_column, columns);
        Ok(())
    }

    /// Gathers each pointer from the columns that its step wins, and makes it due.
    fn find_pointers<B: BlackBox>(&self, marker: &mut Marker<B>) -> Result<(), Error> {
        let Side { layout, cells, direction, .. } = *self;
        for &index in &self.fronts {
            let front = cells.front(layout, index);
            let first_column = self.first_column(index);
            let mut flag = cells.first_row_flag(direction, index);
            for pivot in 0..front.pivots {
                for hop in cells.hops.of(index, &front).of_pivot(direction, pivot) {
                    let from = first_column + hop.first_column;
                    let pointer = front.entry(direction, pivot, hop.other);
                    marker.spread(Spread::new(from, flag, hop.len, None, Some(pointer)))?;
                    flag += hop.len as usize;
                }
            }
            // The pivots' rows, or the boundary's. The first cell of all is on the diagonal.
            let of_pivots = front.pivots * front.size();
            match direction {
                Direction::Forward => marker.make_due(front.factor_start + 1, of_pivots - 1),
                Direction::Backward => marker.make_due(
                    front.factor_start + of_pivots as u32,
                    front.factor_len() - of_pivots,
                ),
            }
        }
        Ok(())
    }

    /// The fronts in groups, each of which waits only for those before it. A mark never leaves its
    /// cell, so all tiers start at once.
    fn waves(&self) -> Vec<Vec<u32>> {
        let mut earliest = vec![0u32; self.layout.fronts.len()];
        let mut waves = Vec::new();
        for &index in &self.fronts {
            let wave = earliest[index as usize];
            waves.resize_with(waves.len().max(wave as usize + 1), Vec::new);
            waves[wave as usize].push(index);
            let cell = self.tiers.seats[index as usize].cell;
            if let Some(parent) = self.layout.parent(index).filter(|&parent| parent <= cell) {
                earliest[parent as usize] = earliest[parent as usize].max(wave + 1);
            }
        }
        waves
    }

    /// Hands the mark of each pivot to the entry that it points along, and to the vertex beyond.
    fn follow_pointers<B: BlackBox>(
        &self,
        marker: &mut Marker<B>,
        fronts: &[u32],
    ) -> Result<(), Error> {
        let look_up = |&index: &u32| {
            let front = self.cells.front(self.layout, index);
            (front, self.cells.hops.of(index, &front))
        };
        for (front, hops) in fronts.iter().map(look_up).collect::<Vec<_>>() {
            for pivot in 0..front.pivots {
                let mark = self.vertex(front.position(pivot));
                for hop in hops.of_pivot(self.direction, pivot) {
                    let entry = front.entry(self.direction, pivot, hop.other);
                    let onward = hop.goes_on.then(|| self.vertex(front.position(hop.other)));
                    marker.cross(Cross::new([mark, entry], entry, onward))?;
                }
            }
        }
        Ok(())
    }

    fn vertex(&self, position: u32) -> u32 {
        self.cells.first_vertex[self.direction as usize] + position
    }

    /// The cell of column 0 of a front's rows.
    fn first_column(&self, index: u32) -> u32 {
        let tier = self.tiers.seats[index as usize].tier as usize;
        let boundary = self.tiers.row_width(self.layout, index).boundary;
        let padding = (self.tiers.widths[tier].boundary - boundary) as u32;
        self.cells.first_column[self.direction as usize] + self.cells.tier_columns[tier] + padding
    }
}
