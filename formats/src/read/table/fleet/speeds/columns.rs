//! Chooses the columns of a table of speeds.

use super::super::sheet::Sheet;
use super::super::sides::{Side, node_columns};
use super::units::{Unit, kilometres_per_hour_in, metres_in, seconds_in};
use crate::ReadOption::{FromColumn, ToColumn, Weight};
use crate::read::columns::{
    Columns, has_stem, has_word, is_label, mentions_speed, sounds_like_direction,
    sounds_like_label, words,
};
use crate::{Cause, ReadOptions, Warning};

/// Words that add nothing to "speed" or "travel time".
const PLAIN_WORDS: [&str; 13] = [
    "speed", "speeds", "avg", "average", "mean", "median", "observed", "measured", "current",
    "actual", "edge", "segment", "in",
];
const TRAVEL_WORDS: [&str; 4] = ["travel", "traveltime", "duration", "tt"];
/// A speed with one of these is what a road allows or usually has.
const REFERENCE_WORDS: [&str; 12] = [
    "max",
    "min",
    "posted",
    "legal",
    "free",
    "ff",
    "ref",
    "reference",
    "typical",
    "usual",
    "design",
    "default",
];
const REFERENCE_STEMS: [&str; 4] = ["limit", "maxspeed", "freeflow", "historic"];
/// Words for what is neither a speed nor a time, even beside "speed".
const OTHER_WORDS: [&str; 31] = [
    "stddev",
    "stdev",
    "std",
    "sd",
    "deviation",
    "var",
    "variance",
    "ratio",
    "factor",
    "pct",
    "percent",
    "index",
    "diff",
    "delta",
    "change",
    "confidence",
    "n",
    "count",
    "samples",
    "observations",
    "passes",
    "trips",
    "unit",
    "units",
    "length",
    "distance",
    "dist",
    "lanes",
    "lat",
    "lon",
    "delay",
];
/// A column with one of these says when, or by whom, a reading was taken.
const READING_WORDS: [&str; 17] = [
    "time",
    "timestamp",
    "datetime",
    "ts",
    "date",
    "year",
    "month",
    "week",
    "weekday",
    "day",
    "dow",
    "hour",
    "minute",
    "period",
    "vehicle",
    "device",
    "trip",
];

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

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Speed,
    /// A limit, or the speed of free flow.
    Reference,
    TravelTime,
    /// Numbers under a name of the user's own.
    Unknown,
    Reading,
    Other,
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
            None if sheet.has_header() => sole_candidate(columns, &kinds)?,
            None => from.max(to) + 1,
        };
        if from == to || value == from || value == to {
            let twice = if from == to { from } else { value };
            return Err(Cause::ColumnReused { name: columns.names[twice].clone() });
        }
        let name = columns.names.get(value).cloned().unwrap_or_default();
        let is_unit = |name: &String| {
            let words = words(name);
            matches!(&words.join(" ")[..], "unit" | "units" | "uom" | "speed unit" | "speed units")
        };
        let names_units = |&column: &usize| {
            is_unit(&columns.names[column])
                && (has_word(&columns.names[column], &["speed"])
                    || columns.values(column).any(|cell| kilometres_per_hour_in(cell).is_some()))
        };
        let units = (0..sheet.width()).find(names_units);
        let named_unit = unit_of(&name);
        let usual = if is_travel_time(&name) { Unit::Seconds(1.0) } else { unit_in_title(title) };
        let unit = named_unit.unwrap_or(usual);

        let is_rival = |(column, kind): (usize, &Kind)| {
            column != value && matches!(kind, Kind::Reference | Kind::TravelTime | Kind::Unknown)
        };
        let is_sure_of_column = options.weight.is_some()
            || !sheet.has_header()
            || (kinds[value] != Kind::Reference && !kinds.iter().enumerate().any(is_rival));
        let is_plain = words(&name).iter().all(|word| PLAIN_WORDS.contains(&word.as_str()));
        let says_speed = !sheet.has_header() || (is_plain && mentions_speed(&name));
        let is_sure_of_unit = named_unit.is_some()
            || units.is_some()
            || (unit == Unit::KilometresPerHour(1.0) && says_speed);
        if !(is_sure_of_column && is_sure_of_unit) {
            warnings.push(Warning::GuessedSpeeds { column: name, unit: unit.name() });
        }
        let says_direction =
            |name: &&String| sounds_like_direction(name) && !has_stem(name, &["way"]);
        let direction = columns.names.iter().find(says_direction).cloned();
        warnings.extend(direction.map(|column| Warning::UnreadDirection { column }));

        let has = |kind| kinds.contains(&kind);
        let (has_readings, has_times) = (has(Kind::Reading), has(Kind::TravelTime));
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
                && !has_word(name, &["way", "link", "edge", "segment"])
                && Kind::of_name(name).is_none_or(|kind| kind == Kind::Other)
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
fn sole_candidate(columns: &Columns, kinds: &[Kind]) -> Result<usize, Cause> {
    let wanted: &[Kind] = match (kinds.contains(&Kind::Speed), kinds.contains(&Kind::TravelTime)) {
        (true, _) => &[Kind::Speed],
        (_, true) => &[Kind::TravelTime, Kind::Unknown],
        _ => &[Kind::Reference, Kind::Unknown],
    };
    let found: Vec<usize> = (0..kinds.len()).filter(|&at| wanted.contains(&kinds[at])).collect();
    let columns = match found[..] {
        [column] => return Ok(column),
        [] => columns.names.clone(),
        _ => found.iter().map(|&column| columns.names[column].clone()).collect(),
    };
    Err(Cause::UnknownRole { what: "speed", option: Weight, columns })
}

