//! The words that tell where a trip starts from those that tell where it ends.

use crate::read::columns::{Columns, words};

const STARTS: [&str; 19] = [
    "from",
    "source",
    "src",
    "start",
    "begin",
    "origin",
    "orig",
    "o",
    "tail",
    "pickup",
    "pu",
    "departure",
    "dep",
    "first",
    "von",
    "de",
    "u",
    "a",
    "1",
];
const ENDS: [&str; 21] = [
    "to",
    "target",
    "tgt",
    "end",
    "destination",
    "dest",
    "dst",
    "d",
    "head",
    "dropoff",
    "drop",
    "do",
    "delivery",
    "arrival",
    "arr",
    "last",
    "second",
    "nach",
    "v",
    "b",
    "2",
];
/// What else the name of a column of nodes may say.
const NODE_WORDS: [&str; 8] =
    ["node", "id", "osm", "osmid", "nodeid", "junction", "vertex", "knoten"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Start,
    End,
}

impl Side {
    pub fn of_word(word: &str) -> Option<Side> {
        let start = STARTS.contains(&word).then_some(Side::Start);
        start.or(ENDS.contains(&word).then_some(Side::End))
    }

    /// For a name such as `from_osm_id`, but not for `start_time`.
    pub fn of_node_column(name: &str) -> Option<Side> {
        let mut words = words(name);
        words.retain(|word| !NODE_WORDS.contains(&word.as_str()));
        let [word] = &words[..] else { return None };
        Side::of_word(word).filter(|_| word.len() > 1)
    }
}

/// The columns of the nodes where travel starts and ends, if their names tell.
pub(super) fn node_columns(columns: &Columns) -> Option<(usize, usize)> {
    let find =
        |side| columns.names.iter().position(|name| Side::of_node_column(name) == Some(side));
    columns.usual_ends().or_else(|| find(Side::Start).zip(find(Side::End)))
}
