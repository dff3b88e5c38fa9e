//! The parties' whole work for one route, and for many.

use hushpath_abb::{self as abb, BlackBox, Job, Outbox};

use super::Router;
use crate::Error;

/// A job takes this many routes at a time, which bounds the memory of their marks.
const ROUTES_AT_ONCE: usize = 32;

pub(super) struct RouteJob<'a>(pub(super) &'a Router);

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

pub(super) struct RoutesJob<'a>(pub(super) &'a Router);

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
