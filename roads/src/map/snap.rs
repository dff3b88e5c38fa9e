//! From a place to the junction where a trip starts or ends.

use std::sync::OnceLock;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::RoadMap;
use crate::point::{Point, along_surface};

/// A place this near to a junction means that very junction, however it is connected.
const EXACT_METRES: f64 = 1.0;
/// No satellite fix tells a road from a junction that is only this much further away.
const DOUBT_METRES: f64 = 5.0;

/// Each index is built when it is first needed, so servers never pay for one.
#[derive(Default)]
pub(super) struct Indexes {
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
    /// All junctions, the nearest to `point` first.
    pub fn nearest(&self, point: Point) -> impl Iterator<Item = Snap> {
        let parts = &self.parts;
        let index = self.indexes.junctions.get_or_init(|| {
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
        let is_usable = |junction: u32| self.parts.is_well_connected[junction as usize];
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
        self.indexes.segments.get_or_init(|| {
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
