//! Each server is killed while many queries and submissions are in flight.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::thread::{scope, sleep};
use std::time::Duration;

use hushpath_formats::ReadOptions;
use hushpath_semiring::{Answer, Problem};
use hushpath_service::{Client, Error};

use crate::harness::tap::Tap;
use crate::harness::{Deployment, LONG, Map, eventually, from, rules, table};

const SIDE: u32 = 6;
/// Each covers every second arc.
const OWNERS: [&str; 2] = ["north", "south"];
const PAUSE: Duration = Duration::from_millis(20);

/// What the callers were told. A submission is known by its owner and the seed of its weights.
#[derive(Default)]
struct History {
    acknowledged: BTreeMap<u64, (usize, u64)>,
    undecided: Vec<(usize, u64)>,
    answers: Vec<Answered>,
    failures: usize,
}

struct Answered {
    source: u32,
    revision: u64,
    distances: Vec<Answer>,
}

#[derive(Default)]
struct Load {
    history: Mutex<History>,
    seeds: AtomicU64,
    is_over: AtomicBool,
}

impl Load {
    fn submit(&self, client: &Client, owner: usize) {
        let seed = self.seeds.fetch_add(1, SeqCst);
        let csv = Map::grid(SIDE, SIDE, seed).csv_of(|arc| arc % 2 == owner);
        let options = client.plan().read_options(ReadOptions::new());
        match client.submit(&options.read("own.csv", csv.as_bytes()).unwrap()) {
            Ok(receipt) => {
                let mut history = self.history.lock().unwrap();
                let earlier = history.acknowledged.insert(receipt.revision(), (owner, seed));
                assert_eq!(earlier, None, "revision {} was given twice", receipt.revision());
            }
            Err(error) => {
                if let Error::Undecided(_) = error {
                    self.history.lock().unwrap().undecided.push((owner, seed));
                }
                self.fail(&error);
            }
        }
    }

    fn ask(&self, client: &Client, source: u32, fresh: bool) {
        let acknowledged = self.history.lock().unwrap().acknowledged.keys().next_back().copied();
        let question = from(source).hide_sources(source % 2 == 1).fresh(fresh);
        match table(client, Problem::Shortest, &question) {
            Ok((distances, report)) => {
                let revision = report.revision;
                assert!(!fresh || Some(revision) >= acknowledged, "{acknowledged:?} was lost");
                self.history.lock().unwrap().answers.push(Answered { source, revision, distances });
            }
            Err(error) => self.fail(&error),
        }
    }

    fn fail(&self, error: &Error) {
        assert!(error.retry_after().is_some() && error.to_string().contains("party "), "{error}");
        self.history.lock().unwrap().failures += 1;
        sleep(PAUSE);
    }

    fn until_over(&self, mut call: impl FnMut(u32)) {
        for number in (0..100_000).take_while(|_| !self.is_over.load(SeqCst)) {
            call(number);
        }
    }

    /// Waits until more queries and submissions have succeeded.
    fn await_progress(&self) {
        let progress = || {
            let history = self.history.lock().unwrap();
            (history.answers.len(), history.acknowledged.len())
        };
        let (answers, submissions) = progress();
        eventually(|| {
            Some(progress()).filter(|now| now.0 > answers + 16 && now.1 > submissions + 4)
        });
    }
}

impl History {
    /// The seeds that an owner's weights may have at `revision`. A submission that was left
    /// undecided counts only if there is a revision that nobody was told of.
    fn seeds(&self, owner: usize, revision: u64) -> Vec<u64> {
        let mut own = self.acknowledged.range(..=revision).filter(|(_, by)| by.0 == owner);
        let (&last, &(_, seed)) = own.next_back().unwrap();
        let has_gap = (last..=revision).any(|number| !self.acknowledged.contains_key(&number));
        let undecided = self.undecided.iter().filter(|by| has_gap && by.0 == owner);
        undecided.map(|by| by.1).chain([seed]).collect()
    }

    fn is_right(&self, answer: &Answered) -> bool {
        let maps = |owner| {
            let seeds = self.seeds(owner, answer.revision).into_iter();
            seeds.map(|seed| Map::grid(SIDE, SIDE, seed))
        };
        maps(0).any(|north| {
            maps(1).any(|south| north.interleaved(&south).row(answer.source) == answer.distances)
        })
    }
}

#[test]
fn every_caller_gets_a_right_answer_or_a_named_error_and_nothing_is_lost_or_masked_twice() {
    let servers = Deployment::prepare(&Map::grid(SIDE, SIDE, 0).csv(), rules(), LONG);
    servers.configure("requests = 1000\n", "requests = 1000000\n");
    let tap = Tap::install(&servers);
    servers.start_all();
    let load = &Load::default();
    let owners = OWNERS.map(|owner| servers.client(owner));
    let analyst = &servers.client("analyst");
    load.submit(&owners[0], 0);
    load.submit(&owners[1], 1);

    scope(|scope| {
        for (owner, client) in owners.iter().enumerate().cycle().take(4) {
            scope.spawn(move || {
                load.until_over(|_| {
                    load.submit(client, owner);
                    sleep(PAUSE);
                });
            });
        }
        for thread in 0..8 {
            scope.spawn(move || {
                load.until_over(|n| load.ask(analyst, (thread + n) % 36, thread < 2))
            });
        }
        let killed = catch_unwind(AssertUnwindSafe(|| {
            for party in [0, 1, 2, 1, 0, 2] {
                load.await_progress();
                servers.restart(party, || ());
            }
            load.await_progress();
        }));
        load.is_over.store(true, SeqCst);
        killed.unwrap_or_else(|panic| resume_unwind(panic));
    });

    // What was acknowledged is on the disks, and not only in the memory of one holder.
    (0..3).for_each(|party| servers.kill(party));
    servers.start_all();
    let answered = load.history.lock().unwrap().answers.len();
    load.ask(analyst, 0, true);

    let history = load.history.lock().unwrap();
    assert!(history.answers.len() > answered && history.failures >= 6, "{}", history.failures);
    for answer in &history.answers {
        assert!(history.is_right(answer), "from {} at {}", answer.source, answer.revision);
    }
    let (windows, repeats) = tap.random_windows_and_repeats();
    assert!(windows > 1000 && repeats == 0, "{repeats} of {windows} came twice");
}
