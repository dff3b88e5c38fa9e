//! Turn-by-turn steps, from the public names and shapes of a route's roads.

use hushpath_roads::{Point, Road, RoadClass, RoadMap};
use serde_json::{Value, json};

use super::leg::{Section, line, total_metres};
use super::shape::{Encoding, tenths};

/// Keeping to one street needs a word only where it turns by this many degrees at a junction.
const NOTABLE_TURN: i32 = 50;

/// Where one step gives way to the next. A leg has nothing before its first, or after its last.
#[derive(Clone, Copy)]
struct Turn<'a> {
    point: Point,
    before: Option<&'a Section<'a>>,
    after: Option<&'a Section<'a>>,
}

pub(super) fn describe(map: &RoadMap, sections: &[Section], encoding: Encoding) -> Vec<Value> {
    let Some(first) = sections.first() else { return Vec::new() };
    let mut groups: Vec<_> = sections.chunk_by(|a, b| !needs_a_word(map, a, b)).collect();
    // Each leg arrives by a step without roads.
    groups.push(&[]);

    let mut steps = Vec::new();
    let mut turn = Turn { point: first.spans[0].points[0], before: None, after: None };
    for (place, group) in groups.iter().enumerate() {
        let mut points = line(group);
        points.resize(points.len().max(2), turn.point);
        turn.after = group.first();
        let kind = match place {
            0 => "depart",
            _ => turn.kind(),
        };
        let mut maneuver = turn.maneuver(kind);
        let road = turn.after.or(turn.before).unwrap_or(first).road;
        let mut named = road;
        if kind == "roundabout" {
            maneuver["exit"] = json!(exits_passed(map, group));
            named = groups[place + 1].first().map_or(road, |exit| exit.road);
        }
        let spans = group.iter().flat_map(|section| &section.spans);
        let seconds = tenths(spans.map(|span| span.seconds).sum());
        let mut step = json!({
            "name": named.name(),
            "distance": total_metres(group),
            "duration": seconds,
            "weight": seconds,
            "geometry": encoding.full(&points),
            "mode": if is_ferry(road) { "ferry" } else { "driving" },
            "driving_side": "right",
            "maneuver": maneuver,
            "intersections": [turn.intersection()],
        });
        if !named.number().is_empty() {
            step["ref"] = json!(named.number());
        }
        steps.push(step);
        turn = Turn { point: points[points.len() - 1], before: group.last(), after: None };
    }
    steps
}

/// The two streets that are followed furthest, in the order of travel.
pub(super) fn summary(sections: &[Section]) -> String {
    let mut streets: Vec<(&str, f64)> = Vec::new();
    for section in sections.iter().filter(|section| !section.road.name().is_empty()) {
        match streets.iter_mut().find(|(name, _)| *name == section.road.name()) {
            Some((_, length)) => *length += section.metres,
            None => streets.push((section.road.name(), section.metres)),
        }
    }
    let mut lengths: Vec<_> = streets.iter().map(|&(_, length)| length).collect();
    lengths.sort_unstable_by(f64::total_cmp);
    let second_longest = lengths.iter().rev().nth(1).copied().unwrap_or(0.0);
    let longest = streets.into_iter().filter(|&(_, length)| length >= second_longest).take(2);
    longest.map(|(name, _)| name).collect::<Vec<_>>().join(", ")
}

fn needs_a_word(map: &RoadMap, before: &Section, after: &Section) -> bool {
    if before.road.is_roundabout() || after.road.is_roundabout() {
        return before.road.is_roundabout() != after.road.is_roundabout();
    }
    let came_from = before.road.ends()[0];
    let has_choice = before.junction.is_some_and(|junction| {
        map.roads_from(junction).filter(|road| road.ends()[1] != came_from).count() > 1
    });
    let turns_back = after.road.ends()[1] == came_from;
    !is_same_street(before.road, after.road)
        || (has_choice || turns_back) && angle(before, after).abs() >= NOTABLE_TURN
}

fn is_same_street(before: Road, after: Road) -> bool {
    before.name() == after.name()
        && before.number() == after.number()
        && is_ferry(before) == is_ferry(after)
}

fn is_ferry(road: Road) -> bool {
    road.class() == RoadClass::Ferry
}

/// The ways out of a roundabout along these sections of it, the last included.
fn exits_passed(map: &RoadMap, sections: &[Section]) -> usize {
    let has_exit = |junction: &u32| map.roads_from(*junction).any(|road| !road.is_roundabout());
    sections.iter().filter_map(|section| section.junction).filter(has_exit).count().max(1)
}

impl Turn<'_> {
    fn kind(self) -> &'static str {
        let Some((before, after)) = self.before.zip(self.after) else { return "arrive" };
        if after.road.is_roundabout() {
            "roundabout"
        } else if before.road.is_roundabout() {
            "exit roundabout"
        } else if is_ferry(before.road) != is_ferry(after.road) {
            "notification"
        } else if is_same_street(before.road, after.road) {
            "continue"
        } else if modifier(angle(before, after)) == "straight" {
            "new name"
        } else {
            "turn"
        }
    }

    fn maneuver(self, kind: &str) -> Value {
        let mut maneuver = json!({
            "type": kind,
            "location": self.point.degrees(),
            "bearing_before": self.before.map_or(0, last_bearing),
            "bearing_after": self.after.map_or(0, first_bearing),
        });
        if let Some((before, after)) = self.before.zip(self.after) {
            maneuver["modifier"] = json!(modifier(angle(before, after)));
        }
        maneuver
    }

    /// It has the route's own two roads, and no others.
    fn intersection(self) -> Value {
        let mut intersection = json!({ "location": self.point.degrees() });
        let back = self.before.map(|before| ((last_bearing(before) + 180) % 360, "in"));
        let onward = self.after.map(|after| (first_bearing(after), "out"));
        let mut arms: Vec<_> = back.into_iter().chain(onward).collect();
        arms.sort_unstable();
        for (place, (_, key)) in arms.iter().enumerate() {
            intersection[key] = json!(place);
        }
        intersection["bearings"] = arms.iter().map(|&(bearing, _)| bearing).collect();
        intersection["entry"] =
            arms.iter().map(|&(_, key)| key == "out" || arms.len() == 1).collect();
        intersection
    }
}

/// Degrees to the right, from -180 to 179.
fn angle(before: &Section, after: &Section) -> i32 {
    (first_bearing(after) - last_bearing(before) + 180).rem_euclid(360) - 180
}

fn modifier(angle: i32) -> &'static str {
    match angle {
        -170..=-121 => "sharp left",
        -120..=-51 => "left",
        -50..=-21 => "slight left",
        -20..=20 => "straight",
        21..=50 => "slight right",
        51..=120 => "right",
        121..=170 => "sharp right",
        _ => "uturn",
    }
}

fn first_bearing(section: &Section) -> i32 {
    bearings(section).next().unwrap_or(0)
}

fn last_bearing(section: &Section) -> i32 {
    bearings(section).last().unwrap_or(0)
}

/// Of each span that has one, in degrees clockwise from north.
fn bearings(section: &Section) -> impl Iterator<Item = i32> {
    let ends = section.spans.iter().map(|span| span.points).filter(|[from, to]| from != to);
    ends.map(|[from, to]| from.bearing_to(to).round() as i32 % 360)
}
