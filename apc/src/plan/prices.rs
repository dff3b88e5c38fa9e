//! What the steps of each protocol cost on a link. Every choice of the planner is priced here.
//!
//! A stored plan is rebuilt from its order and its options, so a change to these figures changes
//! the programs that its servers run.

use hushpath_abb::{Network, Security};

use crate::program::SumPrices;

/// Lookups are for servers, and between those even a link without delay takes about this long.
const SHORTEST_ROUND_SECONDS: f64 = 50e-6;

/// What one active party works on a comparison and its checks, and what it sends for them.
const ACTIVE_COMPARISON_SECONDS: f64 = 8e-7;
const ACTIVE_COMPARISON_BITS: f64 = 680.0;
/// A wide batch goes in slices and has checks fall due, so its rounds grow with its comparisons.
const ACTIVE_COMPARISON_ROUNDS: f64 = 6e-5;
/// Its work on one entry of a table, to scan it for one end and to store it.
const ACTIVE_SCAN_SECONDS: f64 = 3e-9;
const ACTIVE_STORING_SECONDS: f64 = 2e-8;
/// In comparisons: a flag of a hidden index, which takes one product.
const ACTIVE_FLAG_COST: f64 = 0.25;

#[derive(Clone, Copy)]
pub(crate) struct Prices {
    security: Security,
    pub(crate) round_seconds: f64,
    /// One more comparison in a wide batch.
    pub(crate) comparison_seconds: f64,
    /// The rounds of a layer of comparisons.
    pub(crate) layer_rounds: f64,
    /// The rounds that turn a hidden index into flags.
    pub(crate) index_rounds: f64,
    /// The rounds that a search in two steps takes beyond those of one step.
    pub(crate) search_rounds: f64,
    /// In comparisons: scanning one entry of a table for one end.
    pub(crate) scanned_entry: f64,
    /// In comparisons: making one entry ready to be scanned.
    pub(crate) masked_entry: f64,
    /// In comparisons: a word that a selection sends.
    pub(crate) sent_word: f64,
    /// How many products of a mark and a flag take as long as a comparison.
    pub(crate) marks_per_comparison: f64,
    /// The steps on marks that make a batch. Few stay in the cache, but an active batch is a round.
    pub(crate) marking_batch: usize,
}

impl Prices {
    pub(super) fn new(security: Security, network: Network) -> Prices {
        match security {
            Security::Active => Prices::active(network),
            _ => Prices::passive(network),
        }
    }

    /// The same between servers.
    pub(crate) fn of_lookups(self) -> Prices {
        Prices { round_seconds: self.round_seconds.max(SHORTEST_ROUND_SECONDS), ..self }
    }

    /// How many comparisons cost as much as a round.
    pub(crate) fn round(&self) -> f64 {
        self.round_seconds / self.comparison_seconds
    }

    pub(crate) fn of_sums(&self) -> SumPrices {
        SumPrices { round: self.round(), security: self.security }
    }

    /// Whether to pay for this many more flags, so that `calls` more kinds of hidden indices share
    /// the rounds of one. A passive index takes only one round.
    pub(crate) fn pads_indices(&self, flags: usize, calls: usize) -> bool {
        self.security == Security::Active
            && flags as f64 * ACTIVE_FLAG_COST < calls as f64 * self.index_rounds * self.round()
    }

    fn passive(network: Network) -> Prices {
        Prices {
            security: Security::Passive,
            round_seconds: network.round_seconds(),
            comparison_seconds: network.comparison_seconds(),
            layer_rounds: 3.0,
            index_rounds: 1.0,
            search_rounds: 4.0,
            scanned_entry: 0.006,
            masked_entry: 1.0,
            sent_word: 0.15,
            marks_per_comparison: 30.0,
            marking_batch: 1 << 14,
        }
    }

    fn active(network: Network) -> Prices {
        let round_seconds = network.round_seconds();
        let sending =
            network.bits_per_second().map_or(0.0, |rate| ACTIVE_COMPARISON_BITS / rate as f64);
        let comparison_seconds =
            ACTIVE_COMPARISON_SECONDS + sending + ACTIVE_COMPARISON_ROUNDS * round_seconds;
        Prices {
            security: Security::Active,
            round_seconds,
            comparison_seconds,
            layer_rounds: 8.0,
            index_rounds: 10.0,
            search_rounds: 13.0,
            scanned_entry: ACTIVE_SCAN_SECONDS / comparison_seconds,
            masked_entry: ACTIVE_STORING_SECONDS / comparison_seconds,
            sent_word: 0.09,
            marks_per_comparison: 80.0,
            marking_batch: if network.is_far() { 1 << 19 } else { 1 << 15 },
        }
    }
}

#[cfg(test)]
mod tests {
    use hushpath_abb::{BlackBox, Error, Job, Local, Outbox};

    use super::*;

    /// This many layers of minima, each of all inputs.
    struct Layers(usize);

    impl Job for Layers {
        type Error = Error;

        fn run<B: BlackBox>(
            &self,
            abb: &mut B,
            inputs: &[B::Word],
            _: &mut Outbox<B>,
        ) -> Result<(), Error> {
            (0..self.0).try_for_each(|_| abb.min(&mut inputs.to_vec(), inputs))
        }
    }

    /// If this fails, the protocol has changed so much that its prices should follow.
    #[test]
    fn active_prices_are_near_the_counted_cost_of_a_layer() {
        for network in [Network::HBHL, Network::LBHL] {
            let prices = Prices::new(Security::Active, network);
            let parties = Local::new(24).network(network).security(Security::Active);
            for width in [1, 1 << 21] {
                let seconds = |layers| parties.count(&Layers(layers), width).unwrap().seconds;
                let counted = (seconds(3) - seconds(1)) / 2.0;
                let priced = prices.layer_rounds * prices.round_seconds
                    + width as f64 * prices.comparison_seconds;
                assert!((0.6..1.6).contains(&(priced / counted)), "{priced} for {counted}");
            }
        }
    }
}
