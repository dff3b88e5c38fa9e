//! Gathers the records of any format into a graph.

mod notation;
mod vertices;
mod weights;

pub(crate) use notation::{Weight, is_negative, is_number};
pub(crate) use vertices::{MISSING, Vertex};

use crate::error::Fault;
use crate::graph::Lines;
use crate::{Cause, Graph, ReadOptions, Warning, limits};
use notation::Notation;
use vertices::Vertices;
use weights::Weights;

pub(crate) struct Collector<'a> {
    pub options: &'a ReadOptions,
    pub vertices: Vertices,
    pub notation: Notation,
    /// Vertices with integer ids below this one are zones.
    pub first_thru_node: u64,
    arcs: Vec<(u32, u32)>,
    two_way: Vec<bool>,
    lines: Vec<u32>,
    weights: Weights,
    warnings: Vec<Warning>,
}

impl<'a> Collector<'a> {
    pub fn new(options: &'a ReadOptions) -> Result<Self, Cause> {
        if let Some(decimals) = options.decimals.filter(|&asked| asked > limits::MAX_DECIMALS) {
            return Err(Cause::TooManyDecimals { decimals });
        }
        Ok(Self {
            options,
            vertices: Vertices::default(),
            notation: Notation::new(options.decimal_mark),
            first_thru_node: 0,
            arcs: Vec::new(),
            two_way: Vec::new(),
            lines: Vec::new(),
            weights: Weights::default(),
            warnings: Vec::new(),
        })
    }

    /// Adds a record. In a file without weights, `weight` is `None` and counts as 1.
    #[inline]
    pub fn add(
        &mut self,
        line: u64,
        (tail, head): (&str, &str),
        weight: Option<&str>,
        two_way: bool,
    ) -> Result<(), Fault> {
        let at_line = |cause: Cause| cause.at(line);
        let ends =
            (self.vertices.add(tail).map_err(at_line)?, self.vertices.add(head).map_err(at_line)?);
        self.connect(line, ends, weight, two_way)
    }

    /// Adds a record between vertices that were added before.
    #[inline]
    pub fn connect(
        &mut self,
        line: u64,
        (tail, head): (Vertex, Vertex),
        weight: Option<&str>,
        two_way: bool,
    ) -> Result<(), Fault> {
        if self.options.skip_negative && weight.is_some_and(is_negative) {
            return Ok(());
        }
        limits::ARCS.check(self.arcs.len() as u64 + 1).map_err(|cause| cause.at(line))?;
        if !self.options.topology_only {
            let weight =
                weight.map_or(Ok(Weight::Exact(1.into())), |text| self.notation.read(text));
            self.weights.push(weight.map_err(|cause| cause.at(line))?, line);
        }
        self.arcs.push((tail.0, head.0));
        self.two_way.push(two_way);
        self.lines.push(u32::try_from(line).unwrap_or(0));
        Ok(())
    }

    /// Refuses `--weight` where a format has no columns to choose from.
    pub fn forbid_weight_column(&self) -> Result<(), Cause> {
        self.options.weight.clone().map_or(Ok(()), |name| Err(Cause::NoColumns { name }))
    }

    /// Keeps the first warning of each kind.
    pub fn warn(&mut self, warning: Warning) {
        let kind = std::mem::discriminant(&warning);
        if !self.warnings.iter().any(|earlier| std::mem::discriminant(earlier) == kind) {
            self.warnings.push(warning);
        }
    }

    pub fn finish(self, guessed_encoding: bool) -> Result<Graph, Fault> {
        let Self { options, mut vertices, mut arcs, two_way, mut lines, mut warnings, .. } = self;
        warnings.extend(vertices.merge_floats(&mut arcs)?);
        warnings.extend(vertices.warnings(guessed_encoding));
        let zones = (0..vertices.count_below(self.first_thru_node)).collect();
        let ids = vertices.number(&mut arcs)?;
        if ids.is_empty() {
            return Err(Cause::Empty.into());
        }
        let (mut weights, decimals, max_weight) = if options.topology_only {
            (vec![1; arcs.len()], 0, 1)
        } else {
            self.weights.into_units(options, &self.notation, &mut warnings)?
        };
        let any_two_way = two_way.contains(&true);
        let undirected = options.undirected || (any_two_way && !two_way.contains(&false));
        if any_two_way && !undirected {
            let repeated = |(&line, &two_way)| std::iter::repeat_n(line, 1 + usize::from(two_way));
            lines = lines.iter().zip(&two_way).flat_map(repeated).collect();
            let records = arcs.into_iter().zip(weights).zip(two_way);
            (arcs, weights) = records
                .flat_map(|(((tail, head), weight), two_way)| {
                    [((tail, head), weight), ((head, tail), weight)]
                        .into_iter()
                        .take(1 + usize::from(two_way))
                })
                .unzip();
            limits::ARCS.check(arcs.len() as u64)?;
        }
        let lines = Lines(lines);
        Ok(Graph { ids, arcs, weights, decimals, max_weight, undirected, zones, warnings, lines })
    }
}
