//! Reads a matrix whose labels have been found.

use foldhash::HashMap;

use super::labels::Labels;
use super::{Matrix, is_no_arc};
use crate::collect::{Collector, Vertex, Way, is_zero};
use crate::error::{AtLine, Fault};
use crate::input::Text;
use crate::read::table::row::{Row, Separator};
use crate::read::table::rows::Rows;
use crate::{Cause, Warning};

impl Matrix {
    pub fn read(&self, text: &mut Text, collector: &mut Collector) -> Result<(), Fault> {
        collector.forbid_columns()?;
        collector.notation.distrust_point = self.separator == Separator::Byte(b';');
        let mut rows = Rows::new(self.separator, self.skipped_lines);
        let labels = Labels::new(&self.labels);
        if let Some(id) = labels.repeated {
            return Err(Cause::DuplicateVertex { id: id.to_owned() }.at(self.first_line));
        }
        let mut vertices = vec![None; self.size];
        let mut entries = Entries::default();
        let mut count = 0;
        while let Some((line, row)) = rows.next(text, |_| false)? {
            let not_square = Cause::NotSquare { rows: count + 1, columns: self.size };
            let (position, id) = match (self.has_row_labels, self.labels.get(count)) {
                _ if count == self.size => return Err(not_square.at(line)),
                (true, Some(_)) => {
                    let id = row.cell(0).to_owned();
                    let unmatched = || Cause::UnmatchedLabel { id: id.clone() }.at(line);
                    (labels.column_of(row.cell(0)).ok_or_else(unmatched)?, id)
                }
                (true, None) => (count, row.cell(0).to_owned()),
                (false, Some(label)) => (count, label.clone()),
                (false, None) => (count, count.to_string()),
            };
            let vertex = collector.vertices.add(&id).at(line)?;
            if vertices[position].is_some() || vertices.contains(&Some(vertex)) {
                return Err(Cause::DuplicateVertex { id }.at(line));
            }
            vertices[position] = Some(vertex);
            self.check_width(row).at(line)?;
            let cells = row.cells_from(self.has_row_labels.into()).take(self.size);
            entries.add_row(line, position, cells, collector)?;
            count += 1;
        }
        match vertices.into_iter().collect::<Option<Vec<Vertex>>>() {
            Some(vertices) => entries.connect(&vertices, collector),
            None => Err(Cause::NotSquare { rows: count, columns: self.size }.at(self.first_line)),
        }
    }

    fn check_width(&self, row: &Row) -> Result<(), Cause> {
        let expected = self.size + usize::from(self.has_row_labels);
        if (row.width()..=row.len()).contains(&expected) {
            return Ok(());
        }
        Err(Cause::WrongWidth { expected, found: row.width() })
    }
}

/// The arcs of a matrix, held until every row's label is known.
#[derive(Default)]
struct Entries {
    /// Each arc's line, its row and column, and its weight.
    arcs: Vec<(u64, (usize, usize), Box<str>)>,
    bytes: u64,
    /// The first line with a zero off the diagonal.
    zero_line: Option<u64>,
    has_blanks: bool,
}

/// What an entry takes here and in the graph, beside its text.
const ENTRY_BYTES: u64 = 120;

impl Entries {
    fn add_row<'a>(
        &mut self,
        line: u64,
        row: usize,
        cells: impl Iterator<Item = &'a str>,
        collector: &Collector,
    ) -> Result<(), Fault> {
        for (column, entry) in cells.enumerate() {
            if is_zero(entry) {
                self.zero_line = self.zero_line.or((row != column).then_some(line));
            } else if is_no_arc(entry) {
                self.has_blanks |= row != column;
            } else {
                self.bytes += ENTRY_BYTES + entry.len() as u64;
                self.arcs.push((line, (row, column), entry.into()));
            }
        }
        collector.options.memory.check(self.bytes).at(line)
    }

    fn connect(self, vertices: &[Vertex], collector: &mut Collector) -> Result<(), Fault> {
        if let Some(line) = self.zero_line.filter(|_| self.has_blanks) {
            collector.warn(Warning::ZeroEntry { line });
        }
        let is_above = self.arcs.iter().any(|(_, (row, column), _)| row < column);
        let is_below = self.arcs.iter().any(|(_, (row, column), _)| row > column);
        if is_above != is_below && !collector.options.fixes_direction() {
            collector.warn(Warning::TriangularMatrix);
        }
        let mut edges = HashMap::default();
        for (line, (row, column), weight) in &self.arcs {
            // A symmetric matrix has each edge twice.
            let ends = (row.min(column), row.max(column));
            if collector.options.undirected && edges.insert(ends, weight) == Some(weight) {
                continue;
            }
            collector.connect(
                *line,
                (vertices[*row], vertices[*column]),
                Some(weight),
                Way::One,
            )?;
        }
        Ok(())
    }
}
