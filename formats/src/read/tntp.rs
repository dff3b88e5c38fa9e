//! TNTP network files: metadata in angle brackets, then a link on each line.

use super::columns::{Columns, fold};
use super::syntax::{check_count, is_comment, malformed};
use crate::collect::{Collector, Way};
use crate::decimal::parse_count;
use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::{Cause, Format, ReadOption, Warning, limits};

/// The columns of a file that does not name them.
const STANDARD_COLUMNS: [&str; 10] = [
    "init_node",
    "term_node",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
    "link_type",
];
const FREE_FLOW_TIME: usize = 4;

/// Counts with the lines that declare them.
#[derive(Default)]
struct Metadata {
    nodes: Option<(u64, u64)>,
    links: Option<(u64, u64)>,
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<(), Fault> {
    collector.forbid_direction_column()?;
    let mut metadata = Metadata::default();
    let mut columns = Columns::new(STANDARD_COLUMNS);
    // The width of the table and its columns of weights and ids, fixed by the first link.
    let mut shape = None;
    let mut links = 0;
    let mut smallest_id = u64::MAX;
    let mut largest_id = 0;
    while let Some((line, content)) = text.next_line()? {
        let trimmed = trim(content);
        if trimmed.starts_with('<') {
            metadata.read(line, trimmed, collector)?;
            continue;
        }
        if trimmed.is_empty() || trimmed.starts_with(['~', ';']) || is_comment(trimmed) {
            columns = header(trimmed).filter(|_| links == 0).unwrap_or(columns);
            continue;
        }
        let cells = split(content, columns.names.len()).at(line)?;
        let cell = |column: usize| cells.get(column).copied().unwrap_or_default();
        let Some((tail, head)) = parse_count(cell(0))
            .zip(parse_count(cell(1)))
            .filter(|&(tail, head)| tail.max(head) < u64::MAX)
        else {
            let expected = "a link that starts with two node numbers";
            columns = (header(trimmed).filter(|_| links == 0))
                .ok_or_else(|| malformed(Format::Tntp, expected, (line, content)))?;
            continue;
        };
        let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let (width, weight, arc_id) = match shape {
            Some(shape) => shape,
            None => *shape.insert((
                filled.max(columns.names.len()).min(cells.len()),
                weight_column(&columns, collector)?,
                columns.arc_ids(collector.options)?,
            )),
        };
        if !(filled..=cells.len()).contains(&width) {
            return Err(Cause::WrongWidth { expected: width, found: filled }.at(line));
        }
        (smallest_id, largest_id) =
            (smallest_id.min(tail).min(head), largest_id.max(tail).max(head));
        let ends = (
            collector.vertices.add_integer(tail).at(line)?,
            collector.vertices.add_integer(head).at(line)?,
        );
        collector.connect(line, ends, Some(cell(weight)), Way::One)?;
        if let Some(column) = arc_id {
            collector.identify_arcs(cell(column)).at(line)?;
        }
        links += 1;
    }
    metadata.links.map_or(Ok(()), |declared| check_count("links", declared, links))?;
    let Some((line, nodes)) = metadata.nodes else { return Ok(()) };
    if smallest_id >= 1 && largest_id <= nodes {
        return collector.vertices.add_range(1, nodes).at(line);
    }
    // With ids of the file's own choosing, a node that has no link has no id either.
    check_count("nodes", (line, nodes), nodes.max(collector.vertices.count_below(u64::MAX).into()))
}

impl Metadata {
    fn read(&mut self, line: u64, content: &str, collector: &mut Collector) -> Result<(), Fault> {
        let expected = |what| malformed(Format::Tntp, what, (line, content));
        let (tag, value) = content.split_once('>').ok_or_else(|| expected("`<NAME> value`"))?;
        let count = || {
            let mut value =
                trim(value.split(['~', ';', '#']).next().unwrap_or_default()).split_whitespace();
            let count = value.next().and_then(parse_count).filter(|_| value.next().is_none());
            count.ok_or_else(|| expected("a whole number after the tag"))
        };
        let limited = |limit: limits::Limit| -> Result<_, Fault> {
            limit.check(count()?).at(line)?;
            Ok(Some((line, count()?)))
        };
        match &*fold(tag) {
            "numberofnodes" => self.nodes = limited(limits::VERTICES)?,
            "numberoflinks" => self.links = limited(limits::ARCS)?,
            "firstthrunode" | "firstthroughnode" => collector.first_thru_node = count()?,
            "totalodflow" => {
                let way_out = "give the network file, whose name usually ends in _net.tntp";
                return Err(Cause::unsupported("a table of trips", way_out).at(line));
            }
            _ => {}
        }
        Ok(())
    }
}

/// The names in a line, if it is the one that names the columns.
fn header(line: &str) -> Option<Columns> {
    let line = line.trim_start_matches('~').trim_end_matches(';');
    ["\t", "  ", " "].into_iter().find_map(|separator| {
        let names = line.split(separator).map(trim).filter(|name| !name.is_empty());
        let columns = Columns::new(names.take(limits::COLUMNS.most as usize));
        (columns.usual_ends() == Some((0, 1)) && columns.names.len() > 2).then_some(columns)
    })
}

/// Two tabs in a row hold an empty cell, unless the line has all its values without one.
fn split(line: &str, named_columns: usize) -> Result<Vec<&str>, Cause> {
    let line = line.split([';', '~']).next().unwrap_or_default().trim_start();
    let most = limits::COLUMNS.most as usize + 1;
    let words: Vec<&str> = line.split_whitespace().take(most).collect();
    let cells =
        if words.len() < named_columns && !line.split('\t').any(|cell| trim(cell).contains(' ')) {
            line.split('\t').map(trim).take(most).collect()
        } else {
            words
        };
    limits::COLUMNS.check(cells.len() as u64)?;
    Ok(cells)
}

fn weight_column(columns: &Columns, collector: &mut Collector) -> Result<usize, Cause> {
    if let Some(name) = &collector.options.weight {
        return match columns.find(ReadOption::Weight, name)? {
            0 | 1 => Err(Cause::ColumnReused { name: name.clone() }),
            column => Ok(column),
        };
    }
    let is_free_flow_time = |name: &String| {
        ["freeflowt", "fft", "ftime"].iter().any(|start| fold(name).starts_with(start))
    };
    if let Some(column) = columns.names.iter().position(is_free_flow_time) {
        return Ok(column);
    }
    if collector.options.reads_weights() {
        let names =
            || Cause::AmbiguousWeight { columns: columns.names[2..].to_vec(), others: Vec::new() };
        let column = columns.names.get(FREE_FLOW_TIME).ok_or_else(names)?.clone();
        collector.warn(Warning::GuessedWeight { column });
    }
    Ok(FREE_FLOW_TIME)
}
