//! The three parties as threads of one process.

use std::panic::resume_unwind;
use std::sync::atomic::AtomicU64;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::ScopedJoinHandle;
use std::time::Instant;

use crate::link::{Link, MemoryLink};
use crate::{
    Dealer, Error, Gateway, Holder, Job, Network, Outbox, Parcel, Settings, Stats, Traffic,
};

/// Runs the real protocol on this machine, a thread for each party.
///
/// The calling thread owns the inputs and receives the results. This gives no privacy from the
/// machine itself, which has every share.
#[derive(Clone, Debug)]
pub struct Local {
    pub(crate) settings: Settings,
}

impl Local {
    /// A ring of `bits` bits, links without limits, and a third of the cores for each party.
    pub fn new(bits: u32) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Local { settings: Settings::new(bits).threads(cores / 3) }
    }

    /// The link to emulate, and to choose each comparison's shape for.
    #[must_use]
    pub fn network(self, network: Network) -> Self {
        Local { settings: self.settings.network(network) }
    }

    /// How many threads each party uses.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Local { settings: self.settings.threads(threads) }
    }

    /// A number to keep at the count of comparisons done, for a progress bar.
    #[must_use]
    pub fn progress(self, comparisons: Arc<AtomicU64>) -> Self {
        Local { settings: self.settings.progress(comparisons) }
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
        [first, second, third]: [impl Link + 'static; 3],
        job: &J,
        inputs: &[u64],
        mut receive: impl FnMut(Vec<u64>) -> Result<(), E>,
    ) -> Result<Stats, E> {
        let [for_first, for_second, for_dealer] = Parcel::split(inputs).map_err(J::Error::from)?;
        let shared = &Shared { job, failure: Mutex::new(None), start: Instant::now() };
        let settings = || self.settings.clone();
        let ends = std::thread::scope(|scope| {
            // A holder waits once one parcel is unread, which bounds the memory of the results.
            let (to_first, from_first) = sync_channel(1);
            let (to_second, from_second) = sync_channel(1);
            let first = scope.spawn(move || {
                let holder = Holder::first(first, settings());
                shared.play(holder, for_first, Some(to_first), Holder::traffic)
            });
            let second = scope.spawn(move || {
                let holder = Holder::second(second, settings());
                shared.play(holder, for_second, Some(to_second), Holder::traffic)
            });
            let dealer = scope.spawn(move || {
                let dealer = Dealer::new(third, settings());
                shared.play(dealer, for_dealer, None, Dealer::traffic)
            });
            // Leaving early drops both channels, which stops the holders, and so the dealer.
            for (first, second) in from_first.into_iter().zip(from_second) {
                receive(Parcel::join(&first, &second).map_err(J::Error::from)?)?;
            }
            let join = |party: ScopedJoinHandle<_>| {
                party.join().unwrap_or_else(|panic| resume_unwind(panic))
            };
            Ok::<[(Traffic, f64); 3], E>([first, second, dealer].map(join))
        })?;
        if let Some(failure) = shared.failure.lock().unwrap_or_else(PoisonError::into_inner).take()
        {
            return Err(failure.into());
        }
        Ok(Stats::new(ends.map(|end| end.0), ends.iter().map(|end| end.1).fold(0.0, f64::max)))
    }
}

/// What the three threads of one run have in common.
struct Shared<'a, J: Job> {
    job: &'a J,
    /// The first failure is the cause; the others only see a link close.
    failure: Mutex<Option<J::Error>>,
    start: Instant,
}

impl<J: Job> Shared<'_, J> {
    /// Plays one party, and returns its traffic and when it ended.
    fn play<B: Gateway>(
        &self,
        abb: Result<B, Error>,
        parcel: Parcel,
        receiver: Option<SyncSender<Parcel>>,
        traffic: fn(&B) -> Traffic,
    ) -> (Traffic, f64) {
        let fail = |error| {
            self.failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
        };
        let mut abb = match abb {
            Ok(abb) => abb,
            Err(error) => {
                fail(error.into());
                return Default::default();
            }
        };
        let mut deliver = |abb: &mut B, words: &[B::Word]| match &receiver {
            Some(receiver) => receiver.send(abb.open(words)).map_err(|_| Error::Abandoned),
            None => Ok(()),
        };
        let inputs = abb.input(&parcel).map_err(J::Error::from);
        drop(parcel);
        let mut outbox = Outbox::new(&mut deliver);
        // `abb` still has its link open, so this failure is noted before any that it causes.
        if let Err(error) = inputs.and_then(|inputs| self.job.run(&mut abb, &inputs, &mut outbox)) {
            fail(error);
        }
        (traffic(&abb), self.start.elapsed().as_secs_f64())
    }
}
