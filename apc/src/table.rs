//! Values from public sources to targets, in batches of bounded memory.

use hushpath_abb::{BlackBox, Job, Local, Outbox};
use hushpath_semiring::{Extent, Semiring, as_values, decode_all, encode_all};

use crate::{Error, Plan, Query, Targets};

/// A batch stops taking sources at this many terms and results, which is a few hundred megabytes.
const BATCH_BUDGET: usize = if cfg!(test) { 200 } else { 1 << 24 };

/// A many-to-many solve from one factor. The sources of a batch share all their rounds.
#[derive(Debug)]
pub struct Table<'a> {
    plan: &'a Plan,
    first_batch: Query,
    later_sources: Vec<u32>,
    targets: Option<Vec<u32>>,
}

impl Plan {
    /// The values from each of `sources` to each of `targets`, source by source.
    pub fn table(&self, sources: &[u32], targets: Targets) -> Result<Table<'_>, Error> {
        let first_batch = self.query_within(sources, targets, BATCH_BUDGET)?;
        let later_sources = sources[first_batch.source_count()..].to_vec();
        let targets = match targets {
            Targets::All => None,
            Targets::Only(targets) => Some(targets.to_vec()),
        };
        Ok(Table { plan: self, first_batch, later_sources, targets })
    }
}

impl Table<'_> {
    /// The extent to make the semiring for.
    pub fn extent(&self) -> Extent {
        if self.later_sources.is_empty() {
            self.first_batch.extent()
        } else {
            self.plan.map.extent()
        }
    }

    /// Shares the weights among three threads, runs the real protocol, and returns the answers.
    /// This gives no privacy from the machine that it runs on.
    pub fn run_locally<const N: usize, S: Semiring<N>>(
        &self,
        semiring: &S,
        weights: impl IntoIterator<Item = S::Weight>,
    ) -> Result<Vec<S::Answer>, Error> {
        let parties = Local::new(semiring.bits()).network(self.plan.options.network);
        let (opened, _) = parties.run(&self.job(semiring), &encode_all(semiring, weights)?)?;
        Ok(decode_all(semiring, &opened)?)
    }

    /// The parties' work: it takes the encoded weights, factorises, and delivers batch by batch.
    pub fn job<'a, const N: usize, S: Semiring<N>>(
        &'a self,
        semiring: &'a S,
    ) -> impl Job<Error = Error> + use<'a, N, S> {
        TableJob::<S, N> { table: self, semiring }
    }

    /// Passes each batch's query to `solve`, in order.
    fn for_each_batch(
        &self,
        mut solve: impl FnMut(&Query) -> Result<(), Error>,
    ) -> Result<(), Error> {
        solve(&self.first_batch)?;
        let targets = self.targets.as_deref().map_or(Targets::All, Targets::Only);
        let mut sources = &self.later_sources[..];
        while !sources.is_empty() {
            let batch = self.plan.query_within(sources, targets, BATCH_BUDGET)?;
            sources = &sources[batch.source_count()..];
            solve(&batch)?;
        }
        Ok(())
    }
}

struct TableJob<'a, S, const N: usize> {
    table: &'a Table<'a>,
    semiring: &'a S,
}

impl<S: Semiring<N>, const N: usize> Job for TableJob<'_, S, N> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let plan = self.table.plan;
        let factor = plan.factor(abb, self.semiring, as_values(inputs, plan.map.arc_count())?)?;
        self.table.for_each_batch(|query| {
            let values = factor.solve(abb, query)?;
            Ok(outbox.deliver(abb, values.as_flattened())?)
        })
    }
}

#[cfg(test)]
mod tests {
    use hushpath_semiring::{Answer, MinPlus, Weight, WeightFormat};

    use super::*;
    use crate::Topology;

    #[test]
    fn a_table_past_the_budget_comes_in_batches() {
        let ring =
            Topology::directed(30, (0..30).map(|vertex| (vertex, (vertex + 1) % 30))).unwrap();
        let (plan, sources) = (Plan::new(ring).unwrap(), (0..30).collect::<Vec<_>>());
        let table = plan.table(&sources, Targets::All).unwrap();
        assert!((1..15).contains(&table.first_batch.source_count()));

        let shortest = MinPlus::shortest(WeightFormat::up_to(2), table.extent()).unwrap();
        let right = (0..30)
            .flat_map(|from| (0..30).map(move |to| Answer::Finite((to + 30 - from) % 30 * 2)));
        assert_eq!(
            table.run_locally(&shortest, [Weight::Open(2); 30]).unwrap(),
            right.collect::<Vec<_>>()
        );
    }
}
