//! Withholding the routes that are longer than a public limit.

use std::iter::repeat_n;

use hushpath_abb::{BlackBox, Error as BlackBoxError};
use hushpath_semiring::{MinPlus, Semiring};

use super::{Route, Router};
use crate::Error;

impl Router {
    /// Changes the `words` of [`routes`](Self::routes) so that each route whose weights add up to
    /// more than `limit` is delivered exactly as one that does not exist.
    ///
    /// # Errors
    /// If the words are not those of whole routes, or the black box fails.
    pub fn cut_off<B: BlackBox>(
        &self,
        abb: &mut B,
        words: &mut [B::Word],
        limit: u64,
    ) -> Result<(), Error> {
        let each = Route::word_count(self.plan().topology());
        BlackBoxError::check_length(words.len().next_multiple_of(each), words.len())?;
        // A route's last word is its cost.
        let mut costs: Vec<_> = words.chunks(each).map(|route| route[each - 1]).collect();
        let limits = repeat_n(self.hops.widen_limit(limit), costs.len());
        let is_kept = keep_costs_within(abb, &self.semiring, &mut costs, limits)?;
        let flags: Vec<_> = is_kept.iter().flat_map(|&flag| repeat_n(flag, each)).collect();
        abb.multiply(words, &flags)?;
        for (route, cost) in words.chunks_mut(each).zip(costs) {
            route[each - 1] = cost;
        }
        Ok(())
    }
}

/// Makes each cost over its limit that of no route, and returns a flag for each of the others.
/// Only those may get marks, since the others' would show the way with the fewest closed roads.
pub(super) fn keep_costs_within<B: BlackBox>(
    abb: &mut B,
    shortest: &MinPlus,
    costs: &mut [B::Word],
    limits: impl IntoIterator<Item = u64>,
) -> Result<Vec<B::Word>, Error> {
    let excess =
        |(&cost, limit): (&B::Word, u64)| cost - abb.constant(limit.min(shortest.reach()) + 1);
    let tests: Vec<_> = costs.iter().zip(limits).map(excess).collect();
    let zero = abb.constant(shortest.zero()[0]);
    let mut kept: Vec<_> = costs.iter().map(|&cost| [cost - zero, abb.constant(1)]).collect();
    abb.keep_if_negative(&tests, abb.bits(), kept.as_flattened_mut())?;
    for (cost, &[kept, _]) in costs.iter_mut().zip(&kept) {
        *cost = kept + zero;
    }
    Ok(kept.into_iter().map(|[_, flag]| flag).collect())
}
