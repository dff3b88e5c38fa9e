//! The nearest service. It is answered here alone, and the servers never hear of it.

use std::collections::HashSet;

use hushpath_roads::{Place, Side};
use serde_json::{Value, json};

use super::parameters::Parameters;
use super::waypoints::Coordinates;
use crate::fault::{Code, Fault};

pub(super) fn answer(
    coordinates: &Coordinates,
    mut parameters: Parameters,
) -> Result<Value, Fault> {
    let number = parameters.number("number")?.unwrap_or(1);
    parameters.finish()?;
    let [request] = coordinates.requests[..] else {
        return Err(Code::InvalidOptions.because("nearest takes exactly one coordinate"));
    };
    if number == 0 {
        return Err(Code::InvalidOptions.because("number must be at least 1"));
    }

    let locator = coordinates.locator;
    let nodes = |place: Place| locator.road_at(place).map_or([0; 2], |(_, segment)| segment.nodes);
    // Several of the graph's roads may lie between the same two nodes, or meet at the same place.
    let mut seen = HashSet::new();
    let is_new = |&place: &Place| {
        let [from, to] = nodes(place);
        seen.insert([from.min(to), from.max(to)])
    };
    let mut places: Vec<_> = locator.nearest(request).filter(is_new).take(number).collect();
    if places.is_empty() {
        places.push(locator.find_one(request.any_road(true), Side::Source)?);
    }
    places.sort_by(|a, b| a.metres_moved().total_cmp(&b.metres_moved()));

    let describe = |&place: &Place| {
        let mut waypoint = coordinates.describe(place);
        waypoint["nodes"] = json!(nodes(place));
        waypoint
    };
    let mut answer = json!({ "hushpath": { "warnings": places[0].warning().as_slice() } });
    coordinates.put(&mut answer, "waypoints", places.iter().map(describe));
    Ok(answer)
}
