//! From an owner's graph to the words that it shares.

use hushpath_formats::Graph;
use hushpath_semiring::{Answer, Problem, Semiring, Unfit, Weight, WithSemiring};
use zeroize::Zeroizing;

use crate::coverage::Coverage;
use crate::{Error, Plan, WeightsFault};

/// The plan's arcs that `graph` covers, and the words for them.
pub(super) fn prepare(
    plan: &Plan,
    graph: &Graph,
) -> Result<(Coverage, Zeroizing<Vec<u64>>), Error> {
    let (rules, format) = (plan.rules(), plan.rules().owner_format());
    if (plan.is_undirected() && !graph.is_undirected()) || graph.decimals() != format.decimals() {
        return Err(Error::Weights { arc: None, cause: WeightsFault::Format });
    }
    let matched = match_arcs(plan, graph)?;
    let column =
        |encode: &dyn Fn(Weight) -> Result<u64, Unfit>| -> Result<Zeroizing<Vec<u64>>, Error> {
            let word = |&(_, record): &(usize, usize)| {
                encode(graph.open_weight(record).into()).map_err(|cause| {
                    blame(graph, record, |from, to| WeightsFault::Weight { from, to, cause })
                })
            };
            matched.iter().map(word).collect::<Result<_, _>>().map(Zeroizing::new)
        };
    let mut words = column(&|weight| Ok(format.check(weight)?.unwrap_or(rules.closed_mark())))?;
    for problem in rules.problems() {
        // The servers cannot see a weight that breaks a semiring's rule, so it is caught here.
        let encoded = column(&*plan.with_semiring(problem, FirstWord)?)?;
        if problem == Problem::Reliable {
            words = Zeroizing::new([&words[..], &encoded[..]].concat());
        }
    }
    Ok((Coverage::new(plan.arc_count(), matched.iter().map(|&(arc, _)| arc)), words))
}

struct FirstWord;

impl WithSemiring for FirstWord {
    type Output = Box<dyn Fn(Weight) -> Result<u64, Unfit>>;

    fn call<const N: usize, S>(self, semiring: S) -> Self::Output
    where
        S: Semiring<N, Weight = Weight, Answer = Answer> + 'static,
    {
        Box::new(move |weight| Ok(semiring.encode(weight)?[0]))
    }
}

/// Pairs of an arc of the plan and the record of `graph` with the same ends, in the plan's order.
fn match_arcs(plan: &Plan, graph: &Graph) -> Result<Vec<(usize, usize)>, Error> {
    let key = |(tail, head): (u32, u32)| {
        if plan.is_undirected() && head < tail { (head, tail) } else { (tail, head) }
    };
    let vertex = |id: hushpath_formats::VertexId<'_>| {
        plan.ids().index_of(&id.to_string()).unwrap_or(u32::MAX)
    };
    let vertices: Vec<_> = graph.ids().iter().map(vertex).collect();
    let mut planned: Vec<_> = plan.arcs().iter().copied().map(key).zip(0usize..).collect();
    let mut given = Vec::with_capacity(graph.arcs().len());
    for (record, &(tail, head)) in graph.arcs().iter().enumerate() {
        let (tail, head) = (vertices[tail as usize], vertices[head as usize]);
        given.push((key((tail, head)), record));
        // An owner's part of a directed map may have two-way streets alone.
        if graph.is_undirected() && !plan.is_undirected() {
            given.push(((head, tail), record));
        }
    }
    planned.sort_unstable();
    given.sort_unstable();

    let (mut rest, mut matched) = (&planned[..], Vec::with_capacity(given.len()));
    for records in given.chunk_by(|a, b| a.0 == b.0) {
        let (wanted, record) = records[0];
        rest = &rest[rest.iter().take_while(|arc| arc.0 < wanted).count()..];
        let parallel = rest.iter().take_while(|arc| arc.0 == wanted).count();
        if parallel != records.len() {
            let (tail, head) = graph.arcs()[record];
            let is_turned = key((vertices[tail as usize], vertices[head as usize])) != wanted;
            return Err(blame(graph, record, |from, to| {
                let (from, to) = if is_turned { (to, from) } else { (from, to) };
                match parallel {
                    0 => WeightsFault::UnknownArc { from, to },
                    _ => WeightsFault::Parallel { from, to, planned: parallel },
                }
            }));
        }
        matched.extend(rest.iter().zip(records).map(|(arc, record)| (arc.1, record.1)));
    }
    matched.sort_unstable();
    Ok(matched)
}

fn blame(
    graph: &Graph,
    record: usize,
    cause: impl FnOnce(String, String) -> WeightsFault,
) -> Error {
    let ((tail, head), id) = (graph.arcs()[record], |vertex| graph.ids().id(vertex).to_string());
    Error::Weights { arc: Some(record), cause: cause(id(tail), id(head)) }
}
