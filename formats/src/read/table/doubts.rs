//! Signs that the rows of a table are not arcs.

use foldhash::HashSet;

use super::layout::{Layout, is_numbered_header};
use super::matrix::Square;
use super::row::{Row, Separator};
use super::sample::Record;
use crate::collect::{Collector, is_number};
use crate::error::{AtLine, Fault};
use crate::read::columns::{Columns, counts_up};
use crate::whole::whole_number;
use crate::{Cause, Format, ReadOptions, Warning};

/// Refuses a table that is hardly a list of arcs, and warns of one that may not be.
pub(super) fn raise(layout: &Layout, collector: &mut Collector) -> Result<(), Fault> {
    let options = collector.options;
    let first = layout.first;
    if layout.header.is_none() && options.header.is_none() {
        // pandas writes no comment above its header.
        let may_be_pandas = first.row.cell(0) == "0"
            && is_numbered_header(&first.row)
            && !is_sorted_edge_list(layout)
            && layout.sample.comments.is_empty()
            && layout.counts.is_none();
        if may_be_pandas || !first.row.cells().any(is_number) {
            collector.warn(Warning::GuessedNoHeader { line: first.line });
        }
    }
    if layout.header.is_some() && layout.has_row_names && !first.row.is_quoted(0) {
        collector.warn(Warning::MaybeRowNumbers { is_skipped: true });
    }
    if options.names_an_end() {
        return Ok(());
    }
    if layout.header.is_none() {
        refuse_ragged(layout.data)?;
    }
    let is_square = may_be_matrix(layout, options).at(first.line)?;
    if is_square {
        collector.warn(Warning::OtherShape { format: Format::Matrix });
    } else if layout.header.is_none() && layout.counts.is_none() && !layout.has_row_names {
        if lists_two_neighbours(layout) {
            collector.warn(Warning::OtherShape { format: Format::AdjacencyList });
        } else if starts_with_row_numbers(layout.data) {
            collector.warn(Warning::MaybeRowNumbers { is_skipped: false });
        }
    }
    Ok(())
}

fn rows(records: &[Record]) -> impl Iterator<Item = &Row> {
    records.iter().map(|record| &record.row)
}

/// Graph libraries write their edges in order and with spaces, so most of their files open `0 1`.
fn is_sorted_edge_list(layout: &Layout) -> bool {
    let ends = rows(layout.data).map(|row| [0, 1].map(|column| whole_number(row.cell(column))));
    layout.sample.separator == Separator::Blanks
        && layout.first.row.width() == 2
        && ends.is_sorted_by(|earlier, later| earlier < later)
}

/// The first cells, if no two are alike.
fn distinct_first_cells(records: &[Record]) -> Option<HashSet<&str>> {
    let cells: HashSet<&str> = rows(records).map(|row| row.cell(0)).collect();
    (cells.len() == records.len()).then_some(cells)
}

fn refuse_ragged(data: &[Record]) -> Result<(), Fault> {
    let Some(first) = data.first() else { return Ok(()) };
    let expected = first.row.width();
    let is_odd =
        |record: &&Record| record.row.len() != first.row.len() && record.row.width() != expected;
    let is_fraction = |cell: &str| is_number(cell) && whole_number(cell).is_none();
    let has_fractions = rows(data).flat_map(Row::cells).any(is_fraction);
    match data.iter().find(is_odd) {
        Some(odd) if !has_fractions && distinct_first_cells(data).is_some() => {
            Err(Cause::MaybeAdjacencyList { expected, found: odd.row.width() }.at(odd.line))
        }
        _ => Ok(()),
    }
}

/// Fails if the table is much more likely a matrix than not.
fn may_be_matrix(layout: &Layout, options: &ReadOptions) -> Result<bool, Cause> {
    let has_telling_names = layout.header.is_some_and(|header| {
        let ends = Columns::new(header.row.cells()).usual_ends();
        // A, B and C are as likely to be vertices.
        ends.is_some() && header.row.cells().any(|name| name.len() > 1)
    });
    if has_telling_names || options.weight.is_some() {
        return Ok(false);
    }
    let square = |data| Square::of(data, layout.index_columns(), layout.sample.is_whole);
    let under_numbers = || {
        let may_be_header = layout.header.is_none() && is_numbered_header(&layout.first.row);
        square(layout.data.get(1..)?).filter(|square| may_be_header && square.has_empty_diagonal)
    };
    let Some(square) = square(layout.data).or_else(under_numbers) else { return Ok(false) };
    match square.size {
        ..=2 => Ok(square.has_empty_diagonal && !square.is_binary),
        // Three arcs may have a zero in each of those places by chance.
        3 if square.has_empty_diagonal && !square.is_symmetric && layout.header.is_none() => {
            Ok(true)
        }
        _ if square.has_empty_diagonal => Err(Cause::MaybeMatrix),
        3 => Ok(square.is_symmetric || square.is_binary || layout.has_numbered_header()),
        _ if options.reads_weights() => Err(Cause::MaybeMatrix),
        _ => Ok(true),
    }
}

/// Whether each row could be a vertex and two others, all of which have rows of their own.
fn lists_two_neighbours(layout: &Layout) -> bool {
    let Some(vertices) = distinct_first_cells(layout.data) else { return false };
    let lists_two = |row: &Row| {
        let [vertex, first, second] = [0, 1, 2].map(|column| row.cell(column));
        let are_distinct = vertex != first && first != second && second != vertex;
        row.width() == 3 && are_distinct && vertices.contains(first) && vertices.contains(second)
    };
    rows(layout.data).all(lists_two)
}

fn starts_with_row_numbers(data: &[Record]) -> bool {
    let width = rows(data).map(Row::width).min().unwrap_or(0);
    let is_step = |row: &&Row| {
        let [tail, head] = [0, 1].map(|column| whole_number(row.cell(column)));
        head == tail.and_then(|tail| tail.checked_add(1))
    };
    // The tails of a path count up too.
    let is_path = width == 3 && 2 * rows(data).filter(is_step).count() > data.len();
    let is_long_enough = (width == 3 && data.len() > 2) || (width > 3 && data.len() > 1);
    is_long_enough && !is_path && counts_up(rows(data).map(|row| row.cell(0)))
}
