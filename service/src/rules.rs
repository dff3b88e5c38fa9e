//! What is declared about the weights and what is served.

use std::collections::{BTreeMap, BTreeSet};

use hushpath_abb::{Network, Security};
use hushpath_apc::PlanOptions;
use hushpath_apc::engine::Needs;
use hushpath_formats::limits::MAX_DECIMALS;
use hushpath_semiring::{Problem, Unfit, WeightFormat, ring_bits};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::envelope::Named;
use crate::pooling::dividing_bits;
use crate::protocol::Protocol;

/// Keeps the common denominator of a mean within 20 bits.
pub(crate) const MOST_OWNERS_OF_AN_ARC: u32 = 16;

/// The public terms of a deployment, which its [`Plan`](crate::Plan) fixes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Rules {
    maximum: u64,
    decimals: u32,
    closable: bool,
    pub(crate) combine: Combine,
    problems: Vec<Named<Problem>>,
    pub(crate) routes: bool,
    pub(crate) network: Named<Network>,
    pub(crate) pooling: Pooling,
    pub(crate) scale: Scale,
    pub(crate) protocol: Protocol,
    pub(crate) max_comparisons: u64,
    pub(crate) positive_weights: bool,
}

/// The rules that keep one owner's weights and coverage out of the answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Pooling {
    pub(crate) defaults: bool,
    pub(crate) quorum: u32,
    pub(crate) secret_coverage: bool,
}

impl Default for Pooling {
    fn default() -> Self {
        Pooling { defaults: false, quorum: 1, secret_coverage: false }
    }
}

/// The rules that keep a large deployment cheap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Scale {
    /// In the units of an answer.
    pub(crate) horizon: Option<u64>,
    pub(crate) round_means: bool,
    pub(crate) queries: Option<u64>,
}

/// How the weights that several owners give one arc become one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Combine {
    /// Each arc has one owner.
    #[default]
    Disjoint,
    /// The sum over up to this many owners. A quorum of them can close the arc.
    Sum(u32),
    /// The mean over up to this many owners, which is exact unless it is
    /// [rounded](Rules::round_means). A quorum of them can close the arc.
    Mean(u32),
    /// The least weight. A closure counts only where no weight has a quorum.
    Min,
}

/// The rules as a plan file has them.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Rules")]
pub(crate) struct StoredRules {
    maximum: u64,
    decimals: u32,
    closable: bool,
    #[serde(with = "StoredCombine")]
    combine: Combine,
    problems: Vec<Named<Problem>>,
    routes: bool,
    network: Named<Network>,
    /// Version 2 of the file has it among its additions.
    #[serde(skip)]
    pooling: Pooling,
    /// Version 3 has it after those.
    #[serde(skip)]
    scale: Scale,
    /// Likewise.
    #[serde(skip)]
    protocol: Protocol,
    /// It bears only on the making of a plan.
    #[serde(skip)]
    max_comparisons: u64,
    /// Version 3 of the file has what follows from it.
    #[serde(skip)]
    positive_weights: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Combine")]
enum StoredCombine {
    Disjoint,
    Sum(u32),
    Mean(u32),
    Min,
}

impl Rules {
    /// Shortest paths, with each owner's weights in `format`, and one owner for each arc.
    pub fn new(format: WeightFormat) -> Self {
        Rules {
            maximum: format.maximum(),
            decimals: format.decimals(),
            closable: format.allows_closed_arcs(),
            combine: Combine::Disjoint,
            problems: vec![Named(Problem::Shortest)],
            routes: false,
            network: Named(Network::default()),
            pooling: Pooling::default(),
            scale: Scale::default(),
            protocol: Protocol::default(),
            max_comparisons: PlanOptions::DEFAULT_MAX_COMPARISONS,
            positive_weights: false,
        }
    }

    /// How owners may share arcs.
    pub fn combine(self, combine: Combine) -> Self {
        Rules { combine, ..self }
    }

    /// Whether the weights of the plan's graph are public, and stand wherever owners give too few.
    /// The servers then answer before anyone has submitted.
    pub fn defaults(mut self, defaults: bool) -> Self {
        self.pooling.defaults = defaults;
        self
    }

    /// How many owners must give an arc a weight, or close it, for that to count. It is 1 at first.
    pub fn quorum(mut self, owners: u32) -> Self {
        self.pooling.quorum = owners;
        self
    }

    /// Whether the servers are kept from learning for which arcs an owner has a value. Every owner
    /// then shares a word for every arc. This needs [`defaults`](Self::defaults).
    pub fn secret_coverage(mut self, secret: bool) -> Self {
        self.pooling.secret_coverage = secret;
        self
    }

    /// Makes all that is further than this unreachable, in every answer, and leaves the rest exact.
    /// The ring then follows the horizon, and not the size of the map. It is in units of the
    /// [answers' decimals](Self::answer_decimals), and goes only with the semiring `shortest`.
    pub fn horizon(mut self, units: u64) -> Self {
        self.scale.horizon = Some(units);
        self
    }

