//! The threads of one local run: what each plays, and how results and failures come together.

use std::panic::resume_unwind;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::link::{Link, Role};
use crate::party::{Party, Script};
use crate::{
    ActiveParty, Dealer, Error, Holder, Local, Parcel, ReplicatedParcel, Security, Stats, Traffic,
};

/// A party waits once this many of its parcels are unread, which bounds the memory of the results.
const UNREAD_PARCELS: usize = 1;

/// Plays one party, and returns its traffic and when it ended.
type Thread<'a> = Box<dyn FnOnce() -> (Traffic, f64) + Send + 'a>;

/// What the three threads have in common.
struct LocalRun<E> {
    /// The first failure is the cause; the others only follow from it.
    failure: Mutex<Option<E>>,
    /// An active party closes its link before it returns its failure, so an echo can come first.
    echo: Mutex<Option<E>>,
    start: Instant,
}

pub(super) fn play<S: Script, E: From<S::Error>>(
    Local { settings, security }: &Local,
    [first, second, third]: [impl Link + 'static; 3],
    [of_first, of_second, of_third]: [S; 3],
    inputs: &[u64],
    receive: impl FnMut(Vec<u64>) -> Result<(), E>,
) -> Result<Stats, E> {
    let settings = || settings.clone();
    if *security == Security::Passive {
        let [for_first, for_second, for_dealer] = Parcel::split(inputs).map_err(S::Error::from)?;
        let run = &LocalRun::start();
        let (to_first, from_first) = sync_channel(UNREAD_PARCELS);
        let (to_second, from_second) = sync_channel(UNREAD_PARCELS);
        let first = move || Holder::first(first, settings());
        let second = move || Holder::second(second, settings());
        let dealer = move || Dealer::new(third, settings());
        // The dealer sends the receiver nothing. A passive party's link is open until it has failed.
        let threads = [
            run.thread(first, of_first, for_first, Some(to_first), |_| false),
            run.thread(second, of_second, for_second, Some(to_second), |_| false),
            run.thread(dealer, of_third, for_dealer, None, |_| false),
        ];
        let parcels = from_first.into_iter().zip(from_second);
        return run.gather(threads, parcels.map(|(a, b)| Parcel::join(&a, &b)), receive);
    }

    let [for_first, for_second, for_third] =
        ReplicatedParcel::split(inputs).map_err(S::Error::from)?;
    let run = &LocalRun::start();
    let prepare = |role, link, script, parcel| {
        let (to_receiver, parcels) = sync_channel(UNREAD_PARCELS);
        let party = move || ActiveParty::new(role, link, settings(), &[]);
        (run.thread(party, script, parcel, Some(to_receiver), ActiveParty::ended_by_echo), parcels)
    };
    let (first, from_first) = prepare(Role::FirstHolder, first, of_first, for_first);
    let (second, from_second) = prepare(Role::SecondHolder, second, of_second, for_second);
    let (third, from_third) = prepare(Role::Dealer, third, of_third, for_third);
    let parcels = from_first.into_iter().zip(from_second).zip(from_third);
    let results = parcels.map(|((a, b), c)| ReplicatedParcel::join(&[a, b, c]));
    run.gather([first, second, third], results, receive)
}

impl<F: From<Error> + Send> LocalRun<F> {
    fn start() -> Self {
        LocalRun { failure: Mutex::new(None), echo: Mutex::new(None), start: Instant::now() }
    }

    fn thread<'a, P: Party>(
        &'a self,
        connect: impl FnOnce() -> Result<P, Error> + Send + 'a,
        script: impl Script<Error = F> + 'a,
        parcel: P::Parcel,
        to_receiver: Option<SyncSender<P::Parcel>>,
        ended_by_echo: fn(&P) -> bool,
    ) -> Thread<'a> {
        let deliver = move |parcel| match &to_receiver {
            Some(to_receiver) => to_receiver.send(parcel).map_err(|_| Error::Abandoned),
            None => Ok(()),
        };
        Box::new(move || {
            let mut party = match connect() {
                Ok(party) => party,
                Err(error) => {
                    self.note(error.is_echo(), error.into());
                    return Default::default();
                }
            };
            let inputs = party.input(&parcel).map_err(F::from);
            drop(parcel);
            if let Err(error) = inputs.and_then(|inputs| script.play(&mut party, inputs, &deliver))
            {
                self.note(ended_by_echo(&party), error);
            }
            (party.traffic(), self.start.elapsed().as_secs_f64())
        })
    }

    /// Starts the threads, and passes on the `results` that they deliver.
    fn gather<E: From<F>>(
        &self,
        threads: [Thread; 3],
        results: impl Iterator<Item = Result<Vec<u64>, Error>>,
        mut receive: impl FnMut(Vec<u64>) -> Result<(), E>,
    ) -> Result<Stats, E> {
        let ends = std::thread::scope(|scope| {
            let threads = threads.map(|thread| scope.spawn(thread));
            // Leaving the loop drops the channels, which stops the parties that still deliver.
            for batch in results {
                receive(batch.map_err(F::from)?)?;
            }
            Ok::<_, E>(threads.map(|end| end.join().unwrap_or_else(|panic| resume_unwind(panic))))
        })?;
        if let Some(failure) = lock(&self.failure).take().or(lock(&self.echo).take()) {
            return Err(failure.into());
        }
        Ok(Stats::new(ends.map(|end| end.0), ends.iter().map(|end| end.1).fold(0.0, f64::max)))
    }

    fn note(&self, is_echo: bool, error: F) {
        lock(if is_echo { &self.echo } else { &self.failure }).get_or_insert(error);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
