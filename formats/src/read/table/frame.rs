//! The lines that psql and its like draw round a table.

use crate::decimal::parse_count;

pub(super) enum Frame {
    /// `------+----`
    Rule,
    /// `(3 rows)`, in any language.
    RowCount(u64),
}

impl Frame {
    /// `line` has no spaces at its ends.
    #[inline]
    pub fn of(line: &str) -> Option<Self> {
        match line.as_bytes().first()? {
            b'(' => row_count(line).map(Self::RowCount),
            b'-' | b'+' | b'|' | b'=' | b':' | 0xe2 => is_rule(line).then_some(Self::Rule),
            _ => None,
        }
    }
}

fn row_count(line: &str) -> Option<u64> {
    let (count, words) = line.strip_prefix('(')?.strip_suffix(')')?.split_once(' ')?;
    let is_words = words.chars().all(|c| c.is_alphabetic() || c == ' ');
    parse_count(count).filter(|_| is_words)
}

fn is_rule(line: &str) -> bool {
    let is_drawing = |c: char| "-+|=: \t".contains(c) || ('\u{2500}'..='\u{257f}').contains(&c);
    let strokes = line.chars().filter(|c| matches!(c, '-' | '=' | '─' | '═'));
    line.chars().all(is_drawing) && strokes.count() >= 3
}
