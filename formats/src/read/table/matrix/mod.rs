//! Adjacency matrices: the entry in a vertex's row and another's column is the arc between them.

mod labels;
mod read;

use foldhash::HashSet;

use super::layout::is_numbered_header;
use super::row::Separator;
use super::sample::{Record, Sample};
use crate::collect::{is_infinite, is_number, is_zero};
use crate::error::Fault;
use crate::read::columns::is_absent;
use crate::whole::whole_number;
use crate::{Format, ReadOptions};
use labels::Labels;

/// Where a matrix starts, and what labels it has.
pub(super) struct Matrix {
    separator: Separator,
    first_line: u64,
    skipped_lines: u64,
    size: usize,
    /// Empty if the columns have none.
    labels: Vec<String>,
    has_row_labels: bool,
}

/// What the sample shows of a table of numbers that has, or may have, as many rows as columns.
pub(super) struct Square {
    pub size: usize,
    pub has_empty_diagonal: bool,
    pub is_symmetric: bool,
    pub is_binary: bool,
}

fn is_entry(cell: &str) -> bool {
    is_number(cell) || is_absent(cell)
}

fn is_no_arc(entry: &str) -> bool {
    is_zero(entry) || is_absent(entry) || is_infinite(entry)
}

impl Square {
    /// `offset` columns come before the entries.
    pub fn of(data: &[Record], offset: usize, is_whole: bool) -> Option<Self> {
        let cells = data.first()?.row.len();
        let ends_in_separator = data.iter().all(|record| record.row.width() < cells);
        let spare = usize::from(ends_in_separator && cells == offset + data.len() + 1);
        let size = cells.checked_sub(offset + spare)?;
        let has_enough_rows = data.len() == size || (!is_whole && data.len() < size);
        let entries = || data.iter().flat_map(|record| record.row.cells_from(offset).take(size));
        let is_even = data.iter().all(|record| record.row.len() == cells);
        let entry = |row: usize, column: usize| data[row].row.cell(offset + column);
        let sampled = 0..data.len();
        (has_enough_rows && is_even && entries().all(is_entry)).then(|| Self {
            size,
            has_empty_diagonal: sampled.clone().all(|at| is_no_arc(entry(at, at))),
            is_symmetric: sampled
                .clone()
                .all(|row| (0..row).all(|column| entry(row, column) == entry(column, row))),
            is_binary: entries().all(|entry| matches!(whole_number(entry), Some(0 | 1))),
        })
    }
}

impl Matrix {
    /// A matrix that was asked for, or one whose rows and columns have the same labels.
    pub fn find(samples: &[Sample], options: &ReadOptions) -> Result<Option<Self>, Fault> {
        let is_asked = options.format == Some(Format::Matrix);
        let may_be_labelled = options.header != Some(false)
            && (is_asked || (!options.names_an_end() && options.weight.is_none()));
        let labelled = samples.iter().find_map(|sample| Self::labelled(sample, is_asked));
        match labelled.filter(|_| may_be_labelled) {
            None if is_asked => {
                let Some(sample) = Sample::most_plausible(samples)? else { return Ok(None) };
                sample.check_width()?;
                Ok(Self::unlabelled(sample, options))
            }
            labelled => Ok(labelled),
        }
    }

    fn labelled(sample: &Sample, is_asked: bool) -> Option<Self> {
        let (header, data) = sample.after_titles().split_first()?;
        let top = &data.first()?.row;
        let matrix = Self::under_header(sample, header, data, true);
        let size = matrix.size;
        if size < 2 || !(top.width()..=top.len()).contains(&(size + 1)) {
            return None;
        }
        let labels = Labels::new(&matrix.labels);
        let columns = data.iter().map(|record| labels.column_of(record.row.cell(0)));
        let columns: Vec<usize> = columns.collect::<Option<_>>()?;
        if columns.iter().collect::<HashSet<_>>().len() < columns.len() {
            return None;
        }
        let square = Square::of(data, 1, sample.is_whole);
        let has_empty_corner = header.row.cell(0).is_empty();
        let is_certain = if !is_number(top.cell(0)) {
            // Even with a row too few or a later bad entry, which reading will then name.
            data.len() > 1 && top.cells_from(1).all(is_entry)
        } else if is_numbered_header(&header.row) {
            // pandas and R number the rows and the columns of a list of arcs alike.
            square.is_some_and(|square| square.has_empty_diagonal || size > 3)
                && (has_empty_corner || header.row.len() == size)
        } else {
            let is_corner = header.row.len() == size || !is_number(header.row.cell(0));
            let is_convincing = |square: Square| size > 2 || square.has_empty_diagonal;
            has_empty_corner
                || (is_corner && columns.is_sorted() && square.is_some_and(is_convincing))
        };
        let is_asked_for = is_asked
            && (!is_entry(header.row.cell(0)) || has_empty_corner || header.row.len() == size);
        (is_certain || is_asked_for).then_some(matrix)
    }

    /// A matrix with labels on one side or none.
    fn unlabelled(sample: &Sample, options: &ReadOptions) -> Option<Self> {
        let records = sample.after_titles();
        let (first, rest) = records.split_first()?;
        let has_header = options.header.unwrap_or_else(|| {
            let has_spare_row = sample.is_whole && rest.len() == first.row.len();
            let is_numbered = first.row.len() > 2 && is_numbered_header(&first.row);
            has_spare_row
                || (is_numbered && !sample.is_whole)
                || !first.row.cells_from(1).all(is_entry)
        });
        let top = if has_header { &rest.first()?.row } else { &first.row };
        let has_row_labels = !is_entry(top.cell(0))
            || (has_header && (first.row.cell(0).is_empty() || top.len() > first.row.len()));
        if has_header {
            return Some(Self::under_header(sample, first, rest, has_row_labels));
        }
        let offset = usize::from(has_row_labels);
        let square = Square::of(records, offset, sample.is_whole);
        Some(Self {
            separator: sample.separator,
            first_line: first.line,
            skipped_lines: first.line - 1,
            size: square.map_or(top.len() - offset, |square| square.size),
            labels: Vec::new(),
            has_row_labels,
        })
    }

    fn under_header(
        sample: &Sample,
        header: &Record,
        data: &[Record],
        has_row_labels: bool,
    ) -> Self {
        let top = data.first().map_or(&header.row, |record| &record.row);
        let has_corner = has_row_labels && top.len() <= header.row.len();
        let mut labels: Vec<String> =
            header.row.cells().skip(has_corner.into()).map(Into::into).collect();
        // R calls the rows 1, 2, 3 and the columns V1, V2, V3.
        if has_row_labels
            && top.cell(0) == "1"
            && is_numbered_header(&header.row)
            && !labels.iter().any(|label| is_number(label))
        {
            labels = (1..=labels.len()).map(|number| number.to_string()).collect();
        }
        Self {
            separator: sample.separator,
            first_line: header.line,
            skipped_lines: header.last_line,
            size: labels.len(),
            labels,
            has_row_labels,
        }
    }
}
