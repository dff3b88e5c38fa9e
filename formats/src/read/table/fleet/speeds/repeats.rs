//! Several rows for one pair of nodes, as one.

use foldhash::fast::RandomState;
use hushpath_roads::SpeedRow;
use indexmap::IndexMap;

use crate::Warning;
use crate::warning::Occurrences;

/// What one row says of its road.
#[derive(Clone, Copy)]
pub(super) enum Value {
    KilometresPerHour(f64),
    Seconds(f64),
    Closed,
}

/// The rows so far, by their nodes.
#[derive(Default)]
pub(super) struct Repeats {
    roads: IndexMap<(i64, i64), Sums, RandomState>,
    repeated: Occurrences,
}

struct Sums {
    line: u64,
    last: Value,
    moving: u32,
    standing: u32,
    /// Seconds, or for speeds the hours that a kilometre takes.
    time: f64,
    is_closed: bool,
}

impl Value {
    /// `None` if it is out of range.
    pub fn row(self, line: u64, nodes: (i64, i64)) -> Option<SpeedRow> {
        match self {
            Value::KilometresPerHour(speed) => SpeedRow::new(line, nodes, speed),
            Value::Seconds(seconds) => SpeedRow::timed(line, nodes, seconds),
            Value::Closed => SpeedRow::new(line, nodes, 0.0),
        }
    }
}

impl Repeats {
    pub const BYTES_A_ROAD: u64 = 200;

    pub fn len(&self) -> usize {
        self.roads.len()
    }

    pub fn add(&mut self, line: u64, nodes: (i64, i64), value: Value) {
        let fresh = Sums { line, last: value, moving: 0, standing: 0, time: 0.0, is_closed: false };
        let sums = self.roads.entry(nodes).or_insert(fresh);
        if sums.line != line {
            self.repeated.add(line);
        }
        sums.last = value;
        match value {
            Value::Closed => sums.is_closed = true,
            Value::KilometresPerHour(0.0) => sums.standing += 1,
            Value::KilometresPerHour(speed) => sums.add_time(1.0 / speed),
            Value::Seconds(seconds) => sums.add_time(seconds),
        }
    }

    pub fn warning(&self, are_averaged: bool) -> Option<Warning> {
        self.repeated.warning(|count, line| Warning::RepeatedSpeeds { count, line, are_averaged })
    }

    /// One row for each pair of nodes. Among readings, standstills alone say nothing of a road.
    pub fn averages(&self, are_readings: bool, warnings: &mut Vec<Warning>) -> Vec<SpeedRow> {
        let (mut standstills, mut closures) = <(Occurrences, Occurrences)>::default();
        let mut rows = Vec::with_capacity(self.roads.len());
        for (&nodes, sums) in &self.roads {
            let has_only_zeros = sums.moving == 0 && !sums.is_closed;
            if has_only_zeros && are_readings {
                standstills.add(sums.line);
                continue;
            }
            if has_only_zeros {
                closures.add(sums.line);
            }
            rows.extend(sums.average().row(sums.line, nodes));
        }
        warnings.extend(self.warning(true));
        warnings.extend(standstills.warning(|count, line| Warning::Standstills { count, line }));
        warnings.extend(closures.warning(|count, line| Warning::ClosedByZero { count, line }));
        rows
    }
}

impl Sums {
    fn add_time(&mut self, time: f64) {
        self.moving += 1;
        self.time += time;
    }

    /// A standstill lasts as long as the average other reading, and covers no ground.
    fn average(&self) -> Value {
        let moving = f64::from(self.moving);
        let share_moving = moving / (moving + f64::from(self.standing));
        match self.last {
            _ if self.is_closed || self.moving == 0 => Value::Closed,
            last if self.moving + self.standing == 1 => last,
            Value::Seconds(_) => Value::Seconds(self.time / moving),
            _ => Value::KilometresPerHour(
                (share_moving * moving / self.time).min(SpeedRow::MOST_KILOMETRES_PER_HOUR),
            ),
        }
    }
}
