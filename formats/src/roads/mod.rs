//! Where the vertices and arcs of a road network lie. All of it is public.

mod parts;
mod point;
mod road;
mod speeds;

use std::fmt;
use std::sync::{Arc, OnceLock};

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

pub(crate) use self::parts::{Leg, OsmWay, Parts, Piece};
pub use self::parts::{Node, RoadClass};
use self::point::along_surface;
pub use self::point::{Point, PointError};
pub use self::road::Road;
pub(crate) use self::speeds::SpeedRow;
pub use self::speeds::{Speeds, TravelTime, TravelTimes};

/// A place this near to a junction means that very junction, however it is connected.
const EXACT_METRES: f64 = 1.0;
/// No satellite fix tells a road from a junction that is only this much further away.
const DOUBT_METRES: f64 = 5.0;

/// The geometry of a [`Graph`](crate::Graph) that was read from OpenStreetMap. Cloning is cheap.
///
/// The graph's first vertices are *junctions*: the nodes where roads meet or end, and enough others
/// that no arc is long. A junction with a turn restriction also has *copies*, one for each way of
/// arriving. Paths pass through the copies, and only start or end at the junction itself.
///
/// The methods panic on a vertex or an arc that the graph does not have.
#[derive(Clone)]
pub struct RoadMap(Arc<Indexed>);

/// Each index is built when it is first needed, so servers never pay for one.
struct Indexed {
    parts: Parts,
    junctions: OnceLock<RTree<GeomWithData<[f64; 3], u32>>>,
    segments: OnceLock<RTree<Segment>>,
}

/// A straight part of a road, with the junctions at the ends of that road.
type Segment = GeomWithData<Line<[f64; 3]>, [u32; 2]>;

/// A junction near some place.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Snap {
    /// The junction's vertex.
    pub vertex: u32,
    /// How far it is from the place.
    pub metres: f64,
    /// How far the place is from the road that the junction stands for. It is never more.
    pub metres_to_road: f64,
}

impl RoadMap {
    /// The credit that must be shown wherever OpenStreetMap's data is.
    pub const ATTRIBUTION: &str = "© OpenStreetMap contributors, ODbL";

    pub(crate) fn new(parts: Parts) -> RoadMap {
        RoadMap(Arc::new(Indexed { parts, junctions: OnceLock::new(), segments: OnceLock::new() }))
    }

    /// How many of the graph's vertices are junctions, and not copies.
    pub fn junction_count(&self) -> usize {
        self.0.parts.junction_count()
    }

    /// Whether this is the geometry of a graph with so many vertices and arcs.
    pub fn fits(&self, vertices: usize, arcs: usize) -> bool {
        let parts = &self.0.parts;
        parts.junction_count() + parts.copies.len() == vertices && parts.arcs.len() == arcs
    }

    /// Whether the graph's weights are seconds, and not metres or a count of arcs.
    pub fn weighs_seconds(&self) -> bool {
        self.0.parts.weighs_seconds
    }

    /// The vertex itself if it is a junction, or else the junction that it is a copy of.
    pub fn junction(&self, vertex: u32) -> u32 {
        let copy = (vertex as usize).checked_sub(self.junction_count());
        copy.map_or(vertex, |copy| self.0.parts.copies[copy])
    }

    /// The node that a vertex stands on.
    pub fn node(&self, vertex: u32) -> Node {
        self.0.parts.nodes[self.junction(vertex) as usize]
    }

    /// Any node of a road, also one between junctions. This reads through all of them.
    pub fn find_node(&self, id: i64) -> Option<Node> {
        self.0.parts.nodes.iter().copied().find(|node| node.id == id)
    }

