//! Where the vertices and arcs of a road network lie. All of it is public.

mod details;
mod index;
mod parts;
mod road;
mod snap;

use std::fmt;
use std::sync::Arc;

pub(crate) use self::details::{Delays, Details, LegAnchors};
pub(crate) use self::index::{Index, Surroundings};
pub(crate) use self::parts::{Edition, Leg, OsmWay, Parts, Piece};
pub use self::parts::{Node, RoadClass};
pub use self::road::{Road, Segment};
pub use self::snap::Snap;
use crate::Measure;

/// The geometry of a graph that was made from OpenStreetMap. Cloning is cheap.
///
/// The graph's first vertices are *junctions*: the nodes where roads meet or end, and enough others
/// that no arc is long. A junction where it matters how a car has come, as at a turn restriction or
/// on a private road, also has *copies*. Paths pass through the copies, and only start or end at
/// the junction itself.
///
/// The methods panic on a vertex or an arc that the graph does not have.
#[derive(Clone)]
pub struct RoadMap {
    pub(crate) parts: Arc<Parts>,
    pub(crate) index: Arc<Index>,
}

impl RoadMap {
    /// The credit that must be shown wherever OpenStreetMap's data is.
    pub const ATTRIBUTION: &str = "© OpenStreetMap contributors, ODbL";

    pub(crate) fn new(parts: Parts) -> RoadMap {
        RoadMap { parts: Arc::new(parts), index: Arc::default() }
    }

    /// How many of the graph's vertices are junctions, and not copies.
    pub fn junction_count(&self) -> usize {
        self.parts.junction_count()
    }

    /// How many junctions are nodes of OpenStreetMap. They come first. The others are interpolated
    /// where two nodes are far apart, and have negative ids that follow from those of the two.
    pub fn mapped_junction_count(&self) -> usize {
        self.junction_count() - self.parts.details().map_or(0, |details| details.interpolated.len())
    }

    /// How many vertices the graph has.
    pub fn vertex_count(&self) -> usize {
        self.junction_count() + self.parts.copies.len()
    }

    /// Whether this is the geometry of a graph with so many vertices and arcs.
    pub fn fits(&self, vertices: usize, arcs: usize) -> bool {
        self.vertex_count() == vertices && self.parts.arcs.len() == arcs
    }

    /// Whether the graph's weights are seconds, and not metres or a count of arcs.
    pub fn weighs_seconds(&self) -> bool {
        self.measure() == Some(Measure::Seconds)
    }

    /// What the graph's weights stand for. A map of release 0.1.0 tells only if that is seconds.
    pub fn measure(&self) -> Option<Measure> {
        match &self.parts.edition {
            Edition::First { weighs_seconds } => weighs_seconds.then_some(Measure::Seconds),
            Edition::Second(details) => Some(details.measure),
        }
    }

    /// Whether release 0.1.0 made it. Such a map has no delays, and near a turn restriction it
    /// places the ends of trips less exactly.
    pub fn is_first_edition(&self) -> bool {
        self.parts.details().is_none()
    }

    /// The vertex itself if it is a junction, or else the junction that it is a copy of.
    pub fn junction(&self, vertex: u32) -> u32 {
        let copy = (vertex as usize).checked_sub(self.junction_count());
        copy.map_or(vertex, |copy| self.parts.copies[copy])
    }

    /// The node that a vertex stands on.
    pub fn node(&self, vertex: u32) -> Node {
        self.parts.nodes[self.junction(vertex) as usize]
    }

    /// Any node of a road, also one between junctions. This reads through all of them.
    pub fn find_node(&self, id: i64) -> Option<Node> {
        self.parts.nodes.iter().copied().find(|node| node.id == id)
    }

    /// The road that an arc drives. Near a turn restriction, several arcs drive the same one.
    pub fn road(&self, arc: usize) -> Road<'_> {
        self.road_of(self.parts.arcs[arc].1)
    }

    pub(crate) fn road_of(&self, leg: Leg) -> Road<'_> {
        Road { parts: &self.parts, leg }
    }

    /// Every road once, in one of the directions in which it can be driven.
    pub fn roads(&self) -> impl Iterator<Item = Road<'_>> {
        let parts = &self.parts;
        (0..parts.pieces.len() as u32).map(move |piece| {
            let is_reversed = parts.metres_per_hour(Leg { piece, is_reversed: false }) == 0;
            Road { parts, leg: Leg { piece, is_reversed } }
        })
    }

    /// The roads by which a junction can be left.
    pub fn roads_from(&self, junction: u32) -> impl Iterator<Item = Road<'_>> {
        let parts = &self.parts;
        let first = parts.arcs.partition_point(|&(tail, _)| tail < junction);
        let same_legs = parts.arcs[first..].chunk_by(|a, b| a == b).map(|arcs| arcs[0]);
        same_legs.take_while(move |&(tail, _)| tail == junction).map(|(_, leg)| Road { parts, leg })
    }
}

impl PartialEq for RoadMap {
    fn eq(&self, other: &Self) -> bool {
        self.parts == other.parts
    }
}

impl Eq for RoadMap {}

impl fmt::Debug for RoadMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RoadMap").field("junctions", &self.junction_count()).finish_non_exhaustive()
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for RoadMap {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.parts.serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for RoadMap {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let parts = Some(Parts::deserialize(deserializer)?).filter(Parts::is_consistent);
        parts.map(RoadMap::new).ok_or_else(|| serde::de::Error::custom("the roads do not fit"))
    }
}
