//! Columns that come in twos, one for each direction.

use foldhash::HashMap;

use super::Columns;
use super::names::sounds_like_weight;
use crate::ReadOptions;

/// What the forward and the backward column's names have in the same place.
const SIDES: [(&str, &str); 9] = [
    ("ab", "ba"),
    ("forward", "backward"),
    ("forward", "reverse"),
    ("fwd", "bwd"),
    ("fwd", "rev"),
    ("ft", "tf"),
    ("", "reverse"),
    ("", "backward"),
    ("", "rev"),
];

#[derive(Clone)]
pub(crate) struct Pair {
    pub forward: usize,
    pub backward: usize,
    /// The folded name that both share, such as `traveltime`.
    pub stem: String,
    /// pgRouting's `cost` and `reverse_cost`, as against AequilibraE's `time_ab` and `time_ba`.
    pub is_pgrouting: bool,
    pub is_cost: bool,
}

impl Columns {
    /// In the order of their forward columns.
    pub fn pairs(&self, options: &ReadOptions) -> Vec<Pair> {
        let by_name: HashMap<&str, usize> =
            self.folded.iter().enumerate().rev().map(|(at, name)| (name.as_str(), at)).collect();
        let pair_of = |(forward, name): (usize, &String)| {
            let pair = |(opposite, stem): (String, String), is_pgrouting| {
                let backward = *by_name.get(opposite.as_str())?;
                let is_cost = sounds_like_weight(&self.names[forward]) || sounds_like_weight(&stem);
                Some(Pair { forward, backward, stem, is_pgrouting, is_cost })
            };
            let pgrouting = pgrouting_opposites(name, by_name.contains_key("cost"))
                .find_map(|opposite| pair((opposite, name.clone()), true));
            let sided = || sided_opposites(name).find_map(|opposite| pair(opposite, false));
            pgrouting.or_else(|| if options.fixes_direction() { None } else { sided() })
        };
        self.folded
            .iter()
            .enumerate()
            .filter(|(_, name)| !name.is_empty())
            .filter_map(pair_of)
            .collect()
    }
}

fn pgrouting_opposites(name: &str, has_cost: bool) -> impl Iterator<Item = String> {
    let others: &[&str] = match name {
        // A shapefile cuts names to ten letters.
        "cost" => &["rcost", "reverseco"],
        "tocost" if !has_cost => &["reversecost"],
        _ => &[],
    };
    [format!("reverse{name}")].into_iter().chain(others.iter().map(|&other| other.to_owned()))
}

/// Each name that the other direction's column could have, with the stem that it would share.
fn sided_opposites(name: &str) -> impl Iterator<Item = (String, String)> {
    // No real name is longer, and the work grows with the square of the length.
    let name = if name.len() > 100 { "" } else { name };
    SIDES.iter().flat_map(move |&(forward, backward)| {
        name.match_indices(forward).map(move |(at, _)| {
            let before = &name[..at];
            let after = &name[at + forward.len()..];
            ([before, backward, after].concat(), [before, after].concat())
        })
    })
}
