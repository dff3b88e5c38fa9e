//! Numbering the values that pass from one tier to the next.

use smallvec::SmallVec;

use super::tiers::Tiers;
use crate::plan::Layout;

/// The ports that a cell leads to. They are listed for every node, and are few in the lowest tier.
pub(super) type Exits = SmallVec<[u32; 16]>;

/// A *port* is a column of an upper tier, padded so that all its cells have the same: their
/// boundaries end, and their pivots start, at the same port. A *label* is a pivot's column of any
/// tier. An end has one value for each label, and two ends meet in the labels that they share.
pub(super) struct Ports {
    /// For each tier, and then the totals.
    first_ports: Vec<usize>,
    first_labels: Vec<usize>,
}

impl Ports {
    pub(super) fn new(tiers: &Tiers) -> Ports {
        let mut first_ports = vec![0];
        let mut first_labels = vec![0];
        for (tier, width) in tiers.widths.iter().enumerate() {
            first_ports.push(first_ports[tier] + if tier == 0 { 0 } else { width.total() });
            first_labels.push(first_labels[tier] + width.pivots);
        }
        Ports { first_ports, first_labels }
    }

    pub(super) fn count(&self) -> usize {
        self.first_ports[self.first_ports.len() - 1]
    }

    pub(super) fn label_count(&self) -> usize {
        self.first_labels[self.first_labels.len() - 1]
    }

    pub(super) fn of_tier(&self, tier: usize) -> std::ops::Range<usize> {
        self.first_ports[tier]..self.first_ports[tier + 1]
    }

    pub(super) fn first_label(&self, tier: usize) -> usize {
        self.first_labels[tier]
    }

    /// The port of `position` in the cell of `front`, which must be in an upper tier.
    pub(super) fn port(&self, layout: &Layout, tiers: &Tiers, front: u32, position: u32) -> u32 {
        let place = tiers.places[front as usize];
        let padding =
            tiers.widths[place.tier as usize].boundary - layout.front(place.cell).boundary.len();
        let column = tiers.column(layout, place.cell, position);
        (self.first_ports[place.tier as usize] + padding + column) as u32
    }

    /// The port that each boundary column of a cell leads to.
    pub(super) fn exits(&self, layout: &Layout, tiers: &Tiers, cell: u32) -> Exits {
        let Some(parent) = layout.parent(cell) else { return Exits::new() };
        let boundary = layout.front(cell).boundary.iter();
        boundary.map(|&position| self.port(layout, tiers, parent, position)).collect()
    }
}
