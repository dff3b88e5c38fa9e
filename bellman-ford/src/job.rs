//! A solve that is ready to run or to count.

use hushpath_abb::{BlackBox, Blank, Counter, Job, Network, Outbox, Settings, Stats};
use hushpath_semiring::Semiring;

use crate::{Error, Plan};

/// The [`Job`] of a [`Table`](crate::Table). It takes [`Plan::inputs`], and delivers one batch.
#[derive(Debug)]
pub struct Solve<'a, const N: usize, S> {
    pub(crate) plan: &'a Plan,
    pub(crate) semiring: &'a S,
    pub(crate) sources: &'a [u32],
    pub(crate) targets: &'a [u32],
}

impl Plan {
    /// The job of a [`table`](Self::table) for listed targets, in one step.
    ///
    /// # Errors
    /// If a source or a target is no vertex, or the semiring was made for a smaller extent.
    pub fn job<'a, const N: usize, S: Semiring<N>>(
        &'a self,
        semiring: &'a S,
        sources: &'a [u32],
        targets: &'a [u32],
    ) -> Result<Solve<'a, N, S>, Error> {
        self.check(semiring, sources, targets)?;
        Ok(Solve { plan: self, semiring, sources, targets })
    }
}

impl<const N: usize, S: Semiring<N>> Solve<'_, N, S> {
    /// The width of the ring to run it in.
    pub fn bits(&self) -> u32 {
        self.plan.bits(self.semiring)
    }

    /// How many secret words it takes.
    pub fn input_len(&self) -> usize {
        self.plan.input_len(N)
    }

    /// The exact traffic of a run on `network`, and an estimate of its time.
    ///
    /// All iterations after the first send the same, so only two are gone through.
    ///
    /// # Errors
    /// If the semiring was made for a smaller extent, or misuses the black box.
    pub fn count(&self, network: Network) -> Result<Stats, Error> {
        let Some(further) = self.plan.iterations.checked_sub(2) else {
            return self.count_first(self.plan.iterations, network);
        };
        let one = self.count_first(1, network)?;
        let mut all = self.count_first(2, network)?;
        let extend = |two: &mut u64, one: u64| {
            *two = two.saturating_add((*two - one).saturating_mul(further));
        };
        extend(&mut all.comparisons, one.comparisons);
        extend(&mut all.rounds, one.rounds);
        for party in 0..3 {
            extend(&mut all.bytes_sent[party], one.bytes_sent[party]);
            extend(&mut all.messages_sent[party], one.messages_sent[party]);
        }
        all.seconds += (all.seconds - one.seconds) * further as f64;
        Ok(all)
    }

    fn count_first(&self, iterations: u64, network: Network) -> Result<Stats, Error> {
        let Solve { plan, semiring, sources, targets } = *self;
        let mut counter = Counter::new(Settings::new(self.bits()).network(network))?;
        let inputs = vec![Blank::default(); self.input_len()];
        plan.solve_in(iterations, &mut counter, semiring, &inputs, sources, targets)?;
        Ok(counter.stats())
    }
}

impl<const N: usize, S: Semiring<N>> Job for Solve<'_, N, S> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let results = self.plan.solve(abb, self.semiring, inputs, self.sources, self.targets)?;
        Ok(outbox.deliver(abb, results.as_flattened())?)
    }
}
