//! Running sums within segments whose boundaries are secret: prefixMin2 in the paper.

use std::iter::repeat_n;

use hushpath_abb::{BlackBox, Error, Word};
use hushpath_semiring::Semiring;

/// How an iteration on secret edges sums its list of `t` nodes and arcs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scan {
    /// Version 1: Brent and Kung's scan, under `2 t` sums in about `2 log t` layers.
    LeastWork,
    /// Version 2: Sklansky's scan, about `t/2 log t` sums in `log t` layers.
    FewestRounds,
}

/// A scan with its boundaries worked into every layer, so that a run pays nothing for them.
pub(crate) struct SegmentedScan<W> {
    len: usize,
    /// For each pair of a layer, 1 if its two positions are in one segment.
    layers: Vec<(Layer, Vec<W>)>,
}

/// Pairs `(from, to)`, in which `from` sums up the stretch that ends where that of `to` begins.
#[derive(Clone, Copy)]
enum Layer {
    /// Every `2 span`-th position from `first` on takes in the one `span` before it.
    Strided { span: usize, first: usize },
    /// In each block of `2 span`, the whole second half takes in the end of the first.
    Fanned { span: usize },
}

impl Scan {
    fn layers(self, len: usize) -> Vec<Layer> {
        let spans = (0..len.next_power_of_two().ilog2()).map(|level| 1 << level);
        match self {
            Scan::LeastWork => {
                let up = spans.clone().map(|span| Layer::Strided { span, first: 2 * span - 1 });
                let down = spans.rev().map(|span| Layer::Strided { span, first: 3 * span - 1 });
                up.chain(down).collect()
            }
            Scan::FewestRounds => spans.map(|span| Layer::Fanned { span }).collect(),
        }
    }
}

impl Layer {
    fn pairs(self, len: usize) -> Vec<(usize, usize)> {
        match self {
            Layer::Strided { span, first } => {
                (first..len).step_by(2 * span).map(|to| (to - span, to)).collect()
            }
            Layer::Fanned { span } => (0..len)
                .filter(|to| to & span != 0)
                .map(|to| ((to & !(span - 1)) - 1, to))
                .collect(),
        }
    }
}

impl<W: Word> SegmentedScan<W> {
    /// `continues` is 1 where a position is in the segment of the one before, and otherwise 0.
    pub(crate) fn prepare<B: BlackBox<Word = W>>(
        abb: &mut B,
        scan: Scan,
        mut continues: Vec<W>,
    ) -> Result<Self, Error> {
        let len = continues.len();
        let mut layers = Vec::new();
        for layer in scan.layers(len) {
            let pairs = layer.pairs(len);
            let (mut merged, joined): (Vec<_>, Vec<_>) =
                pairs.iter().map(|&(from, to)| (continues[from], continues[to])).unzip();
            abb.multiply(&mut merged, &joined)?;
            for (&(_, to), merged) in pairs.iter().zip(merged) {
                continues[to] = merged;
            }
            layers.push((layer, joined));
        }
        Ok(SegmentedScan { len, layers })
    }

    /// Replaces each row of `columns` values with the sum of its segment up to that row.
    pub(crate) fn run<const N: usize, B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        semiring: &impl Semiring<N>,
        list: &mut [[W; N]],
        columns: usize,
    ) -> Result<(), Error> {
        let row = |position: usize| position * columns..(position + 1) * columns;
        for (layer, joined) in &self.layers {
            let pairs = layer.pairs(self.len);
            let mut sums = Vec::new();
            let mut own = Vec::new();
            for &(from, to) in &pairs {
                sums.extend_from_slice(&list[row(from)]);
                own.extend_from_slice(&list[row(to)]);
            }
            semiring.add(abb, &mut sums, &own)?;
            // Both outcomes are computed, and a secret flag chooses, so no boundary shows.
            let flags: Vec<_> =
                joined.iter().flat_map(|&flag| repeat_n(flag, columns * N)).collect();
            let chosen = abb.choose(&flags, sums.as_flattened(), own.as_flattened())?;
            for (&(_, to), words) in pairs.iter().zip(chosen.chunks_exact(columns * N)) {
                list[row(to)].as_flattened_mut().copy_from_slice(words);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_scans_take_in_each_earlier_position_once() {
        for scan in [Scan::LeastWork, Scan::FewestRounds] {
            for len in 0..70 {
                let mut stretch_starts: Vec<_> = (0..len).collect();
                for (from, to) in scan.layers(len).into_iter().flat_map(|layer| layer.pairs(len)) {
                    assert_eq!(stretch_starts[to], from + 1);
                    stretch_starts[to] = stretch_starts[from];
                }
                assert_eq!(stretch_starts, vec![0; len]);
            }
        }
    }
}
