//! Tells a format by content, and by name where the content leaves it open.

use std::path::Path;

use super::attributes::gml;
use super::syntax::words;
use super::{adjacency, foreign};
use crate::collect::is_number;
use crate::decimal::parse_count;
use crate::input::Text;
use crate::{Cause, Format};

/// `None` stands for a table, whose reader finds the separator.
pub(super) fn format(name: &str, text: &Text) -> Result<Option<Format>, Cause> {
    let first = text.filled_lines().next().unwrap_or_default().to_ascii_lowercase();
    let extension = extension(name);
    if first.starts_with('%') && first.trim_start_matches(['%', ' ']).starts_with("matrixmarket") {
        return Ok(Some(Format::MatrixMarket));
    }
    if is_osm_xml(text) {
        return Ok(Some(Format::Osm));
    }
    if ["<?xml", "<graph", "<!", "<gexf", "<net ", "<net>", "<network"]
        .iter()
        .any(|start| first.starts_with(start))
    {
        return Ok(Some(Format::GraphMl));
    }
    if text
        .filled_lines()
        .take(100)
        .any(|line| line.to_ascii_uppercase().starts_with("<NUMBER OF "))
    {
        return Ok(Some(Format::Tntp));
    }
    if matches!(&*first, "{" | "[") || first.starts_with("{\"") || first.starts_with("[{") {
        return Err(Cause::unsupported("JSON", "export the arcs as CSV or GraphML"));
    }
    if gml::is_used_in(text) {
        return Ok(Some(Format::Gml));
    }
    if let Some(cause) = foreign::by_lines(text, &extension) {
        return Err(cause);
    }
    let is_capitalised = text
        .filled_lines()
        .find(|line| !line.starts_with('C'))
        .is_some_and(|line| line.starts_with('P'));
    let is_remark = |kind| matches!(kind, "" | "c") || (is_capitalised && kind == "C");
    let mut records =
        text.filled_lines().map(words::<5>).filter(|[kind, ..]| !is_remark(*kind)).peekable();
    let is_count = |word| parse_count(word).is_some();
    let is_dimacs = match records.peek() {
        Some(&["p", problem, vertices, arcs, _]) => {
            !is_number(problem) && is_count(vertices) && is_count(arcs)
        }
        // `P Q 3 4` is also a row of a table.
        Some(&["P", problem, vertices, arcs, _]) => {
            let problems = ["sp", "tw", "edge", "max"];
            problems.iter().any(|known| problem.eq_ignore_ascii_case(known))
                && is_count(vertices)
                && is_count(arcs)
        }
        Some(_) => records.take(100).all(|[kind, tail, head, weight, _]| {
            kind == "a" && is_count(tail) && is_count(head) && is_number(weight)
        }),
        None => false,
    };
    if is_dimacs {
        return Ok(Some(Format::Dimacs));
    }
    if adjacency::is_used_in(text) {
        return Ok(Some(Format::AdjacencyList));
    }
    // The others are left out: a `.csv` file may well hold tabs, and a `.matrix` file arcs.
    let is_told_by_name = |format: &Format| {
        use Format::{AdjacencyList, Dimacs, GraphMl, MatrixMarket, Tntp};
        matches!(format, Dimacs | Tntp | MatrixMarket | GraphMl | AdjacencyList)
    };
    Ok(extension.parse().ok().filter(is_told_by_name))
}

/// Whether a file that starts with these bytes is OpenStreetMap's binary format. The name counts
/// too, so that a damaged start or a server's error page is not taken for a table.
pub(super) fn is_pbf(name: &str, start: &[u8], asked: Option<Format>) -> bool {
    let is_named = name.to_ascii_lowercase().ends_with(".pbf")
        && !start.is_empty()
        && asked.is_none()
        && !start.starts_with(b"<?xml");
    is_named || start.starts_with(&[0, 0]) && start.windows(9).any(|bytes| bytes == b"OSMHeader")
}

/// Whether the first element of a text is that of OpenStreetMap's XML.
fn is_osm_xml(text: &Text) -> bool {
    let pieces = text.preview().take(100).flat_map(|(_, line)| line.split('<').skip(1));
    let mut elements = pieces.filter(|piece| piece.starts_with(char::is_alphabetic));
    text.filled_lines().next().is_some_and(|line| line.starts_with('<'))
        && elements.next().is_some_and(|element| element.starts_with("osm"))
}

fn extension(name: &str) -> String {
    let name = name.to_ascii_lowercase();
    let extension = Path::new(name.trim_end_matches(".gz").trim_end_matches(".xz")).extension();
    extension.unwrap_or_default().to_string_lossy().into_owned()
}