    /// Whether each arc's [mean](Combine::Mean) is rounded to the owners' decimals, half up, in
    /// secret. That narrows the ring, and no answer shows how many owners an arc has.
    pub fn round_means(mut self, round: bool) -> Self {
        self.scale.round_means = round;
        self
    }

    /// About how many questions one set of weights will serve. For more of them, the servers
    /// prepare more, and each question costs less. It is [`PlanOptions::DEFAULT_QUERIES`] at first.
    pub fn queries(mut self, queries: u64) -> Self {
        self.scale.queries = Some(queries);
        self
    }

    /// Whether a plan with [routes](Self::routes) counts a weight of 0 as one unit, as a road map
    /// does anyway. Routes then need no factorisation and no table of their own.
    pub fn positive_weights(self, positive_weights: bool) -> Self {
        Rules { positive_weights, ..self }
    }

    /// The semirings to serve. Each costs a factorisation, and the memory of a factor.
    pub fn semirings(self, problems: impl IntoIterator<Item = Problem>) -> Self {
        let problems: BTreeSet<_> = problems.into_iter().collect();
        Rules { problems: problems.into_iter().map(Named).collect(), ..self }
    }

    /// Whether to serve shortest routes.
    pub fn routes(self, routes: bool) -> Self {
        Rules { routes, ..self }
    }

    /// The link between the servers.
    pub fn network(self, network: Network) -> Self {
        Rules { network: Named(network), ..self }
    }

    /// Whether the servers trust each other to follow the protocol, as they do at first. Under active
    /// security all three are holders, and need a [configuration](crate::Config::of_three_holders)
    /// that says so.
    pub fn security(self, security: Security) -> Self {
        Rules { protocol: Protocol::new(security), ..self }
    }

    /// Refuses to plan a map whose elimination takes more comparisons than this. Servers take
    /// a plan whatever limit it was made with.
    pub fn max_comparisons(self, max_comparisons: u64) -> Self {
        Rules { max_comparisons, ..self }
    }

    /// The decimals of a weight in an answer. An exact mean has more than the owners' weights.
    pub fn answer_decimals(&self) -> u32 {
        self.decimals + self.extra_decimals()
    }

    pub(crate) fn problems(&self) -> impl Iterator<Item = Problem> {
        self.problems.iter().map(|problem| problem.0)
    }

    /// What the servers prepare, by semiring.
    pub(crate) fn needs(&self) -> BTreeMap<Problem, Needs> {
        let mut needs: BTreeMap<_, _> = self.problems().map(|kind| (kind, Needs::ROWS)).collect();
        if self.routes {
            let of_shortest = needs.entry(Problem::Shortest).or_default();
            *of_shortest = *of_shortest | Needs::ROUTES;
        }
        needs
    }

    pub(crate) fn serves(&self, problem: Problem) -> bool {
        self.problems.contains(&Named(problem))
    }

    /// Owners share each weight, and for `reliable` its logarithm too.
    pub(crate) fn words_per_arc(&self) -> usize {
        1 + usize::from(self.serves(Problem::Reliable))
    }

    pub(crate) fn owner_format(&self) -> WeightFormat {
        self.format(self.maximum)
    }

    /// The format of combined weights. For an exact mean, they count parts of a unit.
    pub(crate) fn combined_format(&self) -> WeightFormat {
        let growth = match self.combine {
            Combine::Sum(owners) => owners.into(),
            _ => self.denominator(),
        };
        self.format(self.maximum.saturating_mul(growth))
    }

    /// An exact mean is kept in parts of a unit that any number of owners divides.
    pub(crate) fn denominator(&self) -> u64 {
        match self.combine {
            Combine::Mean(most) if !self.scale.round_means => least_multiple_up_to(most),
            _ => 1,
        }
    }

    /// What an owner shares for a closed arc: more than any combination of open ones.
    pub(crate) fn closed_mark(&self) -> u64 {
        self.combined_format().maximum().saturating_add(1)
    }

    /// The narrowest ring in which the words of this many owners can be pooled.
    pub(crate) fn pooling_bits(&self, owners: u32) -> Result<u32, Unfit> {
        let for_weights = ring_bits(self.closed_mark().into())?;
        let for_counts = self.counting_bits(owners.max(self.pooling.quorum))?;
        let for_means = match self.scale.round_means {
            true => dividing_bits(self.combine.most_owners(), self.maximum.max(1).ilog2())?,
            false => 0,
        };
        Ok(for_weights.max(for_counts).max(for_means))
    }

    /// The width that compares counts of up to `most` owners, or such counts less `most`.
    pub(crate) fn counting_bits(&self, most: u32) -> Result<u32, Unfit> {
        ring_bits(2 * u128::from(most))
    }

