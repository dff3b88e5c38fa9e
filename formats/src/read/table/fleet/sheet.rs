//! A table whose columns are known, and whose rows are yet to be read.

use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::read::columns::Columns;
use crate::read::table::layout::Layout;
use crate::read::table::roles;
use crate::read::table::row::{Row, Separator};
use crate::read::table::rows::Rows;
use crate::read::table::sample::Sample;
use crate::{Cause, ReadOptions};

pub(super) struct Sheet {
    pub columns: Columns,
    /// Of the header, or else of the first row.
    pub line: u64,
    /// How many columns at the start only number the rows.
    pub index_columns: usize,
    header: Option<Row>,
    separator: Separator,
    skipped_lines: u64,
}

impl Sheet {
    /// The table under the first row that `is_header` accepts, if there is such a row.
    pub fn named(
        text: &Text,
        options: &ReadOptions,
        is_header: impl Fn(&Row) -> bool,
    ) -> Option<Sheet> {
        let samples = Sample::all(text, options.format);
        let mut samples = samples.iter().filter(|_| options.header != Some(false));
        samples.find_map(|sample| Layout::under(sample, &is_header)).as_ref().map(Sheet::new)
    }

    /// A table with unusual names, or none. `None` if the start of the file has no rows.
    pub fn unnamed(text: &Text, options: &ReadOptions) -> Result<Option<Sheet>, Fault> {
        let samples = Sample::all(text, options.format);
        let best = Sample::most_plausible(&samples)?;
        Ok(best.and_then(|best| Layout::unnamed(best, options)).as_ref().map(Sheet::new))
    }

    /// A table whose first row is data. Its columns are called by their positions.
    pub fn bare(line: u64, width: usize, separator: Separator) -> Sheet {
        let columns = Columns::new((1..=width).map(|position| position.to_string()));
        Sheet { columns, line, index_columns: 0, header: None, separator, skipped_lines: line - 1 }
    }

    fn new(layout: &Layout) -> Sheet {
        Sheet {
            columns: roles::columns(layout),
            line: layout.first.line,
            index_columns: layout.index_columns(),
            header: layout.header.map(|header| header.row.clone()),
            separator: layout.sample.separator,
            skipped_lines: layout.skipped_lines,
        }
    }

    pub fn has_header(&self) -> bool {
        self.header.is_some()
    }

    pub fn width(&self) -> usize {
        self.columns.names.len()
    }

    /// Refuses a row in which a cell may have slipped into another's place. `last_needed` is the
    /// last column that is read.
    pub fn check_width(&self, row: &Row, last_needed: usize) -> Result<(), Cause> {
        let may_end_early = self.separator != Separator::Blanks && row.len() > last_needed;
        if row.width() > self.width() || (row.len() < self.width() && !may_end_early) {
            return Err(Cause::WrongWidth { expected: self.width(), found: row.width() });
        }
        Ok(())
    }

    /// Hands each row of data to `take`. If the first column has labels, `#12` there is no comment.
    pub fn read(
        &self,
        text: &mut Text,
        starts_with_labels: bool,
        mut take: impl FnMut(u64, &Row) -> Result<(), Cause>,
    ) -> Result<(), Fault> {
        let is_row = |(_, comment): (u64, &str)| {
            let mut row = Row::default();
            starts_with_labels
                && !trim(comment).trim_start_matches(['#', '%', '/']).starts_with(' ')
                && row.feed(comment, self.separator).is_ok()
                && row.len() == self.width()
        };
        let mut rows = Rows::new(self.separator, self.skipped_lines);
        let mut count = 0;
        loop {
            rows.counted = Some(count);
            let Some((line, row)) = rows.next(text, is_row)? else { return Ok(()) };
            // Files that were joined repeat their header.
            if self.header.as_ref().is_none_or(|header| !row.cells().eq(header.cells())) {
                take(line, row).at(line)?;
                count += 1;
            }
        }
    }
}
