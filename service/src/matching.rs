//! Finding a plan's arcs from the records of another graph, by the ids of their ends.

use std::fmt;

use hushpath_formats::Graph;

use crate::{Error, Plan, WeightsFault};

type ArcEnds = (u32, u32);

/// Stands for an id that the plan lacks. None of its arcs has this vertex.
const UNKNOWN: u32 = u32::MAX;

/// A warning names this many arcs, and counts the others.
const MOST_NAMED: usize = 10;

/// The arcs of an owner's file that the plan lacks, as when a road has gone from the map. It
/// displays as a sentence that counts and names them.
#[derive(Default)]
pub struct UnknownArcs {
    arcs: Vec<UnknownArc>,
    /// How many arcs the file has in all.
    given: usize,
}

struct UnknownArc {
    record: usize,
    line: Option<u64>,
    ids: [String; 2],
}

impl UnknownArcs {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.arcs.len()
    }

    /// Whether the plan has every arc of the file.
    pub fn is_empty(&self) -> bool {
        self.arcs.is_empty()
    }

    /// The ids of each one's tail and head, in the file's order.
    pub fn ends(&self) -> impl Iterator<Item = [&str; 2]> {
        self.arcs.iter().map(|arc| arc.ids.each_ref().map(String::as_str))
    }

    /// Keeps those whose place `keep` accepts.
    pub(crate) fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        let mut places = 0..;
        self.arcs.retain(|_| places.next().is_some_and(&keep));
    }

    pub(crate) fn require_none(&self) -> Result<(), Error> {
        self.refuse(|from, to| WeightsFault::UnknownArc { from, to })
    }

    /// A map loses a few arcs at a time. If half are unknown, the file is for another map, or is
    /// read with the wrong direction. One arc may always go, so long as another is left.
    pub(crate) fn require_few(&self) -> Result<(), Error> {
        let (unknown, given) = (self.len(), self.given);
        if 2 * unknown < given || (unknown == 1 && given > 1) {
            return Ok(());
        }
        self.refuse(|from, to| WeightsFault::OtherMap { from, to, unknown, given })
    }

    fn refuse(&self, cause: impl FnOnce(String, String) -> WeightsFault) -> Result<(), Error> {
        let Some(first) = self.arcs.first() else { return Ok(()) };
        let [from, to] = first.ids.clone();
        Err(Error::Weights { arc: Some(first.record), cause: cause(from, to) })
    }
}

impl fmt::Display for UnknownArcs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |arc: &UnknownArc| {
            let line = arc.line.map(|line| format!(" on line {line}")).unwrap_or_default();
            // Quoting them this way keeps a line break out of the log.
            format!("{:?} to {:?}{line}", arc.ids[0], arc.ids[1])
        };
        let names: Vec<_> = self.arcs.iter().take(MOST_NAMED).map(name).collect();
        let more = if self.len() > MOST_NAMED { ", and more" } else { "" };
        let (count, given, names) = (self.len(), self.given, names.join(", "));
        write!(f, "{count} of {given} arc(s) are not in the plan and are left out: {names}{more}")
    }
}

/// Pairs of an arc of the plan and the record of `graph` that gives its weight. Parallel arcs come
/// all together, and are paired in order. On a road map, one record may also stand for them all, since
/// the copies of a junction are none of an owner's business.
pub(crate) fn weighed_arcs(
    plan: &Plan,
    graph: &Graph,
) -> Result<(Vec<(usize, usize)>, UnknownArcs), Error> {
    let mut matched = Vec::with_capacity(graph.arcs().len());
    let unknown = for_each_match(plan, graph, |arcs, records| {
        matched
            .extend(arcs.iter().zip(records.iter().cycle()).map(|(arc, record)| (arc.1, record.1)));
        arcs.len() == records.len() || (plan.roads().is_some() && records.len() == 1)
    })?;
    Ok((matched, unknown))
}

/// The plan's arcs that `graph` names. One record names all that are parallel to it.
pub(crate) fn named_arcs(plan: &Plan, graph: &Graph) -> Result<(Vec<usize>, UnknownArcs), Error> {
    let mut named = Vec::with_capacity(graph.arcs().len());
    let unknown = for_each_match(plan, graph, |arcs, _| {
        named.extend(arcs.iter().map(|&(_, arc)| arc));
        true
    })?;
    Ok((named, unknown))
}

/// Offers `accept` the arcs and the records for each two ends that both have, each with its place.
fn for_each_match(
    plan: &Plan,
    graph: &Graph,
    mut accept: impl FnMut(&[(ArcEnds, usize)], &[(ArcEnds, usize)]) -> bool,
) -> Result<UnknownArcs, Error> {
    let junction = |vertex: u32| match plan.roads() {
        Some(roads) if vertex != UNKNOWN => roads.junction(vertex),
        _ => vertex,
    };
    let key = |(tail, head): ArcEnds| match plan.is_undirected() && head < tail {
        true => (head, tail),
        false => (junction(tail), junction(head)),
    };
    let vertices = graph.ids().iter().map(|id| plan.ids().index_of(&id.to_string()));
    let vertices: Vec<_> = vertices.map(|vertex| vertex.unwrap_or(UNKNOWN)).collect();
    let ends_of = |record: usize| {
        let (tail, head) = graph.arcs()[record];
        (vertices[tail as usize], vertices[head as usize])
    };

    let mut planned: Vec<_> = plan.arcs().iter().copied().map(key).zip(0..).collect();
    let mut given = Vec::with_capacity(graph.arcs().len());
    for record in 0..graph.arcs().len() {
        let (tail, head) = ends_of(record);
        given.push((key((tail, head)), record));
        // An owner's part of a directed map may have two-way streets alone.
        if graph.is_undirected() && !plan.is_undirected() {
            given.push((key((head, tail)), record));
        }
    }
    planned.sort_unstable();
    given.sort_unstable();

    let mut unknown = Vec::new();
    let mut rest = &planned[..];
    for records in given.chunk_by(|a, b| a.0 == b.0) {
        let (wanted, first) = records[0];
        let ids_of = |record: usize| {
            let (tail, head) = graph.arcs()[record];
            let is_turned = key(ends_of(record)) != wanted;
            (if is_turned { [head, tail] } else { [tail, head] })
                .map(|end| graph.ids().id(end).to_string())
        };
        rest = &rest[rest.iter().take_while(|arc| arc.0 < wanted).count()..];
        let parallel = rest.iter().take_while(|arc| arc.0 == wanted).count();
        if parallel == 0 {
            let lacking = |&(_, record): &(ArcEnds, usize)| UnknownArc {
                record,
                line: graph.line_of(record),
                ids: ids_of(record),
            };
            unknown.extend(records.iter().map(lacking));
        } else if !accept(&rest[..parallel], records) {
            let [from, to] = ids_of(first);
            let cause = WeightsFault::Parallel { from, to, planned: parallel };
            return Err(Error::Weights { arc: Some(first), cause });
        }
    }
    unknown.sort_by_key(|arc| arc.record);
    Ok(UnknownArcs { arcs: unknown, given: given.len() })
}
