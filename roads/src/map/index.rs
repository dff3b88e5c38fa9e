//! Finding the junctions and the roads near a place.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::RoadMap;
use crate::point::Point;

/// A degree of latitude is longer everywhere, and so is one of longitude over the latitude's cosine.
const LEAST_METRES_PER_DEGREE: f64 = 110_000.0;
/// Nearer to a pole, degrees say too little of distances.
const MOST_LATITUDE: f64 = 85.0;
/// The straight line between two nodes that are closer than this strays a few metres at most from
/// the box round them.
const SHORT_DEGREES: f64 = 0.1;
/// This covers that, and the change of the cosine within the surroundings.
const MARGIN_METRES: f64 = 100.0;

/// Each tree is built when it is first needed, so servers never pay for one.
#[derive(Default)]
pub(crate) struct Index {
    /// Without them, it has the whole map.
    surroundings: Option<Surroundings>,
    junctions: OnceLock<RTree<GeomWithData<[f64; 3], u32>>>,
    segments: OnceLock<RTree<IndexedLine>>,
}

/// A straight part of a road, with the number of its piece.
type IndexedLine = GeomWithData<Line<[f64; 3]>, u32>;

/// The longitudes and the latitudes of all that is within [`METRES`](Self::METRES) of a place.
pub(crate) struct Surroundings([RangeInclusive<f64>; 2]);

impl Index {
    pub(crate) fn of(surroundings: Surroundings) -> Index {
        Index { surroundings: Some(surroundings), ..Index::default() }
    }

    /// Each junction with the square of its distance, the nearest first.
    pub(super) fn junctions(
        &self,
        map: &RoadMap,
        point: Point,
    ) -> impl Iterator<Item = (u32, f64)> {
        let tree = self.junctions.get_or_init(|| {
            let junctions = map.parts.nodes[..map.junction_count()].iter().zip(0..);
            let placed = junctions.map(|(node, at)| GeomWithData::new(node.point.in_space(), at));
            RTree::bulk_load(placed.collect())
        });
        let found = tree.nearest_neighbor_iter_with_distance_2(&point.in_space());
        found.map(|(junction, squared)| (junction.data, squared))
    }

    /// For each segment, its piece and the square of its distance, the nearest first.
    pub(crate) fn pieces(&self, map: &RoadMap, point: Point) -> impl Iterator<Item = (u32, f64)> {
        let tree = self.segments.get_or_init(|| {
            let mut segments = Vec::new();
            let mut points = Vec::new();
            for road in map.roads() {
                points.clear();
                points.extend(road.nodes().map(|node| node.point));
                for pair in points.windows(2).filter(|pair| self.has(pair[0], pair[1])) {
                    let line = Line::new(pair[0].in_space(), pair[1].in_space());
                    // A segment without length has no direction to measure from.
                    if line.from != line.to {
                        segments.push(IndexedLine::new(line, road.leg.piece));
                    }
                }
            }
            RTree::bulk_load(segments)
        });
        let found = tree.nearest_neighbor_iter_with_distance_2(&point.in_space());
        found.map(|(segment, squared)| (segment.data, squared))
    }

    fn has(&self, from: Point, to: Point) -> bool {
        self.surroundings.as_ref().is_none_or(|around| around.may_meet(from, to))
    }
}

impl Surroundings {
    pub(crate) const METRES: f64 = 500.0;

    /// `None` by a pole or the antimeridian.
    pub(crate) fn of(point: Point) -> Option<Surroundings> {
        let [longitude, latitude] = point.degrees();
        let north = (Self::METRES + MARGIN_METRES) / LEAST_METRES_PER_DEGREE;
        let east = north / latitude.to_radians().cos();
        let is_plain = latitude.abs() < MOST_LATITUDE && longitude.abs() + east < 180.0;
        let ranges = [longitude - east..=longitude + east, latitude - north..=latitude + north];
        is_plain.then_some(Surroundings(ranges))
    }

    /// Whether the straight line between two places may pass through.
    fn may_meet(&self, from: Point, to: Point) -> bool {
        let [from, to] = [from.degrees(), to.degrees()];
        let is_long = |axis: usize| (from[axis] - to[axis]).abs() > SHORT_DEGREES;
        let overlaps = |axis: usize| {
            let range = &self.0[axis];
            from[axis].min(to[axis]) <= *range.end() && from[axis].max(to[axis]) >= *range.start()
        };
        overlaps(0) && overlaps(1) || is_long(0) || is_long(1)
    }
}
