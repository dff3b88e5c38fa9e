//! The columns of a table, or the attributes of edges, and what they mean.

mod names;
mod pairs;
mod weight;

pub(super) use names::{counts_up, fold, is_absent, sounds_like_direction, sounds_like_weight};
#[cfg(feature = "osm")]
pub(super) use names::{has_stem, has_word, is_label, mentions_speed, sounds_like_label, words};
pub(super) use pairs::Pair;

use crate::decimal::parse_count;
use crate::{Cause, ReadOption, ReadOptions};

/// Words for the two ends of an arc. The first pair that a table has is used.
const ENDS: [(&str, &str); 19] = [
    ("source", "target"),
    // OSMnx may have `from` and `to` beside these, in the direction of travel.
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

pub(super) struct Columns {
    pub names: Vec<String>,
    folded: Vec<String>,
    /// The cells of the first records, which tell what a name leaves open.
    sample: Vec<Vec<String>>,
    /// The columns whose declared type is not a number.
    pub declared_text: Vec<usize>,
}

impl Columns {
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let folded = names.iter().map(|name| fold(name)).collect();
        Self { names, folded, sample: Vec::new(), declared_text: Vec::new() }
    }

    pub fn with_sample(self, sample: Vec<Vec<String>>) -> Self {
        Self { sample, ..self }
    }

    /// The first records' cells in a column.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.sample.iter().map(move |record| record.get(column).map_or("", String::as_str))
    }

    pub fn folded(&self, column: usize) -> &str {
        &self.folded[column]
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

    /// The column that `option` asks for: by exact name, by folded name, or by position from 1.
    pub fn find(&self, option: ReadOption, name: &str) -> Result<usize, Cause> {
        for (names, wanted) in [(&self.names, name), (&self.folded, &fold(name))] {
            let mut matches =
                (0..names.len()).filter(|&at| names[at] == wanted && !wanted.is_empty());
            match (matches.next(), matches.next()) {
                (Some(column), None) => return Ok(column),
                (Some(_), Some(_)) => {
                    return Err(Cause::DuplicateColumn {
                        flag: option.flag(),
                        option,
                        name: name.into(),
                    });
                }
                _ => {}
            }
        }
        match parse_count(name) {
            Some(position @ 1..) if position <= self.names.len() as u64 => {
                Ok(position as usize - 1)
            }
            _ if self.names.is_empty() && option == ReadOption::Weight => {
                Err(Cause::NoColumns { name: name.to_owned() })
            }
            _ if self.names.is_empty() => {
                Err(Cause::nothing_to_name(option, name, "such attributes"))
            }
            _ => Err(Cause::unknown_column(option, name, self.names.clone())),
        }
    }

    /// The column of the arcs' ids, if one was asked for and not their lines.
    pub fn arc_ids(&self, options: &ReadOptions) -> Result<Option<usize>, Cause> {
        match &options.arc_ids {
            Some(name) if !name.eq_ignore_ascii_case("line") || self.position("line").is_some() => {
                self.find(ReadOption::ArcIds, name).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn names_of(&self, columns: impl IntoIterator<Item = usize>) -> Vec<String> {
        columns.into_iter().map(|column| self.names[column].clone()).collect()
    }
}
