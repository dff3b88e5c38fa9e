//! One search along the roads, from many starts towards one fix.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::streets::{Streets, index_of};
use crate::map::Leg;

/// A way of reaching the end of a leg.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub leg: Leg,
    pub cost: f64,
    /// How much further the vehicle can have come in the time that it had.
    pub spare_metres: f64,
    /// The state that the way starts from.
    pub origin: usize,
    /// The label of the leg before, unless this is the origin's own leg.
    pub parent: Option<usize>,
}

pub(super) struct Search {
    labels: Vec<Label>,
    /// The bits of a positive float are in the same order as its value.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    /// For each lane, the last search that settled it. So nothing has to be cleared.
    settled_in: Vec<u64>,
    round: u64,
}

impl Search {
    pub fn new(streets: &Streets) -> Search {
        let (labels, queue) = Default::default();
        Search { labels, queue, settled_in: vec![0; streets.lane_count()], round: 0 }
    }

    pub fn restart(&mut self) {
        self.labels.clear();
        self.queue.clear();
        self.round += 1;
    }

    /// `least_total` is the least that any way through this label can cost in the end.
    pub fn offer(&mut self, label: Label, least_total: f64) {
        if self.settled_in[index_of(label.leg)] != self.round {
            self.queue.push(Reverse((least_total.to_bits(), self.labels.len())));
            self.labels.push(label);
        }
    }

    /// The most promising label of a leg that has had none, unless it must cost more than `most`.
    pub fn settle(&mut self, most: f64) -> Option<(usize, Label)> {
        loop {
            let Reverse((least_total, number)) = self.queue.pop()?;
            if f64::from_bits(least_total) > most {
                return None;
            }
            let label = self.labels[number];
            if std::mem::replace(&mut self.settled_in[index_of(label.leg)], self.round)
                != self.round
            {
                return Some((number, label));
            }
        }
    }

    /// The legs of a label's way from the last to the first, without that of its origin.
    pub fn legs_back_from(&self, number: usize) -> impl Iterator<Item = Leg> {
        let way =
            std::iter::successors(self.labels.get(number), |label| self.labels.get(label.parent?));
        way.filter(|label| label.parent.is_some()).map(|label| label.leg)
    }
}
