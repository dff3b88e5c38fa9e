//! One stretch of road, as its users see it.

use std::fmt;

use super::Delays;
use super::parts::{Leg, Node, Parts, Piece, RoadClass};
use crate::Point;

/// A road from one junction to the next, in one direction.
#[derive(Clone, Copy)]
pub struct Road<'a> {
    pub(crate) parts: &'a Parts,
    pub(crate) leg: Leg,
}

/// A straight part of a road, in the direction of travel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Segment {
    /// The two neighbouring nodes of OpenStreetMap that it lies between. If those are far apart,
    /// segments of several roads do.
    pub nodes: [i64; 2],
    /// Where it starts and ends.
    pub points: [Point; 2],
    /// Its length.
    pub metres: f64,
    /// Its part of [`Road::usual_seconds`]. A road's first and last segments have its delays.
    pub usual_seconds: f64,
}

impl<'a> Road<'a> {
    /// The vertices of the junctions where it starts and ends.
    pub fn ends(self) -> [u32; 2] {
        self.parts.ends(self.leg)
    }

    /// Its nodes in the order of travel, both ends included.
    pub fn nodes(self) -> impl Iterator<Item = Node> + 'a {
        let nodes = &self.parts.nodes;
        let range = &self.piece().inner_nodes;
        let inner = &nodes[range.start as usize..range.end as usize];
        let nth_inner =
            move |nth| inner[if self.leg.is_reversed { inner.len() - 1 - nth } else { nth }];
        let [first, last] = self.ends().map(|junction| nodes[junction as usize]);
        [first].into_iter().chain((0..inner.len()).map(nth_inner)).chain([last])
    }

    /// Its straight parts in the order of travel.
    pub fn segments(self) -> impl Iterator<Item = Segment> + 'a {
        let last = self.piece().inner_nodes.len();
        let [first_gap, last_gap] = self.ends().map(|junction| self.gap_at(junction));
        let [start_delay, end_delay] = self.delay_seconds();
        let pairs = self.nodes().zip(self.nodes().skip(1));
        pairs.enumerate().map(move |(nth, (from, to))| {
            let gap = first_gap.filter(|_| nth == 0).or(last_gap.filter(|_| nth == last));
            let metres = from.point.metres_to(to.point);
            let mut usual_seconds = metres / self.usual_metres_per_second();
            if nth == 0 {
                usual_seconds += start_delay;
            }
            if nth == last {
                usual_seconds += end_delay;
            }
            let nodes = gap.unwrap_or([from.id, to.id]);
            Segment { nodes, points: [from.point, to.point], metres, usual_seconds }
        })
    }

    /// Its length, in tenths of a metre.
    pub fn decimetres(self) -> u32 {
        self.piece().decimetres
    }

    /// The time that the car profile gives it, with the delays at its ends. This is public, and
    /// knows nothing of traffic.
    pub fn usual_seconds(self) -> f64 {
        let [start_delay, end_delay] = self.delay_seconds();
        start_delay + self.driving_seconds() + end_delay
    }

    /// The id of its way in OpenStreetMap.
    pub fn way_id(self) -> i64 {
        self.parts.way(self.leg).id
    }

    /// Its name, or nothing. This is a mapper's text: show it only as text.
    pub fn name(self) -> &'a str {
        &self.parts.texts[self.parts.way(self.leg).name as usize]
    }

    /// Its road number, such as `A 9`, or nothing.
    pub fn number(self) -> &'a str {
        &self.parts.texts[self.parts.way(self.leg).number as usize]
    }

    /// How important it is.
    pub fn class(self) -> RoadClass {
        self.parts.way(self.leg).class
    }

    /// Whether it is part of a roundabout.
    pub fn is_roundabout(self) -> bool {
        self.parts.way(self.leg).is_roundabout
    }

    pub(crate) fn usual_metres_per_second(self) -> f64 {
        f64::from(self.parts.metres_per_hour(self.leg)) / 3600.0
    }

    pub(crate) fn driving_seconds(self) -> f64 {
        f64::from(self.decimetres()) / 10.0 / self.usual_metres_per_second()
    }

    /// What a car loses where it comes onto the road, and where it leaves it.
    pub(crate) fn delay_seconds(self) -> [f64; 2] {
        let of_piece = self.parts.details().and_then(|all| all.delays.get(self.leg.piece as usize));
        let own = of_piece.map(|both| both[usize::from(self.leg.is_reversed)]);
        let Delays { start, end } = own.unwrap_or_default();
        [start, end].map(|tenths| f64::from(tenths) / 10.0)
    }

    /// The nodes that one of its junctions is interpolated between, in the order of travel.
    fn gap_at(self, junction: u32) -> Option<[i64; 2]> {
        let interpolated = &self.parts.details()?.interpolated;
        let first = self.parts.junction_count() - interpolated.len();
        let [from, to] = interpolated[(junction as usize).checked_sub(first)?];
        Some(if self.leg.is_reversed { [to, from] } else { [from, to] })
    }

    fn piece(self) -> &'a Piece {
        &self.parts.pieces[self.leg.piece as usize]
    }
}

impl fmt::Debug for Road<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Road").field("way", &self.way_id()).field("ends", &self.ends()).finish()
    }
}
