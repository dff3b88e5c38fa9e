//! The nearest service. It is answered here alone, and the servers never hear of it.

use hushpath_roads::Snap;
use serde_json::{Value, json};

use super::parameters::Parameters;
use super::waypoints::Waypoints;
use crate::fault::{Code, Fault};

pub(super) fn answer(waypoints: &Waypoints, mut parameters: Parameters) -> Result<Value, Fault> {
    let number = parameters.number("number")?.unwrap_or(1);
    parameters.finish()?;
    let [point] = waypoints.points[..] else {
        return Err(Code::InvalidOptions.because("nearest takes exactly one coordinate"));
    };
    if number == 0 {
        return Err(Code::InvalidOptions.because("number must be at least 1"));
    }

    let roads = waypoints.roads;
    let describe = |snap: Snap| {
        let next = roads.roads_from(snap.vertex).next().and_then(|road| road.nodes().nth(1));
        let mut waypoint = waypoints.describe(snap);
        waypoint["nodes"] = json!([roads.node(snap.vertex).id, next.map_or(0, |node| node.id)]);
        waypoint
    };
    // A road is known to be within the radius, and the first junction stands for it.
    let is_near =
        |(place, snap): &(usize, Snap)| *place == 0 || snap.metres <= waypoints.radiuses[0];
    let found = roads.nearest(point).take(number).enumerate().take_while(is_near);
    let mut answer = json!({});
    waypoints.put(&mut answer, "waypoints", found.map(|(_, snap)| describe(snap)).collect());
    Ok(answer)
}
