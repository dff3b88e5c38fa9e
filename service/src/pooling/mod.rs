//! From the owners' shares to each arc's weight, on the servers.
//!
//! ```text
//! each owner's words --force--> weights within the format --tally--> sums and counts for each arc
//!     --quorum--> the owners' weight, or the default --encode--> each semiring's values
//! ```
//!
//! An owner shares one word for each arc that it covers: the weight, or one of the marks below, or
//! [`Rules::closed_mark`](crate::Rules::closed_mark). For `reliable`, as many logarithms follow.

mod closures;
mod divide;
mod encode;
mod force;
mod quorum;
mod tally;
#[cfg(test)]
mod tests;
mod update;

use hushpath_abb::{BlackBox, Word};
use hushpath_semiring::{Problem, Weight};

pub(crate) use self::closures::remark_closures;
pub(crate) use self::divide::dividing_bits;
pub(crate) use self::encode::encode;
use self::force::{Bounds, force};
pub(crate) use self::quorum::Pooled;
use self::tally::Tally;
pub(crate) use self::update::{KEPT, UNSEEN, merge_in_secret, merge_openly};
use crate::coverage::Coverage;
use crate::{Error, Plan};

/// One owner's words for the arcs on which it counts.
pub(crate) struct Contribution<W> {
    arcs: Vec<u32>,
    weights: Vec<W>,
    logarithms: Vec<W>,
}

impl<W: Word> Contribution<W> {
    /// Keeps, of the `words` that were sent for some arcs, those of the `counted` arcs.
    pub(crate) fn new(sent: &Coverage, counted: &Coverage, words: &[W]) -> Self {
        let (weights, logarithms) = words.split_at(sent.len());
        let keep = |column: &[W]| {
            let by_arc = sent.arcs().zip(column);
            by_arc.filter(|&(arc, _)| counted.has(arc)).map(|(_, &word)| word).collect()
        };
        Contribution {
            arcs: sent.arcs().filter(|&arc| counted.has(arc)).map(|arc| arc as u32).collect(),
            weights: keep(weights),
            logarithms: keep(logarithms),
        }
    }
}

/// Pools what the owners gave. The ring must have [`Rules::pooling_bits`](crate::Rules), and the
/// results are good in that ring and in narrower ones.
///
/// Which steps run, and on how many words, follows from the plan and the public coverages alone.
pub(crate) fn pool<B: BlackBox>(
    abb: &mut B,
    plan: &Plan,
    contributions: Vec<Contribution<B::Word>>,
) -> Result<Pooled<B::Word>, Error> {
    // All owners go in one batch, so that the rounds do not grow with their number.
    let mut all = Contribution { arcs: Vec::new(), weights: Vec::new(), logarithms: Vec::new() };
    for contribution in contributions {
        all.arcs.extend(contribution.arcs);
        all.weights.extend(contribution.weights);
        all.logarithms.extend(contribution.logarithms);
    }

    let rules = plan.rules();
    let format = rules.owner_format();
    let bounds = Bounds {
        least: plan.least_weight(),
        most: format.maximum(),
        lower_is_unseen: rules.pooling.secret_coverage,
        higher_is_closed: format.allows_closed_arcs(),
    };
    let forced = force(abb, all.weights, bounds)?;
    let tally = Tally::new(abb, plan, &all.arcs, forced)?;
    let mut pooled = quorum::decide(abb, plan, tally)?;
    if rules.serves(Problem::Reliable) {
        pooled.logarithms = pool_logarithms(abb, plan, &all.arcs, all.logarithms)?;
    }
    Ok(pooled)
}

/// Each arc's logarithm, from its one owner or else from its default.
fn pool_logarithms<B: BlackBox>(
    abb: &mut B,
    plan: &Plan,
    arcs: &[u32],
    words: Vec<B::Word>,
) -> Result<Vec<B::Word>, Error> {
    let rules = plan.rules();
    let format = rules.owner_format();
    let encoder = plan.encoder()?;
    let likeliest = format.maximum().min(10u64.saturating_pow(format.decimals()));
    let bounds = Bounds {
        least: encoder.logarithm(Weight::Open(likeliest))?,
        most: encoder.logarithm(Weight::Open(0))?,
        lower_is_unseen: rules.pooling.secret_coverage,
        higher_is_closed: false,
    };
    let forced = force(abb, words, bounds)?;

    let defaults =
        (0..plan.arc_count()).map(|arc| encoder.logarithm(plan.stated_default(arc).into()));
    let defaults = defaults.collect::<Result<Vec<_>, _>>()?;
    let mut logarithms: Vec<_> = defaults.iter().map(|&default| abb.constant(default)).collect();
    for (place, &arc) in arcs.iter().enumerate() {
        let arc = arc as usize;
        logarithms[arc] = forced.values[place] + forced.is_unseen(place) * defaults[arc];
    }
    Ok(logarithms)
}
