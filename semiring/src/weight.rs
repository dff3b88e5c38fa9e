//! What goes into and comes out of the semirings of this crate.

use crate::Unfit;

/// An arc's secret weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weight {
    /// A fixed-point number, in units of the last decimal.
    Open(u64),
    /// A closed road. The servers cannot tell it from an open one.
    Closed,
}

/// What is public about the weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WeightFormat {
    maximum: u64,
    decimals: u32,
    closable: bool,
}

/// The value of a vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Answer {
    /// An exact weight, in units of the last decimal.
    Finite(u64),
    /// An exact number of arcs or paths, or 1 and 0 for yes and no.
    Whole(u64),
    /// A probability, rounded to seven significant digits.
    Probability(f64),
    /// More than any weight.
    Infinity,
    /// Less than any weight.
    NegativeInfinity,
    /// A count of [`Count::LIMIT`](crate::Count::LIMIT) or more.
    Overflow,
}

/// `None` is a closed road.
impl From<Option<u64>> for Weight {
    fn from(units: Option<u64>) -> Self {
        units.map_or(Weight::Closed, Weight::Open)
    }
}

impl From<u64> for Weight {
    fn from(units: u64) -> Self {
        Weight::Open(units)
    }
}

impl WeightFormat {
    /// Whole weights from 0 to `maximum`, none of them closed.
    pub fn up_to(maximum: u64) -> Self {
        WeightFormat { maximum, decimals: 0, closable: false }
    }

    /// Reads weights, the maximum included, as units of 10^-decimals.
    #[must_use]
    pub fn with_decimals(self, decimals: u32) -> Self {
        WeightFormat { decimals, ..self }
    }

    /// Whether arcs may be closed. Allowing it widens the ring.
    #[must_use]
    pub fn with_closed_arcs(self, closable: bool) -> Self {
        WeightFormat { closable, ..self }
    }

    /// The greatest weight, in units.
    pub fn maximum(self) -> u64 {
        self.maximum
    }

    /// The decimals of a unit.
    pub fn decimals(self) -> u32 {
        self.decimals
    }

    /// Whether arcs may be closed.
    pub fn allows_closed_arcs(self) -> bool {
        self.closable
    }

    /// The units of a weight that fits this format, or `None` for a closed arc.
    ///
    /// # Errors
    /// If the weight is over the maximum, or is closed where no arc may be.
    pub fn check(self, weight: Weight) -> Result<Option<u64>, Unfit> {
        match weight {
            Weight::Open(units) if units > self.maximum => Err(Unfit::OverMaximum),
            Weight::Open(units) => Ok(Some(units)),
            Weight::Closed if self.closable => Ok(None),
            Weight::Closed => Err(Unfit::Closed),
        }
    }
}
