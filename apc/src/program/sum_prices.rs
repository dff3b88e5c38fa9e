//! Whether a sum takes its terms in pairs or many at once, by what a round is worth.

use hushpath_abb::Security;

/// The most terms that are added at once.
pub(super) const WIDEST: usize = 64;

/// The ways to compare a layer: its rounds, and what each comparison then costs in typical ones.
type Methods = [(f64, f64)];

const PASSIVE: &Methods = &[(1.0, 30.0), (2.0, 5.0), (3.0, 1.3), (5.0, 1.0)];
/// By a tree of carries, or by a ripple.
const ACTIVE_MINIMA: &Methods = &[(10.0, 1.2), (25.0, 1.0)];
/// A sign lacks the last product of a minimum.
const ACTIVE_SIGNS: &Methods = &[(9.0, 1.0), (24.0, 0.8)];
/// Counts of lost pairings have few bits.
const ACTIVE_COUNTS: &Methods = &[(7.0, 0.8)];

#[derive(Clone, Copy)]
pub(crate) struct SumPrices {
    /// How many comparisons one sum may spend to save a round.
    pub(crate) round: f64,
    pub(crate) security: Security,
}

impl SumPrices {
    /// A round is worth nothing, so sums take the fewest comparisons.
    pub(crate) const IN_PAIRS: SumPrices = SumPrices { round: 0.0, security: Security::Passive };

    /// For each of this many sums that share their rounds.
    pub(crate) fn shared_by(self, sums: f64) -> SumPrices {
        SumPrices { round: self.round / sums, ..self }
    }

    /// How many of `count` ready terms to add at a time.
    #[inline]
    pub(super) fn best_width(self, count: usize) -> usize {
        if count <= 2 || self.round < 1.0 { 2 } else { self.cheapest_width(count).1 }
    }

    /// What a sum of `count` terms costs in comparisons, and the width of its first layer.
    pub(crate) fn cheapest_width(self, count: usize) -> (f64, usize) {
        let [minima, signs, counts] = match self.security {
            Security::Active => [ACTIVE_MINIMA, ACTIVE_SIGNS, ACTIVE_COUNTS],
            _ => [PASSIVE; 3],
        };
        let layer = |methods: &Methods, comparisons: usize| {
            let cost = |&(rounds, each)| rounds * self.round + each * comparisons as f64;
            methods.iter().map(cost).fold(f64::INFINITY, f64::min)
        };
        let mut left = count;
        let mut in_pairs = 0.0;
        let mut best = (f64::INFINITY, 2);
        // Pairs are cheapest while there are many terms, so only the last layer is ever wide.
        while left > 1 {
            let at_once = in_pairs + layer(signs, left * (left - 1) / 2) + layer(counts, left / 2);
            if (3..=WIDEST).contains(&left) && at_once < best.0 {
                best = (at_once, if left == count { count } else { 2 });
            }
            in_pairs += layer(minima, left / 2);
            left = left.div_ceil(2);
        }
        if in_pairs <= best.0 { (in_pairs, 2) } else { best }
    }
}
