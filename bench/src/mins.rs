//! The min kernel on its own.

use hushpath_abb::{self as abb, BlackBox, Job, Local, Outbox, Stats};

use crate::Error;

/// Takes the minima of one batch of pairs again and again, and delivers the last results.
#[derive(Clone, Copy, Debug)]
pub struct Mins {
    /// The ring's width.
    pub bits: u32,
    /// The pairs in a batch.
    pub batch: usize,
    /// How many batches to run, one after another.
    pub repeats: u64,
}

impl Mins {
    /// Seeded left operands, and then the right ones.
    pub fn inputs(&self) -> Vec<u64> {
        let mut random = fastrand::Rng::with_seed(1);
        (0..2 * self.batch).map(|_| random.u64(..1 << (self.bits - 1))).collect()
    }

    /// Whether these are the minima of the inputs.
    pub fn are_right(&self, opened: &[u64]) -> bool {
        let inputs = self.inputs();
        let (left, right) = inputs.split_at(self.batch);
        left.iter().zip(right).map(|(a, b)| a.min(b)).eq(opened)
    }

    /// Runs as three threads, and checks the results.
    ///
    /// # Errors
    /// If the protocol fails, or a minimum is wrong.
    pub fn run_locally(&self) -> Result<Stats, Error> {
        let (opened, stats) =
            Local::new(self.bits).run(self, &self.inputs()).map_err(hushpath_apc::Error::from)?;
        if self.are_right(&opened) { Ok(stats) } else { Err(Error::WrongMinima) }
    }
}

impl Job for Mins {
    type Error = abb::Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), abb::Error> {
        let (left, right) = inputs.split_at(self.batch);
        let mut least = left.to_vec();
        (0..self.repeats).try_for_each(|_| abb.min(&mut least, right))?;
        outbox.deliver(abb, &least)
    }
}
