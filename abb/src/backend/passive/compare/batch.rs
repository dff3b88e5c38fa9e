//! Everything public about a batch of comparisons: its method, and the size of each message.

use smallvec::SmallVec;

use super::shape::Shape;
use super::terms;
use crate::backend::metered_link::CHUNK;
use crate::interface::segments::row_width;
use crate::{Error, Network, Settings};

/// The nodes of a comparison function are AES blocks.
pub(super) const BLOCK_BYTES: usize = 16;
/// A node's value is one block, which has room for this many words.
pub(super) const MOST_WORDS: usize = 2;
/// Further rounds save a few percent of the bytes, which pays only where the rate is limited.
const MOST_UNTHROTTLED_ROUNDS: usize = 6;

/// Something for each chunk of a batch. Most batches of a query are a single chunk.
pub(super) type PerChunk<T> = SmallVec<[T; 1]>;

/// What the sign is multiplied by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Product {
    /// The difference that was tested, which makes a minimum.
    Difference,
    /// One, which gives the sign itself.
    One,
    /// This many further words for each test.
    Payload(usize),
}

/// How the holders get from the opened word to `f` and their shares of `p`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Method {
    /// They look up the digits, join them by levels of gates, and open the result under `p`.
    /// This takes two rounds more than the shape has levels.
    Gates(&'static Shape),
    /// They look up the digits, open every digit's wires under masks, and add up dealt [`terms`].
    /// This takes two rounds.
    Terms(&'static Shape),
    /// Each evaluates its half of a comparison function that was dealt as [`keys`](super::keys).
    /// This takes one round.
    Keys,
}

/// Everything public about a batch of comparisons. A *plane* is one bit for each comparison.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Batch {
    pub(crate) count: usize,
    pub(crate) product: Product,
    pub(super) ring_bits: usize,
    pub(super) test_bits: usize,
    pub(super) method: Method,
}

impl Batch {
    pub(crate) fn min(settings: &Settings, left: usize, right: usize) -> Result<Self, Error> {
        Error::check_length(left, right)?;
        Batch::new(settings, left, settings.bits, Product::Difference)
    }

    pub(crate) fn keep(
        settings: &Settings,
        tests: usize,
        bits: u32,
        payload: usize,
    ) -> Result<Self, Error> {
        let width = row_width(tests, payload)?;
        Batch::new(settings, if width == 0 { 0 } else { tests }, bits, Product::Payload(width))
    }

    /// Takes the method that is quickest for this many comparisons on the settings' link.
    pub(crate) fn new(
        settings: &Settings,
        count: usize,
        test_bits: u32,
        product: Product,
    ) -> Result<Self, Error> {
        Error::check_width(test_bits, settings.bits)?;
        let with = |method| Batch {
            count,
            product,
            ring_bits: settings.bits as usize,
            test_bits: test_bits as usize,
            method,
        };
        let gates = Shape::with_gates(test_bits).iter().map(Method::Gates);
        let terms = Shape::for_terms(test_bits).iter().map(Method::Terms);
        // Only public figures decide, so all three parties take the same method.
        let quickest = gates
            .chain(terms)
            .chain([Method::Keys])
            .map(with)
            .filter(|batch| batch.is_allowed(settings))
            .map(|batch| (batch.seconds(settings.network), batch))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let too_wide = Error::Width { bits: test_bits, most: settings.bits };
        quickest.map(|(_, batch)| batch).ok_or(too_wide)
    }

    pub(crate) fn rounds(&self) -> usize {
        self.shape().map_or(1, |shape| shape.levels.len() + 2)
    }

    /// What each holder sends in a round, for a chunk of `len` comparisons.
    pub(crate) fn sent_bytes(&self, round: usize, len: usize) -> usize {
        self.sent_planes(round) * self.plane_bytes(len)
    }

    /// The size of the dealer's message for a chunk of `len` comparisons.
    pub(crate) fn dealt_bytes(&self, len: usize) -> usize {
        match self.method {
            Method::Keys => len * self.key_bytes(),
            _ => self.dealt_planes() * self.plane_bytes(len),
        }
    }

