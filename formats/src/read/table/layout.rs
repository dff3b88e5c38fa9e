//! Finds a table's separator, its header and its first row of data.

use super::counts::Counts;
use super::row::{Row, Separator};
use super::sample::{Record, Sample};
use crate::collect::is_number;
use crate::decimal::parse_count;
use crate::error::Fault;
use crate::read::columns::{Columns, counts_up, fold};
use crate::whole::whole_number;
use crate::{ReadOption, ReadOptions};

pub(super) struct Layout<'a> {
    pub sample: &'a Sample,
    pub header: Option<&'a Record>,
    /// The rows of data in the sample.
    pub data: &'a [Record],
    /// The header, or else the first row of data.
    pub first: &'a Record,
    /// The lines up to this one hold no data.
    pub skipped_lines: u64,
    /// Whether each row starts with a name of its own that no header names, as R writes it.
    pub has_row_names: bool,
    pub counts: Option<Counts>,
}

impl<'a> Layout<'a> {
    /// `None` if the start of the file has no rows.
    pub fn find(samples: &'a [Sample], options: &ReadOptions) -> Result<Option<Self>, Fault> {
        let named = samples.iter().filter(|_| options.header != Some(false));
        let is_header = |row: &Row| names_ends(row, options);
        let layout = match named.filter_map(|sample| Self::under(sample, is_header)).next() {
            Some(layout) => Some(layout),
            None => Sample::most_plausible(samples)?.and_then(|best| Self::unnamed(best, options)),
        };
        if let Some(layout) = &layout {
            layout.sample.check_width()?;
        }
        Ok(layout)
    }

    /// The first column, if it is the index that pandas and R write without a name.
    pub fn index_columns(&self) -> usize {
        usize::from(
            self.has_row_names || self.header.is_some_and(|header| header.row.cell(0).is_empty()),
        )
    }

    /// Whether the header only numbers the columns, as in `0,1,2` or `V1,V2,V3`.
    pub fn has_numbered_header(&self) -> bool {
        self.header.is_some_and(|header| is_numbered_header(&header.row))
    }

    fn with_header(sample: &'a Sample, header: &'a Record, data: &'a [Record]) -> Self {
        Self {
            sample,
            header: Some(header),
            data,
            first: header,
            skipped_lines: header.last_line,
            has_row_names: lacks_first_name(&header.row, data, sample.separator),
            counts: None,
        }
    }

    /// The layout, if some row is a header.
    pub fn under(sample: &'a Sample, is_header: impl Fn(&Row) -> bool) -> Option<Self> {
        let is_header = |record: &Record| is_header(&record.row);
        for (at, record) in
            sample.records.iter().enumerate().filter(|(_, record)| is_header(record))
        {
            let above = &sample.records[..at];
            let below = &sample.records[at + 1..];
            let width = record.row.width();
            // With spaces as separators, a title such as "Times from A to B" names the ends too.
            let fits = |next: &Record| match sample.separator {
                Separator::Blanks => next.row.width() == width,
                Separator::Byte(_) => next.row.width() > 1,
            };
            let is_data = |above: &Record| {
                above.row.cells().filter(|cell| !cell.is_empty()).count() == width
                    && (width == 2 || above.row.cells().any(is_number))
            };
            let layout = Self::with_header(sample, record, below);
            let has_rows = below.is_empty() || below.iter().any(fits) || layout.has_row_names;
            let is_title = below.first().is_some_and(|next| is_header(next) && !fits(next));
            if has_rows && !is_title && !above.iter().any(is_data) {
                return Some(layout);
            }
        }
        // SNAP and NumPy write the header as a comment.
        let width = sample.records.first()?.row.len();
        let header =
            sample.comments.last().filter(|last| last.row.len() == width && is_header(last))?;
        Some(Self::with_header(sample, header, &sample.records))
    }

    /// The layout of a table with no header, or one with unusual names.
    pub fn unnamed(sample: &'a Sample, options: &ReadOptions) -> Option<Self> {
        let records = sample.after_titles();
        let (first, rest) = records.split_first()?;
        let found = Counts::find(records, sample.is_whole, options);
        if found.is_none() && options.header.unwrap_or_else(|| looks_like_header(&first.row, rest))
        {
            return Some(Self::with_header(sample, first, rest));
        }
        let (counts, data) = found.map_or((None, records), |(counts, data)| (Some(counts), data));
        let first = data.first()?;
        Some(Self {
            sample,
            header: None,
            data,
            first,
            skipped_lines: first.line - 1,
            has_row_names: !options.names_an_end() && has_quoted_row_names(data),
            counts,
        })
    }
}

