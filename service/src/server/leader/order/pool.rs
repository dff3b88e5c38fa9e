//! Lending sessions, and when one is opened or closed.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::queue::{Queue, Ticket};
use crate::request::Batching;

/// A holder admits only so many handshakes from one certificate at a time.
const MOST_OPENING: usize = 12;

/// Sessions of one kind, and the jobs that want one. One is always kept open, so that work goes
/// on even while no new connection gets through.
pub(crate) struct Pool<S> {
    limit: usize,
    /// The one used last is lent first, so that the rest can expire.
    idle: Vec<(S, Instant)>,
    /// The only session has lain idle too long, and stays only until another has opened.
    wants_renewal: bool,
    opening: usize,
    queue: Queue,
    /// When each running turn began.
    starts: HashMap<Ticket, Instant>,
    typical_job: Duration,
}

impl<S> Pool<S> {
    pub(crate) fn new(limit: usize, batches_of_a_kind: usize) -> Self {
        Pool {
            limit,
            idle: Vec::new(),
            wants_renewal: false,
            opening: 0,
            queue: Queue::new(batches_of_a_kind),
            starts: HashMap::new(),
            typical_job: Duration::ZERO,
        }
    }

    pub(crate) fn join(&mut self, client: &str, batching: Option<Batching>) -> Ticket {
        self.queue.join(client, batching)
    }

    /// Changes how many sessions may be lent at once. Those that are lent stay so.
    pub(crate) fn set_limit(&mut self, limit: usize) {
        self.limit = limit;
    }

    /// For a job that runs alone: a session, if one is free and it is this ticket's turn.
    pub(crate) fn take(&mut self, ticket: Ticket, now: Instant) -> Option<S> {
        self.queue.next().filter(|&next| next == ticket)?;
        self.take_next(now).map(|(session, _)| session)
    }

    /// A free session, with the jobs whose turn it is. The turn goes by the first of them.
    pub(crate) fn take_next(&mut self, now: Instant) -> Option<(S, Vec<Ticket>)> {
        if self.idle.is_empty() || self.queue.turns() >= self.limit {
            return None;
        }
        let first = self.queue.next()?;
        let (session, _) = self.idle.pop()?;
        self.starts.insert(first, now);
        Some((session, self.queue.start(first)))
    }

    /// Takes out a job that has not started.
    pub(crate) fn withdraw(&mut self, ticket: Ticket) {
        self.queue.leave(ticket);
    }

    /// Ends a turn, whether or not it has started. Its session comes back if it is still good.
    pub(crate) fn leave(&mut self, ticket: Ticket, session: Option<S>, now: Instant) {
        let jobs = self.queue.leave(ticket);
        if let Some(start) = self.starts.remove(&ticket) {
            let took = now.duration_since(start) / jobs.max(1) as u32;
            let is_first = self.typical_job.is_zero();
            self.typical_job = if is_first { took } else { (7 * self.typical_job + took) / 8 };
        }
        self.idle.extend(session.map(|session| (session, now)));
    }

    /// Whether a session should be opened now.
    pub(crate) fn wants_session(&self) -> bool {
        let available = self.idle.len() + self.opening;
        let total = available + self.queue.turns();
        let is_demanded = total < self.limit && self.queue.demand() > available;
        let needs_spare = total == 0 || self.wants_renewal && self.opening == 0;
        (is_demanded || needs_spare) && self.opening < MOST_OPENING
    }

    /// The same, and if so, it counts as opening.
    pub(crate) fn start_opening(&mut self) -> bool {
        let starts = self.wants_session();
        self.opening += usize::from(starts);
        starts
    }

    pub(crate) fn opened(&mut self, session: S, now: Instant) {
        self.opening = self.opening.saturating_sub(1);
        self.idle.push((session, now));
        self.wants_renewal = false;
    }

    /// Returns whether the jobs can make do with the sessions that there are.
    pub(crate) fn failed_to_open(&mut self) -> bool {
        self.opening = self.opening.saturating_sub(1);
        self.queue.demand() == 0 || self.idle.len() + self.queue.turns() > 0
    }

    /// Takes out the sessions that have lain idle for `life`. Closing them frees their buffers.
    pub(crate) fn expire(&mut self, life: Duration, now: Instant) -> Vec<S> {
        let old = self.idle.partition_point(|(_, since)| now.duration_since(*since) >= life);
        self.wants_renewal = old > 0 && old == self.idle.len() && self.queue.turns() == 0;
        let closed = old - usize::from(self.wants_renewal);
        self.idle.drain(..closed).map(|(session, _)| session).collect()
    }

    /// At the end of an epoch. Those who wait keep their places.
    pub(crate) fn forget_sessions(&mut self) {
        self.idle.clear();
        self.wants_renewal = false;
        self.opening = 0;
    }

