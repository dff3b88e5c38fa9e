//! The gates, only counted. All three parties send the same, so one stands for all.

use super::ands::{AND_SECONDS, MAJORITY_SECONDS, ProofSizes};
use super::committee::{ALL_IS_WELL, DIGEST_BYTES};
use super::gates::{Backlog, BitWord, Gates};
use super::neighbours::MESSAGE_BYTES;
use super::operations::black_box_from_gates;
use super::products::{Unchecked, WORK_SECONDS_PER_BYTE, wide_bytes};
use crate::backend::metered_link::chunk_lengths;
use crate::interface::masked_table::Request;
use crate::interface::permutation::{Direction, Step};
use crate::link::{HEADER_BYTES, Role};
use crate::primitives::keystream::KEY_BYTES;
use crate::{Blank, Error, MaskedTable, Permutation, Settings, Traffic};

/// The black box of an [`ActiveCounter`](crate::ActiveCounter).
pub struct Tally {
    pub(super) settings: Settings,
    pub(super) traffic: Traffic,
    pub(super) seconds: f64,
    and_words: usize,
    majority_words: usize,
    /// The length of the vector of each unchecked product.
    unchecked: Unchecked<usize>,
}

impl Tally {
    /// It has counted what an `ActiveParty` sends when it starts.
    pub(super) fn start(settings: Settings) -> Result<Tally, Error> {
        Error::check_width(settings.bits, 64)?;
        let mut tally = Tally {
            settings,
            traffic: Traffic::default(),
            seconds: 0.0,
            and_words: 0,
            majority_words: 0,
            unchecked: Unchecked::NONE,
        };
        tally.round([KEY_BYTES]);
        // The purpose, and the key for the results.
        tally.confirm();
        tally.toss();
        Ok(tally)
    }

    fn round(&mut self, sent: impl IntoIterator<Item = usize>) {
        let network = self.settings.network;
        for len in sent {
            let messages = len.div_ceil(MESSAGE_BYTES);
            let bytes = len + messages * HEADER_BYTES;
            self.traffic.messages_sent += messages as u64;
            self.traffic.bytes_sent += bytes as u64;
            self.seconds += network.sending_seconds(bytes as f64);
            self.seconds += bytes as f64 * WORK_SECONDS_PER_BYTE;
        }
        self.traffic.rounds += 1;
        self.seconds += network.round_seconds();
    }

    fn exchange_verdicts(&mut self) {
        self.round([ALL_IS_WELL.len(); 2]);
    }

    fn reveal(&mut self, lens: impl IntoIterator<Item = usize>) {
        self.round(lens.into_iter().chain([DIGEST_BYTES]));
    }

    fn toss(&mut self) {
        self.exchange_verdicts();
        self.reveal([KEY_BYTES]);
    }

    pub(super) fn confirm(&mut self) {
        self.round([DIGEST_BYTES]);
        self.exchange_verdicts();
    }

    /// One round of products, each with the lengths of its vector and of its result.
    fn multiply_all(&mut self, products: impl IntoIterator<Item = [usize; 2]>) {
        let size = wide_bytes(self.settings.bits);
        let mut sent = Vec::new();
        for [vector, result] in products {
            sent.extend([result * size; 2]);
            self.unchecked.push(vector, vector);
        }
        self.round(sent);
    }
}

black_box_from_gates!(Tally, Blank);

impl Gates for Tally {
    type Word = Blank;

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn role(&self) -> Role {
        Role::FirstHolder
    }

    fn count_comparisons(&mut self, count: usize) {
        self.traffic.comparisons += count as u64;
    }

    fn and_words(
        &mut self,
        left: &mut [BitWord<Blank>],
        _: &[BitWord<Blank>],
    ) -> Result<(), Error> {
        self.round([left.len() * size_of::<u64>()]);
        self.and_words += left.len();
        self.seconds += 64.0 * left.len() as f64 * AND_SECONDS;
        Ok(())
    }

    fn majority_words(&mut self, bits: &mut [BitWord<Blank>]) -> Result<(), Error> {
        self.round([bits.len() * size_of::<u64>()]);
        self.majority_words += bits.len();
        self.seconds += 64.0 * bits.len() as f64 * MAJORITY_SECONDS;
        Ok(())
    }

    fn multiply_words(&mut self, left: &mut [Blank], _: &[Blank]) -> Result<(), Error> {
        self.multiply_all(chunk_lengths(left.len()).map(|len| [len; 2]));
        Ok(())
    }

    fn select_words(
        &mut self,
        _: &MaskedTable<Blank>,
        requests: &[Request<Blank>],
        outputs: usize,
    ) -> Result<Vec<Blank>, Error> {
        let flags = requests.iter().map(|(_, flags)| flags.len()).sum();
        self.multiply_all([[flags, outputs]]);
        self.check_products()?;
        Ok(vec![Blank; outputs])
    }

    fn draw_permutation(&mut self, len: usize) -> Result<Permutation, Error> {
        Permutation::unknown(len)
    }

    fn take_step(
        &mut self,
        _: &Permutation,
        _: usize,
        _: Direction,
        rows: &mut [Blank],
    ) -> Result<(), Error> {
        self.multiply_all([[rows.len(); 2]]);
        Ok(())
    }

    fn open_step(&mut self, destinations: &[Blank], _: u32) -> Result<Step, Error> {
        self.reveal([destinations.len() * size_of::<u32>()]);
        Ok(Step::default())
    }

    fn backlog(&self) -> Backlog {
        Backlog {
            and_words: self.and_words + self.majority_words,
            products: self.unchecked.backlog,
        }
    }

    fn check_ands(&mut self) -> Result<(), Error> {
        let [ands, majorities] =
            [&mut self.and_words, &mut self.majority_words].map(std::mem::take);
        let sizes = ProofSizes::of(ands, majorities);
        for message in sizes.steps {
            self.round([message]);
            self.toss();
        }
        self.round([sizes.summary; 2]);
        self.exchange_verdicts();
        Ok(())
    }

    fn check_products(&mut self) -> Result<(), Error> {
        let size = wide_bytes(self.settings.bits);
        let vectors = self.unchecked.take();
        self.toss();
        self.reveal(vectors.into_iter().map(|len| len * size));
        self.confirm();
        Ok(())
    }
}