    /// A computed weight in units of the [answer's decimals](Self::answer_decimals), halves up.
    pub(crate) fn answer_units(&self, computed: u64) -> Option<u64> {
        self.wide_answer_units(computed).try_into().ok()
    }

    /// The greatest computed weight that is answered as at most `units`.
    pub(crate) fn computed_within(&self, units: u64) -> u64 {
        let parts = u128::from(self.denominator());
        let scaled = (u128::from(units) + 1) * parts - parts / 2 - 1;
        (scaled / 10u128.pow(self.extra_decimals())).try_into().unwrap_or(u64::MAX)
    }

    /// The horizon, in the units of combined weights.
    pub(crate) fn computed_horizon(&self) -> Option<u64> {
        self.scale.horizon.map(|units| self.computed_within(units))
    }

    pub(crate) fn check(&self, vertex_count: usize) -> Result<(), Error> {
        let rule = |holds: bool, broken| holds.then_some(()).ok_or(Error::Rules(broken));
        rule(
            self.combine == Combine::Min
                || (1..=MOST_OWNERS_OF_AN_ARC).contains(&self.combine.most_owners()),
            "a sum or a mean is over 1 to 16 owners; choose a number in that range",
        )?;
        rule(self.routes || !self.problems.is_empty(), "the plan serves nothing; give a semiring")?;
        rule(
            self.decimals <= MAX_DECIMALS,
            "there are more decimals than a graph file can have; keep fewer",
        )?;
        rule(
            !self.serves(Problem::Reliable) || self.combine == Combine::Disjoint,
            "owners share logarithms for reliable, and those cannot be combined; give each arc one owner, or leave out that semiring",
        )?;
        let Pooling { defaults, quorum, secret_coverage } = self.pooling;
        rule(
            (1..=self.combine.most_owners()).contains(&quorum),
            "the quorum is not from 1 to the most owners of an arc; lower it, or combine more owners",
        )?;
        rule(
            defaults || !secret_coverage,
            "with secret coverage nobody can tell which arcs lack a weight; plan with defaults for those",
        )?;
        rule(
            defaults || quorum == 1 || !self.closable,
            "closures can leave an arc short of its quorum in secret; plan with defaults for such arcs",
        )?;
        let Scale { horizon, round_means, queries } = self.scale;
        rule(
            horizon.is_none() || self.problems().all(|problem| problem == Problem::Shortest),
            "a horizon goes only with the semiring shortest; leave out the horizon, or serve the other semirings from a plan of their own",
        )?;
        rule(
            !round_means || matches!(self.combine, Combine::Mean(_)),
            "there are no means to round; combine the owners' weights by their mean, or leave out the rounding",
        )?;
        rule(queries != Some(0), "the plan is for no queries; give 1 or more")?;
        self.pooling_bits(1)?;
        let longest = self.combined_format().maximum().saturating_mul(vertex_count as u64);
        let longest = self.computed_horizon().unwrap_or(longest);
        // An answer must fit 64 bits, and unlike a sum it needs none of them for a sign.
        ring_bits(self.wide_answer_units(longest) / 2)?;
        Ok(())
    }

    fn wide_answer_units(&self, computed: u64) -> u128 {
        let parts = u128::from(self.denominator());
        (u128::from(computed) * 10u128.pow(self.extra_decimals()) + parts / 2) / parts
    }

    fn extra_decimals(&self) -> u32 {
        // The rules may not have been checked yet, so the denominator may be past counting.
        match self.combine {
            Combine::Mean(2) if !self.scale.round_means => 1,
            Combine::Mean(3..) if !self.scale.round_means => 3,
            _ => 0,
        }
    }

    fn format(&self, maximum: u64) -> WeightFormat {
        WeightFormat::up_to(maximum).with_decimals(self.decimals).with_closed_arcs(self.closable)
    }
}

impl Scale {
    pub(crate) fn planned_queries(self) -> u64 {
        self.queries.unwrap_or(PlanOptions::DEFAULT_QUERIES)
    }
}

impl Combine {
    pub(crate) fn most_owners(self) -> u32 {
        match self {
            Combine::Disjoint => 1,
            Combine::Sum(owners) | Combine::Mean(owners) => owners,
            Combine::Min => u32::MAX,
        }
    }
}

/// The least number that all from 1 to `most` divide.
fn least_multiple_up_to(most: u32) -> u64 {
    let mut multiple = 1;
    for divisor in 2..=u64::from(most) {
        // In steps of the last multiple, so that every smaller number still divides it.
        let step = multiple;
        while multiple % divisor != 0 {
            multiple += step;
        }
    }
    multiple
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_off_keeps_exactly_the_answers_that_print_as_within_it() {
        for owners in 1..=7 {
            let rules = Rules::new(WeightFormat::up_to(9)).combine(Combine::Mean(owners));
            for units in 0..3000 {
                let limit = rules.computed_within(units);
                assert!(rules.answer_units(limit) <= Some(units));
                assert!(rules.answer_units(limit + 1) > Some(units));
            }
        }
    }
}
