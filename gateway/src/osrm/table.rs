//! The table service.

use serde_json::{Value, json};

use super::parameters::Parameters;
use super::shape::tenths;
use super::waypoints::Waypoints;
use crate::backend::{Backend, Cells, Travel};
use crate::fault::{Code, Fault};

/// OSRM's own default allows 100 by 100.
const MOST_CELLS: usize = 256 * 256;
const MOST_OF_A_SIDE: usize = 1000;
const ANNOTATIONS: [&str; 2] = ["duration", "distance"];

pub(super) fn answer(
    backend: &Backend,
    waypoints: &Waypoints,
    mut parameters: Parameters,
) -> Result<Value, Fault> {
    let count = waypoints.points.len();
    let sources = parameters.positions("sources", count)?;
    let destinations = parameters.positions("destinations", count)?;
    let annotations = parameters.set_of("annotations", &ANNOTATIONS, &ANNOTATIONS)?;
    let fallback_speed = parameters.positive("fallback_speed")?;
    let falls_back_on_input =
        parameters.choice("fallback_coordinate", &["input", "snapped"])? == "input";
    let scale = parameters.positive("scale_factor")?;
    parameters.finish()?;
    if count < 2 {
        return Err(Code::InvalidOptions.because("a table needs at least two coordinates"));
    }
    if sources.len().max(destinations.len()) > MOST_OF_A_SIDE
        || sources.len() * destinations.len() > MOST_CELLS
    {
        let limits =
            format!("a table has at most {MOST_OF_A_SIDE} rows or columns, and {MOST_CELLS} cells");
        return Err(Code::TooBig.because(limits));
    }

    let wants_metres = annotations.contains(&"distance");
    let [from, to] = [&sources, &destinations].map(|side| waypoints.vertices(side));
    let (mut rows, disclosure) = backend.table(&from, &to, wants_metres)?;
    let mut answer = json!({ "hushpath": { "servers_saw": disclosure } });
    if let Some(speed) = fallback_speed {
        let place = |position: usize| match falls_back_on_input {
            true => waypoints.points[position],
            false => waypoints.roads.node(waypoints.snaps[position].vertex).point,
        };
        let straight = |row: usize, column: usize| {
            let metres = place(sources[row]).metres_to(place(destinations[column]));
            Travel { seconds: tenths(metres / speed), metres: tenths(metres) }
        };
        answer["fallback_speed_cells"] = json!(fill_gaps(&mut rows, straight));
    }

    let matrix = |value: &dyn Fn(Travel) -> f64| -> Vec<Vec<_>> {
        rows.iter().map(|row| row.iter().map(|cell| cell.map(value)).collect()).collect()
    };
    if annotations.is_empty() || annotations.contains(&"duration") {
        let scaled =
            |travel: Travel| scale.map_or(travel.seconds, |scale| tenths(travel.seconds * scale));
        answer["durations"] = json!(matrix(&scaled));
    }
    if wants_metres {
        answer["distances"] = json!(matrix(&|travel| travel.metres));
    }
    waypoints.list(&mut answer, "sources", &sources);
    waypoints.list(&mut answer, "destinations", &destinations);
    Ok(answer)
}

/// Estimates the cells without a route, and returns where they are.
fn fill_gaps(rows: &mut [Cells], estimate: impl Fn(usize, usize) -> Travel) -> Vec<[usize; 2]> {
    let mut gaps = Vec::new();
    for (row, cells) in rows.iter_mut().enumerate() {
        for (column, cell) in cells.iter_mut().enumerate().filter(|(_, cell)| cell.is_none()) {
            *cell = Some(estimate(row, column));
            gaps.push([row, column]);
        }
    }
    gaps
}
