//! The file of `--pairs`: a source and a target in each row.

use std::path::Path;

use hushpath_formats::{Cause, Graph, ReadError, ReadOptions, Warning};

use crate::advice::without_flags;
use crate::ends::{Ends, Shape};
use crate::failure::Failure;
use crate::input;
use crate::places::Places;

const HEADER: &str = "put the header source,target above the pairs";

/// A row's line, and its two ends as a flag would have them.
type Row = (Option<u64>, [String; 2]);

/// The pairs in the file's order, as the sources and the targets on a map.
pub fn read(path: &Path, places: Places, shape: Shape) -> Result<[Ends; 2], Failure> {
    let pair = |(line, [source, target]): Row| {
        let find = |id: String| {
            let origin = || input::place(&input::name(path), line);
            places.find(&id, origin).ok_or_else(|| {
                let place = origin();
                let other_way = if places.roads.is_some() {
                    ", or places in the four columns from_lon,from_lat,to_lon,to_lat"
                } else {
                    ""
                };
                Failure::UnknownEnd { place, id, file: places.file().to_owned(), other_way }
            })
        };
        Ok([find(source)?, find(target)?])
    };
    let pairs = rows(path, places)?.into_iter().map(pair);
    Ends::of_pairs(places, pairs.collect::<Result<_, Failure>>()?, shape)
}

/// Columns of coordinates count unless the file also has ids that the map knows.
fn rows(path: &Path, places: Places) -> Result<Vec<Row>, Failure> {
    let name = input::name(path);
    let bytes = input::bytes(path)?;
    let options = ReadOptions::new().ends_only(true);
    let by_id = options.read(&name, &bytes[..]);
    let is_known = |list: &Graph| list.ids().iter().all(|id| places.has_id(&id.to_string()));
    if !by_id.as_ref().is_ok_and(is_known) {
        match (options.read_place_pairs(&name, &bytes[..]), places.roads) {
            (Ok(Some(reading)), Some(_)) => {
                warn(path, &reading.warnings);
                let rows = reading.content.into_iter();
                return Ok(rows
                    .map(|(line, ends)| (Some(line), ends.map(|end| end.to_string())))
                    .collect());
            }
            (Ok(Some(_)), None) if by_id.is_err() => {
                return Err(Failure::Unread(format!(
                    "{name}: longitudes and latitudes need a map from OpenStreetMap; give ids, and {HEADER}"
                )));
            }
            (Err(error), Some(_)) => {
                return Err(Failure::Unread(without_flags(&error)));
            }
            _ => {}
        }
    }
    let list = by_id.map_err(|error| explain(&error, places))?;
    let has_counts =
        |warning: &Warning| matches!(warning, Warning::MaybeCounts { is_skipped: true, .. });
    if list.warnings().iter().any(has_counts) {
        return Err(Failure::UnclearPairs { file: name });
    }
    warn(path, list.warnings());
    let row = |(nth, &ends): (usize, &(u32, u32))| {
        (list.line_of(nth), <[u32; 2]>::from(ends).map(|end| list.ids().id(end).to_string()))
    };
    Ok(list.arcs().iter().enumerate().map(row).collect())
}

/// The flags for reading bear on the map, so the way out is always to change the file.
fn explain(error: &ReadError, places: Places) -> Failure {
    let message = without_flags(error);
    let is_about_columns = matches!(
        error.cause(),
        Cause::UnknownEnds { .. }
            | Cause::DuplicateColumn { .. }
            | Cause::MaybeMatrix
            | Cause::MaybeAdjacencyList { .. }
            | Cause::WrongCount { .. }
    );
    let or_places = ", or from_lon,from_lat,to_lon,to_lat above four columns";
    let or_places = if places.roads.is_some() { or_places } else { "" };
    Failure::Unread(match error.cause() {
        _ if is_about_columns => format!("{message}; {HEADER}{or_places}"),
        Cause::WrongEncoding { .. } | Cause::Unsupported { .. } => {
            format!("{message}; save the pairs as CSV in UTF-8")
        }
        _ => message,
    })
}

fn warn(path: &Path, warnings: &[Warning]) {
    for warning in warnings {
        let message = without_flags(warning);
        match warning {
            Warning::GuessedNoHeader { .. }
            | Warning::MaybeCounts { .. }
            | Warning::MaybeRowNumbers { is_skipped: false, .. }
            | Warning::OtherShape { .. } => {
                input::warn(path, format_args!("{message}; to be sure, {HEADER}"))
            }
            _ => input::warn(path, message),
        }
    }
}
