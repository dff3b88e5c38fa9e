//! Tells a format by content, and by name where the content leaves it open.

use std::path::Path;

use super::words;
use crate::collect::is_number;
use crate::decimal::parse_count;
use crate::input::Text;
use crate::{Cause, Format};

/// `None` stands for a table, whose reader finds the separator.
pub(super) fn format(name: &str, text: &Text) -> Result<Option<Format>, Cause> {
    let lines = || text.preview().map(|(_, line)| line.trim()).filter(|line| !line.is_empty());
    let first = lines().next().unwrap_or_default().to_ascii_lowercase();
    let by_name = by_name(name);
    if first.starts_with('%') && first.trim_start_matches(['%', ' ']).starts_with("matrixmarket") {
        return Ok(Some(Format::MatrixMarket));
    }
    if ["<?xml", "<graph", "<!"].iter().any(|start| first.starts_with(start)) {
        return Ok(Some(Format::GraphMl));
    }
    if lines().take(100).any(|line| line.to_ascii_uppercase().starts_with("<NUMBER OF ")) {
        return Ok(Some(Format::Tntp));
    }
    if matches!(&*first, "{" | "[") || first.starts_with("{\"") || first.starts_with("[{") {
        return Err(Cause::Unsupported {
            what: "JSON",
            way_out: "export the arcs as CSV or GraphML",
        });
    }
    let mut records =
        lines().map(words::<5>).filter(|[kind, ..]| !matches!(*kind, "" | "c")).peekable();
    let is_count = |word| parse_count(word).is_some();
    let is_dimacs = match records.peek() {
        Some(&["p", problem, vertices, arcs, _]) => {
            !is_number(problem) && is_count(vertices) && is_count(arcs)
        }
        Some(_) => records.take(100).all(|[kind, tail, head, weight, _]| {
            kind == "a" && is_count(tail) && is_count(head) && is_number(weight)
        }),
        None => false,
    };
    Ok(if is_dimacs { Some(Format::Dimacs) } else { by_name })
}

/// Tables are left out: a `.csv` file may well hold tabs.
fn by_name(name: &str) -> Option<Format> {
    let name = name.to_ascii_lowercase();
    let extension = Path::new(name.trim_end_matches(".gz").trim_end_matches(".xz")).extension()?;
    let format = extension.to_str()?.parse().ok()?;
    (!matches!(format, Format::Csv | Format::Tsv | Format::Edges)).then_some(format)
}
