//! The words that tell where a trip starts from those that tell where it ends.

use crate::read::columns::{Columns, has_word, words};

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
/// These name a piece of road, or with a side one of its ends.
const ROAD_WORDS: [&str; 4] = ["way", "link", "edge", "segment"];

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
        words.retain(|word| {
            !NODE_WORDS.contains(&word.as_str()) && !ROAD_WORDS.contains(&word.as_str())
        });
        let [word] = &words[..] else { return None };
        Side::of_word(word).filter(|_| word.len() > 1)
    }
}

/// For a name such as `segment_id`, but not for `segment_start` or `edge_node1`.
pub(super) fn names_road(name: &str) -> bool {
    let names_end = has_word(name, &["node"]) || has_word(name, &STARTS) || has_word(name, &ENDS);
    has_word(name, &ROAD_WORDS) && !names_end
}

/// The columns of the nodes where travel starts and ends, if their names tell.
pub(super) fn node_columns(columns: &Columns) -> Option<(usize, usize)> {
    // A provider's own ids may stand beside those of OpenStreetMap.
    let doubt = |name: &str| {
        let says = |words: &[&str]| has_word(name, words);
        (says(&ROAD_WORDS), !says(&["osm", "osmid"]), !says(&["node", "nodeid"]))
    };
    let find = |side| {
        let names = columns.names.iter().enumerate();
        let on_side = names.filter(|(_, name)| Side::of_node_column(name) == Some(side));
        on_side.min_by_key(|(_, name)| doubt(name)).map(|(column, _)| column)
    };
    columns.usual_ends().or_else(|| find(Side::Start).zip(find(Side::End)))
}
