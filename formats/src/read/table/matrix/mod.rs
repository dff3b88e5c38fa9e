//! Adjacency matrices: the entry in a vertex's row and another's column is the arc between them.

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
        let size = data.first()?.row.len().checked_sub(offset)?;
        let has_enough_rows = data.len() == size || (!is_whole && data.len() < size);
        let entries = || data.iter().flat_map(|record| record.row.cells_from(offset));
        let is_even = data.iter().all(|record| record.row.len() == offset + size);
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
        let size = data.first()?.row.len().checked_sub(1).filter(|&size| size > 1)?;
        let matrix = Self::under_header(sample, header, data, true);
        let square = Square::of(data, 1, sample.is_whole);
        let row_labels = || data.iter().map(|record| record.row.cell(0));
        let distinct: HashSet<&str> = row_labels().collect();
        let columns: HashSet<&str> = matrix.labels.iter().map(String::as_str).collect();
        if matrix.size != size || distinct.len() < data.len() || !distinct.is_subset(&columns) {
            return None;
        }
        let is_in_order = row_labels().zip(&matrix.labels).all(|(row, column)| row == column);
        let has_empty_corner = header.row.cell(0).is_empty();
        let is_certain = if is_numbered_header(&header.row) {
            // pandas and R number the rows and the columns of a list of arcs alike.
            square.is_some_and(|square| square.has_empty_diagonal || size > 3)
                && (has_empty_corner || header.row.len() == size)
        } else if matrix.labels.iter().any(|label| is_number(label)) && !has_empty_corner {
            let is_corner = header.row.len() == size || !is_number(header.row.cell(0));
            square.is_some() && is_corner && is_in_order && size > 2
        } else {
            // Even with a row too few or a bad entry, which reading will then name.
            data.len() > 1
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
        Some(Self {
            separator: sample.separator,
            first_line: first.line,
            skipped_lines: first.line - 1,
            size: top.len() - usize::from(has_row_labels),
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
            && !is_number(&labels[0])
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
