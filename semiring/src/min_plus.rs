//! The problems that are a least sum of costs.

use hushpath_abb::{BlackBox, Error, Word};

use crate::{Answer, Extent, Semiring, Unfit, Weight, WeightFormat, cut_off};

/// A probability costs its negative binary logarithm, in units of 2^-30.
const LOG_UNIT: f64 = (1u64 << 30) as f64;
/// The cost of 2^-256, from where on a probability is zero.
const LOG_CUTOFF: u64 = 256 << 30;

/// The sum is a minimum, and the product is a local addition.
///
/// A secret zero is a finite cost above every real one, with room in the ring for its sums.
#[derive(Clone, Debug)]
pub struct MinPlus {
    kind: Kind,
    format: WeightFormat,
    extent: Extent,
    infinity: u64,
    /// Whether a result can be above `infinity`.
    clamps: bool,
    /// The greatest cost that is delivered as a path's.
    limit: Option<u64>,
    /// The greatest cost that is exact, if `infinity` does not lie above all paths.
    horizon: Option<u64>,
    bits: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Shortest,
    Hops,
    Reachable,
    Reliable,
    Longest,
}

impl MinPlus {
    /// The least sum of weights. Exact.
    ///
    /// # Errors
    /// If the values of this extent may not fit 64 bits.
    pub fn shortest(format: WeightFormat, extent: Extent) -> Result<Self, Unfit> {
        Self::summing(Kind::Shortest, format.maximum(), format, extent)
    }

    /// As [`shortest`](Self::shortest), but a sum over `limit` units becomes "no path" before it is
    /// delivered.
    ///
    /// # Errors
    /// As for [`shortest`](Self::shortest).
    pub fn shortest_within(
        format: WeightFormat,
        extent: Extent,
        limit: u64,
    ) -> Result<Self, Unfit> {
        let shortest = Self::shortest(format, extent)?;
        Ok(MinPlus { limit: Some(limit.min(shortest.infinity - 1)), ..shortest })
    }

    /// As [`shortest`](Self::shortest) for sums of at most `horizon` units, and "no path" for all
    /// others. Its ring follows the horizon and the greatest weight, and not the length of walks.
    ///
    /// It serves only [capped](Extent::capped) computations, whatever `extent` says.
    ///
    /// # Errors
    /// If three times the horizon, or three times the greatest weight, may not fit 64 bits.
    pub fn shortest_to_horizon(
        format: WeightFormat,
        extent: Extent,
        horizon: u64,
    ) -> Result<Self, Unfit> {
        // An arc keeps its weight even beyond the horizon, so that its encoding stays affine.
        let greatest = (u128::from(horizon) + 1).max(format.maximum().into());
        // Where two hidden ends meet, a zero is added to the product of two values.
        let bits = extent.with_hidden_ends().ring_bits(3 * greatest)?;
        Ok(MinPlus {
            kind: Kind::Shortest,
            format,
            extent: extent.capped(),
            infinity: horizon + 1,
            clamps: true,
            limit: None,
            horizon: Some(horizon),
            bits,
        })
    }

    /// The fewest open arcs. Exact.
    ///
    /// # Errors
    /// If the values of this extent may not fit 64 bits.
    pub fn hops(format: WeightFormat, extent: Extent) -> Result<Self, Unfit> {
        Self::summing(Kind::Hops, 1, format, extent)
    }

    /// Whether open arcs lead to a vertex.
    ///
    /// # Errors
    /// If the values of this extent may not fit 64 bits.
    pub fn reachable(format: WeightFormat, extent: Extent) -> Result<Self, Unfit> {
        Self::summing(Kind::Reachable, 0, format, extent)
    }

    /// The greatest product of probabilities, each from 0 to 1.
    ///
    /// Owners share logarithms, so each arc adds a relative error of at most 3.3e-10.
    /// A product of 2^-256 or less is 0.
    ///
    /// # Errors
    /// If the values of this extent may not fit 64 bits.
    pub fn reliable(format: WeightFormat, extent: Extent) -> Result<Self, Unfit> {
        let bits = extent.ring_bits((u128::from(extent.hops()) + 1) * u128::from(LOG_CUTOFF))?;
        Ok(MinPlus {
            kind: Kind::Reliable,
            format,
            extent,
            infinity: LOG_CUTOFF,
            clamps: true,
            limit: None,
            horizon: None,
            bits,
        })
    }

    /// The greatest sum of weights, on an acyclic graph. Exact.
    ///
    /// # Errors
    /// If the extent allows cycles, or its values may not fit 64 bits.
    pub fn longest(format: WeightFormat, extent: Extent) -> Result<Self, Unfit> {
        if !extent.is_acyclic() {
            return Err(Unfit::Cycle);
        }
        // Costs are negated weights, so a zero must stay positive after a whole path is added.
        let longest = u128::from(extent.vertices()) * u128::from(format.maximum());
        let clamps = has_secret_zeros(format, extent);
        let zeros = if clamps { u128::from(extent.hops()) + 1 } else { 0 };
        let bits = extent.ring_bits((longest + 1).saturating_mul(zeros + 1))?;
        Ok(MinPlus {
            kind: Kind::Longest,
            format,
            extent,
            infinity: longest as u64 + 1,
            clamps,
            limit: None,
            horizon: None,
            bits,
        })
    }

