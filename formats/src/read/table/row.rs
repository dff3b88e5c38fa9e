//! Splits lines into cells.
//!
//! The `csv` crate is not used because it lets an unclosed quote swallow the rows after it in
//! silence, and takes a quote after a stray space for text.

use std::ops::Range;

use crate::Cause;
use crate::input::trim;
use crate::limits::{self, COLUMNS};
use crate::read::syntax::is_comment;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

#[derive(Clone, Default)]
pub(super) struct Row {
    text: String,
    cells: Vec<Range<usize>>,
    /// The columns that were in quotes.
    quoted: Vec<usize>,
    /// Where the cell begins whose quote is still open.
    open: Option<usize>,
}

impl Row {
    /// Splits a line, which continues the row if that [is open](Self::is_open).
    #[inline]
    pub fn feed(&mut self, line: &str, separator: Separator) -> Result<(), Cause> {
        if self.open.is_none() {
            self.text.clear();
            self.cells.clear();
            self.quoted.clear();
            if let Separator::Byte(separator) = separator
                && self.split_unquoted(line, separator)
            {
                return COLUMNS.check(self.cells.len() as u64);
            }
        }
        self.split_quoted(line, separator)
    }

    /// The fast path. It gives up at the first quote.
    #[inline]
    fn split_unquoted(&mut self, line: &str, separator: u8) -> bool {
        // The padding lets the scan take eight bytes at a time up to the end.
        self.text.push_str(line);
        self.text.push_str("\0\0\0\0\0\0\0");
        let mut start = 0;
        for (block, offset) in self.text.as_bytes().as_chunks().0.iter().zip((0..).step_by(8)) {
            if matches_in(*block, b'"') != 0 {
                self.text.clear();
                self.cells.clear();
                return false;
            }
            let mut separators = matches_in(*block, separator);
            while separators != 0 {
                let end = offset + separators.trailing_zeros() as usize / 8;
                self.cells.push(start..end);
                start = end + 1;
                separators &= separators - 1;
            }
        }
        self.cells.push(start..line.len());
        true
    }

    fn split_quoted(&mut self, mut rest: &str, separator: Separator) -> Result<(), Cause> {
        let separates = |byte: u8| match separator {
            Separator::Byte(separator) => byte == separator,
            Separator::Blanks => byte == b' ' || byte == b'\t',
        };
        loop {
            if self.open.is_none() {
                let pads =
                    |byte: &u8| matches!(byte, b' ' | b'\t') && separator != Separator::Byte(*byte);
                rest = &rest[rest.bytes().take_while(pads).count()..];
                let remark = !self.cells.is_empty()
                    && is_comment(rest)
                    && !rest[1..].starts_with(char::is_alphanumeric);
                if separator == Separator::Blanks && (rest.is_empty() || remark) {
                    return Ok(());
                }
                if let Some(inside) = rest.strip_prefix('"') {
                    (rest, self.open) = (inside, Some(self.text.len()));
                }
            }
            let quoted = self.open;
            let start = quoted.unwrap_or(self.text.len());
            if quoted.is_some() {
                let Some(after) = self.take_quoted(rest) else {
                    return limits::LINE
                        .check(self.text.len() as u64)
                        .map_err(|_| Cause::UnclosedQuote);
                };
                rest = after;
            }
            let end = rest.bytes().position(separates).unwrap_or(rest.len());
            match quoted {
                None => self.text.push_str(&rest[..end]),
                Some(_) if trim(&rest[..end]).is_empty() => self.quoted.push(self.cells.len()),
                Some(_) => return Err(Cause::UnclosedQuote),
            }
            self.cells.push(start..self.text.len());
            COLUMNS.check(self.cells.len() as u64)?;
            let Some(after) = rest.get(end + 1..) else { return Ok(()) };
            rest = after;
        }
    }

    /// Takes text up to the closing quote and returns what follows, if this line has the quote.
    fn take_quoted<'a>(&mut self, mut rest: &'a str) -> Option<&'a str> {
        while let Some((inside, after)) = rest.split_once('"') {
            self.text.push_str(inside);
            let Some(after) = after.strip_prefix('"') else {
                self.open = None;
                return Some(after);
            };
            self.text.push('"');
            rest = after;
        }
        self.text.push_str(rest);
        self.text.push('\n');
        None
    }

    /// Whether the row goes on in the next line.
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells up to the last that is not empty.
    #[inline]
    pub fn width(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// A cell without its padding; empty past the end of the row.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |range| trim(&self.text[range.clone()]))
    }

    pub fn is_quoted(&self, column: usize) -> bool {
        self.quoted.contains(&column)
    }

    /// Every cell from the column `first` on, with the empty ones at the end.
    pub fn cells_from(&self, first: usize) -> impl Iterator<Item = &str> {
        (first..self.len()).map(|column| self.cell(column))
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.cell(column))
    }
}

/// A word with the top bit set in each byte where `block` has `byte`.
#[inline]
fn matches_in(block: [u8; 8], byte: u8) -> u64 {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);
    let difference = u64::from_le_bytes(block) ^ u64::from_le_bytes([byte; 8]);
    !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS)
}
