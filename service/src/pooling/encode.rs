//! From pooled weights to one semiring's values.

use std::array;

use hushpath_abb::BlackBox;
use hushpath_semiring::{Semiring, Unfit, Weight, constant};

use super::quorum::Pooled;
use crate::Plan;

/// What `semiring` would encode each pooled weight as. That must be affine in an open weight, so
/// that two points give it, and all the work is local.
pub(crate) fn encode<const N: usize, B: BlackBox>(
    abb: &B,
    plan: &Plan,
    semiring: &impl Semiring<N, Weight = Weight>,
    pooled: &Pooled<B::Word>,
) -> Result<Vec<[B::Word; N]>, Unfit> {
    let format = plan.rules().combined_format();
    let encode = |weight| semiring.encode(weight);
    let top = format.maximum();
    let at_top = encode(top.into())?;
    // Where the weight below the top is not allowed, the top is the only one that is.
    let below_top = encode(top.saturating_sub(1).into()).unwrap_or(at_top);
    let slope: [u64; N] = array::from_fn(|i| at_top[i].wrapping_sub(below_top[i]));
    let at_zero: [u64; N] = array::from_fn(|i| at_top[i].wrapping_sub(slope[i].wrapping_mul(top)));

    // A closed arc's weight is 0, so its flag moves the value from there.
    let closed = if format.allows_closed_arcs() { encode(Weight::Closed)? } else { at_zero };
    let closing: [u64; N] = array::from_fn(|i| closed[i].wrapping_sub(at_zero[i]));

    let at_zero = constant(abb, at_zero);
    let value = |(&weight, &is_closed): (&B::Word, &B::Word)| {
        array::from_fn(|i| at_zero[i] + weight * slope[i] + is_closed * closing[i])
    };
    Ok(pooled.weights.iter().zip(&pooled.closed).map(value).collect())
}
