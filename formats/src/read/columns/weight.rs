//! Chooses the column of the weights.

use super::names::{
    counts_up, fold, is_absent, is_label, sounds_like_direction, sounds_like_label,
    sounds_like_speed, sounds_like_weight,
};
use super::{Columns, Pair};
use crate::collect::{Collector, is_number};
use crate::{Cause, ReadOption, Warning};

/// Real weights hardly count up for this many rows.
const COUNTED_ROWS: usize = 10;
/// The same in the first column, where row numbers usually stand.
const COUNTED_FIRST_ROWS: usize = 3;
/// Names for a row's number that could also be those of a weight.
const COUNTERS: [&str; 9] = ["idx", "x", "1", "n", "no", "nr", "number", "seq", "level0"];

/// What a column holds whose name does not say that it is a cost.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    /// Perhaps a cost, under a name of the user's own.
    Numbers,
    Speeds,
    RowNumbers,
    /// Digits in an attribute whose declared type is text.
    Digits,
    Labels,
}

impl Columns {
    /// The column of the weights among those not `taken`, or `None` if there are no weights to read.
    pub fn weight(
        &self,
        taken: &[usize],
        pairs: &[Pair],
        collector: &mut Collector,
    ) -> Result<Option<usize>, Cause> {
        let options = collector.options;
        if let Some(name) = &options.weight {
            return self.named_weight(name, pairs).map(Some);
        }
        if !options.reads_weights() && !options.skip_negative {
            return Ok(None);
        }
        let free = self.free(taken, pairs);
        let likely = self.likely(&free, pairs);
        match likely[..] {
            [] => self.unlikely_weight(&free, collector),
            [column] => {
                if free.len() > 1 && self.folded[column] != "weight" {
                    collector.warn(Warning::GuessedWeight { column: self.names[column].clone() });
                }
                Ok(Some(column))
            }
            _ => Err(self.ambiguity(&likely, &free)),
        }
    }

    /// The column that would be the weight if weights were read and none were named.
    pub fn sole_candidate(&self, taken: &[usize], pairs: &[Pair]) -> Option<usize> {
        let free = self.free(taken, pairs);
        match (&self.likely(&free, pairs)[..], &free[..]) {
            (&[column], _) | ([], &[column]) => Some(column),
            _ => None,
        }
    }

    /// Either column of a pair, or the name that they share, stands for the pair.
    fn named_weight(&self, name: &str, pairs: &[Pair]) -> Result<usize, Cause> {
        match self.find(ReadOption::Weight, name) {
            Ok(column) => {
                let pair = pairs.iter().find(|pair| pair.backward == column);
                Ok(pair.map_or(column, |pair| pair.forward))
            }
            Err(unknown @ Cause::UnknownColumn { .. }) => {
                let stem = fold(name);
                pairs.iter().find(|pair| pair.stem == stem).map(|pair| pair.forward).ok_or(unknown)
            }
            Err(other) => Err(other),
        }
    }

    fn free(&self, taken: &[usize], pairs: &[Pair]) -> Vec<usize> {
        let is_free = |column: &usize| {
            !taken.contains(column)
                && !is_label(&self.folded[*column])
                && !pairs.iter().any(|pair| pair.backward == *column)
        };
        (0..self.names.len()).filter(is_free).collect()
    }

    /// The columns whose names say that they are costs.
    fn likely(&self, free: &[usize], pairs: &[Pair]) -> Vec<usize> {
        let is_named = |column: &usize| {
            sounds_like_weight(&self.names[*column])
                || pairs.iter().any(|pair| pair.is_cost && pair.forward == *column)
        };
        let named: Vec<usize> = free.iter().copied().filter(is_named).collect();
        // `length_unit` is no rival to `length`. Alone, it is refused at its first value.
        let numeric: Vec<usize> =
            named.iter().copied().filter(|&column| !self.has_only_words(column)).collect();
        if numeric.is_empty() { named } else { numeric }
    }

    /// Takes a column of another name only if it is the one column left, and holds numbers.
    fn unlikely_weight(
        &self,
        free: &[usize],
        collector: &mut Collector,
    ) -> Result<Option<usize>, Cause> {
        let options = collector.options;
        let holding = |wanted: Content| {
            free.iter().copied().filter(move |&column| self.content(column) == wanted)
        };
        let is_alone = free.len() == 1 + holding(Content::RowNumbers).count();
        let mut numbers: Vec<usize> = holding(Content::Numbers).collect();
        if is_alone && options.allow_speeds {
            numbers.extend(holding(Content::Speeds));
        }
        let mut set_aside = [
            (Content::Speeds, "a speed"),
            (Content::Digits, "declared as text"),
            (Content::RowNumbers, "a row number"),
        ]
        .into_iter()
        .filter_map(|(content, what)| Some((holding(content).next()?, content, what)));
        match (&numbers[..], set_aside.next()) {
            (&[column], _) if is_alone => {
                collector.warn(Warning::GuessedWeight { column: self.names[column].clone() });
                return Ok(Some(column));
            }
            ([], _) if !options.reads_weights() => {}
            ([], None) => collector.warn(Warning::Unweighted),
            ([], Some((column, content, what))) => {
                let column = self.names[column].clone();
                // A table of just ends and speeds was hardly meant to have no weights.
                if is_alone && content != Content::RowNumbers {
                    return Err(Cause::NotACost { column, what });
                }
                collector.warn(Warning::NotACost { column, what });
            }
            _ => return Err(self.ambiguity(&numbers, free)),
        }
        Ok(None)
    }

    fn content(&self, column: usize) -> Content {
        let name = &self.names[column];
        let folded = self.folded(column);
        let convincing_rows = if column == 0 { COUNTED_FIRST_ROWS } else { COUNTED_ROWS };
        let is_counter = self.sample.len() >= convincing_rows
            || COUNTERS.contains(&folded)
            || folded.ends_with("index");
        if sounds_like_label(name) || sounds_like_direction(name) || self.has_only_words(column) {
            Content::Labels
        } else if sounds_like_speed(name) {
            Content::Speeds
        } else if is_counter && counts_up(self.values(column)) {
            Content::RowNumbers
        } else if !self.declared_text.contains(&column) {
            Content::Numbers
        } else if self.values(column).any(is_number) {
            Content::Digits
        } else {
            Content::Labels
        }
    }

    /// `5 min` and `$5` are weights that need mending, and not words.
    pub fn has_only_words(&self, column: usize) -> bool {
        let is_word = |value: &str| {
            let start = value.trim_start_matches(|c: char| !c.is_alphanumeric());
            !start.starts_with(|c: char| c.is_ascii_digit()) && !is_number(value)
        };
        let mut values = self.values(column).filter(|value| !is_absent(value)).peekable();
        values.peek().is_some() && values.all(is_word)
    }

    fn ambiguity(&self, candidates: &[usize], free: &[usize]) -> Cause {
        let others = free.iter().copied().filter(|column| !candidates.contains(column));
        let columns = self.names_of(candidates.iter().copied());
        Cause::AmbiguousWeight { columns, others: self.names_of(others) }
    }
}
