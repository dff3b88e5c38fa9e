//! What a column of a table of speeds holds, by its name and its first cells.

use super::super::vehicles::names_vehicle;
use super::units::{kilometres_per_hour_in, metres_in, seconds_in};
use crate::read::columns::{
    Columns, has_stem, has_word, is_label, mentions_speed, sounds_like_direction,
    sounds_like_label, words,
};
use crate::timestamp::{calendar_seconds, clock_seconds};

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
const OTHER_WORDS: [&str; 25] = [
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
/// A column with one of these counts the readings behind a speed.
const COUNT_WORDS: [&str; 7] =
    ["n", "count", "samples", "observations", "readings", "passes", "trips"];
/// A column with one of these says when, or by whom, a reading was taken.
const READING_WORDS: [&str; 25] = [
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
    "hr",
    "minute",
    "at",
    "epoch",
    "utc",
    "datum",
    "zeit",
    "uhrzeit",
    "stunde",
    "period",
    "vehicle",
    "device",
    "trip",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Speed,
    /// A limit, or the speed of free flow.
    Reference,
    TravelTime,
    /// Numbers under a name of the user's own.
    Unknown,
    Reading,
    /// It tells vehicles apart, or has the speeds of one kind, as `truck` may.
    Vehicle,
    Count,
    Other,
}

impl Kind {
    pub fn of(columns: &Columns, column: usize) -> Kind {
        let name = &columns.names[column];
        let is_label = is_label(columns.folded(column))
            || sounds_like_label(name)
            || sounds_like_direction(name);
        let has_closure = columns.values(column).any(|cell| cell.eq_ignore_ascii_case("closed"));
        let is_text = columns.has_only_words(column);
        match Kind::of_name(name) {
            // A word under `speed` itself is a mistake, and is refused with its line.
            Some(Kind::Speed) if !is_text || has_closure || is_plain_speed(name) => Kind::Speed,
            Some(Kind::TravelTime) if !is_label && (!is_text || has_closure) => Kind::TravelTime,
            Some(kind @ (Kind::Reading | Kind::Count)) => kind,
            Some(Kind::Vehicle) if is_label || is_text => Kind::Reading,
            _ if columns.values(column).any(is_moment) => Kind::Reading,
            _ if is_label || is_text => Kind::Other,
            kind => kind.unwrap_or(Kind::Unknown),
        }
    }

    pub fn of_name(name: &str) -> Option<Kind> {
        let is_speed = mentions_speed(name) || kilometres_per_hour_in(name).is_some();
        if is_travel_time(name) {
            Some(Kind::TravelTime)
        } else if has_word(name, &COUNT_WORDS) {
            Some(Kind::Count)
        } else if has_word(name, &OTHER_WORDS) || name.contains('%') {
            Some(Kind::Other)
        } else if is_speed && is_reference(name) {
            Some(Kind::Reference)
        } else if is_speed && !(has_word(name, &["time", "timestamp"]) || sounds_like_label(name)) {
            Some(Kind::Speed)
        } else if has_word(name, &READING_WORDS) {
            Some(Kind::Reading)
        } else if names_vehicle(name) {
            Some(Kind::Vehicle)
        } else {
            let is_unit = |word: &String| metres_in(word).or(seconds_in(word)).is_some();
            words(name).iter().any(is_unit).then_some(Kind::Other)
        }
    }
}

/// `seconds` and `travel_time` are, but `time` and `hour` tell the time of day.
pub(super) fn is_travel_time(name: &str) -> bool {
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

pub(super) fn is_plain_speed(name: &str) -> bool {
    mentions_speed(name) && words(name).iter().all(|word| PLAIN_WORDS.contains(&word.as_str()))
}

pub(super) fn is_reference(name: &str) -> bool {
    has_word(name, &REFERENCE_WORDS) || has_stem(name, &REFERENCE_STEMS)
}

/// Whether a cell is a date or a time of day, and could be no speed.
fn is_moment(cell: &str) -> bool {
    let is_clock = |word: &str| word.contains(':') && clock_seconds(word).is_some();
    let is_slashed = cell.split('/').count() == 3 && cell.starts_with(|c: char| c.is_ascii_digit());
    calendar_seconds(cell).is_some() || is_slashed || cell.split(' ').any(is_clock)
}
