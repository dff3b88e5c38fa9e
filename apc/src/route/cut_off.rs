//! Withholding the routes that are longer than a public limit.

use std::iter::repeat_n;

use hushpath_abb::{BlackBox, Error as BlackBoxError};
use hushpath_semiring::{Semiring, cut_off};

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
        let is_kept = self.keep_costs_within(abb, &mut costs, self.hops.widen_limit(limit))?;
        let flags: Vec<_> = is_kept.iter().flat_map(|&flag| repeat_n(flag, each)).collect();
        abb.multiply(words, &flags)?;
        for (route, cost) in words.chunks_mut(each).zip(costs) {
            route[each - 1] = cost;
        }
        Ok(())
    }

    /// Makes each cost over `limit` that of no route, and returns a flag for each of the others.
    pub(super) fn keep_costs_within<B: BlackBox>(
        &self,
        abb: &mut B,
        costs: &mut [B::Word],
        limit: u64,
    ) -> Result<Vec<B::Word>, Error> {
        let mut flagged: Vec<_> = costs.iter().map(|&cost| [cost, abb.constant(1)]).collect();
        let limit = limit.min(self.semiring.reach());
        cut_off(abb, &mut flagged, limit, [self.semiring.zero()[0], 0])?;
        for (cost, [kept, _]) in costs.iter_mut().zip(&flagged) {
            *cost = *kept;
        }
        Ok(flagged.into_iter().map(|[_, flag]| flag).collect())
    }
}
