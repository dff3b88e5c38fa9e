//! The route service.

use hushpath_roads::RoadMap;
use serde_json::{Map, Value, json};

use super::leg::{RouteLeg, line, total_metres, total_seconds};
use super::parameters::{Parameters, malformed, unsupported};
use super::shape::{Encoding, tenths};
use super::steps;
use super::waypoints::Coordinates;
use crate::backend::{Backend, Turning};
use crate::fault::{Code, Fault};

const ANNOTATIONS: [&str; 6] = ["nodes", "distance", "duration", "weight", "speed", "datasources"];
/// Which owner a time came from is not to be known.
const KNOWN_ANNOTATIONS: &[&str] = ANNOTATIONS.split_at(5).0;

/// What the answer is to hold.
struct Wanted {
    turning: Turning,
    steps: bool,
    annotations: Vec<&'static str>,
    encoding: Encoding,
    overview: &'static str,
    /// The positions of the coordinates that begin and end legs.
    stops: Vec<usize>,
}

pub(super) fn answer(
    backend: &Backend,
    coordinates: Coordinates,
    parameters: Parameters,
) -> Result<Value, Fault> {
    let count = coordinates.points.len();
    let wanted = Wanted::read(parameters, count)?;
    let waypoints = coordinates.locate((1..count).map(|next| [next - 1, next]))?;
    let route = backend.route(&waypoints.places, wanted.turning)?;
    let drives: Vec<_> = route
        .drives
        .into_iter()
        .collect::<Option<_>>()
        .ok_or_else(|| Code::NoRoute.because("no route leads through these places"))?;

    let mut legs = Vec::new();
    let mut whole_line = Vec::new();
    let mut metres = 0.0;
    for (&from, &to) in wanted.stops.iter().zip(&wanted.stops[1..]) {
        let leg = RouteLeg::new(backend.locator(), waypoints.places[from], &drives[from..to]);
        legs.push(wanted.describe(&backend.roads, &leg));
        whole_line.extend(line(&leg.sections));
        metres += total_metres(&leg.sections);
    }
    // Each leg starts where the last one ended, and a line needs two points.
    whole_line.dedup();
    whole_line.resize(whole_line.len().max(2), waypoints.places[0].point());
    let mut whole = totals(tenths(metres), total_seconds(drives.iter().map(|drive| drive.seconds)));
    whole["weight_name"] = json!("duration");
    whole["legs"] = legs.into();
    match wanted.overview {
        "simplified" => whole["geometry"] = wanted.encoding.simplified(&whole_line),
        "full" => whole["geometry"] = wanted.encoding.full(&whole_line),
        _ => {}
    }

    let has_estimates =
        wanted.steps || wanted.annotations.iter().any(|name| !["nodes", "distance"].contains(name));
    let mut answer = json!({ "hushpath": {
        "servers_saw": route.disclosure,
        "times_within_legs_are_estimates": has_estimates,
        "warnings": waypoints.warnings().chain(route.disclosure.warning()).chain(route.warning).collect::<Vec<_>>(),
    } });
    answer["routes"] = vec![whole].into();
    waypoints.list(&mut answer, "waypoints", &wanted.stops);
    Ok(answer)
}

fn totals(metres: f64, seconds: f64) -> Value {
    json!({ "distance": metres, "duration": seconds, "weight": seconds })
}

impl Wanted {
    fn read(mut parameters: Parameters, count: usize) -> Result<Wanted, Fault> {
        // OSRM promises no alternative either.
        let alternatives = parameters.take("alternatives").map(|value| value.to_ascii_lowercase());
        if alternatives
            .is_some_and(|value| value.parse::<bool>().is_err() && value.parse::<u32>().is_err())
        {
            return Err(malformed("alternatives", "true, false or a number"));
        }
        let turning = match parameters.choice("continue_straight", &["default", "false", "true"])? {
            "false" => Turning::AnyWay,
            _ => Turning::Onward,
        };
        let wanted = Wanted {
            turning,
            steps: parameters.is_on("steps")?,
            annotations: parameters.set_of("annotations", &ANNOTATIONS, KNOWN_ANNOTATIONS)?,
            encoding: Encoding::take(&mut parameters)?,
            overview: parameters.choice("overview", &["simplified", "full", "false", "by_legs"])?,
            stops: parameters.positions("waypoints", count)?,
        };
        parameters.finish()?;
        wanted.check(count).map(|()| wanted)
    }

    fn check(&self, count: usize) -> Result<(), Fault> {
        let has_both_ends =
            self.stops.first() == Some(&0) && self.stops.last() == Some(&(count - 1));
        if count < 2 {
            Err(Code::InvalidOptions.because("a route needs at least two coordinates"))
        } else if self.annotations.contains(&"datasources") {
            Err(unsupported("annotations=datasources"))
        } else if !has_both_ends || !self.stops.is_sorted_by(|a, b| a < b) {
            Err(Code::InvalidValue
                .because("waypoints must ascend from the first coordinate to the last"))
        } else {
            Ok(())
        }
    }

    fn describe(&self, roads: &RoadMap, leg: &RouteLeg) -> Value {
        let mut described = totals(total_metres(&leg.sections), leg.seconds);
        described["summary"] = json!("");
        described["steps"] = json!([]);
        if self.steps {
            described["summary"] = json!(steps::summary(&leg.sections));
            described["steps"] = steps::describe(roads, &leg.sections, self.encoding).into();
        }
        if self.overview == "by_legs" {
            described["geometry"] = self.encoding.full(&line(&leg.sections));
        }
        if !self.annotations.is_empty() {
            let annotation = |&name: &&str| (name.to_owned(), leg.annotation(name));
            described["annotation"] =
                self.annotations.iter().map(annotation).collect::<Map<_, _>>().into();
        }
        described
    }
}
