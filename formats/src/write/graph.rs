//! Graphs as files that this crate reads back.

use std::io::{self, BufWriter, Write};

use crate::{CLOSED, Cell, Fixed, Graph, TableFormat, TableWriter};

impl Graph {
    /// Writes DIMACS, with `e` lines if the graph is undirected. Vertices are numbered from 1 in
    /// their order here; other ids and zones are not kept.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_dimacs(&self, output: impl Write) -> io::Result<()> {
        let mut output = BufWriter::new(output);
        let (problem, kind) = if self.undirected { ("edge", 'e') } else { ("sp", 'a') };
        writeln!(output, "p {problem} {} {}", self.vertex_count(), self.arcs.len())?;
        for (&(tail, head), &units) in self.arcs.iter().zip(&self.weights) {
            write!(output, "{kind} {} {} ", tail + 1, head + 1)?;
            match units {
                CLOSED => writeln!(output, "inf")?,
                _ => writeln!(output, "{}", Fixed::new(units, self.decimals))?,
            }
        }
        output.flush()
    }

    /// Writes CSV with the columns `source`, `target`, `weight` and, if the graph is undirected,
    /// `directed`. Ids are written as [`Cell::Id`]; zones and vertices without arcs are not kept.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_csv(&self, output: impl Write) -> io::Result<()> {
        let width = if self.undirected { 4 } else { 3 };
        let header = ["source", "target", "weight", "directed"];
        let mut table = TableWriter::new(output, TableFormat::Csv, &header[..width])?;
        for (&(tail, head), &units) in self.arcs.iter().zip(&self.weights) {
            let weight = match units {
                CLOSED => Cell::Infinity,
                _ => Cell::Number(Fixed::new(units, self.decimals)),
            };
            let id = |vertex| Cell::Id(self.ids.id(vertex));
            table.row(&[id(tail), id(head), weight, Cell::Word("false")][..width])?;
        }
        table.finish().map(drop)
    }
}
