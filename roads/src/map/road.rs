//! One stretch of road, as its users see it.

use std::fmt;

use super::parts::{Leg, Node, Parts, Piece, RoadClass};

/// A road from one junction to the next, in one direction.
#[derive(Clone, Copy)]
pub struct Road<'a> {
    pub(super) parts: &'a Parts,
    pub(super) leg: Leg,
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

    /// Its length, in tenths of a metre.
    pub fn decimetres(self) -> u32 {
        self.piece().decimetres
    }

    /// The time that the car profile gives it. This is public, and knows nothing of traffic.
    pub fn usual_seconds(self) -> f64 {
        f64::from(self.decimetres()) / 10.0 / self.usual_metres_per_second()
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

    fn piece(self) -> &'a Piece {
        &self.parts.pieces[self.leg.piece as usize]
    }
}

impl fmt::Debug for Road<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Road").field("way", &self.way_id()).field("ends", &self.ends()).finish()
    }
}
