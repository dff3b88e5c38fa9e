//! Choosing for each arc between the owners' weight, their closure, and the default.

use hushpath_abb::{BlackBox, Word};
use hushpath_semiring::Weight;

use super::tally::Tally;
use crate::{Combine, Error, Plan, Rules};

/// Each arc's weight, in the plan's combined format.
pub(crate) struct Pooled<W> {
    /// 0 where the arc is closed.
    pub(super) weights: Vec<W>,
    /// Flags of 0 or 1.
    pub(super) closed: Vec<W>,
    /// Empty unless the plan serves `reliable`.
    pub(crate) logarithms: Vec<W>,
}

/// What has a quorum on each arc. At most one of an arc's two flags is 1.
struct Verdicts<W> {
    /// The owners' combined weight, or 0 where it does not stand.
    weights: Vec<W>,
    is_weighed: Vec<W>,
    is_closed: Vec<W>,
}

pub(super) fn decide<B: BlackBox>(
    abb: &mut B,
    plan: &Plan,
    tally: Tally<B::Word>,
) -> Result<Pooled<B::Word>, Error> {
    let rules = plan.rules();
    let has_marks = rules.pooling.secret_coverage || rules.owner_format().allows_closed_arcs();
    let verdicts = if !has_marks {
        by_public_counts(abb, rules, tally)
    } else if tally.most_owners() <= 1 && rules.pooling.quorum == 1 {
        by_sole_owners(rules, tally)
    } else {
        by_secret_counts(abb, rules, tally)?
    };

    let Verdicts { mut weights, is_weighed, is_closed: mut closed } = verdicts;
    let parts = rules.denominator();
    for (arc, is_weighed) in is_weighed.into_iter().enumerate() {
        // The default is public, so a flag picks it without a product.
        let takes_default = abb.constant(1) - is_weighed - closed[arc];
        match plan.default_weight(arc) {
            Weight::Open(units) => weights[arc] += takes_default * (units * parts),
            Weight::Closed => closed[arc] += takes_default,
        }
    }
    Ok(Pooled { weights, closed, logarithms: Vec::new() })
}

/// Without marks, every owner of an arc gives a weight.
fn by_public_counts<B: BlackBox>(
    abb: &B,
    rules: &Rules,
    tally: Tally<B::Word>,
) -> Verdicts<B::Word> {
    let scales: Vec<_> = (0..=tally.most_owners()).map(|owners| scale(rules, owners)).collect();
    let Tally { owners, totals, closers, .. } = tally;
    let scaled = |(total, &owners): (B::Word, &u32)| total * scales[owners as usize];
    let has_quorum = |&owners: &u32| abb.constant(u64::from(owners >= rules.pooling.quorum));
    Verdicts {
        weights: totals.into_iter().zip(&owners).map(scaled).collect(),
        is_weighed: owners.iter().map(has_quorum).collect(),
        is_closed: closers,
    }
}

/// With one owner at most, the counts are flags already.
fn by_sole_owners<W: Word>(rules: &Rules, tally: Tally<W>) -> Verdicts<W> {
    let parts = rules.denominator();
    Verdicts {
        weights: tally.totals.into_iter().map(|total| total * parts).collect(),
        is_weighed: tally.weighers,
        is_closed: tally.closers,
    }
}

fn by_secret_counts<B: BlackBox>(
    abb: &mut B,
    rules: &Rules,
    tally: Tally<B::Word>,
) -> Result<Verdicts<B::Word>, Error> {
    let quorum = rules.pooling.quorum;
    let most = tally.most_owners().max(quorum);
    let counting = Counting { most, bits: rules.counting_bits(most)? };
    let Tally { mut weighers, mut closers, mut totals, .. } = tally;
    let is_closable = rules.owner_format().allows_closed_arcs();

    // Where weights and closures both have a quorum, a minimum is open and all else is closed.
    if is_closable && rules.combine != Combine::Min {
        closers = counting.at_least(abb, &closers, &[quorum])?;
        counting.overrule(&mut weighers, &closers);
    }

    // The scale is a step function of the count, and so a sum of its steps times their flags.
    let is_step = |&count: &u32| scale(rules, count) != scale(rules, count - 1);
    let steps: Vec<_> = (quorum..=most).filter(is_step).collect();
    let mut reached = counting.at_least(abb, &weighers, &steps)?;
    let mut scales = vec![B::Word::default(); totals.len()];
    for (&count, flags) in steps.iter().zip(reached.chunks(totals.len().max(1))) {
        let height = scale(rules, count).wrapping_sub(scale(rules, count - 1));
        for (scale, &flag) in scales.iter_mut().zip(flags) {
            *scale += flag * height;
        }
    }
    abb.multiply(&mut totals, &scales)?;
    // The first step is at the quorum.
    reached.truncate(totals.len());

    if is_closable && rules.combine == Combine::Min {
        counting.overrule(&mut closers, &reached);
        closers = counting.at_least(abb, &closers, &[quorum])?;
    }
    Ok(Verdicts { weights: totals, is_weighed: reached, is_closed: closers })
}

/// What the total of this many weights is multiplied by. A mean that is not rounded already stays
/// exact, since it is counted in parts that every number of owners divides.
fn scale(rules: &Rules, weighers: u32) -> u64 {
    match rules.combine {
        _ if weighers < rules.pooling.quorum => 0,
        Combine::Mean(_) if !rules.scale.round_means => rules.denominator() / u64::from(weighers),
        _ => 1,
    }
}

/// Tests on secret counts from 0 to `most`. They are narrow, and so cheap.
struct Counting {
    most: u32,
    bits: u32,
}

impl Counting {
    /// For one threshold after another, a flag for each count that reaches it.
    fn at_least<B: BlackBox>(
        &self,
        abb: &mut B,
        counts: &[B::Word],
        thresholds: &[u32],
    ) -> Result<Vec<B::Word>, Error> {
        let mut tests = Vec::with_capacity(thresholds.len() * counts.len());
        for &threshold in thresholds {
            let just_short = abb.constant(u64::from(threshold) - 1);
            tests.extend(counts.iter().map(|&count| just_short - count));
        }
        Ok(abb.is_negative(&tests, self.bits)?)
    }

    /// Takes each flagged count below every threshold.
    fn overrule<W: Word>(&self, counts: &mut [W], flags: &[W]) {
        for (count, &flag) in counts.iter_mut().zip(flags) {
            *count -= flag * u64::from(self.most);
        }
    }
}
