//! Decides what each column of a table is for.

use super::layout::Layout;
use crate::collect::Collector;
use crate::read::columns::Columns;
use crate::read::record::Meaning;
use crate::{Cause, ReadOption};

pub(super) struct Roles {
    pub tail: usize,
    pub head: usize,
    pub meaning: Meaning,
    /// How many columns the table has.
    pub width: usize,
}

impl Roles {
    /// Whether a row is tail, head and weight, and nothing else.
    pub fn are_plain(&self) -> bool {
        (self.tail, self.head, self.meaning.weight, self.width) == (0, 1, Some(2), 3)
            && self.meaning.is_plain()
    }

    pub fn assign(layout: &Layout, collector: &mut Collector) -> Result<Self, Cause> {
        let options = collector.options;
        let columns = columns(layout);
        let width = columns.names.len().max(2);
        let index = layout.index_columns();
        let named = layout.header.and_then(|_| columns.usual_ends());
        let goes_by_place =
            named.is_none() && (layout.header.is_none() || layout.has_numbered_header());
        let is_placed = goes_by_place || (options.header.is_some() && width == 2);
        let usual = named.or(is_placed.then_some((index, index + 1)));
        let end = |option, asked: &Option<String>, usual: Option<usize>| match asked {
            Some(name) => columns.find(option, name),
            None => {
                let column = usual.filter(|&column| column < columns.names.len());
                let column =
                    column.ok_or_else(|| Cause::UnknownEnds { columns: columns.names.clone() })?;
                match columns.find(option, &columns.names[column]) {
                    Err(cause @ Cause::DuplicateColumn { .. }) => Err(cause),
                    _ => Ok(column),
                }
            }
        };
        let tail = end(ReadOption::FromColumn, &options.from_column, usual.map(|ends| ends.0))?;
        let head = end(ReadOption::ToColumn, &options.to_column, usual.map(|ends| ends.1))?;

        // A third column is the weight, unless it comes first, where it may number the rows.
        let third = (index..width).find(|&column| column != tail && column != head);
        let is_triple = goes_by_place && width == index + 3 && options.weight.is_none();
        let placed_weight = third.filter(|&column| is_triple && column > 0);
        let meaning = Meaning::of_table(&columns, [tail, head], placed_weight, collector)?;
        let reused = (tail == head)
            .then_some(tail)
            .or(meaning.weight.filter(|column| [tail, head].contains(column)));
        if let Some(twice) = reused {
            return Err(Cause::ColumnReused { name: columns.names[twice].clone() });
        }
        Ok(Self { tail, head, meaning, width })
    }
}

/// Without a header, each column is called by its position.
pub(super) fn columns(layout: &Layout) -> Columns {
    let first = &layout.first.row;
    let columns = match layout.header {
        Some(_) => {
            Columns::new(layout.has_row_names.then_some("").into_iter().chain(first.cells()))
        }
        None => {
            let width = first.width().max(first.len().clamp(2, 3));
            let mut names: Vec<String> = (1..=width).map(|position| position.to_string()).collect();
            if layout.has_row_names {
                names[0].clear();
            }
            Columns::new(names)
        }
    };
    let rows = layout.data.iter().map(|record| record.row.cells().map(str::to_owned).collect());
    // Files that were joined repeat their header.
    let is_data = |cells: &Vec<String>| layout.header.is_none() || !first.cells().eq(cells);
    columns.with_sample(rows.filter(is_data).collect())
}