/// Whether the names, after an empty one for the index, are one word with 0, 1, 2 or 1, 2, 3.
pub(super) fn is_numbered_header(row: &Row) -> bool {
    let names: Vec<String> = row.cells().skip(row.cell(0).is_empty().into()).map(fold).collect();
    let word = names.first().map_or("", |name| name.trim_end_matches(|c: char| c.is_ascii_digit()));
    names.len() > 1
        && counts_up(names.iter().map(|name| name.strip_prefix(word).unwrap_or_default()))
}

fn looks_like_header(first: &Row, rest: &[Record]) -> bool {
    let has_number = |row: &Row| row.cells().any(is_number);
    if has_number(first) {
        // pandas numbers the columns from 0. Among numeric ids, that row could as well be an arc.
        let has_text_ends = |record: &Record| !record.row.cells().take(2).any(is_number);
        let has_text_ids =
            first.cell(0) == "0" && !rest.is_empty() && rest.iter().all(has_text_ends);
        return is_numbered_header(first) && (first.cell(0).is_empty() || has_text_ids);
    }
    let weight_is_missing = first.len() > first.width() && first.width() == 2;
    !weight_is_missing && (first.width() > 2 || rest.iter().any(|record| has_number(&record.row)))
}

/// Whether every row is one cell wider than the header, and that cell is the row's name.
fn lacks_first_name(header: &Row, data: &[Record], separator: Separator) -> bool {
    let rows = || data.iter().map(|record| &record.row);
    let names = header.len();
    let is_wider =
        rows().all(|row| row.len() == names + 1) && rows().any(|row| row.width() > names);
    if header.is_quoted(0)
        && rows().all(|row| row.is_quoted(0))
        && !rows().any(|row| may_be_split(row, separator) && !is_number(row.cell(0)))
    {
        return is_wider;
    }
    is_wider && ascend(data) && !rows().all(|row| may_be_split(row, separator))
}

/// Whether a row may be too wide because a comma in `1,5` split its last number.
fn may_be_split(row: &Row, separator: Separator) -> bool {
    let mut last_two = row.cells_from(row.len().saturating_sub(2));
    separator == Separator::Byte(b',') && last_two.all(|cell| parse_count(cell).is_some())
}

/// R quotes the names of rows, and no number.
fn has_quoted_row_names(data: &[Record]) -> bool {
    let is_named = |row: &Row| {
        let is_unlike_name = |column| row.is_quoted(column) != is_number(row.cell(column));
        row.width() > 2
            && row.is_quoted(0)
            && is_unlike_name(1)
            && is_unlike_name(2)
            && row.is_quoted(1) == row.is_quoted(2)
    };
    data.iter().all(|record| is_named(&record.row)) && ascend(data)
}

/// Whether the first cells are whole numbers in ascending order, as those of a filtered table are.
fn ascend(data: &[Record]) -> bool {
    let numbers: Option<Vec<u64>> =
        data.iter().map(|record| whole_number(record.row.cell(0))).collect();
    numbers.is_some_and(|numbers| numbers.is_sorted_by(|earlier, later| earlier < later))
}

pub(super) fn names_ends(row: &Row, options: &ReadOptions) -> bool {
    let columns = Columns::new(row.cells());
    let asked = [&options.from_column, &options.to_column];
    let mut names = asked.into_iter().flatten().filter(|name| !is_number(name)).peekable();
    if names.peek().is_some()
        && names.all(|name| columns.find(ReadOption::FromColumn, name).is_ok())
    {
        return true;
    }
    // Vertices are often called u and v, or A and B, so those need more to be a header.
    columns.usual_ends().is_some_and(|(tail, _)| match row.cell(tail) {
        "a" | "A" if row.width() == 2 => false,
        // A column may be named after a year, but `start end 5` is an arc.
        name if name.len() > 1 && (row.width() > 3 || options.header.is_some()) => true,
        _ => !row.cells().any(is_number),
    })
}
