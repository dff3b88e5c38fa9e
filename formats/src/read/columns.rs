//! What the names of columns and attributes mean.

use crate::collect::Collector;
use crate::decimal::parse_count;
use crate::{Cause, Warning};

/// Words for the two ends of an arc. The first pair that a table has is used.
const ENDS: [(&str, &str); 19] = [
    ("source", "target"),
    // OSMnx has `from` and `to` beside these, in the direction of the geometry.
    ("u", "v"),
    ("from", "to"),
    ("tail", "head"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("source", "destination"),
    ("source", "dest"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("start", "end"),
    ("init", "term"),
    ("node1", "node2"),
    ("vertex1", "vertex2"),
    ("nodea", "nodeb"),
    ("anode", "bnode"),
    ("fnode", "tnode"),
    ("a", "b"),
];
const END_SUFFIXES: [&str; 6] = ["", "id", "node", "nodeid", "vertex", "vertexid"];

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

/// A name without letter case, spaces and punctuation.
pub(super) fn fold(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) struct Columns {
    pub names: Vec<String>,
    folded: Vec<String>,
}

impl Columns {
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        Self { folded: names.iter().map(|name| fold(name)).collect(), names }
    }

    /// The first column with this folded name.
    pub fn position(&self, folded: &str) -> Option<usize> {
        self.folded.iter().position(|name| name == folded)
    }

    /// The columns of the tail and the head, if they have usual names.
    pub fn usual_ends(&self) -> Option<(usize, usize)> {
        let find = |word, suffix| {
            self.folded.iter().position(|name| name.strip_prefix(word) == Some(suffix))
        };
        ENDS.iter().find_map(|&(tail, head)| {
            END_SUFFIXES.iter().find_map(|&suffix| find(tail, suffix).zip(find(head, suffix)))
        })
    }

    /// The column that `flag` asks for: by exact name, by folded name, or by position from 1.
    pub fn find(&self, flag: &'static str, name: &str) -> Result<usize, Cause> {
        for (names, wanted) in [(&self.names, name), (&self.folded, &fold(name))] {
            let mut matches =
                (0..names.len()).filter(|&at| names[at] == wanted && !wanted.is_empty());
            match (matches.next(), matches.next()) {
                (Some(column), None) => return Ok(column),
                (Some(_), Some(_)) => {
                    return Err(Cause::DuplicateColumn { flag, name: name.to_owned() });
                }
                _ => {}
            }
        }
        match parse_count(name) {
            Some(position @ 1..) if position <= self.names.len() as u64 => {
                Ok(position as usize - 1)
            }
            _ if self.names.is_empty() => Err(Cause::NoColumns { name: name.to_owned() }),
            _ => Err(Cause::UnknownColumn {
                flag,
                name: name.to_owned(),
                columns: self.names.clone(),
            }),
        }
    }

    /// The column of the weights among those not `taken`, or `None` if there are no weights to read.
    pub fn weight(&self, taken: &[usize], graph: &mut Collector) -> Result<Option<usize>, Cause> {
        let options = graph.options;
        if let Some(name) = &options.weight {
            return self.find("--weight", name).map(Some);
        }
        if options.topology_only && !options.skip_negative {
            return Ok(None);
        }
        match &self.candidates(taken)[..] {
            [] => {
                graph.warn(Warning::Unweighted);
                Ok(None)
            }
            &[column] => {
                let in_doubt =
                    self.free(taken).count() > 1 || !sounds_like_weight(&self.names[column]);
                if in_doubt && self.folded[column] != "weight" {
                    graph.warn(Warning::GuessedWeight { column: self.names[column].clone() });
                }
                Ok(Some(column))
            }
            several => {
                let columns = several.iter().map(|&at| self.names[at].clone()).collect();
                Err(Cause::AmbiguousWeight { columns })
            }
        }
    }

    /// The columns not `taken` that could be the weight.
    pub fn candidates(&self, taken: &[usize]) -> Vec<usize> {
        let (likely, others): (Vec<_>, _) =
            self.free(taken).partition(|&at| sounds_like_weight(&self.names[at]));
        if likely.is_empty() { others } else { likely }
    }

    fn free(&self, taken: &[usize]) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(|at| {
            !taken.contains(at) && !LABELS.contains(&&*self.folded[*at]) && !self.is_reverse(*at)
        })
    }

    /// The column with the weights of `column` for the other direction, such as `reverse_cost`.
    pub fn reverse_of(&self, column: usize) -> Option<usize> {
        let name = &self.folded[column];
        let short = || self.position("rcost").filter(|_| name == "cost");
        self.position(&format!("reverse{name}")).or_else(short)
    }

    fn is_reverse(&self, column: usize) -> bool {
        let name = &*self.folded[column];
        let forward = if name == "rcost" { Some("cost") } else { name.strip_prefix("reverse") };
        forward.is_some_and(|forward| self.position(forward).is_some())
    }

    /// The first column of costs that has a reverse, and that reverse.
    pub fn first_pair(&self) -> Option<(usize, usize)> {
        let mut costs =
            (0..self.names.len()).filter(|&column| sounds_like_weight(&self.names[column]));
        costs.find_map(|column| Some((column, self.reverse_of(column)?)))
    }
}

fn sounds_like_weight(name: &str) -> bool {
    let mut spaced = String::new();
    let mut after_lowercase = false;
    for character in name.chars() {
        if after_lowercase && character.is_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(character.to_lowercase());
        after_lowercase = character.is_lowercase();
    }
    // A speed in km/h names a unit of length, and is no weight.
    !spaced.contains("speed")
        && spaced.split(|c: char| !c.is_alphabetic()).any(|word| WEIGHT_WORDS.contains(&word))
}