impl Kind {
    fn of(columns: &Columns, column: usize) -> Kind {
        let name = &columns.names[column];
        let is_text = is_label(columns.folded(column))
            || sounds_like_label(name)
            || sounds_like_direction(name)
            || columns.has_only_words(column);
        match Kind::of_name(name) {
            Some(kind @ (Kind::Speed | Kind::Reading)) => kind,
            _ if is_text => Kind::Other,
            kind => kind.unwrap_or(Kind::Unknown),
        }
    }

    fn of_name(name: &str) -> Option<Kind> {
        let is_speed = mentions_speed(name) || kilometres_per_hour_in(name).is_some();
        if is_travel_time(name) {
            Some(Kind::TravelTime)
        } else if has_word(name, &OTHER_WORDS) || name.contains('%') {
            Some(Kind::Other)
        } else if is_speed && (has_word(name, &REFERENCE_WORDS) || has_stem(name, &REFERENCE_STEMS))
        {
            Some(Kind::Reference)
        } else if is_speed && !(has_word(name, &["time", "timestamp"]) || sounds_like_label(name)) {
            Some(Kind::Speed)
        } else if has_word(name, &READING_WORDS) {
            Some(Kind::Reading)
        } else {
            let is_unit = |word: &String| metres_in(word).or(seconds_in(word)).is_some();
            words(name).iter().any(is_unit).then_some(Kind::Other)
        }
    }
}

/// `seconds` and `travel_time` are, but `time` and `hour` tell the time of day.
fn is_travel_time(name: &str) -> bool {
    let words = words(name);
    let is_known = |word: &str| {
        PLAIN_WORDS[2..].contains(&word)
            || TRAVEL_WORDS.contains(&word)
            || word == "time"
            || seconds_in(word).is_some()
    };
    let has_unit = |word: &String| match &**word {
        "seconds" | "secs" | "minutes" | "mins" | "hours" => true,
        "hour" | "minute" | "second" => false,
        short => seconds_in(short).is_some() && has_word(name, &["time"]),
    };
    words.iter().all(|word| is_known(word))
        && (has_word(name, &TRAVEL_WORDS) || words.iter().any(has_unit))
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
