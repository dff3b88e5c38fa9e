//! Turn-by-turn steps, from the public names and shapes of a route's roads.

use geo::{Bearing, Haversine};
use hushpath_roads::{Node, Road, RoadClass, RoadMap};
use serde_json::{Value, json};

use super::shape::{Encoding, tenths};

/// Keeping to one street needs a word only where it turns by this many degrees at a junction.
const NOTABLE_TURN: i32 = 50;

/// A road of a route, with an estimate of its time.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    pub road: Road<'a>,
    pub seconds: f64,
}

/// Where one step gives way to the next. A leg has nothing before its first, or after its last.
#[derive(Clone, Copy)]
struct Turn<'a> {
    node: Node,
    before: Option<Road<'a>>,
    after: Option<Road<'a>>,
}

pub(super) fn describe(
    map: &RoadMap,
    start: Node,
    stretches: &[Stretch],
    encoding: Encoding,
) -> Vec<Value> {
    let mut groups: Vec<_> =
        stretches.chunk_by(|a, b| !needs_a_word(map, a.road, b.road)).collect();
    // Even a leg that goes nowhere departs, and then each leg arrives by a step without roads.
    groups.resize(groups.len().max(1) + 1, &[]);

    let mut steps = Vec::new();
    let mut turn = Turn { node: start, before: None, after: None };
    for (place, group) in groups.iter().enumerate() {
        let roads = || group.iter().map(|stretch| stretch.road);
        let nodes = Road::path(turn.node, roads());
        turn.after = roads().next();
        let kind = match place {
            0 => "depart",
            _ => turn.kind(),
        };
        let mut maneuver = turn.maneuver(kind);
        let mut named = turn.after.or(turn.before);
        if kind == "roundabout" {
            maneuver["exit"] = json!(exits_passed(map, group));
            named = groups[place + 1].first().map(|exit| exit.road).or(named);
        }
        let seconds = tenths(group.iter().map(|stretch| stretch.seconds).sum());
        let mut step = json!({
            "name": named.map_or("", Road::name),
            "distance": Road::total_metres(roads()),
            "duration": seconds,
            "weight": seconds,
            "geometry": encoding.full(&nodes),
            "mode": if turn.after.or(turn.before).is_some_and(is_ferry) { "ferry" } else { "driving" },
            "driving_side": "right",
            "maneuver": maneuver,
            "intersections": [turn.intersection()],
        });
        if let Some(number) = named.map(Road::number).filter(|number| !number.is_empty()) {
            step["ref"] = json!(number);
        }
        steps.push(step);
        turn = Turn { node: nodes[nodes.len() - 1], before: roads().next_back(), after: None };
    }
    steps
}

/// The two streets that are followed furthest, in the order of travel.
pub(super) fn summary(stretches: &[Stretch]) -> String {
    let mut streets: Vec<(&str, u32)> = Vec::new();
    for road in stretches.iter().map(|stretch| stretch.road).filter(|road| !road.name().is_empty())
    {
        match streets.iter_mut().find(|(name, _)| *name == road.name()) {
            Some((_, length)) => *length = length.saturating_add(road.decimetres()),
            None => streets.push((road.name(), road.decimetres())),
        }
    }
    let mut lengths: Vec<_> = streets.iter().map(|&(_, length)| length).collect();
    lengths.sort_unstable();
    let second_longest = lengths.iter().rev().nth(1).copied().unwrap_or(0);
    let longest = streets.into_iter().filter(|&(_, length)| length >= second_longest).take(2);
    longest.map(|(name, _)| name).collect::<Vec<_>>().join(", ")
}

fn needs_a_word(map: &RoadMap, before: Road, after: Road) -> bool {
    if before.is_roundabout() || after.is_roundabout() {
        return before.is_roundabout() != after.is_roundabout();
    }
    let [came_from, junction] = before.ends();
    let has_choice =
        map.roads_from(junction).filter(|road| road.ends()[1] != came_from).count() > 1;
    let turns_back = after.ends()[1] == came_from;
    !is_same_street(before, after)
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

/// The ways out of a roundabout along these stretches of it, the last included.
fn exits_passed(map: &RoadMap, stretches: &[Stretch]) -> usize {
    let has_exit = |junction: &u32| map.roads_from(*junction).any(|road| !road.is_roundabout());
    stretches.iter().map(|stretch| stretch.road.ends()[1]).filter(has_exit).count().max(1)
}

impl Turn<'_> {
    fn kind(self) -> &'static str {
        let Some((before, after)) = self.before.zip(self.after) else { return "arrive" };
        if after.is_roundabout() {
            "roundabout"
        } else if before.is_roundabout() {
            "exit roundabout"
        } else if is_ferry(before) != is_ferry(after) {
            "notification"
        } else if is_same_street(before, after) {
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
            "location": self.node.point.degrees(),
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
        let mut intersection = json!({ "location": self.node.point.degrees() });
        let back = self.before.map(|road| ((last_bearing(road) + 180) % 360, "in"));
        let onward = self.after.map(|road| (first_bearing(road), "out"));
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
fn angle(before: Road, after: Road) -> i32 {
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

fn first_bearing(road: Road) -> i32 {
    bearings(road).next().unwrap_or(0)
}

fn last_bearing(road: Road) -> i32 {
    bearings(road).last().unwrap_or(0)
}

/// Of each segment, in degrees clockwise from north.
fn bearings(road: Road) -> impl Iterator<Item = i32> {
    road.nodes().zip(road.nodes().skip(1)).map(|(from, to)| {
        let bearing: f64 =
            Haversine.bearing(from.point.degrees().into(), to.point.degrees().into());
        (bearing.round() as i32).rem_euclid(360)
    })
}
