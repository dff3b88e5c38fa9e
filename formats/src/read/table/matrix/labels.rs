//! Matches the labels of a matrix's rows to those of its columns.

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use crate::collect::is_number;
use crate::read::columns::fold;
use crate::whole::whole_number;

pub(super) struct Labels<'a> {
    exact: HashMap<&'a str, usize>,
    /// `None` where several labels look alike.
    alike: HashMap<String, Option<usize>>,
    /// A label that two columns have.
    pub repeated: Option<&'a str>,
}

impl<'a> Labels<'a> {
    pub fn new(columns: &'a [String]) -> Self {
        let mut labels =
            Self { exact: HashMap::default(), alike: HashMap::default(), repeated: None };
        for (column, label) in columns.iter().enumerate() {
            if labels.exact.insert(label, column).is_some() {
                labels.repeated = Some(label);
            }
            labels
                .alike
                .entry(likeness(label))
                .and_modify(|only| *only = None)
                .or_insert(Some(column));
        }
        labels
    }

    /// Headers get restyled: R makes `Elm.Row` of `Elm Row`, and `X10` of `10`.
    pub fn column_of(&self, label: &str) -> Option<usize> {
        self.exact.get(label).copied().or_else(|| *self.alike.get(&likeness(label))?)
    }
}

fn likeness(label: &str) -> String {
    match whole_number(label.strip_prefix('X').unwrap_or(label)) {
        Some(number) => number.to_string(),
        None if is_number(label) => label.to_owned(),
        None => fold(&label.nfkc().collect::<String>()),
    }
}
