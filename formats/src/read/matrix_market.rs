//! Matrix Market coordinate matrices: the entry in row i and column j is an arc from i to j.

use super::syntax::{check_count, malformed, words};
use crate::collect::{Collector, Way};
use crate::decimal::parse_count;
use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::{Cause, Format, Warning, limits};

struct Banner {
    has_values: bool,
    symmetric: bool,
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<(), Fault> {
    graph.forbid_columns()?;
    let banner = loop {
        let (number, line) = text.next_line()?.ok_or(Cause::Empty)?;
        if !trim(line).is_empty() {
            break Banner::parse(number, line)?;
        }
    };
    let mut declared = None;
    let mut entries = 0;
    while let Some((number, line)) = text.next_line()? {
        let expected = |what| malformed(Format::MatrixMarket, what, (number, line));
        match words::<4>(line) {
            ["", ..] => {}
            [rows, columns, count, extra] if declared.is_none() => {
                let ([Some(rows), Some(columns), Some(count)], "") =
                    ([rows, columns, count].map(parse_count), extra)
                else {
                    return Err(expected("`ROWS COLUMNS ENTRIES`"));
                };
                if rows != columns {
                    let way_out =
                        "give an adjacency matrix, with a row and a column for each vertex";
                    return Err(
                        Cause::unsupported("a matrix that is not square", way_out).at(number)
                    );
                }
                graph.vertices.declare(rows).and(limits::ARCS.check(count)).at(number)?;
                declared = Some((number, count));
            }
            [row, column, value, ""]
                if !column.is_empty() && (banner.has_values || value.is_empty()) =>
            {
                graph.add(
                    number,
                    (row, column),
                    banner.has_values.then_some(value),
                    Way::both_if(banner.symmetric),
                )?;
                entries += 1;
            }
            _ if banner.has_values => return Err(expected("`ROW COLUMN VALUE`")),
            _ => return Err(expected("`ROW COLUMN`, as the banner says `pattern`")),
        }
    }
    if let Some(line) = graph.first_repeat().filter(|_| graph.options.reads_weights()) {
        graph.warn(Warning::RepeatedEntry { line });
    }
    check_count("entries", declared.ok_or(Cause::Empty)?, entries)
}

impl Banner {
    fn parse(number: u64, line: &str) -> Result<Self, Fault> {
        let unsupported = |what, way_out| Err(Cause::unsupported(what, way_out).at(number));
        match words::<5>(trim(&line.to_ascii_lowercase()).trim_start_matches('%')) {
            [.., "skew-symmetric"] => unsupported(
                "a skew-symmetric matrix, which implies negative weights,",
                "save the arcs as a general matrix",
            ),
            [_, _, "array", ..] => unsupported(
                "a dense array, in which no arc and a zero weight look alike,",
                "save it in coordinate format",
            ),
            [.., "complex", _] => unsupported("a complex matrix", "save it with real weights"),
            [
                "matrixmarket",
                "matrix",
                "coordinate",
                field @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
                symmetry @ ("general" | "symmetric" | "hermitian"),
            ] => Ok(Self { has_values: field != "pattern", symmetric: symmetry != "general" }),
            _ => {
                let expected = "a banner such as `%%MatrixMarket matrix coordinate real general`";
                Err(malformed(Format::MatrixMarket, expected, (number, line)))
            }
        }
    }
}
