//! DIMACS (`a` arcs, `e` edges) and PACE (bare edges), with or without the `p` line.

use super::plain;
use super::syntax::{check_count, malformed, words};
use crate::collect::{Collector, Way};
use crate::decimal::parse_count;
use crate::error::{AtLine, Fault};
use crate::input::Text;
use crate::{Cause, Format, limits};

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<(), Fault> {
    collector.forbid_columns()?;
    let mut declared = None;
    let mut is_pace = false;
    let mut records = 0;
    // Set by the first record: a weight lost from a later one must not become 1.
    let mut weighted = None;
    while let Some((line, content)) = text.next_line()? {
        let expected = |what| malformed(Format::Dimacs, what, (line, content));
        let (tail, head, weight, two_way) = match words(content) {
            ["a" | "A", tail, head, weight, ""] if !head.is_empty() => (tail, head, weight, false),
            ["e" | "E", tail, head, weight, ""] if !head.is_empty() => (tail, head, weight, true),
            ["" | "c" | "C", ..] => continue,
            ["p" | "P", ..] if declared.is_some() || records > 0 => {
                return Err(expected("only one `p` line, before all arcs"));
            }
            ["p" | "P", problem, vertices, arcs, extra] => {
                let counts =
                    parse_count(vertices).zip(parse_count(arcs)).filter(|_| extra.is_empty());
                let (vertices, arcs) = counts.ok_or_else(|| expected("`p sp VERTICES ARCS`"))?;
                collector.vertices.declare(vertices).at(line)?;
                limits::ARCS.check(arcs).at(line)?;
                declared = Some((line, arcs));
                is_pace = !problem.eq_ignore_ascii_case("sp");
                continue;
            }
            // The source and sink of a flow problem.
            ["n" | "N", _, "s" | "t" | "S" | "T", "", _] => continue,
            [tail, head, weight, "", _]
                if is_pace && parse_count(tail).is_some() && !head.is_empty() =>
            {
                (tail, head, weight, true)
            }
            [word, ..] if word.starts_with(['c', 'C']) => continue,
            _ if is_pace => return Err(expected("an edge as two vertex numbers")),
            _ => return Err(expected("`a FROM TO WEIGHT`")),
        };
        if declared.is_none() && parse_count(tail).and(parse_count(head)).is_none() {
            return Err(expected("vertex numbers"));
        }
        let weighted = *weighted.get_or_insert(!two_way || !weight.is_empty());
        if !weighted && !weight.is_empty() && collector.options.reads_weights() {
            return Err(Cause::WrongWidth { expected: 2, found: 3 }.at(line));
        }
        collector.add(line, (tail, head), weighted.then_some(weight), Way::both_if(two_way))?;
        records += 1;
        if weighted {
            records += plain::read(text, "a ", b' ', collector)?;
        }
    }
    declared.map_or(Ok(()), |declared| check_count("arcs", declared, records))
}
