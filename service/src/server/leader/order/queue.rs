//! Whose turn it is, and who shares it.

use std::collections::{BTreeMap, HashMap};

use crate::request::{BatchKind, Batching};

/// The jobs that wait for a turn, and those that have one.
pub(super) struct Queue {
    /// Jobs pile up into batches only while their kind has to wait.
    batches_of_a_kind: usize,
    waiting: BTreeMap<Ticket, Job>,
    /// Each turn goes by the ticket of its first job.
    turns: HashMap<Ticket, Vec<Job>>,
    clients: HashMap<String, RecentUse>,
    tickets: u64,
    jobs_started: u64,
}

/// One job's place in the queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ticket(u64);

struct Job {
    client: String,
    batching: Option<Batching>,
}

/// What a client has had lately. The one that has had least goes next.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct RecentUse {
    running: usize,
    last_start: u64,
}

impl Queue {
    pub(super) fn new(batches_of_a_kind: usize) -> Self {
        Queue {
            batches_of_a_kind,
            waiting: BTreeMap::new(),
            turns: HashMap::new(),
            clients: HashMap::new(),
            tickets: 0,
            jobs_started: 0,
        }
    }

    pub(super) fn join(&mut self, client: &str, batching: Option<Batching>) -> Ticket {
        self.tickets += 1;
        let ticket = Ticket(self.tickets);
        self.waiting.insert(ticket, Job { client: client.to_owned(), batching });
        ticket
    }

    pub(super) fn turns(&self) -> usize {
        self.turns.len()
    }

    /// How many more turns would start now, given the sessions.
    pub(super) fn demand(&self) -> usize {
        let mut kinds = Vec::new();
        let mut alone = 0;
        for job in self.waiting.values() {
            match job.kind() {
                None => alone += 1,
                Some(kind) if !kinds.contains(&kind) => kinds.push(kind),
                Some(_) => {}
            }
        }
        alone + kinds.into_iter().filter(|&kind| self.may_start(kind)).count()
    }

    /// The job whose turn is next.
    pub(super) fn next(&self) -> Option<Ticket> {
        let mut verdicts = HashMap::new();
        let mut may_start = |job: &Job| {
            job.kind()
                .is_none_or(|kind| *verdicts.entry(kind).or_insert_with(|| self.may_start(kind)))
        };
        let startable = self.waiting.iter().filter(|(_, job)| may_start(job));
        startable.min_by_key(|(_, job)| self.use_by(&job.client)).map(|(&ticket, _)| ticket)
    }

    /// Starts the turn of `first`, and returns it with all the jobs that fit into its batch.
    pub(super) fn start(&mut self, first: Ticket) -> Vec<Ticket> {
        let mut tickets = vec![first];
        tickets.extend(self.company(first));
        let jobs: Vec<_> =
            tickets.iter().filter_map(|ticket| self.waiting.remove(ticket)).collect();
        for job in &jobs {
            self.jobs_started += 1;
            let recent = self.clients.entry(job.client.clone()).or_default();
            recent.running += 1;
            recent.last_start = self.jobs_started;
        }
        self.turns.insert(first, jobs);
        tickets
    }

    /// Takes out a waiting job, or ends the turn that it began. Returns how many jobs that had.
    pub(super) fn leave(&mut self, ticket: Ticket) -> usize {
        self.waiting.remove(&ticket);
        let jobs = self.turns.remove(&ticket).unwrap_or_default();
        for job in &jobs {
            if let Some(recent) = self.clients.get_mut(&job.client) {
                recent.running -= 1;
            }
        }
        jobs.len()
    }

    /// Each client gets a first place in the batch before any gets a second.
    fn company(&self, first: Ticket) -> Vec<Ticket> {
        let Some(Job { client, batching: Some(leading) }) = self.waiting.get(&first) else {
            return Vec::new();
        };
        let mut places = HashMap::from([(client, 1)]);
        let mut candidates = Vec::new();
        for (&ticket, job) in self.waiting.iter().filter(|(ticket, _)| **ticket != first) {
            if let Some(batching) = job.batching.filter(|other| other.kind == leading.kind) {
                let place = places.entry(&job.client).or_default();
                candidates.push((*place, self.use_by(&job.client), ticket, batching.size));
                *place += 1;
            }
        }
        candidates.sort_unstable();

        let mut room = Batching::ROOM.saturating_sub(leading.size);
        let mut company = Vec::new();
        for (_, _, ticket, size) in candidates {
            if size <= room {
                room -= size;
                company.push(ticket);
            }
        }
        company
    }

