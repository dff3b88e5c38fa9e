//! The three threads of a session: what each does, and starting, asking and stopping them.

use std::panic::resume_unwind;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use hushpath_abb::party::{Party, Script, WordOf};
use hushpath_abb::{self as abb, Local, Stats, Traffic};
use hushpath_semiring::Semiring;

use crate::Error;
use crate::engine::{Engine, Needs, Prepared, Schedule};

pub(super) struct Threads {
    /// A way to and from each party, or none once one has failed.
    parties: Vec<(Sender<Task>, Receiver<Traffic>)>,
    answers: Receiver<Vec<u64>>,
    /// The thread that runs the three, and receives their answers.
    runner: Option<JoinHandle<Result<Stats, Error>>>,
    pub(super) stats: Stats,
}

/// All that one party is told of a question.
struct Task {
    schedule: Schedule,
    /// Its own parcel of the hidden ends, as bytes.
    hidden: Vec<u8>,
}

/// One party's script. It reports its traffic after the factorisation and after each task. If it
/// fails it sends no report, and closes its links and its channels.
struct Answering<S, const N: usize> {
    engine: Engine,
    semiring: S,
    tasks: Receiver<Task>,
    reports: Sender<Traffic>,
}

impl<S: Semiring<N>, const N: usize> Script for Answering<S, N> {
    type Error = Error;

    fn play<P: Party>(
        self,
        party: &mut P,
        weights: Vec<WordOf<P>>,
        mut deliver: impl FnMut(P::Parcel) -> Result<(), abb::Error>,
    ) -> Result<(), Error> {
        let weights = weights.as_chunks().0;
        let mut prepared =
            Prepared::new(&self.engine, self.semiring).prepare(party, weights, Needs::FACTOR)?;
        // Either channel closes when the session is dropped.
        while self.reports.send(party.traffic()).is_ok() {
            let Ok(Task { schedule, hidden }) = self.tasks.recv() else { break };
            prepared = prepared.prepare(party, weights, schedule.needs())?;
            let hidden = party.input_bytes(&hidden, schedule.shared_words())?;
            let answer = prepared.answer(party, &schedule, &hidden)?;
            deliver(party.open(&answer)?)?;
        }
        Ok(())
    }
}

impl Threads {
    /// Shares `weights`, and returns once the parties have factorised.
    pub(super) fn start<const N: usize, S: Semiring<N> + 'static>(
        local: Local,
        engine: &Engine,
        semiring: &S,
        weights: Vec<u64>,
    ) -> Result<Threads, Error> {
        let start = Instant::now();
        let mut parties = Vec::new();
        let scripts = [(); 3].map(|()| {
            let (to_party, tasks) = channel();
            let (reports, from_party) = channel();
            parties.push((to_party, from_party));
            Answering::<S, N> { engine: engine.clone(), semiring: semiring.clone(), tasks, reports }
        });
        let (to_session, answers) = channel();
        let pass_on = move |answer| to_session.send(answer).or(Err(Error::SessionEnded));
        let run = move || local.play(scripts, &weights, pass_on);
        let runner = thread::Builder::new().name("hushpath session".to_owned()).spawn(run);
        let runner = Some(runner.map_err(Error::NoThread)?);
        let mut threads = Threads { parties, answers, runner, stats: Stats::default() };
        threads.await_reports(start)?;
        Ok(threads)
    }

    /// The words of the answer, given each party's parcel of the hidden ends.
    pub(super) fn ask(
        &mut self,
        schedule: &Schedule,
        hidden: [Vec<u8>; 3],
    ) -> Result<Vec<u64>, Error> {
        let start = Instant::now();
        for ((tasks, _), hidden) in self.parties.iter().zip(hidden) {
            // A party that has ended is noticed by its missing report.
            tasks.send(Task { schedule: schedule.clone(), hidden }).ok();
        }
        self.await_reports(start)?;
        self.answers.recv().map_err(|_| self.failure())
    }

    fn await_reports(&mut self, start: Instant) -> Result<(), Error> {
        let reports = self.parties.iter().map_while(|(_, reports)| reports.recv().ok());
        let traffic = reports.collect::<Vec<_>>().try_into().map_err(|_| self.failure())?;
        self.stats = Stats::new(traffic, self.stats.seconds + start.elapsed().as_secs_f64());
        Ok(())
    }

    /// Ends the session, and finds why a party gave no report.
    fn failure(&mut self) -> Error {
        let outcome = self.stop().map(|ended| ended.unwrap_or_else(|panic| resume_unwind(panic)));
        outcome.and_then(Result::err).unwrap_or(Error::SessionEnded)
    }

    fn stop(&mut self) -> Option<thread::Result<Result<Stats, Error>>> {
        self.parties.clear();
        self.runner.take().map(JoinHandle::join)
    }
}

/// No thread outlives the session.
impl Drop for Threads {
    fn drop(&mut self) {
        self.stop();
    }
}
