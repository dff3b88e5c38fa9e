//! How soon new weights reach answers under a steady load, and whether memory stays flat.

use std::collections::BTreeMap;
use std::thread::{self, ScopedJoinHandle};
use std::time::{Duration, Instant};

use fastrand::Rng;
use hushpath_formats::Graph;
use hushpath_service::Client;

use crate::deployment::{OWNERS, Outcome, Setup};
use crate::sample::{self, Kind, Sample, percentile};
use crate::{Roads, WHOLE_WEIGHTS};

const CLIENTS: usize = 16;
const SUBMISSION_PERIOD: Duration = Duration::from_secs(10);
const QUERY_PERIOD: Duration = Duration::from_millis(50);
/// This many queries in a row have one source, which keeps the check short.
const QUERIES_OF_A_SOURCE: u32 = 100;
const MEMORY_READINGS: u32 = 10;

/// Each owner covers every arc, and takes turns between two sets of weights.
struct Owner {
    client: Client,
    graphs: [Graph; 2],
}

struct Update {
    owner: usize,
    /// Which of the owner's graphs.
    turn: usize,
    revision: u64,
    begun: Instant,
    acknowledged: Instant,
}

/// Events at a fixed period, shared out among several threads.
#[derive(Clone, Copy)]
struct Timetable {
    start: Instant,
    end: Instant,
}

pub fn run(roads: &Roads, length: Duration) -> Outcome<()> {
    let map = roads.weighted(0)?;
    let servers =
        Setup::new(format!("{WHOLE_WEIGHTS} --combine sum --owners {OWNERS}"))?.start(&map)?;
    let mut owners = Vec::new();
    let mut updates = Vec::new();
    for number in 0..OWNERS {
        let seed = 2 * number as u64;
        let graphs = [roads.weighted(seed)?, roads.weighted(seed + 1)?];
        owners.push(Owner { client: servers.client(&format!("owner{number}"))?, graphs });
        updates.push(owners[number].submit(number, 0, true)?);
    }
    let clients = servers.clients(CLIENTS)?;
    println!(
        "{map:?}, for {length:?}: {OWNERS} owners of all arcs submit every {SUBMISSION_PERIOD:?}, \
         beside a public or a hidden pair every {QUERY_PERIOD:?}"
    );

    let start = Instant::now();
    let timetable = Timetable { start, end: start + length };
    let vertices = map.vertex_count() as u32;
    let (later_updates, samples) = thread::scope(|scope| {
        let submit =
            |(number, owner)| scope.spawn(move || keep_submitting(number, owner, timetable));
        let submitting: Vec<_> = owners.iter().enumerate().map(submit).collect();
        let ask = |(number, client)| {
            scope.spawn(move || keep_asking(number, client, vertices, timetable))
        };
        let asking: Vec<_> = clients.iter().enumerate().map(ask).collect();
        for reading in 1..=MEMORY_READINGS {
            sleep_until(start + length * reading / MEMORY_READINGS);
            println!("  after {:.0?}, {}", start.elapsed(), servers.memory());
        }
        (gather(submitting), gather(asking))
    });
    let later_updates = later_updates?;
    let samples = &mut samples?;

    report_delays(&later_updates, samples);
    updates.extend(later_updates);
    updates.sort_by_key(|update| update.revision);
    sample::check(samples, &map, None, |revision| summed_weights(&owners, &updates, revision))?;
    println!("  queries: {}", sample::summary(samples, start));
    Ok(())
}

impl Owner {
    fn submit(&self, owner: usize, turn: usize, waits: bool) -> Outcome<Update> {
        let begun = Instant::now();
        let receipt = self.client.submit(&self.graphs[turn])?;
        let acknowledged = Instant::now();
        let revision = receipt.revision();
        if waits {
            receipt.wait()?;
        }
        Ok(Update { owner, turn, revision, begun, acknowledged })
    }
}

impl Timetable {
    /// Waits for each of the events that fall to one of `threads`, and gives its number and time.
    fn events(
        self,
        period: Duration,
        thread: usize,
        threads: usize,
    ) -> impl Iterator<Item = (u32, Instant)> {
        let numbers = (thread as u32..).step_by(threads);
        let events = numbers.map(move |number| (number, self.start + period * number));
        events.take_while(move |&(_, due)| due < self.end).inspect(|&(_, due)| sleep_until(due))
    }
}

fn keep_submitting(number: usize, owner: &Owner, timetable: Timetable) -> Outcome<Vec<Update>> {
    let events = timetable.events(SUBMISSION_PERIOD / OWNERS as u32, number, OWNERS);
    events.zip(1..).map(|(_, round)| owner.submit(number, round % 2, false)).collect()
}

fn keep_asking(
    number: usize,
    client: &Client,
    vertices: u32,
    timetable: Timetable,
) -> Outcome<Vec<Sample>> {
    let kind = [Kind::PublicPair, Kind::HiddenPair][number % 2];
    let vertex = |seed: u32| Rng::with_seed(seed.into()).u32(..vertices);
    let ask = |(query, due): (u32, _)| {
        Sample::take(client, kind, [vertex(query / QUERIES_OF_A_SOURCE), vertex(!query)], due)
    };
    timetable.events(QUERY_PERIOD, number, CLIENTS).map(ask).collect()
}

/// From the start of each submission to the end of the first answer that includes it.
fn report_delays(updates: &[Update], samples: &[Sample]) {
    let stored: Vec<_> = updates.iter().map(|update| update.acknowledged - update.begun).collect();
    let delay = |update: &Update| {
        let including = samples.iter().filter(|sample| sample.revision >= update.revision);
        Some(including.map(|sample| sample.finished).min()? - update.begun)
    };
    let delays: Vec<_> = updates.iter().filter_map(delay).collect();
    for (what, times) in [("are acknowledged", &stored), ("reach an answer", &delays)] {
        let [median, longest] = [50, 100].map(|rank| percentile(times, rank));
        println!("  {} updates {what}: median {median:.2?}, longest {longest:.2?}", times.len());
    }
    let end = samples.iter().map(|sample| sample.finished).max();
    let unseen = updates.iter().filter(|update| delay(update).is_none());
    if let Some((oldest, end)) = unseen.map(|update| update.begun).min().zip(end) {
        println!("  the rest were at most {:.2?} old at the last answer", end - oldest);
    }
}

fn summed_weights(owners: &[Owner], updates: &[Update], revision: u64) -> Vec<u64> {
    let included = updates.iter().take_while(|update| update.revision <= revision);
    let last_turns: BTreeMap<_, _> = included.map(|update| (update.owner, update.turn)).collect();
    let mut sums = vec![0; owners[0].graphs[0].arcs().len()];
    for (owner, turn) in last_turns {
        for (sum, weight) in sums.iter_mut().zip(owners[owner].graphs[turn].weights()) {
            *sum += weight;
        }
    }
    sums
}

fn gather<T>(threads: Vec<ScopedJoinHandle<'_, Outcome<Vec<T>>>>) -> Outcome<Vec<T>> {
    let mut all = Vec::new();
    for thread in threads {
        all.extend(thread.join().map_err(|_| "a caller panicked")??);
    }
    Ok(all)
}

fn sleep_until(time: Instant) {
    thread::sleep(time.saturating_duration_since(Instant::now()));
}
