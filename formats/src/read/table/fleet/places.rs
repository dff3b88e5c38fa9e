//! Pairs of places, with each longitude and latitude in a column of its own.

use std::io::Read;

use foldhash::HashMap;
use hushpath_roads::Point;

use super::coordinates::{Axis, point};
use super::sheet::Sheet;
use super::sides::Side;
use crate::error::{AtLine, Fault};
use crate::input::Text;
use crate::read::columns::Columns;
use crate::read::table::row::Row;
use crate::{Cause, ReadError, ReadOptions, Reading, Warning, limits};

/// Each row's line, its source and its target.
type PlacePairs = Reading<Vec<(u64, [Point; 2])>>;

/// The letters of a source and of its target. Each may as well stand for another word, as in `d`
/// for departure and `a` for arrival.
const LETTERS: [[&str; 2]; 3] = [["o", "d"], ["a", "b"], ["u", "v"]];

struct Place {
    /// Those of its longitude and its latitude.
    columns: [usize; 2],
    name: String,
    /// The words that could tell its side, and that no other place has.
    own_words: Vec<String>,
}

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
    let places = places(columns);
    let sole = |fits: &dyn Fn(&Place) -> bool| {
        let mut found = places.iter().filter(|place| fits(place));
        found.next().filter(|_| found.next().is_none())
    };
    let on = |side| sole(&|place| place.side() == Some(side));
    if let Some((source, target)) = on(Side::Start).zip(on(Side::End)) {
        return Ok([source.columns, target.columns]);
    }
    let lettered = |letter: &str| sole(&|place| place.own_words == [letter]);
    let by_letters = LETTERS.iter().find_map(|&[start, end]| lettered(start).zip(lettered(end)));
    let (source, target) = match (by_letters, &places[..]) {
        (Some(ends), _) => ends,
        (None, [first, second]) => {
            // pandas and GIS programs mark the second of two equal names with a 1.
            let is_turned = first.side() == Some(Side::End)
                || (second.side() == Some(Side::Start) && !second.name.ends_with('1'));
            if is_turned { (second, first) } else { (first, second) }
        }
        _ => return Err(Cause::UnknownPlaces { columns: columns.names.clone() }),
    };
    warnings.push(Warning::GuessedSource { column: columns.names[source.columns[0]].clone() });
    Ok([source.columns, target.columns])
}

/// Each longitude that has a latitude of the same name.
fn places(columns: &Columns) -> Vec<Place> {
    let longitudes = Axis::Longitude.columns(columns);
    let mut latitudes = Axis::Latitude.columns(columns);
    let mut uses: HashMap<&str, usize> = HashMap::default();
    for word in longitudes.iter().flat_map(|longitude| &longitude.side_words) {
        *uses.entry(word).or_default() += 1;
    }
    let mut places = Vec::new();
    for longitude in &longitudes {
        let same = latitudes.iter().position(|latitude| latitude.place == longitude.place);
        let Some(latitude) = same.map(|at| latitudes.remove(at)) else { continue };
        let own_words = longitude.side_words.iter().filter(|word| uses[word.as_str()] == 1);
        places.push(Place {
            columns: [longitude.column, latitude.column],
            name: latitude.place,
            own_words: own_words.cloned().collect(),
        });
    }
    places
}

impl Place {
    /// `None` if its words disagree, or are single letters.
    fn side(&self) -> Option<Side> {
        let is_letter = |word: &str| word.len() == 1 && word.starts_with(char::is_alphabetic);
        let words = self.own_words.iter().filter(|word| !is_letter(word));
        let mut sides = words.filter_map(|word| Side::of_word(word));
        sides.next().filter(|&first| sides.all(|side| side == first))
    }
}
