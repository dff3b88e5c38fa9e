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

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<(), Fault> {
    collector.forbid_columns()?;
    let banner = loop {
        let (line, content) = text.next_line()?.ok_or(Cause::Empty)?;
        if !trim(content).is_empty() {
            break Banner::parse(line, content)?;
        }
    };
    let mut declared = None;
    let mut entries = 0;
    while let Some((line, content)) = text.next_line()? {
        let expected = |what| malformed(Format::MatrixMarket, what, (line, content));
        match words::<4>(content) {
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
                    return Err(Cause::unsupported("a matrix that is not square", way_out).at(line));
                }
                collector.vertices.declare(rows).and(limits::ARCS.check(count)).at(line)?;
                declared = Some((line, count));
            }
            [row, column, value, ""]
                if !column.is_empty() && (banner.has_values || value.is_empty()) =>
            {
                collector.add(
                    line,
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
    if let Some(line) = collector.first_repeat().filter(|_| collector.options.reads_weights()) {
        collector.warn(Warning::RepeatedEntry { line });
    }
    check_count("entries", declared.ok_or(Cause::Empty)?, entries)
}

impl Banner {
    fn parse(line: u64, content: &str) -> Result<Self, Fault> {
        let unsupported = |what, way_out| Err(Cause::unsupported(what, way_out).at(line));
        match words::<5>(trim(&content.to_ascii_lowercase()).trim_start_matches('%')) {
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
                Err(malformed(Format::MatrixMarket, expected, (line, content)))
            }
        }
    }
}
