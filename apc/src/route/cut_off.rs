//! Withholding the routes that are longer than a public limit.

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
        // A route's last word is its cost. The 1 beside it comes back as a flag for keeping its marks.
        let mut costs: Vec<_> =
            words.chunks(each).map(|route| [route[each - 1], abb.constant(1)]).collect();
        cut_off(abb, &mut costs, self.hops.widen_limit(limit), [self.semiring.zero()[0], 0])?;

        let flags: Vec<_> =
            costs.iter().flat_map(|&[_, is_kept]| std::iter::repeat_n(is_kept, each)).collect();
        abb.multiply(words, &flags)?;
        for (route, [cost, _]) in words.chunks_mut(each).zip(costs) {
            route[each - 1] = cost;
        }
        Ok(())
    }
}
