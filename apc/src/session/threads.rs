//! Starting, asking and stopping the three threads of a session.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use hushpath_abb::link::MemoryLink;
use hushpath_abb::{self as abb, Dealer, Gateway, Holder, Parcel, Settings, Stats, Traffic};
use hushpath_semiring::Semiring;

use super::party::{Shares, Task};
use crate::{Error, Plan};

pub(super) struct Threads {
    /// The two holders and the dealer, or none once one has failed.
    parties: Vec<PartyThread>,
    traffic: [Traffic; 3],
    seconds: f64,
}

struct PartyThread {
    tasks: Sender<Task>,
    replies: Receiver<Reply>,
    /// A party that fails sends no reply. It ends, and so closes its links and its channels.
    outcome: JoinHandle<Result<(), Error>>,
}

/// A party sends one after the factorisation, with no words, and one after each task.
struct Reply {
    parcel: Parcel,
    traffic: Traffic,
}

impl Threads {
    /// Shares `weights`, and returns once the parties have factorised.
    pub(super) fn start<const N: usize, S: Semiring<N> + 'static>(
        plan: &Arc<Plan>,
        semiring: &S,
        weights: &[u64],
    ) -> Result<Threads, Error> {
        let network = plan.options.network;
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let settings = Settings::new(semiring.bits()).network(network).threads(cores / 3);
        let setup = |link, weights| Setup {
            plan: Arc::clone(plan),
            semiring: semiring.clone(),
            settings: settings.clone(),
            link,
            weights,
        };
        let [first, second, third] = MemoryLink::triple(network);
        let [for_first, for_second, for_dealer] = Parcel::split(weights)?;

        let start = Instant::now();
        // If a thread is refused, its links close, which ends those that have started.
        let parties = vec![
            setup(first, for_first).spawn(Holder::first, Holder::traffic)?,
            setup(second, for_second).spawn(Holder::second, Holder::traffic)?,
            setup(third, for_dealer).spawn(Dealer::new, Dealer::traffic)?,
        ];
        let mut threads = Threads { parties, traffic: Default::default(), seconds: 0.0 };
        threads.await_result(start)?;
        Ok(threads)
    }

    /// The words of the task's result.
    pub(super) fn ask(&mut self, task: Task) -> Result<Vec<u64>, Error> {
        let start = Instant::now();
        for party in &self.parties {
            // A party that has ended is noticed by its missing reply.
            party.tasks.send(task.clone()).ok();
        }
        self.await_result(start)
    }

    pub(super) fn stats(&self) -> Stats {
        Stats::new(self.traffic, self.seconds)
    }

    fn await_result(&mut self, start: Instant) -> Result<Vec<u64>, Error> {
        let replies: Vec<_> =
            self.parties.iter().map_while(|party| party.replies.recv().ok()).collect();
        let [first, second, dealer] = &replies[..] else { return Err(self.failure()) };
        self.traffic = [first.traffic, second.traffic, dealer.traffic];
        self.seconds += start.elapsed().as_secs_f64();
        Ok(Parcel::join(&first.parcel, &second.parcel)?)
    }

    /// Ends the session, and finds why a party gave no reply.
    fn failure(&mut self) -> Error {
        let mut errors = Vec::new();
        for outcome in self.stop() {
            if let Err(error) = outcome.unwrap_or_else(|panic| resume_unwind(panic)) {
                errors.push(error);
            }
        }
        // Those that did not fail first only saw a link close.
        let is_consequence = |error: &Error| matches!(error, Error::BlackBox(abb::Error::Link(_)));
        errors.into_iter().min_by_key(is_consequence).unwrap_or(Error::SessionEnded)
    }

    fn stop(&mut self) -> Vec<thread::Result<Result<(), Error>>> {
        // All channels close before any thread is awaited, since one may be waiting for another.
        let outcomes: Vec<_> = self.parties.drain(..).map(|party| party.outcome).collect();
        outcomes.into_iter().map(JoinHandle::join).collect()
    }
}

/// No thread outlives the session.
impl Drop for Threads {
    fn drop(&mut self) {
        self.stop();
    }
}

/// What one party starts with.
struct Setup<S> {
    plan: Arc<Plan>,
    semiring: S,
    settings: Settings,
    link: MemoryLink,
    weights: Parcel,
}

impl<S> Setup<S> {
    fn spawn<const N: usize, B: Gateway + 'static>(
        self,
        connect: fn(MemoryLink, Settings) -> Result<B, abb::Error>,
        traffic: fn(&B) -> Traffic,
    ) -> Result<PartyThread, Error>
    where
        S: Semiring<N> + 'static,
    {
        let (tasks, incoming) = channel();
        let (outgoing, replies) = channel();
        let play = move || {
            let mut abb = connect(self.link, self.settings)?;
            let mut shares = Shares::factorise(&mut abb, &self.plan, &self.semiring, self.weights)?;
            let mut parcel = abb.open(&[]);
            // Either channel closes when the session is dropped.
            while outgoing.send(Reply { parcel, traffic: traffic(&abb) }).is_ok() {
                let Ok(task) = incoming.recv() else { break };
                parcel = shares.perform(&mut abb, &task)?;
            }
            Ok(())
        };
        let outcome = thread::Builder::new().name("hushpath party".to_owned()).spawn(play);
        Ok(PartyThread { tasks, replies, outcome: outcome.map_err(Error::NoThread)? })
    }
}
