//! The words that tell what a column holds.

use crate::collect::MISSING;
use crate::whole::whole_number;

/// A name with one of these words in it could be the weight.
const WEIGHT_WORDS: [&str; 33] = [
    "weight",
    "weights",
    "w",
    "wt",
    "cost",
    "costs",
    "length",
    "len",
    "leng",
    "distance",
    "dist",
    "time",
    "times",
    "traveltime",
    "tt",
    "fftt",
    "duration",
    "delay",
    "latency",
    "impedance",
    "hours",
    "minutes",
    "mins",
    "min",
    "seconds",
    "secs",
    "km",
    "miles",
    "meters",
    "metres",
    "price",
    "probability",
    "value",
];
/// Columns that say which arc a row is, and never what it weighs.
const LABELS: [&str; 17] = [
    "", "id", "gid", "fid", "key", "index", "unnamed0", "osmid", "linkid", "edgeid", "uniqueid",
    "name", "label", "type", "directed", "geometry", "geom",
];

/// A name that ends in one of these describes a record, even where its values are digits.
const LABEL_WORDS: [&str; 20] = [
    "id",
    "ids",
    "objectid",
    "rowid",
    "fid",
    "row",
    "rownum",
    "unnamed",
    "label",
    "name",
    "names",
    "note",
    "notes",
    "type",
    "status",
    "description",
    "comment",
    "url",
    "ref",
    "code",
];
/// Parts of the word for a speed, in several languages.
const SPEED_STEMS: [&str; 4] = ["speed", "veloci", "geschwindigkeit", "vitesse"];
const SPEED_UNITS: [&str; 8] = ["kph", "kmh", "kmph", "mph", "mps", "knots", "kts", "spd"];
/// Units of speed in several words, with the units of length that a weight's name may have.
const SPEED_PHRASES: [&str; 12] = [
    " km h ",
    " km hr ",
    " km per h",
    " miles h ",
    " miles per h",
    " m s ",
    " m per s",
    " meters per s",
    " metres per s",
    " kilometers per h",
    " kilometres per h",
    " mi h ",
];
const DIRECTION_STEMS: [&str; 11] = [
    "oneway",
    "twoway",
    "bothway",
    "directed",
    "direction",
    "bidir",
    "einbahn",
    "richtung",
    "sensunique",
    "sentido",
    "traveldir",
];
const DIRECTION_WORDS: [&str; 5] = ["dir", "dirflag", "trafdir", "sens", "reversible"];

/// A name without letter case, spaces and punctuation.
pub(crate) fn fold(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words of a name in lower case, as in `travel_time` or `travelTime`.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lowercase = false;
    for character in name.chars() {
        if after_lowercase && character.is_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(character.to_lowercase());
        after_lowercase = character.is_lowercase();
    }
    let words = spaced.split(|c: char| !c.is_alphabetic());
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

pub(crate) fn has_word(name: &str, among: &[&str]) -> bool {
    words(name).iter().any(|word| among.contains(&word.as_str()))
}

pub(crate) fn has_stem(name: &str, among: &[&str]) -> bool {
    let folded = fold(name);
    among.iter().any(|stem| folded.contains(stem))
}

pub(crate) fn mentions_speed(name: &str) -> bool {
    let spaced = format!(" {} ", words(name).join(" "));
    has_stem(name, &SPEED_STEMS)
        || has_word(name, &SPEED_UNITS)
        || SPEED_PHRASES.iter().any(|phrase| spaced.contains(phrase))
}

/// Whether a name says that it is a cost, whichever units it goes on to give.
fn names_a_cost(name: &str) -> bool {
    has_word(name, &["weight", "cost", "time", "duration", "length", "distance"])
}

pub(crate) fn sounds_like_weight(name: &str) -> bool {
    let is_ruled_out = has_stem(name, &["speed"]) || sounds_like_speed(name);
    !is_ruled_out && has_word(name, &WEIGHT_WORDS)
}

pub(super) fn sounds_like_speed(name: &str) -> bool {
    mentions_speed(name) && !names_a_cost(name)
}

pub(crate) fn is_label(folded: &str) -> bool {
    LABELS.contains(&folded)
}

pub(crate) fn sounds_like_label(name: &str) -> bool {
    words(name).last().is_some_and(|word| LABEL_WORDS.contains(&word.as_str()))
}

pub(crate) fn sounds_like_direction(name: &str) -> bool {
    let is_measure = sounds_like_weight(name) || mentions_speed(name);
    !is_measure && (has_stem(name, &DIRECTION_STEMS) || has_word(name, &DIRECTION_WORDS))
}

/// Whether a cell has no value, in any tool's way of saying so.
pub(crate) fn is_absent(cell: &str) -> bool {
    let others = ["", "NA", "None", "-"];
    MISSING.iter().chain(&others).any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether the cells count up by one, from 0 or from 1.
pub(crate) fn counts_up<'a>(cells: impl IntoIterator<Item = &'a str>) -> bool {
    let mut numbers = cells.into_iter().map(whole_number);
    match numbers.next() {
        Some(Some(first @ (0 | 1))) => numbers.zip(first + 1..).all(|(cell, n)| cell == Some(n)),
        _ => false,
    }
}
