//! The table service.

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

use super::parameters::Parameters;
use super::shape::tenths;
use super::waypoints::Coordinates;
use crate::backend::{Backend, Cells, Travel};
use crate::fault::{Code, Fault};

const ANNOTATIONS: [&str; 2] = ["duration", "distance"];

/// The keys of an answer that grow with the number of cells.
pub(super) struct Matrices {
    rows: Vec<Cells>,
    has_durations: bool,
    has_distances: bool,
    scale: Option<f64>,
    /// The cells that `fallback_speed` filled, if it was given.
    estimated: Option<Vec<[usize; 2]>>,
}

/// One number of each cell.
struct Matrix<'a, F>(&'a [Cells], F);

pub(super) fn answer(
    backend: &Backend,
    coordinates: Coordinates,
    mut parameters: Parameters,
) -> Result<(Value, Matrices), Fault> {
    let count = coordinates.points.len();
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

    let wants_metres = annotations.contains(&"distance");
    let row = |&source: &usize| destinations.iter().map(move |&target| [source, target]);
    let waypoints = coordinates.locate(sources.iter().flat_map(row))?;
    let [from, to] = [&sources, &destinations].map(|side| waypoints.at(side));
    let (mut rows, disclosure) = backend.table(&from, &to, wants_metres)?;
    let warnings: Vec<_> = waypoints.warnings().chain(disclosure.warning()).collect();
    let mut answer = json!({ "hushpath": { "servers_saw": disclosure, "warnings": warnings } });
    let estimated = fallback_speed.map(|speed| {
        let place = |position: usize| match falls_back_on_input {
            true => waypoints.coordinates.points[position],
            false => waypoints.places[position].point(),
        };
        let straight = |row: usize, column: usize| {
            let metres = place(sources[row]).metres_to(place(destinations[column]));
            Travel { seconds: tenths(metres / speed), metres: tenths(metres) }
        };
        fill_gaps(&mut rows, straight)
    });
    waypoints.list(&mut answer, "sources", &sources);
    waypoints.list(&mut answer, "destinations", &destinations);
    let has_durations = annotations.is_empty() || annotations.contains(&"duration");
    Ok((answer, Matrices { rows, has_durations, has_distances: wants_metres, scale, estimated }))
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

impl Serialize for Matrices {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let scaled = |travel: Travel| {
            self.scale.map_or(travel.seconds, |scale| tenths(travel.seconds * scale))
        };
        let mut map = serializer.serialize_map(None)?;
        if self.has_durations {
            map.serialize_entry("durations", &Matrix(&self.rows, scaled))?;
        }
        if self.has_distances {
            map.serialize_entry("distances", &Matrix(&self.rows, |travel: Travel| travel.metres))?;
        }
        if let Some(cells) = &self.estimated {
            map.serialize_entry("fallback_speed_cells", cells)?;
        }
        map.end()
    }
}

impl<F: Fn(Travel) -> f64> Serialize for Matrix<'_, F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Matrix(rows, number) = self;
        let numbers = |row: &Cells| row.iter().map(|cell| cell.map(number)).collect::<Vec<_>>();
        serializer.collect_seq(rows.iter().map(numbers))
    }
}
