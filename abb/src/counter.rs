//! The back end that only counts.

use crate::black_box::row_width;
use crate::compare::{Batch, Product};
use crate::keystream::KEY_BYTES;
use crate::link::HEADER_BYTES;
use crate::party::{CHUNK, packed_words};
use crate::permutation::Direction;
use crate::sealed::Sealed;
use crate::{BlackBox, Blank, Error, Job, Network, Outbox, Permutation, Settings, Stats, Traffic};

const DEALER: usize = 2;

/// Counts exactly what the real protocol would send, without any values, and estimates its time.
#[derive(Clone, Debug)]
pub struct Counter {
    settings: Settings,
    traffic: [Traffic; 3],
    clock: Clock,
}

/// When things happen, in seconds. Chunks of one round are on the wire while the next begins.
#[derive(Clone, Copy, Debug, Default)]
struct Clock {
    first_arrival: f64,
    last_arrival: f64,
    line_free: f64,
    dealer_line_free: f64,
    work: f64,
}

/// The messages of one batch in one direction.
#[derive(Clone, Copy)]
struct Burst {
    messages: u64,
    bytes: u64,
}

impl Counter {
    /// Starts a count. Like a real session, it begins with the round that sets up keys.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        Error::check_width(settings.bits, 64)?;
        let mut counter =
            Counter { settings, traffic: Default::default(), clock: Clock::default() };
        counter.exchange(Burst::new(1, |_| KEY_BYTES));
        (0..2).for_each(|_| counter.deal(Burst::new(1, |_| KEY_BYTES)));
        counter.settle();
        Ok(counter)
    }

    /// What `job` costs on `inputs` secret words.
    pub fn count<J: Job>(settings: Settings, job: &J, inputs: usize) -> Result<Stats, J::Error> {
        let mut counter = Counter::new(settings)?;
        job.run(&mut counter, &vec![Blank; inputs], &mut Outbox::new(&mut |_, _| Ok(())))?;
        Ok(counter.stats())
    }

    /// The count so far.
    pub fn stats(&self) -> Stats {
        Stats::new(self.traffic, self.clock.last_arrival + self.clock.work)
    }

    fn compare(&mut self, batch: &Batch) {
        let planes = |planes: usize| Burst::new(batch.count, |len| planes * batch.plane_bytes(len));
        self.exchange(planes(batch.sent_planes(0)));
        self.deal(planes(batch.dealt_planes()));
        (1..batch.rounds()).for_each(|round| self.exchange(planes(batch.sent_planes(round))));
        self.settle();
        self.traffic.iter_mut().for_each(|party| party.comparisons += batch.count as u64);
    }

    fn exchange(&mut self, burst: Burst) {
        self.pass(&[0, 1], burst);
    }

    /// One round, in which each of `senders` sends a burst to the other holder.
    fn pass(&mut self, senders: &[usize], burst: Burst) {
        if burst.messages == 0 {
            return;
        }
        let before = self.traffic;
        for &sender in senders {
            self.charge(sender, burst);
            let receiver = &mut self.traffic[1 - sender];
            receiver.rounds = receiver.rounds.max(before[sender].rounds + 1);
        }
        let (network, clock) = (self.settings.network, &mut self.clock);
        let sending = network.sending_seconds(burst.bytes as f64);
        let (start, one) =
            (clock.first_arrival.max(clock.line_free), sending / burst.messages as f64);
        clock.line_free = (start + sending).max(clock.last_arrival + one);
        clock.first_arrival = start + one + network.round_seconds();
        clock.last_arrival = clock.line_free + network.round_seconds();
    }

    fn deal(&mut self, burst: Burst) {
        self.charge(DEALER, burst);
        let (network, clock) = (self.settings.network, &mut self.clock);
        clock.dealer_line_free += network.sending_seconds(burst.bytes as f64);
        let arrival = clock.dealer_line_free + network.round_seconds();
        // A holder starts no further round until it has been dealt every chunk.
        clock.line_free = clock.line_free.max(arrival - network.round_seconds());
        clock.last_arrival = clock.last_arrival.max(arrival);
    }

    fn charge(&mut self, sender: usize, burst: Burst) {
        self.traffic[sender].bytes_sent += burst.bytes;
        self.traffic[sender].messages_sent += burst.messages;
        self.clock.work += Network::work_seconds(burst.bytes as f64);
    }

    /// The next operation waits for all of this one.
    fn settle(&mut self) {
        self.clock.first_arrival = self.clock.last_arrival;
    }

    fn move_rows(
        &mut self,
        by: &Permutation,
        direction: Direction,
        words: usize,
    ) -> Result<(), Error> {
        row_width(by.len, words)?;
        for owner in direction.owners() {
            self.pass(&[1 - owner], Burst::of_words(words, self.bits()));
            self.deal(Burst::of_words(words, self.bits()));
            self.settle();
        }
        Ok(())
    }
}

