//! A table's rows one by one, without its comments, its frame and its empty rows.

use super::frame::Frame;

use super::row::{Row, Separator};
use crate::Cause;
use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::read::syntax::{check_count, is_remark};

pub(super) struct Rows {
    separator: Separator,
    skipped_lines: u64,
    row: Row,
    /// How many rows of data there have been, by the caller's count.
    pub counted: Option<u64>,
    /// How many of them the lines such as `(3 rows)` have accounted for.
    accounted: u64,
}

impl Rows {
    pub fn new(separator: Separator, skipped_lines: u64) -> Self {
        Self { separator, skipped_lines, row: Row::default(), counted: None, accounted: 0 }
    }

    /// The next row and its first line. `is_row` is asked about each line that looks like a comment.
    #[inline]
    pub fn next(
        &mut self,
        text: &mut Text,
        mut is_row: impl FnMut((u64, &str)) -> bool,
    ) -> Result<Option<(u64, &Row)>, Fault> {
        let mut first_line = 0;
        while let Some((line, content)) = text.next_line()? {
            if line <= self.skipped_lines {
                continue;
            }
            if !self.row.is_open() {
                first_line = line;
                let trimmed = trim(content);
                if (is_remark(trimmed) && !is_row((line, content)))
                    || self.is_frame(line, trimmed)?
                {
                    continue;
                }
            }
            self.row.feed(content, self.separator).at(first_line)?;
            if !self.row.is_open() && self.row.width() > 0 {
                return Ok(Some((first_line, &self.row)));
            }
        }
        if self.row.is_open() { Err(Cause::UnclosedQuote.at(first_line)) } else { Ok(None) }
    }

    #[inline]
    fn is_frame(&mut self, line: u64, content: &str) -> Result<bool, Fault> {
        let frame = Frame::of(content);
        if let (Some(Frame::RowCount(declared)), Some(counted)) = (&frame, self.counted) {
            check_count("rows", (line, *declared), counted - self.accounted)?;
            self.accounted = counted;
        }
        Ok(frame.is_some())
    }
}
