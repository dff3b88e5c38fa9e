//! The best route's weight, with its public length carried along.
//!
//! Packing the length below the weight would save a word, but would widen every comparison, also in
//! the questions that ask for no length.

use hushpath_abb::{BlackBox, Error, Word};
use hushpath_semiring::{Answer, Extent, MinPlus, Semiring, Unfit, Weight, cut_off, ring_bits};

/// The best way from one vertex to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trip {
    /// The least sum of weights, in units of [`Plan::answer_decimals`](crate::Plan::answer_decimals).
    pub weight: u64,
    /// The length of a route that has that sum, in tenths of a metre.
    pub decimetres: u64,
}

/// A value is a weight and a length. Only weights are compared, so of two equally good routes
/// either may lend its length.
#[derive(Clone)]
pub(crate) struct WithLength {
    weights: MinPlus,
    bits: u32,
}

impl WithLength {
    /// No route may be longer than `longest`.
    pub(crate) fn new(weights: MinPlus, longest: u64) -> Result<Self, Unfit> {
        Ok(WithLength { bits: weights.bits().max(ring_bits(longest.into())?), weights })
    }

    pub(crate) fn weights(&self) -> &MinPlus {
        &self.weights
    }
}

impl Semiring<2> for WithLength {
    type Weight = (Weight, u64);
    type Answer = Option<Trip>;

    fn extent(&self) -> Extent {
        self.weights.extent()
    }

    fn bits(&self) -> u32 {
        self.bits
    }

    fn zero(&self) -> [u64; 2] {
        [self.weights.zero()[0], 0]
    }

    fn one(&self) -> [u64; 2] {
        [0, 0]
    }

    fn encode(&self, (weight, decimetres): (Weight, u64)) -> Result<[u64; 2], Unfit> {
        Ok([self.weights.encode(weight)?[0], decimetres])
    }

    fn decode(&self, [weight, decimetres]: [u64; 2]) -> Option<Trip> {
        matches!(self.weights.decode([weight]), Answer::Finite(_))
            .then_some(Trip { weight, decimetres })
    }

    fn add<B: BlackBox>(
        &self,
        abb: &mut B,
        sums: &mut [[B::Word; 2]],
        terms: &[[B::Word; 2]],
    ) -> Result<(), Error> {
        Error::check_length(sums.len(), terms.len())?;
        let pairs = sums.iter().zip(terms);
        let mut gains: Vec<_> =
            pairs.map(|(sum, term)| [term[0] - sum[0], term[1] - sum[1]]).collect();
        let gaps: Vec<_> = gains.iter().map(|&[gap, _]| gap).collect();
        abb.keep_if_negative(&gaps, self.weights.bits(), gains.as_flattened_mut())?;
        abb.add(sums.as_flattened_mut(), gains.as_flattened())
    }

    fn multiply<B: BlackBox>(
        &self,
        abb: &mut B,
        paths: &mut [[B::Word; 2]],
        steps: &[[B::Word; 2]],
    ) -> Result<(), Error> {
        abb.add(paths.as_flattened_mut(), steps.as_flattened())
    }

    #[inline]
    fn multiply_locally<W: Word>(&self, path: [W; 2], step: [W; 2]) -> Option<[W; 2]> {
        Some([path[0] + step[0], path[1] + step[1]])
    }

    fn as_shortest(&self) -> Option<&MinPlus> {
        Some(&self.weights)
    }

    /// A length without a route would be that of the way with the fewest closed roads.
    fn finish<B: BlackBox>(&self, abb: &mut B, values: &mut [[B::Word; 2]]) -> Result<(), Error> {
        let zero = self.zero();
        cut_off(abb, values, zero[0] - 1, zero)
    }
}
