//! Asking the recursive form, in the same way as the frontal one.

use hushpath_abb::{BlackBox, Job, Local, Outbox};
use hushpath_semiring::{Extent, Semiring, as_values, decode_all, encode_all};

use super::plan::Plan;
use crate::{Error, Targets};

/// A many-to-many solve, with the methods of the frontal form's [`Table`](crate::Table).
#[derive(Debug)]
pub struct Table<'a> {
    plan: &'a Plan,
    sources: Vec<u32>,
    targets: Vec<u32>,
}

impl Plan {
    /// The values from each of `sources` to each of `targets`, source by source.
    ///
    /// # Errors
    /// If a source or a target is no vertex.
    pub fn table(&self, sources: &[u32], targets: Targets) -> Result<Table<'_>, Error> {
        self.topology().check_vertices(sources)?;
        let targets = hushpath_sparse::Targets::from(targets).list(self.topology())?;
        Ok(Table { plan: self, sources: sources.to_vec(), targets })
    }

    /// The [job](Table::job) of a [`table`](Self::table) for listed targets, in one step.
    ///
    /// # Errors
    /// If a source or a target is no vertex, or the semiring was made for a smaller extent.
    pub fn job<'a, const N: usize, S: Semiring<N>>(
        &'a self,
        semiring: &'a S,
        sources: &'a [u32],
        targets: &'a [u32],
    ) -> Result<impl Job<Error = Error> + use<'a, N, S>, Error> {
        self.check(semiring.extent(), [sources, targets])?;
        Ok(TableJob::<N, S> { plan: self, semiring, sources, targets })
    }
}

impl Table<'_> {
    /// The extent to make the semiring for.
    pub fn extent(&self) -> Extent {
        self.plan.extent()
    }

    /// The width of the ring to run [`job`](Self::job) in.
    pub fn bits<const N: usize>(&self, semiring: &impl Semiring<N>) -> u32 {
        semiring.bits()
    }

    /// Shares the weights among three threads, runs the real protocol, and returns the answers.
    /// This gives no privacy from the machine that it runs on.
    ///
    /// # Errors
    /// If the semiring was not made for [`extent`](Self::extent), or the weights do not fit it or
    /// are not one for each arc.
    pub fn run_locally<const N: usize, S: Semiring<N>>(
        &self,
        semiring: &S,
        weights: impl IntoIterator<Item = S::Weight>,
    ) -> Result<Vec<S::Answer>, Error> {
        let parties = Local::new(self.bits(semiring));
        let (opened, _) = parties.run(&self.job(semiring), &encode_all(semiring, weights)?)?;
        Ok(decode_all(semiring, &opened)?)
    }

    /// The parties' work: it takes the encoded weights, and delivers one batch.
    pub fn job<'a, const N: usize, S: Semiring<N>>(
        &'a self,
        semiring: &'a S,
    ) -> impl Job<Error = Error> + use<'a, N, S> {
        TableJob::<N, S> {
            plan: self.plan,
            semiring,
            sources: &self.sources,
            targets: &self.targets,
        }
    }
}

struct TableJob<'a, const N: usize, S> {
    plan: &'a Plan,
    semiring: &'a S,
    sources: &'a [u32],
    targets: &'a [u32],
}

impl<const N: usize, S: Semiring<N>> Job for TableJob<'_, N, S> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let weights = as_values(inputs, self.plan.topology().arc_count())?;
        let values = self.plan.solve(abb, self.semiring, weights, self.sources, self.targets)?;
        Ok(outbox.deliver(abb, values.as_flattened())?)
    }
}
