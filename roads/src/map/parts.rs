//! What a road map is made of. Plan files hold these as they are, so a change needs a new version.

use std::ops::Range;

use super::details::Details;
use crate::Point;

/// A node of OpenStreetMap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Node {
    /// Its id there.
    pub id: i64,
    /// Where it is.
    pub point: Point,
}

/// How important a road is, for drawing it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum RoadClass {
    /// A ferry, or a train that carries cars.
    Ferry,
    /// A service road, or another way that cars may use.
    Service,
    /// A residential or unclassified street.
    Street,
    /// A primary, secondary or tertiary road.
    Main,
    /// A motorway or a trunk road.
    Motorway,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Parts {
    /// The junctions first, in the order of their vertices, and then the inner nodes of each piece.
    pub nodes: Vec<Node>,
    /// For each junction, whether it can be reached from much of the map, and left again.
    pub is_well_connected: Vec<bool>,
    /// For each vertex after the junctions, the junction that it is a copy of.
    pub copies: Vec<u32>,
    pub ways: Vec<OsmWay>,
    /// The names and the road numbers. The first is empty.
    pub texts: Vec<String>,
    pub pieces: Vec<Piece>,
    /// Each arc's tail, ascending, and the leg that it drives.
    pub arcs: Vec<(u32, Leg)>,
    pub edition: Edition,
}

/// It stands where the maps of release 0.1.0 have a flag for whether they weigh seconds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Edition {
    First { weighs_seconds: bool },
    Second(Details),
}

impl Default for Edition {
    fn default() -> Edition {
        Edition::First { weighs_seconds: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct OsmWay {
    pub id: i64,
    /// Places among the texts.
    pub name: u32,
    pub number: u32,
    pub class: RoadClass,
    pub is_roundabout: bool,
    /// Along the way and against it. It is 0 where cars may not drive.
    pub metres_per_hour: [u32; 2],
}

/// The part of a way from one junction to the next.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Piece {
    pub way: u32,
    pub ends: [u32; 2],
    pub inner_nodes: Range<u32>,
    /// Kept as an integer, since all servers must agree on it to the last bit.
    pub decimetres: u32,
}

/// A piece in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Leg {
    pub piece: u32,
    pub is_reversed: bool,
}

impl Leg {
    /// Along the piece, and against it.
    pub fn both(piece: u32) -> [Leg; 2] {
        [false, true].map(|is_reversed| Leg { piece, is_reversed })
    }

    pub fn reversed(self) -> Leg {
        Leg { is_reversed: !self.is_reversed, ..self }
    }
}

impl Parts {
    pub fn junction_count(&self) -> usize {
        self.is_well_connected.len()
    }

    pub fn details(&self) -> Option<&Details> {
        match &self.edition {
            Edition::First { .. } => None,
            Edition::Second(details) => Some(details),
        }
    }

    /// Every leg that can be driven, piece by piece.
    pub fn legs(&self) -> impl Iterator<Item = Leg> + Clone {
        (0..self.pieces.len() as u32).flat_map(Leg::both).filter(|&leg| self.is_drivable(leg))
    }

    pub fn is_drivable(&self, leg: Leg) -> bool {
        self.metres_per_hour(leg) > 0
    }

    /// The junctions where a leg starts and ends.
    pub fn ends(&self, leg: Leg) -> [u32; 2] {
        let [first, last] = self.pieces[leg.piece as usize].ends;
        if leg.is_reversed { [last, first] } else { [first, last] }
    }

    pub fn way(&self, leg: Leg) -> &OsmWay {
        &self.ways[self.pieces[leg.piece as usize].way as usize]
    }

    pub fn metres_per_hour(&self, leg: Leg) -> u32 {
        self.way(leg).metres_per_hour[usize::from(leg.is_reversed)]
    }

    /// Whether every place that one part names in another is there.
    #[cfg(feature = "serde")]
    pub fn is_consistent(&self) -> bool {
        let is_junction = |&junction: &u32| (junction as usize) < self.junction_count();
        let is_text = |text: u32| (text as usize) < self.texts.len();
        let is_whole = |piece: &Piece| {
            let inner = piece.inner_nodes.start as usize..piece.inner_nodes.end as usize;
            piece.ends.iter().all(is_junction)
                && self.nodes.get(inner).is_some()
                && (piece.way as usize) < self.ways.len()
        };
        let is_drivable = |&(_, leg): &(u32, Leg)| {
            (leg.piece as usize) < self.pieces.len() && self.is_drivable(leg)
        };
        (1..=self.nodes.len()).contains(&self.junction_count())
            && self.copies.iter().all(is_junction)
            && self.ways.iter().all(|way| is_text(way.name) && is_text(way.number))
            && self.pieces.iter().all(is_whole)
            && self.arcs.iter().all(is_drivable)
            && self.details().is_none_or(|details| details.fit(self))
    }
}
