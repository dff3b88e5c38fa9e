//! The coordinates of a request on the map, under the options that all services have.

use std::fmt::Display;

use hushpath_roads::{Point, RoadMap, Snap};
use serde_json::{Value, json};

use super::call::Service;
use super::parameters::{Parameters, malformed, unsupported};
use super::shape::tenths;
use crate::fault::{Code, Fault};

pub(super) struct Waypoints<'a> {
    pub roads: &'a RoadMap,
    pub points: Vec<Point>,
    pub snaps: Vec<Snap>,
    /// In metres.
    pub radiuses: Vec<f64>,
    are_skipped: bool,
    has_hints: bool,
}

impl<'a> Waypoints<'a> {
    pub fn new(
        roads: &'a RoadMap,
        points: Vec<Point>,
        parameters: &mut Parameters,
        service: Service,
    ) -> Result<Self, Fault> {
        refuse_what_limits_roads(parameters, points.len())?;
        let asks_for_any = parameters.choice("snapping", &["default", "any"])? == "any";
        let takes_any = asks_for_any || matches!(service, Service::Nearest);
        let radiuses = parameters.for_each_coordinate("radiuses", points.len())?;
        let radiuses = radiuses.iter().map(|text| radius(text)).collect::<Result<Vec<_>, _>>()?;

        let mut snaps = Vec::new();
        for (number, (&point, &radius)) in points.iter().zip(&radiuses).enumerate() {
            let snap = if takes_any { roads.snap_to_any(point) } else { roads.snap(point) };
            if snap.metres_to_road > radius {
                return Err(no_segment(number, format!("no usable road is within {radius} m")));
            }
            snaps.push(snap);
        }
        let are_skipped = parameters.is_on("skip_waypoints")?;
        let has_hints = parameters.choice("generate_hints", &["true", "false"])? == "true";
        Ok(Waypoints { roads, points, snaps, radiuses, are_skipped, has_hints })
    }

    pub fn vertices(&self, positions: &[usize]) -> Vec<u32> {
        positions.iter().map(|&position| self.snaps[position].vertex).collect()
    }

    /// Puts the waypoints at these positions into `answer`.
    pub fn list(&self, answer: &mut Value, key: &str, positions: &[usize]) {
        let describe = |&at: &usize| {
            let mut waypoint = self.describe(self.snaps[at]);
            if let Some(warning) = self.snaps[at].warning(self.points[at]) {
                waypoint["warning"] = json!(warning);
            }
            waypoint
        };
        self.put(answer, key, positions.iter().map(describe).collect());
    }

    pub fn put(&self, answer: &mut Value, key: &str, described: Vec<Value>) {
        if !self.are_skipped {
            answer[key] = described.into();
        }
    }

    pub fn describe(&self, snap: Snap) -> Value {
        let mut names = self.roads.roads_from(snap.vertex).map(|road| road.name());
        let mut waypoint = json!({
            "location": self.roads.node(snap.vertex).point.degrees(),
            "name": names.find(|name| !name.is_empty()).unwrap_or_default(),
            "distance": tenths(snap.metres),
        });
        if self.has_hints {
            waypoint["hint"] = json!("");
        }
        waypoint
    }

    pub fn warnings(&self) -> Vec<String> {
        let snapped = self.points.iter().zip(&self.snaps);
        snapped.filter_map(|(&point, snap)| snap.warning(point)).collect()
    }
}

/// VROOM and other clients read the coordinate's number from after these very words.
fn no_segment(number: usize, cause: impl Display) -> Fault {
    Code::NoSegment
        .because(format!("Could not find a matching segment for coordinate {number}: {cause}"))
}

/// Clients send these with their defaults as a matter of course, and only then can they be met.
fn refuse_what_limits_roads(parameters: &mut Parameters, count: usize) -> Result<(), Fault> {
    // A hint only ever saves work.
    parameters.take("hints");
    let is_any_bearing = |bearing: &String| bearing.is_empty() || bearing.ends_with(",180");
    if !parameters.for_each_coordinate("bearings", count)?.iter().all(is_any_bearing) {
        return Err(unsupported("bearings"));
    }
    let is_any_side = |side: &String| side.is_empty() || side == "unrestricted";
    if !parameters.for_each_coordinate("approaches", count)?.iter().all(is_any_side) {
        return Err(unsupported("approaches"));
    }
    match parameters.take("exclude").as_deref() {
        None | Some("none") => Ok(()),
        Some(_) => Err(unsupported("exclude")),
    }
}

fn radius(text: &str) -> Result<f64, Fault> {
    match text {
        "" | "unlimited" => Ok(f64::INFINITY),
        _ => {
            let metres = text.parse().ok().filter(|&metres| metres >= 0.0);
            metres.ok_or_else(|| malformed("radiuses", "metres from 0 on, or unlimited"))
        }
    }
}