    /// The road that an arc drives. Near a turn restriction, several arcs drive the same one.
    pub fn road(&self, arc: usize) -> Road<'_> {
        Road { parts: &self.0.parts, leg: self.0.parts.arcs[arc].1 }
    }

    /// Every road once, in one of the directions in which it can be driven.
    pub fn roads(&self) -> impl Iterator<Item = Road<'_>> {
        let parts = &self.0.parts;
        (0..parts.pieces.len() as u32).map(move |piece| {
            let is_reversed = parts.metres_per_hour(Leg { piece, is_reversed: false }) == 0;
            Road { parts, leg: Leg { piece, is_reversed } }
        })
    }

    /// The roads by which a junction can be left.
    pub fn roads_from(&self, junction: u32) -> impl Iterator<Item = Road<'_>> {
        let parts = &self.0.parts;
        let first = parts.arcs.partition_point(|&(tail, _)| tail < junction);
        let same_legs = parts.arcs[first..].chunk_by(|a, b| a == b).map(|arcs| arcs[0]);
        same_legs.take_while(move |&(tail, _)| tail == junction).map(|(_, leg)| Road { parts, leg })
    }

    /// All junctions, the nearest to `point` first.
    pub fn nearest(&self, point: Point) -> impl Iterator<Item = Snap> {
        let parts = &self.0.parts;
        let index = self.0.junctions.get_or_init(|| {
            let junctions = parts.nodes[..parts.junction_count()].iter().zip(0..);
            let placed = junctions.map(|(node, at)| GeomWithData::new(node.point.in_space(), at));
            RTree::bulk_load(placed.collect())
        });
        let found = index.nearest_neighbor_iter_with_distance_2(&point.in_space());
        found.map(|(found, squared)| {
            let metres = along_surface(squared);
            Snap { vertex: found.data, metres, metres_to_road: metres }
        })
    }

    /// The junction where a trip to or from `point` ends: the nearer end of the nearest road. It
    /// passes over scraps of road that are cut off from the rest, as by a gate or by a border.
    pub fn snap(&self, point: Point) -> Snap {
        let exact = self.nearest(point).next().filter(|snap| snap.metres < EXACT_METRES);
        let is_usable = |junction: u32| self.0.parts.is_well_connected[junction as usize];
        exact.unwrap_or_else(|| self.snap_among(point, is_usable))
    }

    /// The same, but a scrap of road will do.
    pub fn snap_to_any(&self, point: Point) -> Snap {
        self.snap_among(point, |_| true)
    }

    fn snap_among(&self, point: Point, is_usable: impl Fn(u32) -> bool) -> Snap {
        let at = |vertex: u32| {
            let metres = point.metres_to(self.node(vertex).point);
            Snap { vertex, metres, metres_to_road: metres }
        };
        let nearest =
            self.nearest(point).find(|snap| is_usable(snap.vertex)).unwrap_or_else(|| at(0));
        let place = point.in_space();
        let found = self.segments().nearest_neighbor_iter_with_distance_2(&place);
        // The nearest junction may well be on the opposite carriageway, many miles off by road.
        for (segment, squared) in found {
            let ends = segment.data.into_iter().filter(|&end| is_usable(end)).map(at);
            let Some(end) = ends.min_by(|a, b| a.metres.total_cmp(&b.metres)) else { continue };
            let metres_to_road = along_surface(squared).min(nearest.metres);
            let chosen =
                if nearest.metres <= metres_to_road + DOUBT_METRES { nearest } else { end };
            return Snap { metres_to_road, ..chosen };
        }
        nearest
    }

    fn segments(&self) -> &RTree<Segment> {
        self.0.segments.get_or_init(|| {
            let mut segments = Vec::new();
            for road in self.roads() {
                let places: Vec<_> = road.nodes().map(|node| node.point.in_space()).collect();
                // A segment without length has no direction to measure from.
                for pair in places.windows(2).filter(|pair| pair[0] != pair[1]) {
                    segments.push(Segment::new(Line::new(pair[0], pair[1]), road.ends()));
                }
            }
            RTree::bulk_load(segments)
        })
    }
}

impl PartialEq for RoadMap {
    fn eq(&self, other: &Self) -> bool {
        self.0.parts == other.0.parts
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
        self.0.parts.serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for RoadMap {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let parts = Some(Parts::deserialize(deserializer)?).filter(Parts::is_consistent);
        parts.map(RoadMap::new).ok_or_else(|| serde::de::Error::custom("the roads do not fit"))
    }
}
