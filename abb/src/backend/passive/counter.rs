//! The back end that only counts.

use std::ops::Range;

use super::blank::blank_comparisons;
use super::compare::batch::{Batch, Product};
use crate::backend::metered_link::{CHUNK, packed_words};
use crate::interface::masked_bits::word_count;
use crate::interface::masked_table::{Request, TAG_BYTES, request_sizes};
use crate::interface::permutation::Direction;
use crate::interface::sealed::Sealed;
use crate::interface::segments::row_width;
use crate::link::HEADER_BYTES;
use crate::primitives::keystream::KEY_BYTES;
use crate::{
    Bits, BlackBox, Blank, Cross, Error, Gateway, Job, Marks, MaskedBits, MaskedTable, Network,
    Outbox, Parcel, Permutation, Settings, Spread, Stats, Traffic,
};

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
    /// Of the first and the last chunk of the latest round.
    first_arrival: f64,
    last_arrival: f64,
    /// When the holders' lines, and the dealer's, have sent all that is queued.
    line_free: f64,
    dealer_line_free: f64,
    /// Local computation, which is added to the waiting and not overlapped with it.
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
    ///
    /// # Errors
    /// If the ring's width is outside 2 to 64.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        Error::check_width(settings.bits, 64)?;
        let mut counter =
            Counter { settings, traffic: Default::default(), clock: Clock::default() };
        counter.exchange(Burst::new(1, |_| KEY_BYTES));
        for _ in 0..2 {
            counter.deal(Burst::new(1, |_| KEY_BYTES));
        }
        counter.await_all();
        Ok(counter)
    }

    /// What `job` costs on `inputs` secret words.
    ///
    /// # Errors
    /// If the ring's width is outside 2 to 64, or the job fails.
    pub fn count<J: Job>(settings: Settings, job: &J, inputs: usize) -> Result<Stats, J::Error> {
        let mut counter = Counter::new(settings)?;
        job.run(&mut counter, &vec![Blank; inputs], &mut Outbox::new(&mut |_, _| Ok(())))?;
        Ok(counter.stats())
    }

    /// The count so far.
    pub fn stats(&self) -> Stats {
        Stats::new(self.traffic, self.clock.last_arrival + self.clock.work)
    }

    /// What the first holder has done so far.
    pub fn traffic(&self) -> Traffic {
        self.traffic[0]
    }

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn compare(&mut self, batch: &Batch) -> Result<(), Error> {
        let sent = |round| Burst::new(batch.count, |len| batch.sent_bytes(round, len));
        let dealt = Burst::new(batch.count, |len| batch.dealt_bytes(len));
        self.exchange(sent(0));
        self.deal(dealt);
        if batch.is_dealt_to_both() {
            self.deal(dealt);
        }
        for round in 1..batch.rounds() {
            self.exchange(sent(round));
        }
        self.await_all();
        for party in &mut self.traffic {
            party.comparisons += batch.count as u64;
        }
        Ok(())
    }

    /// One round in which the holders exchange `sent`, and one of them is `dealt` more.
    fn multiply_with(&mut self, sent: Burst, dealt: Burst) {
        self.exchange(sent);
        self.deal(dealt);
        self.await_all();
    }

    fn send_tag(&mut self) {
        for _ in 0..2 {
            self.deal(Burst::new(1, |_| TAG_BYTES));
        }
    }

    pub(crate) fn count_mask_bits(&mut self, words: usize) {
        self.exchange(Burst::of_bits(words));
        self.await_all();
    }

    pub(crate) fn count_and(&mut self, words: usize) {
        self.multiply_with(Burst::of_bits(words), Burst::of_bits(words));
    }

    pub(crate) fn count_dealt_bits(&mut self, words: usize) {
        self.deal(Burst::of_bits(words));
        self.await_all();
    }

    pub(crate) fn count_select(&mut self, [flags, outputs]: [usize; 2]) {
        self.send_tag();
        let [sent, dealt] = [flags, outputs].map(|count| Burst::of_words(count, self.bits()));
        self.multiply_with(sent, dealt);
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
        let network = self.settings.network;
        let clock = &mut self.clock;
        let sending = network.sending_seconds(burst.bytes as f64);
        let start = clock.first_arrival.max(clock.line_free);
        let one = sending / burst.messages as f64;
        // The last chunk cannot leave before the last of the round before it has come.
        clock.line_free = (start + sending).max(clock.last_arrival + one);
        clock.first_arrival = start + one + network.round_seconds();
        clock.last_arrival = clock.line_free + network.round_seconds();
    }

    fn deal(&mut self, burst: Burst) {
        self.charge(DEALER, burst);
        let network = self.settings.network;
        let clock = &mut self.clock;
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
    fn await_all(&mut self) {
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
            self.await_all();
        }
        Ok(())
    }
}

impl Burst {
    /// One message for each chunk of `count` items, with its size given by the chunk's length.
    fn new(count: usize, size: impl Fn(usize) -> usize) -> Self {
        let full = count / CHUNK;
        let rest = count % CHUNK;
        let messages = count.div_ceil(CHUNK);
        let bytes = full * size(CHUNK) + if rest > 0 { size(rest) } else { 0 };
        Burst { messages: messages as u64, bytes: (bytes + messages * HEADER_BYTES) as u64 }
    }