    /// The horizon of [`shortest_to_horizon`](Self::shortest_to_horizon).
    pub fn horizon(&self) -> Option<u64> {
        self.horizon
    }

    /// The format of the weights that it was made for.
    pub fn format(&self) -> WeightFormat {
        self.format
    }

    /// Whether it is [`shortest`](Self::shortest), in which an open arc's value is its weight.
    pub fn is_shortest(&self) -> bool {
        self.kind == Kind::Shortest
    }

    /// The greatest cost that is delivered as a path's.
    pub fn reach(&self) -> u64 {
        self.limit.unwrap_or(self.infinity - 1)
    }

    /// For arcs that cost from 0 to `dearest` when open.
    fn summing(
        kind: Kind,
        dearest: u64,
        format: WeightFormat,
        extent: Extent,
    ) -> Result<Self, Unfit> {
        let dearest = u128::from(dearest);
        let hops = u128::from(extent.hops());
        let clamps = has_secret_zeros(format, extent);
        // Closed arcs can force a detour through every vertex.
        let infinity = dearest * if clamps { extent.vertices().into() } else { hops } + 1;
        let walk =
            hops.saturating_mul(if format.allows_closed_arcs() { infinity } else { dearest });
        let start = if extent.has_hidden_starts() { infinity } else { 0 };
        let zeros = if extent.has_hidden_ends() { 2 } else { 1 };
        let bits =
            extent.ring_bits(walk.saturating_add(start).max(infinity.saturating_mul(zeros)))?;
        Ok(MinPlus {
            kind,
            format,
            extent,
            infinity: infinity as u64,
            clamps,
            limit: None,
            horizon: None,
            bits,
        })
    }

    fn logarithm(&self, units: u64) -> Result<u64, Unfit> {
        let certain = 10u128.saturating_pow(self.format.decimals());
        if u128::from(units) > certain {
            return Err(Unfit::Rule("a probability is over 1; give each weight from 0 to 1"));
        }
        Ok((((certain as f64 / units as f64).log2() * LOG_UNIT).round() as u64).min(LOG_CUTOFF))
    }
}

pub(crate) fn has_secret_zeros(format: WeightFormat, extent: Extent) -> bool {
    format.allows_closed_arcs() || extent.has_hidden_starts()
}

fn probability(cost: u64) -> f64 {
    let unrounded = (-(cost as f64) / LOG_UNIT).exp2();
    format!("{unrounded:.6e}").parse().unwrap_or(unrounded)
}

impl Semiring for MinPlus {
    type Weight = Weight;
    type Answer = Answer;

    fn extent(&self) -> Extent {
        self.extent
    }

    fn bits(&self) -> u32 {
        self.bits
    }

    fn zero(&self) -> [u64; 1] {
        [if self.kind == Kind::Longest && !self.clamps { 1 } else { self.infinity }]
    }

    fn one(&self) -> [u64; 1] {
        [0]
    }

    fn encode(&self, weight: Weight) -> Result<[u64; 1], Unfit> {
        let Some(units) = self.format.check(weight)? else { return Ok(self.zero()) };
        Ok([match self.kind {
            Kind::Shortest => units,
            Kind::Hops => 1,
            Kind::Reachable => 0,
            Kind::Reliable => self.logarithm(units)?,
            Kind::Longest => units.wrapping_neg(),
        }])
    }

    fn decode(&self, [cost]: [u64; 1]) -> Answer {
        let reached = cost < self.infinity;
        match self.kind {
            Kind::Shortest if reached => Answer::Finite(cost),
            Kind::Hops if reached => Answer::Whole(cost),
            Kind::Shortest | Kind::Hops => Answer::Infinity,
            Kind::Reachable => Answer::Whole(reached.into()),
            Kind::Reliable => Answer::Probability(if reached { probability(cost) } else { 0.0 }),
            Kind::Longest => cost.checked_sub(1).map_or(Answer::NegativeInfinity, Answer::Finite),
        }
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
        abb.add(paths.as_flattened_mut(), steps.as_flattened())
    }

    #[inline]
    fn multiply_locally<W: Word>(&self, [path]: [W; 1], [step]: [W; 1]) -> Option<[W; 1]> {
        Some([path + step])
    }

    fn add_wide<B: BlackBox>(
        &self,
        abb: &mut B,
        terms: &[[B::Word; 1]],
        lengths: &[usize],
    ) -> Result<Vec<[B::Word; 1]>, Error> {
        Ok(abb.wide_min(terms.as_flattened(), lengths)?.as_chunks().0.to_vec())
    }

    fn as_shortest(&self) -> Option<&MinPlus> {
        self.is_shortest().then_some(self)
    }

    /// Unclamped, a zero would tell how many closed arcs lie in the way.
    fn finish<B: BlackBox>(&self, abb: &mut B, values: &mut [[B::Word; 1]]) -> Result<(), Error> {
        if let Some(limit) = self.limit {
            return cut_off(abb, values, limit, self.zero());
        }
        let costs = values.as_flattened_mut();
        let ceiling = abb.constant(if self.kind == Kind::Longest { 1 } else { self.infinity });
        if self.clamps {
            abb.min(costs, &vec![ceiling; costs.len()])?;
        }
        if self.kind == Kind::Longest {
            for cost in costs {
                *cost = ceiling - *cost;
            }
        }
        Ok(())
    }
}
