//! Decides what each column of a table is for.

use super::layout::Layout;
use crate::collect::{Collector, is_number};
use crate::read::columns::Columns;
use crate::{Cause, Warning};

pub(super) struct Roles {
    pub tail: usize,
    pub head: usize,
    pub weight: Option<usize>,
    pub direction: Direction,
    /// How many columns the table has.
    pub width: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Direction {
    OneWay,
    /// GMNS: a column of true and false.
    Directed(usize),
    /// Gephi: a column `Type`, which may say `Undirected`.
    Type(usize),
    /// pgRouting: a negative cost means no arc that way.
    Costs {
        cost: usize,
        reverse_cost: Option<usize>,
        reverse_weight: Option<usize>,
    },
}

impl Roles {
    /// Whether a row is tail, head and weight, and nothing else.
    pub fn are_plain(&self) -> bool {
        (self.tail, self.head, self.weight, self.width) == (0, 1, Some(2), 3)
            && matches!(self.direction, Direction::OneWay)
    }

    pub fn assign(layout: &Layout, graph: &mut Collector) -> Result<Self, Cause> {
        let options = graph.options;
        let width = layout.first.width().max(if layout.has_header {
            2
        } else {
            layout.first.len().clamp(2, 3)
        });
        let columns = if layout.has_header {
            Columns::new(layout.first.cells())
        } else {
            Columns::new((1..=width).map(|position| position.to_string()))
        };
        let usual = if layout.has_header { columns.usual_ends() } else { Some((0, 1)) };
        let usual = usual.or((options.header.is_some() && width == 2).then_some((0, 1)));
        let end = |flag, asked: &Option<String>, usual: Option<usize>| match asked {
            Some(name) => columns.find(flag, name),
            None => {
                let column = usual.filter(|&column| column < columns.names.len());
                let column =
                    column.ok_or_else(|| Cause::UnknownEnds { columns: columns.names.clone() })?;
                match columns.find(flag, &columns.names[column]) {
                    Err(cause @ Cause::DuplicateColumn { .. }) => Err(cause),
                    _ => Ok(column),
                }
            }
        };
        let tail = end("--from-column", &options.from_column, usual.map(|ends| ends.0))?;
        let head = end("--to-column", &options.to_column, usual.map(|ends| ends.1))?;
        let weight = if layout.has_header || width != 3 || options.weight.is_some() {
            columns.weight(&[tail, head], graph)?
        } else {
            (0..3).find(|&column| column != tail && column != head)
        };
        let reused = (tail == head)
            .then_some(tail)
            .or(weight.filter(|column| [tail, head].contains(column)));
        if let Some(twice) = reused {
            return Err(Cause::ColumnReused { name: columns.names[twice].clone() });
        }
        if !layout.has_header && options.header.is_none() && !layout.first.cells().any(is_number) {
            graph.warn(Warning::GuessedNoHeader { line: layout.first_line });
        }
        // The weight's column can add arcs the other way, so it matters even where it is not read.
        let candidates = columns.candidates(&[tail, head]);
        let direction =
            direction(&columns, weight.or((candidates.len() == 1).then(|| candidates[0])));
        // OSMnx, whose ends are u and v, has a row for each direction beside its `oneway`.
        if matches!(direction, Direction::OneWay | Direction::Type(_))
            && !options.undirected
            && columns.position("u") != Some(tail)
        {
            let names = ["oneway", "twoway", "bidirectional", "undirected", "direction", "dir"];
            if let Some(column) = names.iter().find_map(|name| columns.position(name)) {
                graph.warn(Warning::IgnoredDirection { column: columns.names[column].clone() });
            }
        }
        Ok(Self { tail, head, weight, direction, width })
    }
}

fn direction(columns: &Columns, weight: Option<usize>) -> Direction {
    let own_pair = weight.and_then(|weight| Some((weight, columns.reverse_of(weight)?)));
    if let Some((cost, reverse_cost)) = own_pair.or_else(|| columns.first_pair()) {
        let reverse_weight = own_pair.map(|pair| pair.1).or(weight);
        return Direction::Costs { cost, reverse_cost: Some(reverse_cost), reverse_weight };
    }
    if let Some(column) = columns.position("directed") {
        return Direction::Directed(column);
    }
    let has = |name| columns.position(name).is_some();
    match columns.position("cost") {
        Some(cost)
            if has("source") && has("target") && (has("id") || has("gid")) && !has("type") =>
        {
            Direction::Costs { cost, reverse_cost: None, reverse_weight: None }
        }
        _ => columns.position("type").map_or(Direction::OneWay, Direction::Type),
    }
}
