//! Finds a table's separator, its header and its first row of data.

use super::is_remark;
use super::row::{Row, Separator};
use crate::collect::is_number;
use crate::input::{Text, trim};
use crate::read::columns::Columns;
use crate::read::words;

use crate::{Format, ReadOptions};

/// How many rows are looked at, which bounds the length of a title.
const SAMPLE_ROWS: usize = 50;

pub(super) struct Layout {
    pub separator: Separator,
    /// The header, or else the first row of data.
    pub first: Row,
    pub first_line: u64,
    pub has_header: bool,
    /// The lines up to this one hold no data.
    pub skipped_lines: u64,
}

struct Record {
    row: Row,
    line: u64,
    last_line: u64,
}

/// The start of the file as one separator would split it.
struct Sample {
    separator: Separator,
    records: Vec<Record>,
    /// The comments above the first record, without their marks.
    comments: Vec<Record>,
}

impl Layout {
    /// `None` if the start of the file has no rows.
    pub fn find(text: &Text, options: &ReadOptions) -> Option<Self> {
        use Separator::{Blanks, Byte};
        let separators: &[Separator] = match options.format {
            Some(Format::Csv) => &[Byte(b';'), Byte(b'|'), Byte(b',')],
            Some(Format::Tsv) => &[Byte(b'\t')],
            Some(_) => &[Blanks],
            None => &[Byte(b'\t'), Byte(b';'), Byte(b'|'), Byte(b','), Blanks],
        };
        let samples: Vec<Sample> =
            separators.iter().map(|&separator| Sample::new(text, separator)).collect();
        let named = samples.iter().filter(|_| options.header != Some(false));
        named.filter_map(|sample| sample.named_header(options)).next().or_else(|| {
            // On a tie the first wins: a comma may be a decimal mark, and a space part of a name.
            samples.iter().rev().max_by_key(|sample| sample.plausibility())?.unnamed(options)
        })
    }
}

impl Sample {
    fn new(text: &Text, separator: Separator) -> Self {
        let mut sample = Self { separator, records: Vec::new(), comments: Vec::new() };
        let (mut row, mut line) = (Row::default(), 0);
        for (last_line, mut content) in text.preview() {
            let commented = !row.is_open() && is_remark(trim(content));
            if commented {
                content = trim(content).trim_start_matches(['#', '%', '/']);
            }
            if !row.is_open() {
                line = last_line;
            }
            if row.feed(content, separator).is_err() || (commented && row.is_open()) {
                row = Row::default();
            } else if !row.is_open() && row.width() > 0 {
                let record = Record { row: std::mem::take(&mut row), line, last_line };
                if !commented {
                    sample.records.push(record);
                } else if sample.records.is_empty() {
                    sample.comments.push(record);
                }
            }
            if sample.records.len() == SAMPLE_ROWS {
                break;
            }
        }
        sample
    }

    fn layout(&self, first: &Record, has_header: bool) -> Layout {
        let skipped_lines = if has_header { first.last_line } else { first.line - 1 };
        let (separator, first_line) = (self.separator, first.line);
        Layout { separator, first: first.row.clone(), first_line, has_header, skipped_lines }
    }

    /// The layout, if some row names the ends of an arc.
    fn named_header(&self, options: &ReadOptions) -> Option<Layout> {
        let names_ends = |record: &Record| names_ends(&record.row, options);
        for (at, record) in self.records.iter().enumerate() {
            let width = record.row.width();
            // With spaces as separators, a title such as "Times from A to B" names the ends too.
            let fits = |next: &Record| match self.separator {
                Separator::Blanks => next.row.width() == width,
                Separator::Byte(_) => next.row.width() > 1,
            };
            let is_data = |above: &Record| {
                above.row.cells().filter(|cell| !cell.is_empty()).count() == width
                    && (width == 2 || above.row.cells().any(is_number))
            };
            if names_ends(record)
                && (at + 1 == self.records.len() || self.records[at + 1..].iter().any(fits))
            {
                let is_title =
                    self.records.get(at + 1).is_some_and(|next| names_ends(next) && !fits(next));
                if !is_title && !self.records[..at].iter().any(is_data) {
                    return Some(self.layout(record, true));
                }
            }
        }
        // SNAP and NumPy write the header as a comment.
        let width = self.records.first()?.row.len();
        let header =
            self.comments.last().filter(|last| last.row.len() == width && names_ends(last))?;
        Some(self.layout(header, true))
    }

    /// Higher if most rows split in two at least, and then if they have a weight too.
    fn plausibility(&self) -> (bool, bool, bool) {
        let most = |test: &dyn Fn(&Row) -> bool| {
            2 * self.records.iter().filter(|record| test(&record.row)).count()
                >= self.records.len().max(1)
        };
        let has_weight = |row: &Row| match self.separator {
            // In `1 2 1,234,567` the commas belong to the weight.
            Separator::Byte(_) => {
                row.width() > 2 && !words::<3>(row.cell(0)).into_iter().all(is_number)
            }
            Separator::Blanks => is_number(row.cell(2)) && row.cells().skip(3).all(is_number),
        };
        let all_split = self
            .records
            .iter()
            .skip_while(|record| record.row.width() < 2)
            .all(|record| record.row.width() > 1);
        let splits = most(&|row| row.width() > 1);
        // Blanks would leave the real separator on the ids, as in `1, 2, 3`.
        let leaves_separator = self.separator == Separator::Blanks
            && most(&|row| (0..2).any(|end| row.cell(end).contains([',', ';', '|'])));
        (splits, !leaves_separator && most(&has_weight), !leaves_separator && all_split)
    }

    /// The layout of a table with no header, or one with unusual names.
    fn unnamed(&self, options: &ReadOptions) -> Option<Layout> {
        let is_title = |record: &&Record| record.row.width() == 1 && !is_number(record.row.cell(0));
        let mut records = self.records.iter().skip_while(is_title);
        let first = records.next().or(self.records.first())?;
        let has_number = |record: &Record| record.row.cells().any(is_number);
        let has_header = options.header.unwrap_or_else(|| {
            let weight_is_missing = first.row.len() > first.row.width() && first.row.width() == 2;
            !has_number(first)
                && !weight_is_missing
                && (first.row.width() > 2 || records.any(has_number))
        });
        Some(self.layout(first, has_header))
    }
}

fn names_ends(row: &Row, options: &ReadOptions) -> bool {
    let columns = Columns::new(row.cells());
    let asked = [&options.from_column, &options.to_column];
    let mut names = asked.into_iter().flatten().filter(|name| !is_number(name)).peekable();
    if names.peek().is_some() && names.all(|name| columns.find("", name).is_ok()) {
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
