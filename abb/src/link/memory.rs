//! Links between threads, with an emulated delay and rate.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{Fault, HEADER_BYTES, Link, LinkError, Role};
use crate::Network;

/// How far the dealer runs ahead: little on a fast link, so that its output is still in the cache.
const FAST_WINDOW_BYTES: usize = 2 << 20;
const SLOW_WINDOW_BYTES: usize = 64 << 20;
/// A peer's answer is usually nearer than the cost of sleeping and being woken.
const YIELDS_BEFORE_SLEEP: usize = 200;

/// A party's link to two other threads of this process.
///
/// As on a wire, a message takes its turn on the sender's line for its length over the rate, and
/// then travels for the delay while later ones follow it.
pub struct MemoryLink {
    outgoing: [Arc<Pipe>; 3],
    incoming: [Arc<Pipe>; 3],
    network: Network,
    window: usize,
    line_free: Instant,
}

#[derive(Default)]
struct Pipe {
    queue: Mutex<Queue>,
    changed: Condvar,
}

#[derive(Default)]
struct Queue {
    messages: VecDeque<Message>,
    bytes: usize,
    spare: Vec<Vec<u8>>,
    sleepers: usize,
    closed: bool,
}

struct Message {
    bytes: Vec<u8>,
    round: u32,
    arrival: Option<Instant>,
}

impl MemoryLink {
    /// The links of the three parties, in the order of [`Role::ALL`].
    pub fn triple(network: Network) -> [MemoryLink; 3] {
        let pipes: [[Arc<Pipe>; 3]; 3] = Default::default();
        Role::ALL.map(|role| MemoryLink {
            outgoing: pipes[role.index()].clone(),
            incoming: pipes.each_ref().map(|from| Arc::clone(&from[role.index()])),
            network,
            window: match role {
                Role::Dealer if network == Network::default() => FAST_WINDOW_BYTES,
                Role::Dealer => SLOW_WINDOW_BYTES,
                // Both holders send a whole round before either reads, so neither may wait.
                _ => usize::MAX,
            },
            line_free: Instant::now(),
        })
    }

    fn arrival(&mut self, bytes: usize) -> Option<Instant> {
        (self.network != Network::default()).then(|| {
            let sending = Duration::from_secs_f64(self.network.sending_seconds(bytes as f64));
            self.line_free = self.line_free.max(Instant::now()) + sending;
            self.line_free + self.network.delay()
        })
    }
}

impl Link for MemoryLink {
    fn send(&mut self, to: Role, round: u32, message: &[u8]) -> Result<(), LinkError> {
        let mut queue = self.outgoing[to.index()].wait(0, |queue| queue.bytes < self.window);
        if queue.closed {
            return Err(LinkError::new(to, Fault::Closed));
        }
        // The copy is made outside the lock, in a buffer that the receiver gave back.
        let mut bytes = queue.spare.pop().unwrap_or_default();
        drop(queue);
        bytes.clear();
        bytes.extend_from_slice(message);
        let arrival = self.arrival(message.len() + HEADER_BYTES);

        let pipe = &self.outgoing[to.index()];
        let mut queue = pipe.lock();
        queue.bytes += bytes.len();
        queue.messages.push_back(Message { bytes, round, arrival });
        pipe.wake(queue);
        Ok(())
    }

    fn receive(&mut self, from: Role, message: &mut [u8]) -> Result<u32, LinkError> {
        let pipe = &self.incoming[from.index()];
        let next =
            pipe.wait(YIELDS_BEFORE_SLEEP, |queue| !queue.messages.is_empty()).messages.pop_front();
        let Message { bytes, round, arrival } = next.ok_or(LinkError::new(from, Fault::Closed))?;
        if bytes.len() != message.len() {
            let fault = Fault::Size { expected: message.len(), found: bytes.len() };
            return Err(LinkError::new(from, fault));
        }
        message.copy_from_slice(&bytes);
        if let Some(arrival) = arrival {
            std::thread::sleep(arrival.saturating_duration_since(Instant::now()));
        }

        let mut queue = pipe.lock();
        queue.bytes -= bytes.len();
        queue.spare.push(bytes);
        // Waking the dealer for every message would cost more than its work on one.
        if self.network != Network::default() || queue.bytes <= FAST_WINDOW_BYTES / 2 {
            pipe.wake(queue);
        }
        Ok(round)
    }
}

impl Drop for MemoryLink {
    fn drop(&mut self) {
        for pipe in self.outgoing.iter().chain(&self.incoming) {
            let mut queue = pipe.lock();
            queue.closed = true;
            pipe.wake(queue);
        }
    }
}

impl Pipe {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns once the queue is ready or closed.
    fn wait(&self, mut yields: usize, ready: impl Fn(&Queue) -> bool) -> MutexGuard<'_, Queue> {
        let mut queue = self.lock();
        while !ready(&queue) && !queue.closed {
            if yields > 0 {
                yields -= 1;
                drop(queue);
                std::thread::yield_now();
                queue = self.lock();
            } else {
                queue.sleepers += 1;
                queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
                queue.sleepers -= 1;
            }
        }
        queue
    }

    fn wake(&self, queue: MutexGuard<'_, Queue>) {
        let asleep = queue.sleepers > 0;
        drop(queue);
        if asleep {
            self.changed.notify_all();
        }
    }
}
