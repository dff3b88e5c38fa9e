//! CSV, TSV and edge lists, with or without a header, and adjacency matrices.

mod counts;
mod doubts;
#[cfg(feature = "osm")]
mod fleet;
mod frame;
mod layout;
mod matrix;
mod missing;
mod roles;
mod row;
mod rows;
mod sample;

use super::plain;
use super::syntax::{is_comment, malformed};
use crate::collect::{Collector, Way, is_number};
use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::{Cause, Format, Warning};
#[cfg(feature = "osm")]
pub(super) use fleet::{point, read_traces};
use layout::Layout;
use matrix::Matrix;
use missing::MaybeMissing;
use roles::Roles;
use row::{Row, Separator};
use rows::Rows;
use sample::Sample;

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<(), Fault> {
    let options = collector.options;
    let samples = Sample::all(text, options.format);
    match Matrix::find(&samples, options)? {
        Some(matrix) => return matrix.read(text, collector),
        None if options.format == Some(Format::Matrix) => return refuse_rowless(text),
        None => {}
    }
    let Some(layout) = Layout::find(&samples, options)? else { return refuse_rowless(text) };
    doubts::raise(&layout, collector)?;
    let roles = Roles::assign(&layout, collector).at(layout.first.line)?;
    collector.notation.distrust_point = layout.sample.separator == Separator::Byte(b';');
    let rows = read_arcs(text, &layout, &roles, collector)?;
    if let Some(counts) = &layout.counts
        && counts.settle(rows, collector)?
        && let Some(first) = &counts.as_arc
    {
        let cell = |column| first.row.cell(column);
        let ends = (cell(roles.tail), cell(roles.head));
        collector
            .prepend(|collector| roles.meaning.add(first.line, ends, Way::One, cell, collector))?;
    }
    Ok(())
}

/// Adds the rows of data, and counts them.
fn read_arcs(
    text: &mut Text,
    layout: &Layout,
    roles: &Roles,
    collector: &mut Collector,
) -> Result<u64, Fault> {
    let separator = layout.sample.separator;
    let plain_separator = roles.are_plain().then_some(match separator {
        Separator::Byte(separator) => separator,
        Separator::Blanks => b' ',
    });
    let header = layout.header.map(|header| &header.row);
    let mut rows = Rows::new(separator, layout.skipped_lines);
    let mut missing = MaybeMissing::default();
    let mut count = 0;
    loop {
        rows.counted = Some(count);
        let next =
            rows.next(text, |comment| is_marked_row(comment, separator, roles, collector))?;
        let Some((line, row)) = next else { break };
        let ends = (row.cell(roles.tail), row.cell(roles.head));
        // Most rows join two numbers, and then they are neither a header nor a missing value.
        let is_numbered = |id: &str| id.starts_with(|c: char| c.is_ascii_digit());
        let has_words = ![row.cell(0), ends.0, ends.1].into_iter().all(is_numbered);
        // Files that were joined repeat their header.
        if has_words && header.is_some_and(|header| row.cells().eq(header.cells())) {
            continue;
        }
        if row.len() < roles.width || (row.len() > roles.width && row.width() > roles.width) {
            check_width(row, layout, roles).at(line)?;
            collector.warn(Warning::ShortRow { line });
        }
        if has_words && is_total(row, roles) {
            return Err(Cause::TotalRow.at(line));
        }
        if has_words {
            missing.note(line, row, [roles.tail, roles.head])?;
        }
        roles.meaning.add(line, ends, Way::One, |column| row.cell(column), collector)?;
        count += 1;
        if let Some(separator) = plain_separator {
            count += plain::read(text, "", separator, collector)?;
        }
    }
    missing.settle(collector)?;
    Ok(count)
}

/// Says why a file that yields no first row has none.
fn refuse_rowless(text: &mut Text) -> Result<(), Fault> {
    while let Some((line, content)) = text.next_line()? {
        if !trim(content).is_empty() && !is_comment(trim(content)) {
            return Err(malformed(Format::Csv, "a header or an arc near the top", (line, content)));
        }
    }
    Err(Cause::Empty.into())
}

/// Whether what looks like a comment is a row. With both ends marked, as in `#1,#2,5`, the mark is
/// part of the ids.
fn is_marked_row(
    (line, comment): (u64, &str),
    separator: Separator,
    roles: &Roles,
    collector: &mut Collector,
) -> bool {
    let mut row = Row::default();
    let fits = !trim(comment).trim_start_matches(['#', '%', '/']).starts_with(' ')
        && row.feed(comment, separator).is_ok()
        && row.len() == roles.width;
    let is_row = fits && is_comment(row.cell(roles.tail)) && is_comment(row.cell(roles.head));
    if fits && !is_row {
        collector.warn(Warning::CommentLikeRow { line });
    }
    is_row
}

/// A vertex may be called Total, but hardly next to one that is a number.
#[inline]
fn is_total(row: &Row, roles: &Roles) -> bool {
    let label = row.cell(0);
    label.starts_with(char::is_alphabetic)
        && ["total", "totals", "subtotal", "grand total", "sum"]
            .iter()
            .any(|word| label.trim_end_matches(':').eq_ignore_ascii_case(word))
        && [roles.tail, roles.head]
            .iter()
            .all(|&end| end == 0 || row.cell(end).is_empty() || is_number(row.cell(end)))
}

/// Lets a row end early only where no cell can have slipped into another's place unseen.
fn check_width(row: &Row, layout: &Layout, roles: &Roles) -> Result<(), Cause> {
    let needed = roles.tail.max(roles.head).max(roles.meaning.weight.unwrap_or(0));
    let ends_early = (needed + 1..roles.width).contains(&row.len());
    if ends_early && layout.header.is_some() && layout.sample.separator != Separator::Blanks {
        return Ok(());
    }
    if roles.meaning.weight == Some(row.len()) && row.len() + 1 == roles.width {
        return Err(Cause::EmptyWeight);
    }
    Err(Cause::WrongWidth { expected: roles.width, found: row.width() })
}
