//! From where a vehicle was along its drive, to how long it took between each two nodes.

use std::ops::RangeInclusive;

use super::trips::{Accuracy, Sample};
use crate::RoadMap;
use crate::map::Leg;

/// A vehicle that stays at one sample for longer is waiting, and not merely slow.
const WAITING_SECONDS: f64 = 12.0;
/// A wait is spread over this much of the road before it, as a queue is. No fix tells more exactly
/// where it was.
const QUEUE_METRES: f64 = 20.0;
/// This is 250 km/h, and comes of a wrong match.
const MOST_METRES_PER_SECOND: f64 = 70.0;

/// An unbroken way along the roads, with one mark at least.
pub(super) struct Drive {
    pub legs: Vec<Leg>,
    pub marks: Vec<Mark>,
}

/// Where a sample was, from the start of the first leg.
pub(super) struct Mark {
    pub metres: f64,
    pub sample: Sample,
}

/// Going once from a node of OpenStreetMap to its neighbour, or some of the way.
pub(super) struct Pass {
    pub nodes: [i64; 2],
    pub metres: f64,
    pub seconds: f64,
}

/// The part of a drive from a node of OpenStreetMap to its neighbour.
pub(super) struct Span {
    nodes: [i64; 2],
    start: f64,
    end: f64,
}

/// The marks of a drive from one stay to the next. There is one at least.
pub(super) struct Run<'a>(pub &'a [Mark]);

#[derive(Clone, Copy)]
struct Moment {
    metres: f64,
    seconds: f64,
}

/// The moments between which the vehicle kept a steady speed.
struct Timetable(Vec<Moment>);

impl Drive {
    pub fn spans(&self, map: &RoadMap) -> Vec<Span> {
        let segments: Vec<_> =
            self.legs.iter().flat_map(|&leg| map.road_of(leg).segments()).collect();
        let mut spans = Vec::new();
        let mut end = 0.0;
        for parts in segments.chunk_by(|a, b| a.nodes == b.nodes) {
            let start = end;
            end += parts.iter().map(|part| part.metres).sum::<f64>();
            spans.push(Span { nodes: parts[0].nodes, start, end });
        }
        spans
    }

    /// Cuts out where the vehicle hardly advanced for more than `parked_seconds`. This finds the
    /// stays whose fixes scatter too widely to be told before matching.
    pub fn between_stays(&self, accuracy: Accuracy, parked_seconds: f64) -> Vec<Run<'_>> {
        let marks = &self.marks[..];
        let mut runs = Vec::new();
        let mut run_start = 0;
        for (first, mark) in marks.iter().enumerate() {
            let reach = mark.metres + accuracy.stay_radius();
            let last = first + marks[first + 1..].partition_point(|next| next.metres < reach);
            if marks[last].sample.last_seconds - mark.sample.seconds > parked_seconds {
                if run_start < first {
                    runs.push(Run(&marks[run_start..first]));
                }
                run_start = run_start.max(last + 1);
            }
        }
        if run_start < marks.len() {
            runs.push(Run(&marks[run_start..]));
        }
        runs
    }
}

impl Run<'_> {
    /// The metres that are left once `trim` is taken from both ends.
    pub fn without_ends(&self, trim: f64) -> RangeInclusive<f64> {
        self.0[0].metres + trim..=self.0[self.0.len() - 1].metres - trim
    }

    /// The passes that lie wholly between the trimmed ends. With no trim, a part of one counts too.
    pub fn passes(&self, spans: &[Span], trim: f64, accuracy: Accuracy) -> Vec<Pass> {
        let timetable = Timetable::new(self.0, accuracy);
        let (first, last) = self.without_ends(trim).into_inner();
        let ahead = &spans[spans.partition_point(|span| span.end <= first)..];
        let mut passes = Vec::new();
        for span in ahead.iter().take_while(|span| span.start < last) {
            let (from, to) = (first.max(span.start), last.min(span.end));
            let metres = to - from;
            let seconds = timetable.seconds_at(to) - timetable.seconds_at(from);
            // A row names both its nodes, however little of the way between them was timed.
            let names_an_end = trim > 0.0 && (span.start < first || span.end > last);
            if !names_an_end && metres > 0.0 && metres <= seconds * MOST_METRES_PER_SECOND {
                passes.push(Pass { nodes: span.nodes, metres, seconds });
            }
        }
        passes
    }
}

impl Timetable {
    fn new(marks: &[Mark], accuracy: Accuracy) -> Timetable {
        let mut moments = Vec::with_capacity(marks.len());
        for &Mark { metres, sample } in marks {
            moments.push(Moment { metres, seconds: sample.seconds });
            if sample.last_seconds - sample.seconds > WAITING_SECONDS {
                moments.push(Moment { metres, seconds: sample.last_seconds });
            }
        }
        let mut moments = simplified(&moments, 4.0 * accuracy.noise_metres);
        for end in 2..moments.len() {
            let [before, arrival, departure] = [end - 2, end - 1, end].map(|at| moments[at].metres);
            let is_wait = departure - arrival < QUEUE_METRES
                && moments[end].seconds - moments[end - 1].seconds > WAITING_SECONDS;
            if is_wait {
                // A match never backs up, so noise carries a waiting vehicle over its stop line.
                let room = (arrival - before) / 2.0;
                let drift = room.min(2.5 * accuracy.noise_metres);
                moments[end].metres = departure - drift;
                moments[end - 1].metres = (departure - drift - QUEUE_METRES).max(arrival - room);
            }
        }
        Timetable(moments)
    }

    fn seconds_at(&self, metres: f64) -> f64 {
        let next = self.0.partition_point(|moment| moment.metres < metres).min(self.0.len() - 1);
        let [before, after] = [self.0[next.saturating_sub(1)], self.0[next]];
        match after.metres - before.metres {
            ..=0.0 => after.seconds,
            length => {
                before.seconds
                    + (after.seconds - before.seconds) * (metres - before.metres) / length
            }
        }
    }
}

/// Keeps only the moments where the speed changes by more than noise explains, as Douglas and
/// Peucker simplify a line. From fix to fix, the noise would be much of each step.
fn simplified(moments: &[Moment], tolerance: f64) -> Vec<Moment> {
    // Splitting near one end, over and over, would take quadratic time on a long drive.
    const LONGEST_RUN: usize = 256;
    let last = moments.len() - 1;
    let mut ends: Vec<usize> = (0..last).step_by(LONGEST_RUN).chain([last]).rev().collect();
    let mut kept = Vec::new();
    while let Some(first) = ends.pop() {
        let from = moments[first];
        let worst = ends.last().and_then(|&end| {
            let speed = (moments[end].metres - from.metres) / (moments[end].seconds - from.seconds);
            let miss = |at: usize| {
                (from.metres + speed * (moments[at].seconds - from.seconds) - moments[at].metres)
                    .abs()
            };
            (first + 1..end)
                .max_by(|&a, &b| miss(a).total_cmp(&miss(b)))
                .filter(|&at| miss(at) > tolerance)
        });
        match worst {
            Some(worst) => ends.extend([worst, first]),
            None => kept.push(from),
        }
    }
    kept
}
