//! The three parties as threads of one process.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::threads;
use crate::link::{Link, MemoryLink};
use crate::party::Script;
use crate::{
    ActiveCounter, Counter, Error, Job, Network, Parcel, ReplicatedParcel, Settings, Stats,
};

/// Runs the real protocol on this machine, a thread for each party.
///
/// The calling thread owns the inputs and receives the results. This gives no privacy from the
/// machine itself, which has every share.
#[derive(Clone, Debug)]
pub struct Local {
    pub(crate) settings: Settings,
    pub(crate) security: Security,
}

/// What one of the three parties may do without harm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Security {
    /// It may study all that it sees, but must follow the protocol of [`Holder`](crate::Holder)
    /// and [`Dealer`](crate::Dealer).
    #[default]
    Passive,
    /// It may send anything. The other two [`ActiveParty`](crate::ActiveParty)s then abort, and
    /// deliver nothing wrong.
    Active,
}

impl Security {
    /// Shares `values` for the three parties of this protocol, each parcel in its stored form.
    ///
    /// # Errors
    /// If the system refuses randomness.
    pub fn split(self, values: &[u64]) -> Result<[Vec<u8>; 3], Error> {
        Ok(match self {
            Security::Passive => Parcel::split(values)?.map(|parcel| parcel.to_bytes()),
            Security::Active => ReplicatedParcel::split(values)?.map(|parcel| parcel.to_bytes()),
        })
    }
}

impl Local {
    /// A ring of `bits` bits, links without limits, and a third of the cores for each party.
    pub fn new(bits: u32) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Local { settings: Settings::new(bits).threads(cores / 3), security: Security::default() }
    }

    /// Which protocol to run. The default is the passive one.
    #[must_use]
    pub fn security(self, security: Security) -> Self {
        Local { security, ..self }
    }

    /// The link to emulate, and to choose each comparison's shape for.
    #[must_use]
    pub fn network(self, network: Network) -> Self {
        Local { settings: self.settings.network(network), ..self }
    }

    /// How many threads each party uses.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Local { settings: self.settings.threads(threads), ..self }
    }

    /// A number to keep at the count of comparisons done, for a progress bar.
    #[must_use]
    pub fn progress(self, comparisons: Arc<AtomicU64>) -> Self {
        Local { settings: self.settings.progress(comparisons), ..self }
    }

    /// Exactly what a run of `job` on `inputs` secret words would send, and about how long it
    /// would take. Nothing is computed.
    ///
    /// # Errors
    /// If the ring's width is outside 2 to 64, or the job fails.
    pub fn count<J: Job>(&self, job: &J, inputs: usize) -> Result<Stats, J::Error> {
        match self.security {
            Security::Passive => Counter::count(self.settings.clone(), job, inputs),
            Security::Active => ActiveCounter::count(self.settings.clone(), job, inputs),
        }
    }

    /// Shares `inputs`, runs `job`, and returns all that it delivered.
    ///
    /// # Errors
    /// The first failure of any party: an impossible width, a thread or randomness that the system
    /// refuses, or the job's own.
    pub fn run<J: Job>(&self, job: &J, inputs: &[u64]) -> Result<(Vec<u64>, Stats), J::Error> {
        let mut opened = Vec::new();
        let stats = self.stream(job, inputs, |batch| {
            opened.extend(batch);
            Ok::<_, J::Error>(())
        })?;
        Ok((opened, stats))
    }

    /// As [`run`](Self::run), but hands over each delivery as it comes. An error from `receive`
    /// stops the parties.
    ///
    /// # Errors
    /// As for [`run`](Self::run), and whatever `receive` returns.
    pub fn stream<J: Job, E: From<J::Error>>(
        &self,
        job: &J,
        inputs: &[u64],
        receive: impl FnMut(Vec<u64>) -> Result<(), E>,
    ) -> Result<Stats, E> {
        self.stream_over(MemoryLink::triple(self.settings.network), job, inputs, receive)
    }

    /// As [`stream`](Self::stream), over the caller's links, in the order of the parties' numbers.
    ///
    /// # Errors
    /// As for [`stream`](Self::stream), and if a link fails.
    pub fn stream_over<J: Job, E: From<J::Error>>(
        &self,
        links: [impl Link + 'static; 3],
        job: &J,
        inputs: &[u64],
        receive: impl FnMut(Vec<u64>) -> Result<(), E>,
    ) -> Result<Stats, E> {
        threads::play(self, links, [job; 3], inputs, receive)
    }

    /// As [`stream`](Self::stream), for parties that each follow a script of their own.
    ///
    /// # Errors
    /// As for [`stream`](Self::stream).
    pub fn play<S: Script, E: From<S::Error>>(
        &self,
        scripts: [S; 3],
        inputs: &[u64],
        receive: impl FnMut(Vec<u64>) -> Result<(), E>,
    ) -> Result<Stats, E> {
        threads::play(self, MemoryLink::triple(self.settings.network), scripts, inputs, receive)
    }
}
