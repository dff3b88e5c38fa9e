//! Weights with room below them for a number that settles ties.

use hushpath_abb::Word;
use hushpath_semiring::{Unfit, Weight, WeightFormat, ring_bits};

/// Turns a weight `w` into `w * room + rank`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TieBreak {
    original: WeightFormat,
    room: u64,
}

impl TieBreak {
    pub(crate) fn new(original: WeightFormat, room: usize) -> Result<Self, Unfit> {
        ring_bits((u128::from(original.maximum()) + 1) * room as u128)?;
        Ok(TieBreak { original, room: room as u64 })
    }

    /// The format of the widened weights.
    pub(crate) fn format(self) -> WeightFormat {
        let maximum = self.original.maximum() * self.room + self.room;
        WeightFormat::up_to(maximum).with_closed_arcs(self.original.allows_closed_arcs())
    }

    /// The greatest widened sum whose weights add up to at most `limit`.
    pub(crate) fn widen_limit(self, limit: u64) -> u64 {
        limit.saturating_mul(self.room).saturating_add(self.room - 1)
    }

    /// [`apply`](Self::apply) for the words of an open weight and of its rank.
    pub(crate) fn apply_shared<W: Word>(self, units: W, rank: W) -> W {
        units * self.room + rank
    }

    /// A weight over the original maximum stays over the new one.
    pub(crate) fn apply(self, weight: Weight, rank: u64) -> Weight {
        match weight {
            Weight::Open(units) if units <= self.original.maximum() => {
                Weight::Open(units * self.room + rank)
            }
            Weight::Open(_) => Weight::Open(u64::MAX),
            Weight::Closed => Weight::Closed,
        }
    }
}
