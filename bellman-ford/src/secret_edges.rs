//! One iteration of Versions 1 and 2, in which only the numbers of nodes and arcs are public.

use std::iter::repeat_n;

use hushpath_abb::{BlackBox, Error};
use hushpath_semiring::Semiring;
use hushpath_sparse::Topology;

use crate::Scan;
use crate::iteration::Iteration;
use crate::oblivious::{Read, Write, key_bits};

#[derive(Clone, Copy, Debug)]
pub(crate) struct SecretEdges {
    pub(crate) nodes: usize,
    pub(crate) arcs: usize,
    pub(crate) scan: Scan,
}

impl SecretEdges {
    /// With the nodes, this many still have positions of 32 bits.
    pub(crate) const MOST_ARCS: usize = 1 << 30;

    pub(crate) fn like(topology: &Topology, scan: Scan) -> Self {
        SecretEdges { nodes: topology.node_count(), arcs: padded_arc_count(topology), scan }
    }

    /// The ring must hold a sorting key and a position.
    pub(crate) fn bits(&self) -> u32 {
        key_bits(self.nodes).max((self.nodes + self.arcs).next_power_of_two().ilog2())
    }

    pub(crate) fn encode<const N: usize>(
        topology: &Topology,
        semiring: &impl Semiring<N>,
        weights: &[[u64; N]],
    ) -> Vec<u64> {
        let arcs = topology.one_way_links().filter_map(|link| {
            Some(([link.tail, link.head].map(u64::from), weights[link.arc? as usize]))
        });
        // A topology drops its loops, whose number must not show. Any cycle can stand in for one.
        let harmless = weights.first().copied().unwrap_or(semiring.zero());
        let padded = arcs.chain(std::iter::repeat(([0, 0], harmless)));
        let padded = padded.take(padded_arc_count(topology));
        padded.flat_map(|(ends, value)| ends.into_iter().chain(value)).collect()
    }

    /// Sorts by both ends, once, and returns the iteration on distances with `columns` values a
    /// node.
    pub(crate) fn prepare<'a, const N: usize, B: BlackBox, S: Semiring<N>>(
        &self,
        abb: &mut B,
        semiring: &'a S,
        inputs: &[B::Word],
        columns: usize,
    ) -> Result<impl Iteration<B, N> + use<'a, N, B, S>, Error> {
        let arcs = inputs.chunks_exact(2 + N);
        let at_tails = Read::prepare(abb, self.nodes, arcs.clone().map(|arc| arc[0]))?;
        let at_heads = Write::prepare(abb, self.nodes, arcs.clone().map(|arc| arc[1]), self.scan)?;
        let weights: Vec<_> =
            arcs.flat_map(|arc| repeat_n(std::array::from_fn(|i| arc[2 + i]), columns)).collect();
        Ok(move |abb: &mut B, distances: &mut [[B::Word; N]]| {
            let mut paths = at_tails.perform(abb, distances, columns)?;
            semiring.multiply(abb, &mut paths, &weights)?;
            distances.copy_from_slice(&at_heads.perform(abb, semiring, paths, columns)?);
            Ok(())
        })
    }
}

/// Each arc as given, and both ways if it is an edge. It must not depend on which are loops.
fn padded_arc_count(topology: &Topology) -> usize {
    topology.arc_count() * if topology.is_undirected() { 2 } else { 1 }
}
