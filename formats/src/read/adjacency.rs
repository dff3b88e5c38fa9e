//! Adjacency lists: a vertex on each line, and then the vertices that its arcs lead to.

use foldhash::HashSet;

use super::syntax::is_comment;
use crate::collect::{Collector, Way};
use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::{Cause, Warning};

/// NetworkX opens such a list with its command and the time, and others write `1: 2 3`.
pub(super) fn is_used_in(text: &Text) -> bool {
    let is_stamp =
        |line: &str| line.get(..6).is_some_and(|start| start.eq_ignore_ascii_case("# GMT "));
    let is_stamped = text.filled_lines().next().is_some_and(is_comment)
        && text.filled_lines().nth(1).is_some_and(is_stamp);
    let mut records = text.filled_lines().filter(|line| !is_comment(line)).take(50).peekable();
    // Ids may end in a colon, but then not only the first of a line.
    let is_labelled = |line: &str| {
        let id = line.split_whitespace().next().and_then(|word| word.strip_suffix(':'));
        id.is_some_and(|id| !id.contains([',', ';', '|', '{'])) && line.matches(':').count() == 1
    };
    is_stamped || (records.peek().is_some() && records.all(is_labelled))
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<(), Fault> {
    collector.forbid_columns()?;
    if collector.options.reads_weights() {
        collector.warn(Warning::Unweighted);
    }
    let records = || text.filled_lines().filter(|line| !is_comment(line));
    let separator =
        ['\t', ';', '|', ','].into_iter().find(|&mark| records().any(|line| line.contains(mark)));
    let separates = |c: char| separator.map_or(c.is_whitespace(), |separator| c == separator);
    let mut listed = HashSet::default();
    while let Some((line, content)) = text.next_line()? {
        let content = trim(content);
        if content.is_empty() || is_comment(content) {
            continue;
        }
        let labelled = content
            .split_once(": ")
            .or(content.split_once(":\t"))
            .or(content.strip_suffix(':').map(|id| (id, "")));
        let (id, neighbours) = labelled.or(content.split_once(separates)).unwrap_or((content, ""));
        let id = unquoted(id);
        // A second line for a vertex means that the first word is not a vertex, as in METIS.
        if !listed.insert(collector.vertices.add(id).at(line)?) {
            return Err(Cause::DuplicateVertex { id: id.to_owned() }.at(line));
        }
        for neighbour in neighbours.split(separates).map(unquoted).filter(|id| !id.is_empty()) {
            collector.add(line, (id, neighbour), None, Way::One)?;
        }
    }
    Ok(())
}

fn unquoted(id: &str) -> &str {
    let id = trim(id);
    id.strip_prefix('"').and_then(|inside| inside.strip_suffix('"')).unwrap_or(id)
}
