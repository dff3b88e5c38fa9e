//! Polygons, and the arcs that lie in them.

use crate::{Point, RoadMap};

/// A longitude and a latitude, in halves of OpenStreetMap's last digit. All servers must agree on
/// which arcs an area has, so no step rounds.
type Corner = [i64; 2];

/// A part of the Earth, such as a district.
#[derive(Clone, Debug)]
pub struct Area(Vec<Vec<Vec<Point>>>);

impl Area {
    /// All that lies in any of these polygons. Each is an outer ring, and then a ring for each hole.
    pub fn new(polygons: Vec<Vec<Vec<Point>>>) -> Area {
        Area(polygons)
    }
}

impl RoadMap {
    /// The arcs for which the point halfway between their ends lies in `area`, ascending. Of two
    /// areas that share a border, exactly one has an arc on it.
    pub fn arcs_within(&self, area: &Area) -> Vec<usize> {
        let middle = |arc| {
            let [from, to] = self.road(arc).ends().map(|end| self.node(end).point);
            (halfway(from, to), arc)
        };
        let mut middles: Vec<_> = (0..self.parts.arcs.len()).map(middle).collect();
        middles.sort_unstable_by_key(|&([_, north], _)| north);

        let mut within = Vec::new();
        for rings in &area.0 {
            // An arc is inside if the rings cross the line due east from it an odd number of times.
            let mut crossed = Vec::new();
            for ring in rings {
                let corners = ring.iter().map(|&point| halfway(point, point));
                for (from, to) in corners.clone().zip(corners.cycle().skip(1)) {
                    let [low, high] = if from[1] < to[1] { [from, to] } else { [to, from] };
                    let [first, end] = [low, high]
                        .map(|corner| middles.partition_point(|(middle, _)| middle[1] < corner[1]));
                    let level = middles[first..end].iter();
                    crossed.extend(
                        level.filter(|(at, _)| is_west(*at, low, high)).map(|(_, arc)| *arc),
                    );
                }
            }
            crossed.sort_unstable();
            let odd = crossed.chunk_by(|a, b| a == b).filter(|times| times.len() % 2 == 1);
            within.extend(odd.map(|times| times[0]));
        }
        within.sort_unstable();
        within.dedup();
        within
    }
}

fn halfway(from: Point, to: Point) -> Corner {
    let [from, to] = [from, to].map(|point| point.degrees().map(|at| (at * 1e7).round() as i64));
    [from[0] + to[0], from[1] + to[1]]
}

/// Whether a point lies west of the line from `low` northwards to `high`.
fn is_west(point: Corner, low: Corner, high: Corner) -> bool {
    let beyond_low = |corner: Corner, axis: usize| i128::from(corner[axis] - low[axis]);
    beyond_low(point, 0) * beyond_low(high, 1) < beyond_low(high, 0) * beyond_low(point, 1)
}
