//! Whether weights that were given under one plan's rules stand, exactly, under another's.

use hushpath_formats::RoadMap;

use crate::{Combine, Error, Plan};

/// Closures are told from weights by the sign of a difference, in 64 bits.
const HIGHEST_MARK: u64 = 1 << 62;

/// Returns how many units of the `new` plan make one of the `old`.
pub(crate) fn check_rules(old: &Plan, new: &Plan) -> Result<u64, Error> {
    let rule = |holds: bool, broken| holds.then_some(()).ok_or(Error::PreviousPlan(broken));
    let [before, after] = [old, new].map(Plan::rules);
    let [old_format, new_format] = [before.owner_format(), after.owner_format()];

    rule(
        old.protocol() == new.protocol(),
        "passive and active servers share weights in different ways; plan with the same security as before",
    )?;
    let unit = |plan: &Plan| plan.roads().map(RoadMap::weighs_seconds);
    rule(
        unit(old) == unit(new),
        "the two are made from different kinds of map or weight; plan from the same kind",
    )?;
    rule(
        old.is_undirected() || !new.is_undirected(),
        "an edge cannot keep the weights of two directions; plan a directed map",
    )?;
    rule(
        new_format.decimals() >= old_format.decimals(),
        "the new plan has fewer decimals; plan with at least as many as before",
    )?;
    let scale = 10u64.saturating_pow(new_format.decimals() - old_format.decimals());
    rule(
        new_format.maximum() >= old_format.maximum().saturating_mul(scale),
        "the new plan has a lower maximum weight; plan with one at least as high as before",
    )?;
    rule(
        new_format.allows_closed_arcs() || !old_format.allows_closed_arcs(),
        "the new plan has no closed roads, so closures would be lost; plan with them",
    )?;
    // The mark for "not seen" grows with the weights, and must stay negative in the new ring.
    let is_secret = before.pooling.secret_coverage;
    let marks_fit = before.closed_mark().saturating_mul(scale) < HIGHEST_MARK
        && (!is_secret || old_format.maximum() >= 2);
    rule(
        scale == 1 || marks_fit,
        "its marks for closed and unseen roads do not fit more decimals; plan with as many as before",
    )?;
    rule(
        after.words_per_arc() <= before.words_per_arc(),
        "the owners have shared no logarithms for reliable; plan without that semiring",
    )?;
    rule(
        !after.pooling.secret_coverage || new.least_weight() <= old.least_weight(),
        "under secret coverage, a weight of 0 would count as not seen now that weights must be positive; plan as before",
    )?;

    // Owners gave their weights on these terms, and are not asked again.
    rule(
        after.pooling.secret_coverage || !is_secret,
        "the new plan would show which arcs an owner has seen; plan with secret coverage",
    )?;
    rule(
        after.pooling.quorum >= before.pooling.quorum,
        "the new plan has a lower quorum than the owners submitted under; plan with the same",
    )?;
    let blends = |combine| matches!(combine, Combine::Sum(2..) | Combine::Mean(2..));
    rule(
        blends(after.combine) || !blends(before.combine),
        "the new plan would show single owners' weights, which were summed or averaged; combine them as before",
    )?;
    Ok(scale)
}
