//! One leg of a route, as roads and straight spans with their times.
//!
//! The servers tell a drive's whole time, and never that of one road, which would give its weight
//! away. Times within a leg are therefore estimates: its time, shared out as the car profile would.

use hushpath_roads::{Locator, Place, Point, Portion, Road, Segment};
use serde_json::Value;

use super::shape::tenths;
use crate::backend::TimedDrive;

/// One or more drives, end to end.
pub(super) struct RouteLeg<'a> {
    /// A leg that goes nowhere has one, of no length, on the road where it stands.
    pub sections: Vec<Section<'a>>,
    pub seconds: f64,
}

/// A road, or the part of it that is driven.
pub(super) struct Section<'a> {
    pub road: Road<'a>,
    pub metres: f64,
    /// The junction at its end, unless it ends partway along the road.
    pub junction: Option<u32>,
    /// There is at least one.
    pub spans: Vec<Span>,
}

/// A straight line between two neighbouring nodes of OpenStreetMap, or a part of it.
#[derive(Clone, Copy)]
pub(super) struct Span {
    nodes: [i64; 2],
    pub points: [Point; 2],
    metres: f64,
    pub seconds: f64,
}

impl<'a> RouteLeg<'a> {
    pub fn new(locator: &'a Locator, start: Place, drives: &[TimedDrive<'a>]) -> Self {
        let mut sections: Vec<_> = drives.iter().flat_map(Section::all_of).collect();
        if sections.is_empty() {
            sections.extend(Section::standing_at(locator, start));
        }
        RouteLeg { sections, seconds: total_seconds(drives.iter().map(|drive| drive.seconds)) }
    }

    /// A value for each node, or for each span between two.
    pub fn annotation(&self, name: &str) -> Value {
        let spans = joined_spans(&self.sections);
        if name == "nodes" {
            let first = spans.first().map(|span| span.nodes[0]);
            return first.into_iter().chain(spans.iter().map(|span| span.nodes[1])).collect();
        }
        let value = |span: &Span| match name {
            "distance" => span.metres,
            "speed" if span.seconds > 0.0 => tenths(span.metres / span.seconds),
            "speed" => 0.0,
            _ => span.seconds,
        };
        spans.iter().map(|span| (value(span) * 1000.0).round() / 1000.0).collect()
    }
}

impl<'a> Section<'a> {
    fn all_of(timed: &TimedDrive<'a>) -> Vec<Self> {
        let portions = timed.drive.portions().iter().filter(|portion| portion.metres() > 0.0);
        let mut sections: Vec<_> =
            portions.map(|&portion| Section::at_usual_pace(portion)).collect();
        let usual: f64 = sections.iter().flat_map(|it| &it.spans).map(|span| span.seconds).sum();
        for span in sections.iter_mut().flat_map(|section| &mut section.spans) {
            span.seconds *= if usual > 0.0 { timed.seconds / usual } else { 0.0 };
        }
        sections
    }

    fn at_usual_pace(portion: Portion<'a>) -> Self {
        let road = portion.road();
        Section {
            road,
            metres: portion.metres(),
            junction: portion.reaches_junctions()[1].then_some(road.ends()[1]),
            spans: portion.segments().into_iter().map(Span::from).collect(),
        }
    }

    fn standing_at(locator: &'a Locator, place: Place) -> Option<Self> {
        let (road, Segment { nodes, .. }) = locator.road_at(place)?;
        let span = Span { nodes, points: [place.point(); 2], metres: 0.0, seconds: 0.0 };
        Some(Section { road, metres: 0.0, junction: None, spans: vec![span] })
    }
}

impl From<Segment> for Span {
    fn from(Segment { nodes, points, metres, usual_seconds, .. }: Segment) -> Span {
        Span { nodes, points, metres, seconds: usual_seconds }
    }
}

/// It has a point for each of the annotation's nodes, as clients expect.
pub(super) fn line(sections: &[Section]) -> Vec<Point> {
    let spans = joined_spans(sections);
    let first = spans.first().map(|span| span.points[0]);
    first.into_iter().chain(spans.iter().map(|span| span.points[1])).collect()
}

pub(super) fn total_metres(sections: &[Section]) -> f64 {
    tenths(sections.iter().map(|section| section.metres).sum())
}

/// Without the noise of a sum of fractions. No plan times a road more finely.
pub(super) fn total_seconds(parts: impl Iterator<Item = f64>) -> f64 {
    (parts.sum::<f64>() * 1e9).round() / 1e9
}

/// The graph cuts a long segment into several, at junctions that OpenStreetMap does not have.
fn joined_spans(sections: &[Section]) -> Vec<Span> {
    let mut joined: Vec<Span> = Vec::new();
    for &span in sections.iter().flat_map(|section| &section.spans) {
        match joined.last_mut() {
            Some(last) if last.nodes == span.nodes => {
                last.points[1] = span.points[1];
                last.metres += span.metres;
                last.seconds += span.seconds;
            }
            _ => joined.push(span),
        }
    }
    joined
}
