//! The problems in which a path is as good as its worst arc.

use hushpath_abb::{BlackBox, Error};

use crate::{Answer, Extent, Semiring, Unfit, Weight, WeightFormat};

/// The sum is a minimum and the product a maximum, so values never outgrow the weights. Exact.
#[derive(Clone, Debug)]
pub struct Bottleneck {
    /// Whether costs count down from the maximum, which makes the widest arc the cheapest.
    widest: bool,
    format: WeightFormat,
    extent: Extent,
    bits: u32,
}

impl Bottleneck {
    /// The least, over paths, of the greatest weight on the path.
    ///
    /// # Errors
    /// If the maximum weight is too large to compare in 64 bits.
    pub fn minimax(format: WeightFormat, extent: Extent) -> Result<Self, Unfit> {
        let bits = extent.ring_bits(u128::from(format.maximum()) + 1)?;
        Ok(Bottleneck { widest: false, format, extent, bits })
    }

    /// The greatest, over paths, of the least weight on the path. A closed arc has width 0.
    ///
    /// # Errors
    /// If the maximum weight is too large to compare in 64 bits.
    pub fn widest(format: WeightFormat, extent: Extent) -> Result<Self, Unfit> {
        Ok(Bottleneck { widest: true, ..Self::minimax(format, extent)? })
    }

    fn infinity(&self) -> u64 {
        self.format.maximum() + 1
    }
}

impl Semiring for Bottleneck {
    type Weight = Weight;
    type Answer = Answer;

    fn extent(&self) -> Extent {
        self.extent
    }

    fn bits(&self) -> u32 {
        self.bits
    }

    fn zero(&self) -> [u64; 1] {
        [self.infinity()]
    }

    fn one(&self) -> [u64; 1] {
        [0]
    }

    fn encode(&self, weight: Weight) -> Result<[u64; 1], Unfit> {
        let cost = |units| if self.widest { self.infinity() - units } else { units };
        Ok([self.format.check(weight)?.map_or(self.infinity(), cost)])
    }

    fn decode(&self, [cost]: [u64; 1]) -> Answer {
        let units = if self.widest { self.infinity().saturating_sub(cost) } else { cost };
        if units < self.infinity() { Answer::Finite(units) } else { Answer::Infinity }
    }

    fn add<B: BlackBox>(
        &self,
        abb: &mut B,
        sums: &mut [[B::Word; 1]],
        terms: &[[B::Word; 1]],
    ) -> Result<(), Error> {
        abb.min(sums.as_flattened_mut(), terms.as_flattened())
    }

    fn multiply<B: BlackBox>(
        &self,
        abb: &mut B,
        paths: &mut [[B::Word; 1]],
        steps: &[[B::Word; 1]],
    ) -> Result<(), Error> {
        abb.max(paths.as_flattened_mut(), steps.as_flattened())
    }

    fn add_wide<B: BlackBox>(
        &self,
        abb: &mut B,
        terms: &[[B::Word; 1]],
        lengths: &[usize],
    ) -> Result<Vec<[B::Word; 1]>, Error> {
        Ok(abb.wide_min(terms.as_flattened(), lengths)?.as_chunks().0.to_vec())
    }
}
