//! One iteration of Version 3, in which everyone knows where the arcs lead.

use std::iter::repeat_n;

use hushpath_abb::{BlackBox, reduce_segments};
use hushpath_semiring::Semiring;
use hushpath_sparse::Topology;

use crate::iteration::Iteration;

#[derive(Clone, Debug)]
pub(crate) struct PublicEdges {
    pub(crate) arcs: usize,
    /// Sorted by head, as the paper's T is.
    steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug)]
struct Step {
    tail: u32,
    head: u32,
    arc: u32,
}

impl PublicEdges {
    pub(crate) fn new(topology: &Topology) -> Self {
        // The free link of a zone matters only at the source, whose value is set outright.
        let mut steps: Vec<_> = topology
            .one_way_links()
            .filter_map(|link| Some(Step { tail: link.tail, head: link.head, arc: link.arc? }))
            .collect();
        steps.sort_by_key(|step| step.head);
        PublicEdges { arcs: topology.arc_count(), steps }
    }

    /// The iteration, on distances with `columns` values a node. A node that no arc enters keeps
    /// its values.
    pub(crate) fn prepare<const N: usize, B: BlackBox, S: Semiring<N>>(
        &self,
        semiring: &S,
        inputs: &[B::Word],
        columns: usize,
    ) -> impl Iteration<B, N> {
        let mut reads = Vec::new();
        let mut weights = Vec::new();
        let mut writes = Vec::new();
        let mut lengths = Vec::new();
        for entering in self.steps.chunk_by(|a, b| a.head == b.head) {
            for column in 0..columns {
                reads.extend(entering.iter().map(|step| step.tail as usize * columns + column));
                weights.extend(entering.iter().map(|step| inputs.as_chunks().0[step.arc as usize]));
                writes.push(entering[0].head as usize * columns + column);
            }
            lengths.extend(repeat_n(entering.len(), columns));
        }
        move |abb: &mut B, distances: &mut [[B::Word; N]]| {
            let mut paths: Vec<_> = reads.iter().map(|&cell| distances[cell]).collect();
            semiring.multiply(abb, &mut paths, &weights)?;
            let best = reduce_segments(&paths, &lengths, |a, b| semiring.add(abb, a, b))?;
            for (&cell, best) in writes.iter().zip(best) {
                distances[cell] = best;
            }
            Ok(())
        }
    }
}
