//! From all the records to the graph.

use std::mem::take;

use super::vertices::Codes;
use super::ways::{Way, for_each_arc};
use super::{Collector, names};
use crate::error::Fault;
use crate::graph::Lines;
use crate::{Cause, Graph, ReadOption, VertexIds, Warning, limits};

impl Collector<'_> {
    pub fn finish(mut self, guessed_encoding: bool) -> Result<Graph, Fault> {
        let options = self.options;
        let (ids, zones) = self.number_vertices(guessed_encoding)?;
        let arc_ids = self.take_arc_ids()?;
        let unseen = if options.allow_unseen { self.weights.unseen() } else { Vec::new() };
        let (weights, decimals, max_weight) = if options.topology_only {
            (vec![1; self.arcs.len()], 0, 1)
        } else {
            take(&mut self.weights).into_units(options, &self.notation, &mut self.warnings)?
        };
        self.settle_ways();

        let two_way = self.ways.iter().filter(|&&way| way == Way::Both).count();
        let undirected = options.undirected || (two_way > 0 && two_way == self.ways.len());
        let added = if undirected { 0 } else { two_way };
        limits::ARCS.check((self.arcs.len() + added) as u64)?;
        self.check_memory(self.arcs.len() + added)?;

        let Self { arcs, ways, lines, warnings, .. } = self;
        let lines = Lines(lines);
        let mut graph = Graph {
            ids,
            arcs,
            weights,
            decimals,
            max_weight,
            undirected,
            zones,
            warnings,
            lines,
            arc_ids,
            unseen,
            #[cfg(feature = "osm")]
            roads: None,
        };
        if added > 0 {
            graph.arcs = for_each_arc(graph.arcs, &ways, |&(tail, head)| (head, tail));
            graph.weights = for_each_arc(graph.weights, &ways, Clone::clone);
            graph.lines.0 = for_each_arc(graph.lines.0, &ways, Clone::clone);
            graph.unseen = for_each_arc(graph.unseen, &ways, Clone::clone);
            graph.arc_ids = for_each_arc(graph.arc_ids, &ways, Clone::clone);
        }
        Ok(graph)
    }

    /// Turns every code into an index, and gives the ids and the zones.
    fn number_vertices(&mut self, guessed_encoding: bool) -> Result<(VertexIds, Vec<u32>), Cause> {
        let mut vertices = take(&mut self.vertices);
        let merged = vertices.merge_floats(self.codes())?;
        self.warnings.extend(merged);
        self.warnings.extend(vertices.warnings(guessed_encoding));
        let zones = (0..vertices.count_below(self.first_thru_node)).collect();
        let ids = vertices.number(self.codes())?;
        if ids.is_empty() {
            return Err(Cause::Empty);
        }
        let Some(name) = &self.options.vertex_names else { return Ok((ids, zones)) };
        if self.names.is_empty() {
            let what = "attributes of nodes, as GraphML and GML do";
            return Err(Cause::nothing_to_name(ReadOption::VertexNames, name, what));
        }
        let (named, warning) = names::rename(&ids, &self.names)?;
        self.warnings.extend(warning);
        let foreign = self.names.iter().find(|(_, name)| guessed_encoding && !name.is_ascii());
        if let Some((_, name)) = foreign {
            self.warn(Warning::GuessedEncoding { id: name.clone() });
        }
        Ok((named, zones))
    }

    fn codes(&mut self) -> Codes<'_> {
        Codes { arcs: &mut self.arcs, names: &mut self.names }
    }

    fn take_arc_ids(&mut self) -> Result<Vec<Box<str>>, Cause> {
        match (self.arc_ids.take(), &self.options.arc_ids) {
            (Some(ids), _) => Ok(ids),
            (None, Some(name)) if name.eq_ignore_ascii_case("line") => {
                Ok(self.lines.iter().map(|line| line.to_string().into()).collect())
            }
            (None, Some(name)) if !self.arcs.is_empty() => {
                let what = "named columns, so only `line` can be asked for";
                Err(Cause::nothing_to_name(ReadOption::ArcIds, name, what))
            }
            (None, _) => Ok(Vec::new()),
        }
    }

    fn settle_ways(&mut self) {
        if self.is_directed {
            self.ways.fill(Way::One);
        } else if let Some(column) = self.street_column.take()
            && let Some(warning) = column.settle(&self.arcs, &mut self.ways)
        {
            self.warn(warning);
        }
    }
}
