//! The start of a table, as one separator would split it.

use super::frame::Frame;

use super::row::{Row, Separator};
use crate::collect::is_number;
use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::read::syntax::{is_remark, words};
use crate::{Cause, Format, limits};

/// How many rows are looked at, which bounds the length of a title.
const SAMPLE_ROWS: usize = 50;

#[derive(Clone)]
pub(super) struct Record {
    pub row: Row,
    pub line: u64,
    pub last_line: u64,
}

pub(super) struct Sample {
    pub separator: Separator,
    pub records: Vec<Record>,
    /// The comments above the first record, without their marks.
    pub comments: Vec<Record>,
    /// Whether the file has no other records.
    pub is_whole: bool,
    /// The first line with more columns than the limit.
    too_wide: Option<u64>,
}

impl Sample {
    /// One for each separator that the format allows, the likeliest first.
    pub fn all(text: &Text, format: Option<Format>) -> Vec<Self> {
        use Separator::{Blanks, Byte};
        let separators: &[Separator] = match format {
            Some(Format::Csv) => &[Byte(b';'), Byte(b'|'), Byte(b',')],
            Some(Format::Tsv) => &[Byte(b'\t')],
            Some(Format::Edges) => &[Blanks],
            _ => &[Byte(b'\t'), Byte(b';'), Byte(b'|'), Byte(b','), Blanks],
        };
        separators.iter().map(|&separator| Self::new(text, separator)).collect()
    }

    /// On a tie the first wins: a comma may be a decimal mark, and a space part of a name.
    pub fn most_plausible(samples: &[Self]) -> Result<Option<&Self>, Fault> {
        let best = samples.iter().rev().max_by_key(|sample| sample.plausibility());
        // The true separator has no rows to show for itself if they are all too wide.
        let is_convincing = |(splits, has_weights, all_split)| splits && (has_weights || all_split);
        if !best.map(Self::plausibility).is_some_and(is_convincing) {
            for sample in samples {
                sample.check_width()?;
            }
        }
        Ok(best)
    }

    pub fn check_width(&self) -> Result<(), Fault> {
        let Some(line) = self.too_wide else { return Ok(()) };
        limits::COLUMNS.check(u64::MAX).at(line)
    }

    /// The records from the first that is no title, or else all.
    pub fn after_titles(&self) -> &[Record] {
        let is_title = |record: &Record| record.row.width() == 1 && !is_number(record.row.cell(0));
        &self.records[self.records.iter().position(|record| !is_title(record)).unwrap_or(0)..]
    }

    fn new(text: &Text, separator: Separator) -> Self {
        let (records, comments) = Default::default();
        let is_whole = text.is_all_previewed();
        let mut sample = Self { separator, records, comments, is_whole, too_wide: None };
        let mut row = Row::default();
        let mut line = 0;
        for (last_line, mut content) in text.preview() {
            if !row.is_open() {
                line = last_line;
                if trim(content).is_empty() || Frame::of(trim(content)).is_some() {
                    continue;
                }
            }
            if sample.records.len() == SAMPLE_ROWS {
                sample.is_whole = false;
                break;
            }
            let commented = !row.is_open() && is_remark(trim(content));
            if commented {
                content = trim(content).trim_start_matches(['#', '%', '/']);
            }
            let fed = row.feed(content, separator);
            if matches!(fed, Err(Cause::OverLimit { .. })) && !commented {
                sample.too_wide.get_or_insert(line);
            }
            if fed.is_err() || (commented && row.is_open()) {
                row = Row::default();
            } else if !row.is_open() && row.width() > 0 {
                let record = Record { row: std::mem::take(&mut row), line, last_line };
                if !commented {
                    sample.records.push(record);
                } else if sample.records.is_empty() {
                    sample.comments.push(record);
                }
            }
        }
        sample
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
}