    fn of_bits(words: usize) -> Self {
        Burst::new(words, |len| 8 * len)
    }

    fn of_words(count: usize, bits: u32) -> Self {
        Burst::new(count, |len| 8 * packed_words(len, bits))
    }
}

impl Sealed for Counter {}

/// It takes any party's parcel, since only the length counts.
impl Gateway for Counter {
    fn set_bits(&mut self, bits: u32) -> Result<(), Error> {
        Error::check_width(bits, 64)?;
        self.settings.bits = bits;
        Ok(())
    }

    fn input(&mut self, parcel: &Parcel) -> Result<Vec<Blank>, Error> {
        Ok(vec![Blank; parcel.len()])
    }

    fn open(&mut self, words: &[Blank]) -> Parcel {
        Parcel::blank(words.len())
    }
}

impl BlackBox for Counter {
    type Word = Blank;

    blank_comparisons!();

    fn multiply(&mut self, left: &mut [Blank], right: &[Blank]) -> Result<(), Error> {
        Error::check_length(left.len(), right.len())?;
        let [sent, dealt] = [2, 1].map(|each| Burst::of_words(each * left.len(), self.bits()));
        self.multiply_with(sent, dealt);
        Ok(())
    }

    fn unit_vectors(&mut self, indices: &[Blank], len: usize) -> Result<Vec<Blank>, Error> {
        let bits = Error::check_index(self.bits(), len)?;
        self.exchange(Burst::of_words(indices.len(), bits));
        for _ in indices {
            self.deal(Burst::of_words(1 << bits, self.bits()));
        }
        self.await_all();
        Ok(vec![Blank; indices.len() * len])
    }

    fn mask_bits(&mut self, rows: Vec<Bits<Blank>>) -> Result<Vec<MaskedBits<Blank>>, Error> {
        self.count_mask_bits(rows.iter().map(word_count).sum());
        Ok(rows.into_iter().map(MaskedBits::unmasked).collect())
    }

    fn and(&mut self, rows: &mut [Bits<Blank>], by: &MaskedBits<Blank>) -> Result<(), Error> {
        self.count_and(by.check_rows(rows)?);
        Ok(())
    }

    fn to_flags(&mut self, bits: &Bits<Blank>) -> Result<Vec<Blank>, Error> {
        self.multiply_with(
            Burst::of_bits(word_count(bits)),
            Burst::of_words(bits.len(), self.bits()),
        );
        Ok(vec![Blank; bits.len()])
    }

    fn to_halves(&mut self, bits: &Bits<Blank>) -> Result<Vec<[Blank; 2]>, Error> {
        Ok(vec![[Blank; 2]; bits.len().div_ceil(self.bits() as usize)])
    }

    fn marks(&self, cells: usize, lanes: usize) -> Result<Marks<Blank>, Error> {
        Marks::new(cells, lanes, [0, 0])
    }

    fn settle(&mut self, marks: &mut Marks<Blank>, runs: &[Range<u32>]) -> Result<(), Error> {
        self.count_and(marks.packed_words(marks.check_runs(runs)?));
        Ok(())
    }

    fn spread(
        &mut self,
        marks: &mut Marks<Blank>,
        flags: &MaskedBits<Blank>,
        runs: &[Spread],
    ) -> Result<(), Error> {
        marks.check_spreads(flags, runs).map(drop)
    }

    fn cross(&mut self, marks: &mut Marks<Blank>, crosses: &[Cross]) -> Result<(), Error> {
        marks.check_crosses(crosses)
    }

    fn collect(
        &mut self,
        marks: &Marks<Blank>,
        run: Range<u32>,
    ) -> Result<Vec<Bits<Blank>>, Error> {
        self.count_dealt_bits(marks.packed_words(run.len()));
        marks.gathered_bits(run)
    }

    fn mask_table(&mut self, words: &[Blank], width: usize) -> Result<MaskedTable<Blank>, Error> {
        let table = MaskedTable::new(self.bits(), words.len(), width)?;
        self.send_tag();
        self.exchange(Burst::of_words(words.len(), self.bits()));
        self.await_all();
        Ok(table)
    }

    fn select(
        &mut self,
        table: &MaskedTable<Blank>,
        requests: &[Request<Blank>],
    ) -> Result<Vec<Blank>, Error> {
        let sizes @ [_, output_words] = request_sizes(table, requests, self.bits())?;
        self.count_select(sizes);
        Ok(vec![Blank; output_words])
    }

    fn random_permutation(&mut self, len: usize) -> Result<Permutation, Error> {
        Permutation::unknown(len)
    }

    fn prepare_permutation(&mut self, destinations: &[Blank]) -> Result<Permutation, Error> {
        let bits = Error::check_index(self.bits(), destinations.len())?;
        let permutation = Permutation::unknown(destinations.len())?;
        self.move_rows(&permutation, Direction::Forward, destinations.len())?;
        self.exchange(Burst::of_words(destinations.len(), bits));
        self.await_all();
        Ok(permutation)
    }

    fn permute(&mut self, by: &Permutation, rows: &mut [Blank]) -> Result<(), Error> {
        self.move_rows(by, Direction::Forward, rows.len())
    }

    fn unpermute(&mut self, by: &Permutation, rows: &mut [Blank]) -> Result<(), Error> {
        self.move_rows(by, Direction::Back, rows.len())
    }
}
