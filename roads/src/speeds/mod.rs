//! From speeds between nodes to the times of arcs.

mod links;

use std::fmt;

use foldhash::HashMap;

use self::links::{Link, Links};
use crate::{Road, RoadMap};

/// Two nodes may stand on one spot, and a row between them must still have a pace.
const LEAST_METRES: f64 = 0.001;

/// The rows of a traffic file.
#[derive(Clone)]
pub struct Speeds(Vec<SpeedRow>);

/// The speed from one node to its neighbour, or along one street to a node further on.
#[derive(Clone, Copy)]
pub struct SpeedRow {
    line: u64,
    nodes: [i64; 2],
    value: Value,
}

#[derive(Clone, Copy)]
enum Value {
    KilometresPerHour(f64),
    Seconds(f64),
}

/// What some speeds mean for a map.
#[non_exhaustive]
pub struct TravelTimes {
    /// One for each arc that has a speed on any of its segments.
    pub times: Vec<TravelTime>,
    /// The lines of the rows whose nodes no one street joins in that direction.
    pub unmatched_lines: Vec<u64>,
    /// The lines of the rows whose travel times mean more than 500 km/h. They count all the same.
    pub too_fast_lines: Vec<u64>,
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

/// What a row says of each segment that it covers.
#[derive(Clone, Copy)]
struct Pace {
    seconds_per_metre: f64,
    line: u64,
}

/// What the segments without a row take, on an arc that has some.
#[derive(Clone, Copy)]
enum Unseen {
    UsualTime,
    SeenPace,
}

impl Speeds {
    /// Speeds with these rows, in their order.
    pub fn new(rows: Vec<SpeedRow>) -> Speeds {
        Speeds(rows)
    }

    /// The rows that have a speed.
    pub fn rows(&self) -> &[SpeedRow] {
        &self.0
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
    /// profile's time. Of several rows for one segment, the last counts, and a row for that very
    /// segment goes before one for a longer stretch.
    pub fn travel_times(&self, speeds: &Speeds) -> TravelTimes {
        self.times(speeds, Unseen::UsualTime)
    }

    /// The same, but an arc's other segments take the pace of those that have a speed. This suits
    /// times that will be combined with others', where a guess of free flow would dilute a jam.
    pub fn travel_times_at_seen_pace(&self, speeds: &Speeds) -> TravelTimes {
        self.times(speeds, Unseen::SeenPace)
    }

    fn times(&self, speeds: &Speeds, unseen: Unseen) -> TravelTimes {
        let links = Links::new(self);
        let mut paces: HashMap<[i64; 2], Pace> = HashMap::default();
        let mut stretches = Vec::new();
        // These can still name the ends of one road, where an end is interpolated.
        let mut others: HashMap<[i64; 2], (&SpeedRow, bool)> = HashMap::default();
        for row in &speeds.0 {
            if let Some(link) = links.find(row.nodes) {
                paces.insert(row.nodes, row.pace(link.metres));
            } else if let Some(stretch) = links.stretch(row.nodes) {
                stretches.push((row.pace(Link::total_metres(&stretch)), stretch));
            } else {
                others.insert(row.nodes, (row, false));
            }
        }
        for (pace, stretch) in stretches.into_iter().rev() {
            for link in stretch {
                paces.entry(link.nodes).or_insert(pace);
            }
        }

        let mut too_fast_lines: Vec<u64> =
            paces.values().filter_map(Pace::line_if_too_fast).collect();
        let mut times = Vec::new();
        for arc in 0..self.parts.arcs.len() {
            let road = self.road(arc);
            let own_row = others.get_mut(&road.ends().map(|end| self.node(end).id));
            let own_pace = own_row.map(|(row, is_matched)| {
                *is_matched = true;
                row.pace(road.segments().map(|segment| segment.metres).sum())
            });
            too_fast_lines.extend(own_pace.as_ref().and_then(Pace::line_if_too_fast));
            let time = time_of(road, unseen, |nodes| own_pace.or(paces.get(&nodes).copied()));
            times.extend(time.map(|(seconds, line)| TravelTime { arc, seconds, line }));
        }
        let is_unmatched = |row: &&SpeedRow| matches!(others.get(&row.nodes), Some((_, false)));
        let unmatched_lines = speeds.0.iter().filter(is_unmatched).map(|row| row.line).collect();
        too_fast_lines.sort_unstable();
        too_fast_lines.dedup();
        TravelTimes { times, unmatched_lines, too_fast_lines }
    }
}

impl Pace {
    fn line_if_too_fast(&self) -> Option<u64> {
        (self.seconds_per_metre < 3.6 / SpeedRow::MOST_KILOMETRES_PER_HOUR).then_some(self.line)
    }
}

/// The seconds of a road and the line of its slowest row, if it has any row.
fn time_of(
    road: Road,
    unseen: Unseen,
    pace_of: impl Fn([i64; 2]) -> Option<Pace>,
) -> Option<(f64, u64)> {
    let mut slowest: Option<Pace> = None;
    let (mut seen_seconds, mut seen_metres) = (0.0, 0.0);
    let (mut unseen_seconds, mut unseen_metres) = (0.0, 0.0);
    for segment in road.segments() {
        let Some(pace) = pace_of(segment.nodes) else {
            unseen_seconds += segment.usual_seconds;
            unseen_metres += segment.metres;
            continue;
        };
        let metres = segment.metres.max(LEAST_METRES);
        seen_seconds += metres * pace.seconds_per_metre;
        seen_metres += metres;
        if slowest.is_none_or(|other| pace.seconds_per_metre > other.seconds_per_metre) {
            slowest = Some(pace);
        }
    }
    let seconds = match unseen {
        Unseen::UsualTime => seen_seconds + unseen_seconds,
        Unseen::SeenPace => seen_seconds * (1.0 + unseen_metres / seen_metres),
    };
    Some((seconds, slowest?.line))
}

impl SpeedRow {
    /// Anything faster is a column of something else, or in another unit.
    pub const MOST_KILOMETRES_PER_HOUR: f64 = 500.0;

