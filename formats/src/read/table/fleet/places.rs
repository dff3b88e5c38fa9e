//! Pairs of places, with each longitude and latitude in a column of its own.

use std::io::Read;

use hushpath_roads::Point;

use super::coordinates::{Axis, Coordinate, point};
use super::sheet::Sheet;
use super::sides::Side;
use crate::error::{AtLine, Fault};
use crate::input::Text;
use crate::read::columns::Columns;
use crate::read::table::row::Row;
use crate::{Cause, ReadError, ReadOptions, Reading, Warning, limits};

/// Each row's line, its source and its target.
type PlacePairs = Reading<Vec<(u64, [Point; 2])>>;

/// The columns of a longitude and of its latitude.
type Place<'a> = [&'a Coordinate; 2];

impl ReadOptions {
    /// Reads a table with columns such as `from_lon`, `from_lat`, `to_lon` and `to_lat`, in any
    /// order. It gives each row's line, source and target, or `None` if there are no such columns.
    ///
    /// # Errors
    /// If the stream cannot be read, the columns do not make two places, or a row is malformed.
    pub fn read_place_pairs(
        &self,
        name: &str,
        input: impl Read,
    ) -> Result<Option<PlacePairs>, ReadError> {
        read(Box::new(input), self).map_err(|fault| ReadError::new(Some(name), fault))
    }
}

fn read(input: Box<dyn Read + '_>, options: &ReadOptions) -> Result<Option<PlacePairs>, Fault> {
    let mut text = Text::open(input, options.encoding)?;
    let has_two_places = |row: &Row| {
        let columns = Columns::new(row.cells());
        [Axis::Longitude, Axis::Latitude].iter().all(|axis| axis.columns(&columns).len() > 1)
    };
    let Some(sheet) = Sheet::named(&text, options, has_two_places) else { return Ok(None) };
    let mut warnings = Vec::new();
    let ends = choose(&sheet.columns, &mut warnings).at(sheet.line)?;
    let used = ends.as_flattened();
    let last_needed = used.iter().copied().max().unwrap_or(0);

    let mut pairs = Vec::new();
    sheet.read(&mut text, !used.contains(&0), |line, row| {
        sheet.check_width(row, last_needed)?;
        let [source, target] = ends.map(|[east, north]| point(row.cell(east), row.cell(north)));
        pairs.push((line, [source?, target?]));
        limits::ARCS.check(pairs.len() as u64)
    })?;
    if pairs.is_empty() {
        return Err(Cause::NoRows { what: "pairs" }.into());
    }
    Ok(Some(Reading { content: pairs, warnings }))
}

/// The columns of the source and of the target.
fn choose(columns: &Columns, warnings: &mut Vec<Warning>) -> Result<[[usize; 2]; 2], Cause> {
    let longitudes = Axis::Longitude.columns(columns);
    let mut latitudes: Vec<_> = Axis::Latitude.columns(columns);
    let mut paired = Vec::new();
    for longitude in longitudes {
        let same = latitudes.iter().position(|latitude| latitude.place == longitude.place);
        paired.extend(same.map(|at| (longitude, latitudes.remove(at))));
    }
    let places: Vec<Place> = paired.iter().map(|(east, north)| [east, north]).collect();
    let on = |side| -> Vec<Place> {
        places.iter().copied().filter(|place| place[0].side == Some(side)).collect()
    };
    let chosen = match (&on(Side::Start)[..], &on(Side::End)[..], &places[..]) {
        (&[source], &[target], _) => [source, target],
        (.., &[first, second]) => {
            // pandas and GIS programs mark the second of two equal names with a 1.
            let is_turned = first[0].side == Some(Side::End)
                || (second[0].side == Some(Side::Start) && !second[0].place.ends_with('1'));
            let ends = if is_turned { [second, first] } else { [first, second] };
            let column = columns.names[ends[0][0].column].clone();
            warnings.push(Warning::GuessedSource { column });
            ends
        }
        _ => return Err(Cause::UnknownPlaces { columns: columns.names.clone() }),
    };
    Ok(chosen.map(|place| place.map(|coordinate| coordinate.column)))
}