    /// About how long it takes until `jobs` more have been served.
    pub(crate) fn time_for(&self, jobs: usize) -> Duration {
        self.typical_job.mul_f64(jobs as f64 / self.limit as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn open_all(pool: &mut Pool<u32>, now: Instant) -> usize {
        let mut opened = 0;
        while pool.start_opening() {
            pool.opened(0, now);
            opened += 1;
        }
        opened
    }

    #[test]
    fn a_client_with_many_jobs_takes_turns_with_one_that_comes_later() {
        let mut pool = Pool::new(1, 1);
        let now = Instant::now();
        let clients = ["big", "big", "big", "big", "small", "small"];
        let mut waiting: Vec<_> = clients.map(|client| (pool.join(client, None), client)).into();
        assert_eq!(open_all(&mut pool, now), 1);
        let mut served = Vec::new();
        while let Some(place) = waiting.iter().position(|job| pool.take(job.0, now).is_some()) {
            let (ticket, client) = waiting.remove(place);
            served.push(client);
            pool.leave(ticket, Some(0), now);
        }
        assert_eq!(served, ["big", "small", "big", "small", "big", "big"]);
    }

    #[test]
    fn sessions_follow_the_demand_and_a_spare_is_renewed() {
        let mut pool = Pool::new(4, 1);
        let start = Instant::now();
        let life = Duration::from_secs(60);
        assert_eq!(open_all(&mut pool, start), 1);
        let tickets = [(); 6].map(|()| pool.join("van", None));
        assert_eq!(open_all(&mut pool, start), 3);
        let lent = tickets.map(|ticket| pool.take(ticket, start));
        assert_eq!(lent.map(|session| session.is_some()), [true, true, true, true, false, false]);
        for (ticket, session) in tickets.into_iter().zip(lent) {
            pool.leave(ticket, session, start + life);
        }
        assert_eq!(pool.time_for(8), 2 * life);
        assert_eq!(pool.expire(life, start + life).len(), 0);
        assert_eq!(pool.expire(life, start + 2 * life).len(), 3);
        assert_eq!(open_all(&mut pool, start + 2 * life), 1);
        assert_eq!(pool.expire(life, start + 2 * life).len(), 1);
        assert_eq!(open_all(&mut pool, start + 2 * life), 0);
    }

    #[test]
    fn a_lowered_limit_holds_jobs_back_until_it_is_raised() {
        let mut pool = Pool::new(3, 1);
        let now = Instant::now();
        let tickets = [(); 3].map(|()| pool.join("van", None));
        open_all(&mut pool, now);
        pool.set_limit(2);
        assert_eq!(tickets.map(|ticket| pool.take(ticket, now).is_some()), [true, true, false]);
        pool.set_limit(3);
        assert!(pool.take(tickets[2], now).is_some());
    }

    #[test]
    fn a_session_that_cannot_be_replaced_serves_on() {
        let mut pool = Pool::new(1, 1);
        let start = Instant::now();
        let life = Duration::from_secs(60);
        open_all(&mut pool, start);
        assert!(pool.expire(life, start + life).is_empty() && pool.start_opening());
        let ticket = pool.join("van", None);
        assert!(pool.failed_to_open() && pool.take(ticket, start + life).is_some());

        pool.leave(ticket, None, start + life);
        pool.join("van", None);
        assert!(pool.start_opening() && !pool.failed_to_open());
    }

    #[test]
    fn whatever_happens_the_limit_holds_and_nobody_waits_beside_a_free_place() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let limit = random.usize(1..5);
            let now = Instant::now();
            let mut pool = Pool::new(limit, 1);
            let mut jobs: Vec<(Ticket, Option<u32>)> = Vec::new();
            for _ in 0..100 {
                match random.u8(..8) {
                    0..4 => jobs.push((pool.join(["a", "b", "c"][random.usize(..3)], None), None)),
                    4..7 if !jobs.is_empty() => {
                        let (ticket, session) = jobs.swap_remove(random.usize(..jobs.len()));
                        pool.leave(ticket, session.filter(|_| random.bool()), now);
                    }
                    _ => pool.forget_sessions(),
                }
                open_all(&mut pool, now);
                for _ in 0..limit {
                    for (ticket, session) in jobs.iter_mut().filter(|job| job.1.is_none()) {
                        *session = pool.take(*ticket, now);
                    }
                }
                let running = jobs.iter().filter(|job| job.1.is_some()).count();
                assert_eq!(running, jobs.len().min(limit), "seed {seed}");
                assert!(running + pool.idle.len() <= limit, "seed {seed}");
            }
        }
    }
}
