//! Edge lists as NetworkX writes them: `1 2 {'weight': 3.5}`, or with another delimiter.

use super::edges::{Edge, Edges};
use crate::Format;
use crate::collect::{Collector, Way};
use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::read::syntax::{is_comment, malformed, words};

pub(crate) fn is_used_in(text: &Text) -> bool {
    let mut lines = text.preview().map(|(_, line)| without_padding(line));
    let first = lines.find(|line| !line.is_empty() && !is_comment(line));
    first.and_then(split).is_some_and(|(_, _, data)| data.is_empty() || data.starts_with('\''))
}

pub(crate) fn read(text: &mut Text, collector: &mut Collector) -> Result<(), Fault> {
    // The first edge alone decides, so that an attribute of later ones is no rival to its weight.
    let mut edges = Edges::new(Format::Edges, 1);
    while let Some((line, content)) = text.next_line()? {
        let trimmed = without_padding(content);
        if trimmed.is_empty() || is_comment(trimmed) {
            continue;
        }
        let Some((tail, head, data)) = split(trimmed) else {
            return Err(malformed(Format::Edges, "`FROM TO {'weight': 1}`", (line, content)));
        };
        let mut edge = Edge::new(line, (tail.to_owned(), head.to_owned()), Way::One);
        for (name, value) in entries(data) {
            let place = edges.place_of(name).at(line)?;
            edge.set(place, value.to_owned())?;
        }
        edges.add(edge, collector)?;
    }
    Ok(())
}

/// A spreadsheet fills short and empty rows with separators.
fn without_padding(line: &str) -> &str {
    trim(trim(line).trim_end_matches([',', ';', '|']))
}

/// The two ends, and the inside of the dictionary. The delimiter is what stands before that.
fn split(line: &str) -> Option<(&str, &str, &str)> {
    let (ends, data) = line.strip_suffix('}')?.split_once('{')?;
    let delimited = |delimiter: char| {
        let (tail, head) =
            ends.trim_end_matches(' ').strip_suffix(delimiter)?.split_once(delimiter)?;
        (!head.contains(delimiter)).then(|| (trim(tail), trim(head), data))
    };
    let spaced = || match words(ends) {
        [tail, head, ""] if !head.is_empty() => Some((tail, head, data)),
        _ => None,
    };
    [',', ';', '|', '\t'].into_iter().find_map(delimited).or_else(spaced)
}

/// The names and values in the inside of a Python dictionary.
fn entries(data: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut quote = None;
    let mut depth = 0;
    let mut escaped = false;
    let ends_entry = move |character| {
        match (quote, character) {
            _ if escaped => escaped = false,
            (Some(_), '\\') => escaped = true,
            (Some(open), _) => quote = (character != open).then_some(open),
            (None, '\'' | '"') => quote = Some(character),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            (None, _) => return character == ',' && depth == 0,
        }
        false
    };
    data.split(ends_entry).filter_map(|entry| {
        let (name, value) = entry.split_once(": ")?;
        // NumPy 2 prints its numbers as `np.float64(3.5)`.
        let wrapped = value.strip_prefix("np.").and_then(|call| call.split(['(', ')']).nth(1));
        Some((trim(name).trim_matches('\''), trim(wrapped.unwrap_or(value)).trim_matches('\'')))
    })
}
