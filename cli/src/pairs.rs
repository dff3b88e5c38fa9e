//! The file of `--pairs`: a source and a target in each row.

use std::path::Path;

use hushpath_formats::{ReadOptions, Warning};

use crate::ends::Ends;
use crate::failure::Failure;
use crate::input;
use crate::places::Places;

/// The pairs in the file's order, as the sources and the targets on a map.
pub fn read(path: &Path, places: Places) -> Result<[Ends; 2], Failure> {
    let list = input::read(path, &ReadOptions::new().ends_only(true))?;
    let has_counts =
        |warning: &Warning| matches!(warning, Warning::MaybeCounts { is_skipped: true, .. });
    if list.warnings().iter().any(has_counts) {
        return Err(Failure::UnclearPairs { file: input::name(path) });
    }
    let pair = |(row, &(source, target)): (usize, &(u32, u32))| {
        let find = |end: u32| {
            let id = list.ids().id(end).to_string();
            let origin = || input::place(&input::name(path), list.line_of(row));
            places.find(&id, origin).ok_or_else(|| {
                let place = origin();
                let other_way = if places.roads.is_some() {
                    ", or places as \"LON,LAT\" in quotes"
                } else {
                    ""
                };
                Failure::UnknownEnd { place, id, file: places.file().to_owned(), other_way }
            })
        };
        Ok([find(source)?, find(target)?])
    };
    Ends::of_pairs(
        places,
        list.arcs().iter().enumerate().map(pair).collect::<Result<_, Failure>>()?,
    )
}
