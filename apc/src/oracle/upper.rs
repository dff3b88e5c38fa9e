//! The upper tiers' part of the table: each front's rows, behind one flag.
//!
//! The flags of the fronts above an end select, for each tier, a matrix with a row for each depth.
//! The values on the cell's boundary then go to ports of a higher tier, by a *transfer* whose flag
//! is the sum of the flags of the cells that need it.

use std::collections::BTreeMap;
use std::ops::Range;

use hushpath_abb::Selection;

use super::ports::{Exits, Ports};
use super::tiers::Tiers;
use crate::direction::Direction;
use crate::plan::Front;
use crate::{Error, Plan};

pub(super) struct Upper {
    /// From the bottom up.
    pub(super) fronts: Vec<UpperFront>,
    /// The ports that each transfer goes from and to.
    pub(super) transfers: Vec<(u32, u32)>,
    /// For each direction.
    pub(super) sides: [UpperRows; 2],
}

pub(super) struct UpperFront {
    /// Its number in the plan.
    pub(super) index: u32,
    /// The positions that it eliminates.
    pub(super) pivots: Range<u32>,
    /// Its parent's place in [`Upper::fronts`].
    pub(super) parent: Option<u32>,
    /// The label of its first pivot.
    pub(super) first_label: u32,
    /// The number of its first pivot among all of the upper tiers.
    first_row: u32,
    /// For the top of a cell, the transfer of each boundary column.
    pub(super) transfers: Box<[u32]>,
}

/// The rows of one direction.
pub(super) struct UpperRows {
    /// By the number of the pivot.
    first_entries: Vec<u32>,
    /// Each row's front in [`Upper::fronts`] and its pivot, in the order of their entries.
    pub(super) rows: Vec<(u32, u32)>,
    /// The selected row of each label.
    pub(super) selected: Vec<SelectedRow>,
    pub(super) entries: Range<usize>,
    pub(super) output_len: usize,
}

/// All that the rows at one depth of one tier may cover.
#[derive(Clone, Default)]
pub(super) struct SelectedRow {
    pub(super) ports: Range<usize>,
    pub(super) first_output: usize,
}

impl Upper {
    /// Each direction's entries follow its `lower_len` entries of the lowest tier.
    pub(super) fn new(
        plan: &Plan,
        tiers: &Tiers,
        ports: &Ports,
        lower_len: usize,
    ) -> Result<Upper, Error> {
        let layout = &plan.layout;
        let is_upper = |&front: &u32| tiers.places[front as usize].tier > 0;
        let indices: Vec<_> = (0..layout.fronts.len() as u32).filter(is_upper).collect();
        let mut transfers = BTreeMap::new();
        let mut fronts = Vec::with_capacity(indices.len());
        let mut first_row = 0;
        for &index in &indices {
            let place = tiers.places[index as usize];
            let exits =
                if place.cell == index { ports.exits(layout, tiers, index) } else { Exits::new() };
            // Cells that pass values between the same two ports share a transfer, and so one gate.
            let transfer = |(from, to): (usize, u32)| {
                let next = transfers.len() as u32;
                *transfers.entry((from as u32, to)).or_insert(next)
            };
            let own_ports = row_ports(plan, tiers, ports, Direction::Forward, index);
            let Front { first_pivot, pivots, .. } = layout.front(index);
            fronts.push(UpperFront {
                index,
                pivots: first_pivot..first_pivot + pivots as u32,
                parent: layout.parent(index).map(|parent| place_of(&indices, parent)),
                first_label: (ports.first_label(place.tier as usize) as u32) + place.depth,
                first_row,
                transfers: own_ports.zip(exits).map(transfer).collect(),
            });
            first_row += pivots as u32;
        }
        let mut numbered = vec![(0, 0); transfers.len()];
        for (ports, number) in transfers {
            numbered[number as usize] = ports;
        }

        let side = |direction, first| UpperRows::new(plan, tiers, ports, &fronts, direction, first);
        let forward = side(Direction::Forward, lower_len)?;
        let backward = side(Direction::Backward, forward.entries.end + lower_len)?;
        Ok(Upper { fronts, transfers: numbered, sides: [forward, backward] })
    }

