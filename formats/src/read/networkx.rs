//! Edge lists as NetworkX writes them by default: `1 2 {'weight': 3.5}`.

use super::columns::Columns;
use super::{is_comment, malformed, words};
use crate::Format;
use crate::collect::Collector;
use crate::error::Fault;
use crate::input::{Text, trim};

pub(super) fn is_used_in(text: &Text) -> bool {
    let first =
        text.preview().map(|(_, line)| words(line)).find(|[tail, ..]: &[&str; 3]| !tail.is_empty());
    first.is_some_and(|[_, _, data]| data == "{}" || data.starts_with("{'"))
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<(), Fault> {
    let mut weight_name: Option<Option<String>> = None;
    while let Some((number, line)) = text.next_line()? {
        let content = trim(line);
        if content.is_empty() || is_comment(content) {
            continue;
        }
        let expected = |what| malformed(Format::Edges, what, (number, line));
        let parts = content.strip_suffix('}').and_then(|content| content.split_once('{'));
        let Some(([tail, head, ""], data)) = parts.map(|(ends, data)| (words(ends), data)) else {
            return Err(expected("`FROM TO {'weight': 1}`"));
        };
        let name = match &weight_name {
            Some(chosen) => chosen,
            None => {
                let columns = Columns::new(entries(data).map(|(name, _)| name));
                let column = columns.weight(&[], graph).map_err(|cause| cause.at(number))?;
                weight_name.insert(column.map(|column| columns.names[column].clone()))
            }
        };
        // An attribute that the first edge lacks must not be dropped in silence.
        if name.is_none()
            && !graph.options.topology_only
            && entries(data).any(|(name, _)| name == "weight")
        {
            return Err(expected("a weight on every edge or on none"));
        }
        let value =
            |name: &String| entries(data).find(|entry| entry.0 == name).map_or("", |entry| entry.1);
        graph.add(number, (tail, head), name.as_ref().map(value), false)?;
    }
    Ok(())
}

/// The names and values in the inside of a Python dictionary.
fn entries(data: &str) -> impl Iterator<Item = (&str, &str)> {
    let (mut quote, mut depth, mut escaped) = (None, 0, false);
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
