//! Finding a plan's arcs from the records of another graph, by the ids of their ends.

use hushpath_formats::Graph;

use crate::{Error, Plan, WeightsFault};

type ArcEnds = (u32, u32);

/// Stands for an id that the plan lacks. None of its arcs has this vertex.
const UNKNOWN: u32 = u32::MAX;

/// Pairs of an arc of the plan and the record of `graph` that gives its weight. Parallel arcs come
/// all together, and are paired in order. On a road map, one record may also stand for them all, since
/// the copies of a junction are none of an owner's business.
pub(crate) fn weighed_arcs(plan: &Plan, graph: &Graph) -> Result<Vec<(usize, usize)>, Error> {
    let mut matched = Vec::with_capacity(graph.arcs().len());
    for_each_match(plan, graph, |arcs, records| {
        matched
            .extend(arcs.iter().zip(records.iter().cycle()).map(|(arc, record)| (arc.1, record.1)));
        let stands_for_all = plan.roads().is_some() && records.len() == 1 && !arcs.is_empty();
        arcs.len() == records.len() || stands_for_all
    })?;
    Ok(matched)
}

/// The plan's arcs that `graph` names. One record names all that are parallel to it.
pub(crate) fn named_arcs(plan: &Plan, graph: &Graph) -> Result<Vec<usize>, Error> {
    let mut named = Vec::with_capacity(graph.arcs().len());
    for_each_match(plan, graph, |arcs, _| {
        named.extend(arcs.iter().map(|&(_, arc)| arc));
        !arcs.is_empty()
    })?;
    Ok(named)
}

/// Offers `accept` the arcs and the records for each two ends that `graph` has, each with its place.
fn for_each_match(
    plan: &Plan,
    graph: &Graph,
    mut accept: impl FnMut(&[(ArcEnds, usize)], &[(ArcEnds, usize)]) -> bool,
) -> Result<(), Error> {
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

    let mut rest = &planned[..];
    for records in given.chunk_by(|a, b| a.0 == b.0) {
        let (wanted, record) = records[0];
        rest = &rest[rest.iter().take_while(|arc| arc.0 < wanted).count()..];
        let parallel = rest.iter().take_while(|arc| arc.0 == wanted).count();
        if !accept(&rest[..parallel], records) {
            let is_turned = key(ends_of(record)) != wanted;
            return Err(Error::at_arc(graph, record, |from, to| {
                let (from, to) = if is_turned { (to, from) } else { (from, to) };
                match parallel {
                    0 => WeightsFault::UnknownArc { from, to },
                    _ => WeightsFault::Parallel { from, to, planned: parallel },
                }
            }));
        }
    }
    Ok(())
}
