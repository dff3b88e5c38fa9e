//! The roads, laid out for matching. Turn restrictions are left out, since drivers break them.

use rstar::primitives::{GeomWithData, Line};
use rstar::{PointDistance, RTree};

use crate::RoadMap;
use crate::map::Leg;

/// Metres from the Earth's centre.
pub(super) type Position = [f64; 3];

/// Drivers keep to quick roads, so a metre of a road that is slower than this costs more than one.
const QUICK_METRES_PER_SECOND: f64 = 14.0;
const MOST_SURCHARGE: f64 = 0.5;

pub(super) struct Streets {
    lines: RTree<GeomWithData<Line<Position>, LineStart>>,
    /// Two for each piece, also where it is one-way.
    lanes: Vec<Lane>,
    /// The legs that can be driven, by the junction that they leave.
    exits: Vec<Leg>,
    first_exits: Vec<usize>,
}

#[derive(Clone, Copy)]
struct LineStart {
    piece: u32,
    metres: f32,
}

/// What a search needs of a leg.
pub(super) struct Lane {
    pub is_drivable: bool,
    pub metres: f64,
    /// What one of its metres costs, which is 1 at least.
    pub price: f64,
    pub end: Position,
    junction: u32,
}

/// The point of a piece that is nearest to some position.
#[derive(Clone, Copy)]
pub(super) struct Foot {
    pub piece: u32,
    /// From the piece's first end.
    pub metres: f64,
    pub squared_distance: f64,
}

pub(super) fn distance(from: Position, to: Position) -> f64 {
    from.distance_2(&to).sqrt()
}

/// A leg's place among the lanes.
pub(super) fn index_of(leg: Leg) -> usize {
    2 * leg.piece as usize + usize::from(leg.is_reversed)
}

impl Streets {
    pub fn new(map: &RoadMap) -> Streets {
        let parts = &map.parts;
        let positions = |leg| map.road_of(leg).nodes().map(|node| node.point.in_space());
        let mut lines = Vec::new();
        let mut lanes = Vec::with_capacity(2 * parts.pieces.len());
        for piece in 0..parts.pieces.len() as u32 {
            let legs = Leg::both(piece);
            let points: Vec<_> = positions(legs[0]).collect();
            let mut metres = 0.0;
            // A line without length has no direction to measure from.
            for pair in points.windows(2).filter(|pair| pair[0] != pair[1]) {
                let start = LineStart { piece, metres: metres as f32 };
                lines.push(GeomWithData::new(Line::new(pair[0], pair[1]), start));
                metres += distance(pair[0], pair[1]);
            }
            for (leg, end) in legs.into_iter().zip([points[points.len() - 1], points[0]]) {
                let speed = map.road_of(leg).usual_metres_per_second();
                let slowness = (1.0 - speed / QUICK_METRES_PER_SECOND).max(0.0);
                let price = 1.0 + MOST_SURCHARGE * slowness;
                let (is_drivable, junction) = (parts.is_drivable(leg), parts.ends(leg)[1]);
                lanes.push(Lane { is_drivable, metres, price, end, junction });
            }
        }
        let mut exits: Vec<_> = parts.legs().collect();
        exits.sort_by_cached_key(|&leg| parts.ends(leg)[0]);
        let first_exit = |junction| exits.partition_point(|&leg| parts.ends(leg)[0] < junction);
        let first_exits = (0..=parts.junction_count() as u32).map(first_exit).collect();
        Streets { lines: RTree::bulk_load(lines), lanes, exits, first_exits }
    }

    pub fn lane_count(&self) -> usize {
        self.lanes.len()
    }

    pub fn lane(&self, leg: Leg) -> &Lane {
        &self.lanes[index_of(leg)]
    }

    /// The legs that start where this one ends.
    pub fn after(&self, leg: Leg) -> &[Leg] {
        let junction = self.lane(leg).junction as usize;
        &self.exits[self.first_exits[junction]..self.first_exits[junction + 1]]
    }

    pub fn metres_to_nearest(&self, position: Position) -> Option<f64> {
        self.lines.nearest_neighbor(&position).map(|line| line.distance_2(&position).sqrt())
    }

    /// Fills `feet` with one for each piece within `radius`, in the order of the pieces.
    pub fn find_feet(&self, position: Position, radius: f64, feet: &mut Vec<Foot>) {
        feet.clear();
        feet.extend(self.lines.locate_within_distance(position, radius * radius).map(|line| {
            let foot = line.geom().nearest_point(&position);
            let metres = f64::from(line.data.metres) + distance(line.geom().from, foot);
            Foot { piece: line.data.piece, metres, squared_distance: foot.distance_2(&position) }
        }));
        feet.sort_unstable_by(|a, b| {
            a.piece.cmp(&b.piece).then(a.squared_distance.total_cmp(&b.squared_distance))
        });
        feet.dedup_by_key(|foot| foot.piece);
    }
}
