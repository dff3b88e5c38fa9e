//! Adjacency lists: a vertex on each line, and then the vertices that its arcs lead to.

use foldhash::HashSet;

use super::syntax::is_comment;
use crate::collect::{Collector, Way};
use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::{Cause, Warning};

/// NetworkX opens such a list with its command and the time, and others write `1: 2 3`.
pub(super) fn is_used_in(text: &Text) -> bool {
    let lines = || text.preview().map(|(_, line)| trim(line)).filter(|line| !line.is_empty());
    let is_stamp =
        |line: &str| line.get(..6).is_some_and(|start| start.eq_ignore_ascii_case("# GMT "));
    let is_stamped = lines().next().is_some_and(is_comment) && lines().nth(1).is_some_and(is_stamp);
    let mut records = lines().filter(|line| !is_comment(line)).take(50).peekable();
    // Ids may end in a colon, but then not only the first of a line.
    let is_labelled = |line: &str| {
        let id = line.split_whitespace().next().and_then(|word| word.strip_suffix(':'));
        id.is_some_and(|id| !id.contains([',', ';', '|', '{'])) && line.matches(':').count() == 1
    };
    is_stamped || (records.peek().is_some() && records.all(is_labelled))
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<(), Fault> {
    graph.forbid_columns()?;
    if graph.options.reads_weights() {
        graph.warn(Warning::Unweighted);
    }
    let records = || text.preview().map(|(_, line)| trim(line)).filter(|line| !is_comment(line));
    let separator =
        ['\t', ';', '|', ','].into_iter().find(|&mark| records().any(|line| line.contains(mark)));
    let separates = |c: char| separator.map_or(c.is_whitespace(), |separator| c == separator);
    let mut listed = HashSet::default();
    while let Some((number, line)) = text.next_line()? {
        let line = trim(line);
        if line.is_empty() || is_comment(line) {
            continue;
        }
        let labelled = line
            .split_once(": ")
            .or(line.split_once(":\t"))
            .or(line.strip_suffix(':').map(|id| (id, "")));
        let (id, neighbours) = labelled.or(line.split_once(separates)).unwrap_or((line, ""));
        let id = unquoted(id);
        // A second line for a vertex means that the first word is not a vertex, as in METIS.
        if !listed.insert(graph.vertices.add(id).at(number)?) {
            return Err(Cause::DuplicateVertex { id: id.to_owned() }.at(number));
        }
        for neighbour in neighbours.split(separates).map(unquoted).filter(|id| !id.is_empty()) {
            graph.add(number, (id, neighbour), None, Way::One)?;
        }
    }
    Ok(())
}

fn unquoted(id: &str) -> &str {
    let id = trim(id);
    id.strip_prefix('"').and_then(|inside| inside.strip_suffix('"')).unwrap_or(id)
}
