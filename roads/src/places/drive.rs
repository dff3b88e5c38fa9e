//! The way from one place to another, as whole roads and parts of roads.

use std::fmt;

use super::place::Spot;
use super::{Locator, Offset, Place, Side};
use crate::{Measure, Point, Road, Segment};

/// A way between two places.
#[derive(Clone)]
pub struct Drive<'a> {
    start: Point,
    portions: Vec<Portion<'a>>,
}

/// A road, or the part of one at the start or the end of a drive.
#[derive(Clone, Copy)]
pub struct Portion<'a> {
    road: Road<'a>,
    /// The shares of the road's length at which it starts and ends, unless that is at a junction.
    cuts: [Option<f64>; 2],
}

impl Locator {
    /// The way between two places that takes no whole arc, if there is one: along their one road, or
    /// through the junction between their two. The graph may not know of it.
    pub(super) fn direct(&self, source: Place, target: Place) -> Option<Drive<'_>> {
        let parts = &self.roads.parts;
        let mut ways: Vec<Vec<Portion>> = Vec::new();
        if source.junction().is_some() && source.spot == target.spot {
            ways.push(Vec::new());
        }
        for (onto, to) in target.legs() {
            if source.spot == Spot::Junction(parts.ends(onto)[0]) {
                ways.push(vec![self.portion_at(Side::Target, onto, to)]);
            }
        }
        for (leg, from) in source.legs() {
            let junction = parts.ends(leg)[1];
            let first = self.portion_at(Side::Source, leg, from);
            if target.spot == Spot::Junction(junction) {
                ways.push(vec![first]);
            }
            for (onto, to) in target.legs() {
                let may_turn = || {
                    let after = self.leg_anchors(leg).after;
                    after.is_some_and(|vertex| self.arcs_along(vertex, onto).next().is_some())
                };
                if onto == leg && from <= to {
                    ways.push(vec![Portion::new(first.road, [Some(from), Some(to)])]);
                } else if parts.ends(onto)[0] == junction && may_turn() {
                    ways.push(vec![first, self.portion_at(Side::Target, onto, to)]);
                }
            }
        }
        let measure = self.divisible_measure().unwrap_or(Measure::Metres);
        let drives = ways.into_iter().map(|portions| Drive { start: source.point, portions });
        drives.min_by(|a, b| a.weight(measure).total_cmp(&b.weight(measure)))
    }

    /// The way that leaves `source` by the first offset, follows the arcs, and ends by the second.
    pub(super) fn drive(&self, source: Place, offsets: [Offset; 2], arcs: &[u32]) -> Drive<'_> {
        let end = |side: Side| {
            let (leg, share) = offsets[side as usize].along?;
            Some(self.portion_at(side, leg, share))
        };
        let whole = arcs.iter().map(|&arc| Portion::new(self.roads.road(arc as usize), [None; 2]));
        let portions = end(Side::Source).into_iter().chain(whole).chain(end(Side::Target));
        Drive { start: source.point, portions: portions.collect() }
    }
}

impl<'a> Drive<'a> {
    /// Its roads in the order of travel. It has none if it starts and ends at one junction.
    pub fn portions(&self) -> &[Portion<'a>] {
        &self.portions
    }

    /// Its line. That needs two points, so a lone one is there twice.
    pub fn points(&self) -> Vec<Point> {
        let segments = self.portions.iter().flat_map(|portion| portion.segments());
        let mut points = vec![self.start];
        points.extend(segments.map(|segment| segment.points[1]));
        points.dedup();
        points.resize(points.len().max(2), self.start);
        points
    }

    /// Its length. It is summed in whole tenths, and so prints with one decimal.
    pub fn metres(&self) -> f64 {
        let decimetres = self.portions.iter().map(|portion| (portion.metres() * 10.0).round());
        decimetres.fold(0.0, |sum, decimetres| sum + decimetres) / 10.0
    }

    /// What it weighs when nothing is known of traffic.
    pub fn weight(&self, measure: Measure) -> f64 {
        self.portions.iter().fold(0.0, |sum, portion| sum + portion.weight(measure))
    }
}

impl<'a> Portion<'a> {
    pub(super) fn new(road: Road<'a>, cuts: [Option<f64>; 2]) -> Self {
        Portion { road, cuts }
    }

    /// The road that it is, or is a part of.
    pub fn road(self) -> Road<'a> {
        self.road
    }

    /// Whether it starts at its road's first junction, and whether it ends at the last.
    pub fn reaches_junctions(self) -> [bool; 2] {
        self.cuts.map(|cut| cut.is_none())
    }

    /// Its length, in whole tenths of a metre.
    pub fn metres(self) -> f64 {
        let [from, to] = self.shares();
        ((to - from) * f64::from(self.road.decimetres())).round() / 10.0
    }

    /// The time that the car profile gives it, with the delays of the junctions that it reaches.
    pub fn usual_seconds(self) -> f64 {
        let [from, to] = self.shares();
        let [start_delay, end_delay] = self.delay_seconds();
        start_delay + (to - from) * self.road.driving_seconds() + end_delay
    }

    /// Its straight parts in the order of travel, cut where it is. It has at least one.
    pub fn segments(self) -> Vec<Segment> {
        let mut segments: Vec<_> = self.road.segments().collect();
        if self.cuts == [None; 2] {
            return segments;
        }
        let length: f64 = segments.iter().map(|segment| segment.metres).sum();
        let [from, to] = self.shares().map(|share| share * length);
        let mut start = 0.0;
        let mut spans = Vec::with_capacity(segments.len());
        for segment in &mut segments {
            let Segment { points: [first, last], metres, .. } = *segment;
            let share =
                |at: f64| if metres > 0.0 { ((at - start) / metres).clamp(0.0, 1.0) } else { 0.0 };
            segment.points = [from, to].map(|at| first.towards(last, share(at)));
            segment.metres *= share(to) - share(from);
            segment.usual_seconds = segment.metres / self.road.usual_metres_per_second();
            start += metres;
            spans.push(start);
        }
        let last = spans.partition_point(|&end| end < to).min(spans.len() - 1);
        let first = spans.partition_point(|&end| end <= from).min(last);
        let [start_delay, end_delay] = self.delay_seconds();
        segments[first].usual_seconds += start_delay;
        segments[last].usual_seconds += end_delay;
        segments[first..=last].to_vec()
    }

    pub(super) fn weight(self, measure: Measure) -> f64 {
        if measure == Measure::Seconds { self.usual_seconds() } else { self.metres() }
    }

    fn shares(self) -> [f64; 2] {
        [self.cuts[0].unwrap_or(0.0), self.cuts[1].unwrap_or(1.0)]
    }

    fn delay_seconds(self) -> [f64; 2] {
        let delays = self.road.delay_seconds();
        [0, 1].map(|end| if self.cuts[end].is_none() { delays[end] } else { 0.0 })
    }
}

/// Leaves out the roads, which may be secret.
impl fmt::Debug for Drive<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Drive").finish_non_exhaustive()
    }
}

/// Likewise.
impl fmt::Debug for Portion<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Portion").finish_non_exhaustive()
    }
}
