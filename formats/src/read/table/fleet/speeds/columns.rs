//! Chooses the columns of a table of speeds.

use super::super::sheet::Sheet;
use super::super::sides::{Side, names_road, node_columns};
use super::kinds::{Kind, is_plain_speed, is_reference, is_travel_time};
use super::units::{Unit, is_unit_of_speed, kilometres_per_hour_in, metres_in, seconds_in};
use crate::ReadOption::{FromColumn, ToColumn, Weight};
use crate::read::columns::{
    Columns, has_stem, has_word, is_absent, is_label, mentions_speed, sounds_like_direction, words,
};
use crate::{Cause, ReadOptions, Warning};

const UNIT_WORDS: [&str; 7] = ["unit", "units", "uom", "measure", "einheit", "unité", "unidad"];

pub(super) struct SpeedColumns {
    pub from: usize,
    pub to: usize,
    pub value: usize,
    pub unit: Unit,
    /// The column that gives each row's unit.
    pub units: Option<usize>,
    /// Whether each row is one reading of many, at some time or by some vehicle.
    pub has_readings: bool,
    /// Whether any column has travel times.
    pub has_times: bool,
}

impl SpeedColumns {
    /// `title` is all that stands above the header.
    pub fn choose(
        sheet: &Sheet,
        title: &str,
        options: &ReadOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<SpeedColumns, Cause> {
        let columns = &sheet.columns;
        let (from, to) = ends(sheet, options)?;
        let kinds: Vec<Kind> = (0..sheet.width())
            .map(|column| match column == from || column == to || !sheet.has_header() {
                true => Kind::Other,
                false => Kind::of(columns, column),
            })
            .collect();
        let value = match &options.weight {
            Some(name) => columns.find(Weight, name)?,
            None if sheet.has_header() => best_candidate(columns, &kinds, (from, to))?,
            None => from.max(to) + 1,
        };
        if from == to || value == from || value == to {
            let twice = if from == to { from } else { value };
            return Err(Cause::ColumnReused { name: columns.names[twice].clone() });
        }
        let name = columns.names.get(value).cloned().unwrap_or_default();
        let named_unit = unit_of(&name);
        let unit_column = unit_column(columns, value);
        // Beside `speed_kmh`, a column such as `original_unit` tells of something else.
        let is_overruled =
            |&column: &usize| named_unit.is_some() && !only_says_unit(&columns.names[column]);
        let units = unit_column.filter(|column| !is_overruled(column));
        let usual = if is_travel_time(&name) { Unit::Seconds(1.0) } else { unit_in_title(title) };
        let unit = named_unit.unwrap_or(usual);

        let is_rival = |(column, kind): (usize, &Kind)| {
            column != value
                && matches!(kind, Kind::Speed | Kind::Reference | Kind::TravelTime | Kind::Unknown)
        };
        let is_sure_of_column = options.weight.is_some()
            || !sheet.has_header()
            || (kinds[value] != Kind::Reference && !kinds.iter().enumerate().any(is_rival));
        let says_speed = !sheet.has_header() || is_plain_speed(&name);
        let is_sure_of_unit = named_unit.is_some()
            || units.is_some()
            || (unit == Unit::KilometresPerHour(1.0) && says_speed);
        let differs = |cell: &str| {
            kilometres_per_hour_in(cell).is_some_and(|size| Unit::KilometresPerHour(size) != unit)
        };
        let is_contradicted = unit_column
            .filter(is_overruled)
            .is_some_and(|column| columns.values(column).any(differs));
        if !(is_sure_of_column && is_sure_of_unit) || is_contradicted {
            let by_row = units.filter(|_| matches!(unit, Unit::KilometresPerHour(_)));
            let unit_name = by_row.map_or(unit.name(), |_| "each row's unit says".to_owned());
            warnings.push(Warning::GuessedSpeeds { column: name, unit: unit_name });
        }
        let says_direction =
            |name: &&String| sounds_like_direction(name) && !has_stem(name, &["way"]);
        let direction = columns.names.iter().find(says_direction).cloned();
        warnings.extend(direction.map(|column| Warning::UnreadDirection { column }));

        let tells_of_readings = |(column, kind): (usize, &Kind)| {
            column != value && matches!(kind, Kind::Reading | Kind::Vehicle | Kind::Count)
        };
        let has_readings = kinds.iter().enumerate().any(tells_of_readings);
        let has_times = kinds.contains(&Kind::TravelTime);
        Ok(SpeedColumns { from, to, value, unit, units, has_readings, has_times })
    }
}

/// Without telling names the ends come first, unless the names speak against that.
fn ends(sheet: &Sheet, options: &ReadOptions) -> Result<(usize, usize), Cause> {
    let columns = &sheet.columns;
    let first = sheet.index_columns;
    let fits = |column: usize, other_side| {
        columns.names.get(column).is_some_and(|name| {
            Side::of_node_column(name) != Some(other_side)
                && !is_label(columns.folded(column))
                && !names_road(name)
                && Kind::of_name(name)
                    .is_none_or(|kind| matches!(kind, Kind::Other | Kind::Count | Kind::Vehicle))
        })
    };
    let is_placed = !sheet.has_header() || (fits(first, Side::End) && fits(first + 1, Side::Start));
    let usual = node_columns(columns).or(is_placed.then_some((first, first + 1)));
    let end = |option, asked: &Option<String>, usual: Option<usize>| match asked {
        Some(name) => columns.find(option, name),
        None => usual.ok_or_else(|| Cause::UnknownEnds { columns: columns.names.clone() }),
    };
    let from = end(FromColumn, &options.from_column, usual.map(|ends| ends.0))?;
    Ok((from, end(ToColumn, &options.to_column, usual.map(|ends| ends.1))?))
}

/// A measured speed goes before all else, and a travel time before a limit.
fn best_candidate(columns: &Columns, kinds: &[Kind], ends: (usize, usize)) -> Result<usize, Cause> {
    let wanted: &[Kind] = match (kinds.contains(&Kind::Speed), kinds.contains(&Kind::TravelTime)) {
        (true, _) => &[Kind::Speed],
        (_, true) => &[Kind::TravelTime, Kind::Unknown],
        _ if kinds.contains(&Kind::Reference) || kinds.contains(&Kind::Unknown) => {
            &[Kind::Reference, Kind::Unknown]
        }
        _ => &[Kind::Vehicle],
    };
    let found: Vec<usize> = (0..kinds.len()).filter(|&at| wanted.contains(&kinds[at])).collect();
    let columns = match found[..] {
        [column] => return Ok(column),
        [2, ..] if ends == (0, 1) && is_traffic_header(columns) => return Ok(2),
        [] => columns.names.clone(),
        _ => found.iter().map(|&column| columns.names[column].clone()).collect(),
    };
    Err(Cause::UnknownRole { what: "speed", option: Weight, columns })
}

/// Whether the header fits OSRM's order, with km/h in the third column. A release read such
/// a file by position, so a tie must not refuse it.
fn is_traffic_header(columns: &Columns) -> bool {
    let says_speed = |name: &String| has_stem(name, &["speed", "kmh", "kph"]);
    let [_, _, third, rest @ ..] = &columns.names[..] else { return false };
    let is_other_unit =
        has_stem(third, &["mph", "mps", "knot"]) || columns.folded(2).ends_with("ms");
    let is_other_measure =
        has_stem(third, &["length", "dist", "time", "duration"]) || rest.iter().any(says_speed);
    !is_other_unit && (says_speed(third) || !is_other_measure)
}

/// The column that gives the unit of each speed in the column `value`.
fn unit_column(columns: &Columns, value: usize) -> Option<usize> {
    let is_of_reference =
        |column: usize| columns.names.get(column).is_some_and(|name| is_reference(name));
    let has_units = |&column: &usize| {
        let name = &columns.names[column];
        let mut cells = columns.values(column).filter(|cell| !is_absent(cell)).peekable();
        if only_says_unit(name) {
            mentions_speed(name) || cells.any(|cell| kilometres_per_hour_in(cell).is_some())
        } else if has_word(name, &UNIT_WORDS) {
            cells.any(is_unit_of_speed)
        } else {
            // `MS` and `KN` are also a state and a country.
            cells.peek().is_some() && cells.all(|cell| cell.len() > 2 && is_unit_of_speed(cell))
        }
    };
    let others = (0..columns.names.len()).filter(|&column| column != value);
    let fitting = others.filter(|&column| is_of_reference(value) || !is_of_reference(column));
    fitting.filter(has_units).min_by_key(|&column| !only_says_unit(&columns.names[column]))
}

fn only_says_unit(name: &str) -> bool {
    let is_known = |word: &str| UNIT_WORDS.contains(&word) || word == "speed" || word == "of";
    has_word(name, &UNIT_WORDS) && words(name).iter().all(|word| is_known(word))
}

fn unit_of(name: &str) -> Option<Unit> {
    let words = words(name);
    let has_length = words.iter().any(|word| metres_in(word).is_some());
    let seconds = words.iter().find_map(|word| seconds_in(word)).map(Unit::Seconds);
    let speed = kilometres_per_hour_in(name).map(Unit::KilometresPerHour);
    match is_travel_time(name) {
        true => seconds,
        false => speed.or(seconds.filter(|_| !has_length && !mentions_speed(name))),
    }
}

fn unit_in_title(title: &str) -> Unit {
    Unit::KilometresPerHour(kilometres_per_hour_in(title).unwrap_or(1.0))
}

impl Unit {
    fn name(self) -> String {
        match self {
            Unit::KilometresPerHour(1.0) => "km/h".to_owned(),
            Unit::Seconds(1.0) => "seconds".to_owned(),
            Unit::KilometresPerHour(size) => format!("units of {size:.3} km/h"),
            Unit::Seconds(size) => format!("units of {size} s"),
        }
    }
}