    /// Whether both holders get the dealer's message, and not only the corrected one.
    pub(crate) fn is_dealt_to_both(&self) -> bool {
        matches!(self.method, Method::Keys)
    }

    pub(crate) fn is_narrow(&self) -> bool {
        self.ring_bits <= 32
    }

    fn is_allowed(&self, settings: &Settings) -> bool {
        #[cfg(test)]
        if settings.exact_rounds.is_some_and(|rounds| rounds != self.rounds()) {
            return false;
        }
        match self.method {
            Method::Keys => self.dealt_words() <= MOST_WORDS,
            _ if settings.network.bits_per_second().is_some() => true,
            _ => self.rounds() <= MOST_UNTHROTTLED_ROUNDS,
        }
    }

    pub(super) fn shape(&self) -> Option<&'static Shape> {
        match self.method {
            Method::Gates(shape) | Method::Terms(shape) => Some(shape),
            Method::Keys => None,
        }
    }

    pub(super) fn sent_planes(&self, round: usize) -> usize {
        match (round.checked_sub(1), self.shape()) {
            (Some(level), Some(shape)) => shape.opened_at(level).len(),
            _ => self.test_bits + self.payload_words() * self.ring_bits,
        }
    }

    /// The planes that the corrected holder keeps through the rounds.
    pub(super) fn dealt_planes(&self) -> usize {
        let word_planes = self.dealt_words() * self.ring_bits;
        match self.method {
            Method::Gates(shape) => shape.thresholds() + shape.gate_products() + word_planes,
            Method::Terms(shape) => shape.thresholds() + terms::entry_count(shape) * word_planes,
            Method::Keys => 0,
        }
    }

    /// What the dealer sends each holder for one comparison of [`Method::Keys`].
    fn key_bytes(&self) -> usize {
        let levels = self.test_bits - 1;
        let word_bytes = if self.is_narrow() { 4 } else { 8 };
        levels * BLOCK_BYTES + (levels + 1) * self.dealt_words() * word_bytes
    }

    fn plane_bytes(&self, len: usize) -> usize {
        len.next_multiple_of(if self.is_narrow() { 32 } else { 64 }) / 8
    }

    pub(super) fn payload_words(&self) -> usize {
        match self.product {
            Product::Payload(words) => words,
            _ => 0,
        }
    }

    /// The widths of the words opened in the first round: the test, then the payload.
    pub(super) fn opened_widths(&self) -> impl Iterator<Item = usize> + use<> {
        std::iter::once(self.test_bits)
            .chain(std::iter::repeat_n(self.ring_bits, self.payload_words()))
    }

    /// Which of the opened words are multiplied by the sign.
    pub(super) fn multiplied(&self) -> std::ops::Range<usize> {
        match self.product {
            Product::Difference => 0..1,
            _ => 1..1 + self.payload_words(),
        }
    }

    /// The words that step 2 ends with: `p`, and `p` times the mask of each multiplied word.
    pub(super) fn dealt_words(&self) -> usize {
        1 + self.multiplied().len()
    }

    fn seconds(&self, network: Network) -> f64 {
        let in_all = |size: &dyn Fn(usize) -> usize| {
            (self.count / CHUNK * size(CHUNK) + size(self.count % CHUNK)) as f64
        };
        let planes: usize = (0..self.rounds()).map(|round| self.sent_planes(round)).sum();
        let sent = in_all(&|len| planes * self.plane_bytes(len));
        let receivers = if self.is_dealt_to_both() { 2 } else { 1 };
        let dealt = in_all(&|len| receivers * self.dealt_bytes(len));
        // The holders send at once, so their bytes take the line once, and the processors twice.
        self.rounds() as f64 * network.round_seconds()
            + network.sending_seconds(sent + dealt)
            + Network::work_seconds(2.0 * sent + dealt)
    }
}
