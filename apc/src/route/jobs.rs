//! The parties' whole work for one route, and for many.

use hushpath_abb::{self as abb, BlackBox, Job, Outbox};

use super::Router;
use crate::Error;

/// A job takes this many routes at a time, which bounds the memory of their marks.
pub(crate) const ROUTES_AT_ONCE: usize = 32;

impl Router {
    /// The parties' work for one route. Its inputs are the encoded weights, then the source, then
    /// the target, and it delivers the words of [`route`](Self::route).
    pub fn job(&self) -> impl Job<Error = Error> {
        RouteJob(self)
    }

    /// The parties' work for any number of routes. Its inputs are the encoded weights, then each
    /// source and its target, and it delivers the words of [`routes`](Self::routes), in batches.
    pub fn routes_job(&self) -> impl Job<Error = Error> {
        RoutesJob(self)
    }
}

struct RouteJob<'a>(&'a Router);

impl Job for RouteJob<'_> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let arcs = self.0.plan().map.arc_count();
        abb::Error::check_length(arcs + 2, inputs.len())?;
        let prepared = self.0.prepare(abb, &inputs[..arcs])?;
        let words = self.0.route(abb, &prepared, [inputs[arcs], inputs[arcs + 1]])?;
        Ok(outbox.deliver(abb, &words)?)
    }
}

struct RoutesJob<'a>(&'a Router);

impl Job for RoutesJob<'_> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let arcs = self.0.plan().map.arc_count();
        abb::Error::check_length(arcs + inputs.len().saturating_sub(arcs) / 2 * 2, inputs.len())?;
        let prepared = self.0.prepare(abb, &inputs[..arcs])?;
        for pairs in inputs[arcs..].as_chunks().0.chunks(ROUTES_AT_ONCE) {
            let words = self.0.routes(abb, &prepared, pairs)?;
            outbox.deliver(abb, &words)?;
        }
        Ok(())
    }
}
