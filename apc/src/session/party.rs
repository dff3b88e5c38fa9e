//! What one party of a session keeps, and how it does each task.

use std::sync::Arc;

use hushpath_abb::{Gateway, Parcel, Word};
use hushpath_semiring::{MinPlus, Semiring, as_values};

use crate::{Error, Factor, Plan, PreparedRouter, Query, Router};

/// All that the parties are told of a question. None of it is secret.
#[derive(Clone)]
pub(super) enum Task {
    Solve(Arc<Query>),
    Routes {
        router: Arc<Router>,
        /// The semiring that the weights were shared for.
        shortest: MinPlus,
        pairs: Vec<[u32; 2]>,
    },
}

/// This party's words, which never leave its thread.
pub(super) struct Shares<S, W, const N: usize> {
    weights: Vec<W>,
    factor: Factor<S, W, N>,
    routes: Option<PreparedRouter<W>>,
}

impl<const N: usize, S: Semiring<N>, W: Word> Shares<S, W, N> {
    pub(super) fn factorise<B: Gateway<Word = W>>(
        abb: &mut B,
        plan: &Plan,
        semiring: &S,
        weights: Parcel,
    ) -> Result<Self, Error> {
        let weights = abb.input(&weights)?;
        let factor = plan.factor(abb, semiring, as_values(&weights, plan.map.arc_count())?)?;
        Ok(Shares { weights, factor, routes: None })
    }

    /// This party's parcel of the result. Each task sets its own ring, as routes need a wider one.
    pub(super) fn perform<B: Gateway<Word = W>>(
        &mut self,
        abb: &mut B,
        task: &Task,
    ) -> Result<Parcel, Error> {
        let words = match task {
            Task::Solve(query) => {
                abb.set_bits(self.factor.semiring.bits())?;
                self.factor.solve(abb, query)?.into_flattened()
            }
            Task::Routes { router, shortest, pairs } => {
                let prepared = self.prepare_routes(abb, router, shortest)?;
                let word = |vertex: u32| abb.constant(vertex.into());
                let pairs: Vec<_> = pairs.iter().map(|ends| ends.map(word)).collect();
                abb.set_bits(router.bits())?;
                router.routes(abb, prepared, &pairs)?
            }
        };
        Ok(abb.open(&words))
    }

    /// Does its work for the first route only.
    fn prepare_routes<B: Gateway<Word = W>>(
        &mut self,
        abb: &mut B,
        router: &Router,
        shortest: &MinPlus,
    ) -> Result<&PreparedRouter<W>, Error> {
        let prepared = match self.routes.take() {
            Some(prepared) => prepared,
            None => {
                // Inputs are good in any ring, so the owner need not share them again.
                abb.set_bits(router.bits().max(shortest.bits()))?;
                let costs = router.encode_shared(abb, shortest, &self.weights)?;
                abb.set_bits(router.bits())?;
                router.prepare(abb, &costs)?
            }
        };
        Ok(self.routes.insert(prepared))
    }
}