    /// `line` names the row in reports. It is `None` unless the speed is from 0 to 500 km/h.
    pub fn new(line: u64, nodes: (i64, i64), kilometres_per_hour: f64) -> Option<SpeedRow> {
        let is_possible = (0.0..=Self::MOST_KILOMETRES_PER_HOUR).contains(&kilometres_per_hour);
        // Dividing by the zero of `-0` would give a time below all others.
        let value = Value::KilometresPerHour(kilometres_per_hour.abs());
        is_possible.then_some(SpeedRow { line, nodes: nodes.into(), value })
    }

    /// A row that gives the time from one node to the other. It is `None` unless that is 0 or more.
    pub fn timed(line: u64, nodes: (i64, i64), seconds: f64) -> Option<SpeedRow> {
        let value = Value::Seconds(seconds);
        (seconds >= 0.0).then_some(SpeedRow { line, nodes: nodes.into(), value })
    }

    /// The line that names it in reports.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The ids of the nodes where travel starts and ends.
    pub fn nodes(&self) -> [i64; 2] {
        self.nodes
    }

    /// `metres` is the length of all that the row covers.
    fn pace(&self, metres: f64) -> Pace {
        let seconds_per_metre = match self.value {
            Value::KilometresPerHour(speed) => 3.6 / speed,
            Value::Seconds(seconds) => seconds / metres.max(LEAST_METRES),
        };
        Pace { seconds_per_metre, line: self.line }
    }
}

impl TravelTime {
    /// The time as a weight with this many decimals, and of one unit at least. `None` is a closure.
    pub fn units(&self, decimals: u32) -> Option<u64> {
        let units = (self.seconds * 10f64.powi(decimals as i32)).round() as u64;
        self.seconds.is_finite().then_some(units.max(1))
    }
}

/// Leaves out the rows, which are secret.
impl fmt::Debug for Speeds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Speeds").finish_non_exhaustive()
    }
}
