//! The route service.
//!
//! The servers tell a route's whole time, and never that of one road, which would give its weight
//! away. Times within a leg are therefore estimates: its time, shared out as the car profile would.

use hushpath_roads::{Node, Road, RoadMap};
use hushpath_service::Route;
use serde_json::{Map, Value, json};

use super::parameters::{Parameters, malformed, unsupported};
use super::shape::{Encoding, tenths};
use super::steps::{self, Stretch};
use super::waypoints::Waypoints;
use crate::backend::Backend;
use crate::fault::{Code, Fault};

const ANNOTATIONS: [&str; 6] = ["nodes", "distance", "duration", "weight", "speed", "datasources"];
/// Which owner a time came from is not to be known.
const KNOWN_ANNOTATIONS: &[&str] = ANNOTATIONS.split_at(5).0;

/// What the answer is to hold.
struct Wanted {
    steps: bool,
    annotations: Vec<&'static str>,
    encoding: Encoding,
    overview: &'static str,
    /// The positions of the coordinates that begin and end legs.
    stops: Vec<usize>,
}

/// One or more of the servers' routes, end to end.
struct Journey<'a> {
    start: Node,
    stretches: Vec<Stretch<'a>>,
    seconds: f64,
}

pub(super) fn answer(
    backend: &Backend,
    waypoints: &Waypoints,
    parameters: Parameters,
) -> Result<Value, Fault> {
    let count = waypoints.points.len();
    let wanted = Wanted::read(parameters, count)?;
    let (routes, disclosure) = backend.routes(&waypoints.vertices(&Vec::from_iter(0..count)))?;
    let routes: Vec<_> = routes
        .into_iter()
        .collect::<Option<_>>()
        .ok_or_else(|| Code::NoRoute.because("no route leads through these places"))?;

    let leg = |ends: &[usize]| {
        wanted.leg(&backend.roads, &Journey::new(backend, &routes[ends[0]..ends[1]]))
    };
    let whole = Journey::new(backend, &routes);
    let mut route = whole.totals();
    route["weight_name"] = json!("duration");
    route["legs"] = wanted.stops.windows(2).map(leg).collect();
    match wanted.overview {
        "simplified" => route["geometry"] = wanted.encoding.simplified(&whole.nodes()),
        "full" => route["geometry"] = wanted.encoding.full(&whole.nodes()),
        _ => {}
    }

    let has_estimates =
        wanted.steps || wanted.annotations.iter().any(|name| !["nodes", "distance"].contains(name));
    let about =
        json!({ "servers_saw": disclosure, "times_within_legs_are_estimates": has_estimates });
    let mut answer = json!({ "routes": [route], "hushpath": about });
    waypoints.list(&mut answer, "waypoints", &wanted.stops);
    Ok(answer)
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
        if parameters.choice("continue_straight", &["default", "false", "true"])? == "true"
            && count > 2
        {
            return Err(unsupported("continue_straight=true"));
        }
        let wanted = Wanted {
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

    fn leg(&self, roads: &RoadMap, journey: &Journey) -> Value {
        let mut leg = journey.totals();
        leg["summary"] = json!("");
        leg["steps"] = json!([]);
        if self.steps {
            leg["summary"] = json!(steps::summary(&journey.stretches));
            leg["steps"] =
                steps::describe(roads, journey.start, &journey.stretches, self.encoding).into();
        }
        if self.overview == "by_legs" {
            leg["geometry"] = self.encoding.full(&journey.nodes());
        }
        if !self.annotations.is_empty() {
            let annotation = |&name: &&str| (name.to_owned(), journey.annotation(name));
            leg["annotation"] =
                self.annotations.iter().map(annotation).collect::<Map<_, _>>().into();
        }
        leg
    }
}

impl<'a> Journey<'a> {
    fn new(backend: &'a Backend, routes: &[Route]) -> Self {
        let mut stretches = Vec::new();
        for route in routes {
            let roads = || route.arcs.iter().map(|&arc| backend.roads.road(arc as usize));
            let usual: f64 = roads().map(|road| road.usual_seconds()).sum();
            let slowdown = if usual > 0.0 { backend.seconds(route.length) / usual } else { 0.0 };
            stretches.extend(
                roads().map(|road| Stretch { road, seconds: road.usual_seconds() * slowdown }),
            );
        }
        Journey {
            start: backend.roads.node(routes[0].vertices[0]),
            stretches,
            seconds: backend.seconds(routes.iter().map(|route| route.length).sum()),
        }
    }

    fn nodes(&self) -> Vec<Node> {
        Road::path(self.start, self.stretches.iter().map(|stretch| stretch.road))
    }

    fn totals(&self) -> Value {
        let distance = Road::total_metres(self.stretches.iter().map(|stretch| stretch.road));
        json!({ "distance": distance, "duration": self.seconds, "weight": self.seconds })
    }

    /// A value for each node, or for each segment between two.
    fn annotation(&self, name: &str) -> Value {
        if name == "nodes" {
            return self.nodes().iter().map(|node| node.id).collect();
        }
        let mut values = Vec::new();
        for &Stretch { road, seconds } in &self.stretches {
            let speed = if seconds > 0.0 { Road::total_metres([road]) / seconds } else { 0.0 };
            for (from, to) in road.nodes().zip(road.nodes().skip(1)) {
                let length = from.point.metres_to(to.point);
                values.push(match name {
                    "distance" => length,
                    "speed" => tenths(speed),
                    _ if speed > 0.0 => length / speed,
                    _ => 0.0,
                });
            }
        }
        // A leg that goes nowhere still has two nodes, and so one segment.
        values.resize(values.len().max(1), 0.0);
        values.into_iter().map(|value| (value * 1000.0).round() / 1000.0).collect()
    }
}
