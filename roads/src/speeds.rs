//! From speeds between neighbouring nodes to the times of arcs.

use std::fmt;

use foldhash::HashMap;

use crate::RoadMap;

/// Anything faster is a column of something else, or in another unit.
const MOST_KILOMETRES_PER_HOUR: f64 = 500.0;

/// The rows of a traffic file.
#[derive(Clone)]
pub struct Speeds(Vec<SpeedRow>);

/// The speed from one node to its neighbour.
#[derive(Clone, Copy)]
pub struct SpeedRow {
    line: u64,
    nodes: (i64, i64),
    kilometres_per_hour: f64,
}

/// What some speeds mean for a map.
#[non_exhaustive]
pub struct TravelTimes {
    /// One for each arc that has a speed on any of its segments.
    pub times: Vec<TravelTime>,
    /// The lines of the rows whose nodes are not neighbours on a road that runs that way.
    pub unmatched_lines: Vec<u64>,
}

/// How long one arc takes.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct TravelTime {
    /// The arc's position in the graph.
    pub arc: usize,
    /// Infinite if a speed of 0 closes it.
    pub seconds: f64,
    /// The line of its slowest row.
    pub line: u64,
}

impl Speeds {
    /// Speeds with these rows, in their order.
    pub fn new(rows: Vec<SpeedRow>) -> Speeds {
        Speeds(rows)
    }

    /// How many rows have a speed.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether none has.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl RoadMap {
    /// The time of each arc on which `speeds` has something to say. Its other segments keep the car
    /// profile's speed. Of several rows for one segment, the last counts.
    pub fn travel_times(&self, speeds: &Speeds) -> TravelTimes {
        let mut rows: HashMap<_, _> =
            speeds.0.iter().map(|row| (row.nodes, (row, false))).collect();
        let mut times = Vec::new();
        for arc in 0..self.parts.arcs.len() {
            let road = self.road(arc);
            let mut seconds = road.usual_seconds();
            let mut slowest: Option<&SpeedRow> = None;
            for segment in road.segments() {
                let Some((row, is_matched)) = rows.get_mut(&segment.nodes.into()) else { continue };
                *is_matched = true;
                seconds += row.seconds_for(segment.metres) - segment.usual_seconds;
                if slowest.is_none_or(|other| row.kilometres_per_hour < other.kilometres_per_hour) {
                    slowest = Some(row);
                }
            }
            times.extend(slowest.map(|row| TravelTime { arc, seconds, line: row.line }));
        }
        let unmatched = speeds.0.iter().filter(|row| !rows[&row.nodes].1);
        TravelTimes { times, unmatched_lines: unmatched.map(|row| row.line).collect() }
    }
}

impl SpeedRow {
    /// `line` names the row in reports. It is `None` unless the speed is from 0 to 500 km/h.
    pub fn new(line: u64, nodes: (i64, i64), kilometres_per_hour: f64) -> Option<SpeedRow> {
        let is_possible = (0.0..=MOST_KILOMETRES_PER_HOUR).contains(&kilometres_per_hour);
        is_possible.then_some(SpeedRow { line, nodes, kilometres_per_hour })
    }

    fn seconds_for(&self, metres: f64) -> f64 {
        match self.kilometres_per_hour {
            0.0 => f64::INFINITY,
            speed => metres * 3.6 / speed,
        }
    }
}

/// Leaves out the rows, which are secret.
impl fmt::Debug for Speeds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Speeds").finish_non_exhaustive()
    }
}
