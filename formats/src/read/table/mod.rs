//! CSV, TSV and edge lists, with or without a header.

mod layout;
mod roles;
mod row;

use super::{is_comment, plain};
use crate::collect::{Collector, MISSING, is_negative, is_number};
use crate::error::Fault;
use crate::input::{Text, trim};
use crate::{Cause, Warning};
use layout::Layout;
use roles::{Direction, Roles};
use row::{Row, Separator};

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<(), Fault> {
    let Some(layout) = Layout::find(text, graph.options) else { return refuse_rowless(text) };
    let roles = Roles::assign(&layout, graph).map_err(|cause| cause.at(layout.first_line))?;
    graph.notation.distrust_point = layout.separator == Separator::Byte(b';');
    let mut row = Row::default();
    let mut row_line = 0;
    let separator = match layout.separator {
        Separator::Byte(separator) => separator,
        Separator::Blanks => b' ',
    };
    while let Some((number, line)) = text.next_line()? {
        if number <= layout.skipped_lines {
            continue;
        }
        if !row.is_open() {
            row_line = number;
            if is_remark(trim(line)) {
                let as_row = as_row(line, layout.separator, &roles);
                // With both ends marked, as in `#1,#2,5`, the mark is part of the ids.
                if !as_row.as_ref().is_some_and(|row| {
                    is_comment(row.cell(roles.tail)) && is_comment(row.cell(roles.head))
                }) {
                    if as_row.is_some() {
                        graph.warn(Warning::CommentLikeRow { line: number });
                    }
                    continue;
                }
            }
        }
        row.feed(line, layout.separator).map_err(|cause| cause.at(row_line))?;
        if row.is_open() {
            continue;
        }
        let width = row.width();
        let is_numbered = line.as_bytes().first().is_some_and(u8::is_ascii_digit);
        // Files that were joined repeat their header.
        if width == 0 || (!is_numbered && layout.has_header && repeats(&row, &layout.first, &roles))
        {
            continue;
        }
        if width > roles.width || row.len() < roles.width {
            check_width(&row, &layout, &roles).map_err(|cause| cause.at(row_line))?;
            graph.warn(Warning::ShortRow { line: row_line });
        }
        if !is_numbered && is_total(&row, &roles) {
            return Err(Cause::TotalRow.at(row_line));
        }

        add_row(&row, row_line, &roles, graph)?;
        if roles.are_plain() {
            plain::read(text, "", separator, graph)?;
        }
    }
    if row.is_open() { Err(Cause::UnclosedQuote.at(row_line)) } else { Ok(()) }
}

/// Says why a file that yields no first row has none.
fn refuse_rowless(text: &mut Text) -> Result<(), Fault> {
    while let Some((number, line)) = text.next_line()? {
        if !trim(line).is_empty() && !is_comment(trim(line)) {
            return Err(super::malformed(
                crate::Format::Csv,
                "a header or an arc near the top",
                (number, line),
            ));
        }
    }
    Err(Cause::Empty.into())
}

/// Whether a line is a comment, and not a row that starts with an error such as `#N/A`.
#[inline]
fn is_remark(line: &str) -> bool {
    is_comment(line) && !MISSING.iter().any(|error| line.starts_with(error))
}

/// A comment's cells, if they would fit the table.
fn as_row(comment: &str, separator: Separator, roles: &Roles) -> Option<Row> {
    let mut row = Row::default();
    let fits = !trim(comment).trim_start_matches(['#', '%', '/']).starts_with(' ')
        && row.feed(comment, separator).is_ok()
        && row.len() == roles.width;
    fits.then_some(row)
}

#[inline]
fn repeats(row: &Row, header: &Row, roles: &Roles) -> bool {
    row.cell(roles.tail) == header.cell(roles.tail) && row.cells().eq(header.cells())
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
    let needed = roles.tail.max(roles.head).max(roles.weight.unwrap_or(0));
    let ends_early = (needed + 1..roles.width).contains(&row.len());
    if ends_early && layout.has_header && layout.separator != Separator::Blanks {
        return Ok(());
    }
    if roles.weight == Some(row.len()) && row.len() + 1 == roles.width {
        return Err(Cause::EmptyWeight);
    }
    Err(Cause::WrongWidth { expected: roles.width, found: row.width() })
}

#[inline]
fn add_row(row: &Row, line: u64, roles: &Roles, graph: &mut Collector) -> Result<(), Fault> {
    let (tail, head) = (row.cell(roles.tail), row.cell(roles.head));
    let weight = roles.weight.map(|column| row.cell(column));
    let two_way = match roles.direction {
        Direction::OneWay => false,
        Direction::Type(column) => row.cell(column).eq_ignore_ascii_case("undirected"),
        Direction::Directed(_) if graph.options.undirected => true,
        Direction::Directed(column) if row.cell(column).is_empty() => {
            graph.warn(Warning::EmptyDirection { line });
            false
        }
        Direction::Directed(column) => {
            !super::truth(row.cell(column)).map_err(|cause| cause.at(line))?
        }
        Direction::Costs { cost, reverse_cost, reverse_weight } => {
            let checked = !graph.options.topology_only && roles.weight != Some(cost);
            let mut signs =
                [Some(cost), reverse_cost].into_iter().flatten().map(|column| row.cell(column));
            if let Some(value) = signs.find(|value| checked && !is_number(value)) {
                return Err(Cause::UnknownCost { value: value.to_owned() }.at(line));
            }
            if !is_negative(row.cell(cost)) {
                graph.add(line, (tail, head), weight, false)?;
            } else if reverse_cost.is_none() && !graph.options.skip_negative {
                graph.warn(Warning::NegativeCost { line });
            }
            if reverse_cost.is_some_and(|column| !is_negative(row.cell(column))) {
                graph.add(
                    line,
                    (head, tail),
                    reverse_weight.map(|column| row.cell(column)),
                    false,
                )?;
            }
            return Ok(());
        }
    };
    graph.add(line, (tail, head), weight, two_way)
}