impl Burst {
    /// One message for each chunk of `count` items, with its size given by the chunk's length.
    fn new(count: usize, size: impl Fn(usize) -> usize) -> Self {
        let (full, rest, messages) = (count / CHUNK, count % CHUNK, count.div_ceil(CHUNK));
        let bytes = full * size(CHUNK) + if rest > 0 { size(rest) } else { 0 };
        Burst { messages: messages as u64, bytes: (bytes + messages * HEADER_BYTES) as u64 }
    }

    fn of_words(count: usize, bits: u32) -> Self {
        Burst::new(count, |len| 8 * packed_words(len, bits))
    }
}

impl Sealed for Counter {}

impl BlackBox for Counter {
    type Word = Blank;

    fn bits(&self) -> u32 {
        self.settings.bits
    }

    fn constant(&self, _: u64) -> Blank {
        Blank
    }

    fn min(&mut self, left: &mut [Blank], right: &[Blank]) -> Result<(), Error> {
        self.compare(&Batch::min(&self.settings, left.len(), right.len())?);
        Ok(())
    }

    fn is_negative(&mut self, tests: &[Blank], bits: u32) -> Result<Vec<Blank>, Error> {
        self.compare(&Batch::new(&self.settings, tests.len(), bits, Product::One)?);
        Ok(tests.to_vec())
    }

    fn keep_if_negative(
        &mut self,
        tests: &[Blank],
        bits: u32,
        payload: &mut [Blank],
    ) -> Result<(), Error> {
        self.compare(&Batch::keep(&self.settings, tests.len(), bits, payload.len())?);
        Ok(())
    }

    fn multiply(&mut self, left: &mut [Blank], right: &[Blank]) -> Result<(), Error> {
        Error::check_length(left.len(), right.len())?;
        self.exchange(Burst::of_words(2 * left.len(), self.bits()));
        self.deal(Burst::of_words(left.len(), self.bits()));
        self.settle();
        Ok(())
    }

    fn unit_vectors(&mut self, indices: &[Blank], len: usize) -> Result<Vec<Blank>, Error> {
        let bits = Error::check_index(self.bits(), len)?;
        self.exchange(Burst::of_words(indices.len(), bits));
        indices.iter().for_each(|_| self.deal(Burst::of_words(1 << bits, self.bits())));
        self.settle();
        Ok(vec![Blank; indices.len() * len])
    }

    fn random_permutation(&mut self, len: usize) -> Result<Permutation, Error> {
        Permutation::unknown(len)
    }

    fn prepare_permutation(&mut self, destinations: &[Blank]) -> Result<Permutation, Error> {
        let bits = Error::check_index(self.bits(), destinations.len())?;
        let permutation = Permutation::unknown(destinations.len())?;
        self.move_rows(&permutation, Direction::Forward, destinations.len())?;
        self.exchange(Burst::of_words(destinations.len(), bits));
        self.settle();
        Ok(permutation)
    }

    fn permute(&mut self, by: &Permutation, rows: &mut [Blank]) -> Result<(), Error> {
        self.move_rows(by, Direction::Forward, rows.len())
    }

    fn unpermute(&mut self, by: &Permutation, rows: &mut [Blank]) -> Result<(), Error> {
        self.move_rows(by, Direction::Back, rows.len())
    }
}