    /// The lowest upper front above a position, as its place in [`Upper::fronts`].
    pub(super) fn first_above(&self, plan: &Plan, tiers: &Tiers, position: u32) -> Option<u32> {
        let own = plan.layout.front_of(position);
        let place = tiers.places[own as usize];
        let front = if place.tier > 0 { own } else { plan.layout.parent(place.cell)? };
        Some(self.fronts.partition_point(|upper| upper.index < front) as u32)
    }

    /// That front, and those above it.
    pub(super) fn path(&self, first: Option<u32>) -> impl Iterator<Item = &UpperFront> {
        let front = |place: Option<u32>| place.map(|place| &self.fronts[place as usize]);
        std::iter::successors(front(first), move |below| front(below.parent))
    }

    /// The first entry of one pivot's row.
    pub(super) fn first_entry(
        &self,
        direction: Direction,
        front: &UpperFront,
        pivot: u32,
    ) -> usize {
        self.sides[direction as usize].first_entries[(front.first_row + pivot) as usize] as usize
    }

    /// Adds the runs of one direction. Its flags and outputs come after `before` others of each.
    pub(super) fn select(
        &self,
        (plan, tiers, ports): (&Plan, &Tiers, &Ports),
        direction: Direction,
        selection: &mut Selection,
        [flags_before, outputs_before]: [usize; 2],
    ) -> Result<(), Error> {
        let side = &self.sides[direction as usize];
        for &(place, pivot) in &side.rows {
            let front = &self.fronts[place as usize];
            let covered = row_ports(plan, tiers, ports, direction, front.index);
            let selected = &side.selected[(front.first_label + pivot) as usize];
            let first = self.first_entry(direction, front, pivot);
            let output =
                outputs_before + selected.first_output + covered.start - selected.ports.start;
            selection.add_run(
                flags_before + place as usize,
                first..first + covered.len(),
                output,
            )?;
        }
        Ok(())
    }
}

impl UpperRows {
    fn new(
        plan: &Plan,
        tiers: &Tiers,
        ports: &Ports,
        fronts: &[UpperFront],
        direction: Direction,
        first_entry: usize,
    ) -> Result<UpperRows, Error> {
        let pivots = |(place, front): (u32, &UpperFront)| {
            (0..front.pivots.len() as u32).map(move |pivot| (place, pivot))
        };
        let mut rows: Vec<_> = (0..).zip(fronts).flat_map(pivots).collect();
        // Rows that add to the same outputs lie together, which keeps those in the cache.
        rows.sort_by_key(|&(place, pivot)| fronts[place as usize].first_label + pivot);

        let mut first_entries = vec![0; rows.len()];
        let mut selected: Vec<Option<Range<usize>>> = vec![None; ports.label_count()];
        let mut next_entry = first_entry;
        for &(place, pivot) in &rows {
            let front = &fronts[place as usize];
            let covered = row_ports(plan, tiers, ports, direction, front.index);
            first_entries[(front.first_row + pivot) as usize] =
                u32::try_from(next_entry).map_err(|_| Error::TooLarge)?;
            next_entry += covered.len();
            let all = selected[(front.first_label + pivot) as usize].get_or_insert(covered.clone());
            *all = all.start.min(covered.start)..all.end.max(covered.end);
        }
        let mut output_len = 0;
        let mut placed = Vec::with_capacity(selected.len());
        for ports in selected.into_iter().map(Option::unwrap_or_default) {
            let first_output = output_len;
            output_len += ports.len();
            placed.push(SelectedRow { ports, first_output });
        }
        Ok(UpperRows {
            first_entries,
            rows,
            selected: placed,
            entries: first_entry..next_entry,
            output_len,
        })
    }
}

/// The ports that the rows of an upper front have entries for.
pub(super) fn row_ports(
    plan: &Plan,
    tiers: &Tiers,
    ports: &Ports,
    direction: Direction,
    front: u32,
) -> Range<usize> {
    let place = tiers.places[front as usize];
    let width = tiers.row_width(&plan.layout, front);
    let middle =
        ports.of_tier(place.tier as usize).start + tiers.widths[place.tier as usize].boundary;
    let pivots = if direction == Direction::Forward { width.pivots } else { place.depth as usize };
    middle - width.boundary..middle + pivots
}

fn place_of(indices: &[u32], front: u32) -> u32 {
    indices.partition_point(|&index| index < front) as u32
}