    /// A pass over the table costs the same for any batch. So the last place for such a kind is
    /// kept from stragglers, until they are as many as a batch that runs.
    fn may_start(&self, kind: BatchKind) -> bool {
        let sizes = self.turns.values().map(|jobs| size_of_kind(jobs, kind));
        let running: Vec<_> = sizes.filter(|&size| size > 0).collect();
        match self.batches_of_a_kind.saturating_sub(running.len()) {
            0 => false,
            1 if kind.takes_a_pass() => {
                Some(size_of_kind(self.waiting.values(), kind)) >= running.into_iter().min()
            }
            _ => true,
        }
    }

    fn use_by(&self, client: &str) -> RecentUse {
        self.clients.get(client).copied().unwrap_or_default()
    }
}

/// How much of one batch the jobs of this kind would fill.
fn size_of_kind<'a>(jobs: impl IntoIterator<Item = &'a Job>, kind: BatchKind) -> usize {
    let of_kind = jobs.into_iter().filter_map(|job| job.batching).filter(|job| job.kind == kind);
    of_kind.map(|job| job.size).sum::<usize>().min(Batching::ROOM)
}

impl Job {
    fn kind(&self) -> Option<BatchKind> {
        self.batching.map(|batching| batching.kind)
    }
}

#[cfg(test)]
mod tests {
    use hushpath_semiring::Problem;

    use super::*;

    const LOOKUPS: BatchKind = BatchKind::Lookups {
        problem: Problem::Shortest,
        has_lengths: false,
        hides_ends: true,
        within: None,
    };

    fn quarters(kind: BatchKind, quarters: usize) -> Option<Batching> {
        Some(Batching { kind, size: quarters * Batching::ROOM / 4 })
    }

    fn start_next(queue: &mut Queue) -> Vec<Ticket> {
        queue.next().map(|first| queue.start(first)).unwrap_or_default()
    }

    #[test]
    fn jobs_pile_up_behind_their_own_kind_alone() {
        let mut queue = Queue::new(1);
        let lone = queue.join("a", quarters(LOOKUPS, 1));
        assert_eq!(start_next(&mut queue), [lone]);
        let piled = ["b", "c"].map(|client| queue.join(client, quarters(LOOKUPS, 1)));
        assert_eq!((queue.next(), queue.demand()), (None, 0));

        let route = queue.join("d", quarters(BatchKind::Routes, 1));
        let sweeps = ["e", "f"].map(|client| queue.join(client, None));
        assert_eq!(queue.demand(), 3);
        for ticket in [route, sweeps[0], sweeps[1]] {
            assert_eq!(start_next(&mut queue), [ticket]);
        }
        assert_eq!(queue.leave(lone), 1);
        assert_eq!(start_next(&mut queue), piled);
        assert_eq!(queue.leave(piled[0]), 2);
    }

    #[test]
    fn stragglers_take_the_last_place_only_once_they_are_as_many_as_a_running_batch() {
        let mut queue = Queue::new(2);
        let running = ["a", "b"].map(|client| queue.join(client, quarters(LOOKUPS, 1)));
        assert_eq!(start_next(&mut queue), running);
        let early = queue.join("c", quarters(LOOKUPS, 1));
        assert_eq!(queue.next(), None);
        let late = queue.join("d", quarters(LOOKUPS, 1));
        assert_eq!(start_next(&mut queue), [early, late]);
    }

    #[test]
    fn a_batch_has_a_place_for_each_client_before_a_second_for_any() {
        let mut queue = Queue::new(1);
        let clients = ["big", "big", "big", "big", "big", "small", "tiny"];
        let tickets = clients.map(|client| queue.join(client, quarters(LOOKUPS, 1)));
        assert_eq!(start_next(&mut queue), [0, 5, 6, 1].map(|job| tickets[job]));
    }

    #[test]
    fn a_job_that_does_not_fit_leads_the_next_batch() {
        let mut queue = Queue::new(1);
        let [first, large, last] = [("a", 1), ("b", 5), ("c", 1)]
            .map(|(client, size)| queue.join(client, quarters(LOOKUPS, size)));
        assert_eq!(start_next(&mut queue), [first, last]);
        queue.leave(first);
        queue.join("a", quarters(LOOKUPS, 1));
        assert_eq!(start_next(&mut queue), [large]);
    }
}
