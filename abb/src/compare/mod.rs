//! The secure comparison, and the product with its result.
//!
//! 1. The holders open `c = d + r`. The dealer knows `r`, since it has both their keys.
//! 2. The sign of `d` is `top(c) ^ top(r) ^ [low(r) > low(c)]`. The last term comes from dealt
//!    thresholds of the digits of `r`, joined by the gates of a [`Shape`].
//! 3. The holders open the sign masked, `f = sign ^ p`. With dealt shares of `p` and of `p` times
//!    the mask of an opened word `x`, they have `p * x` and so `sign * x` without another round.
//!
//! Each chunk has a keystream of its own. It is drawn in this order: the masks of the opened
//! words, the thresholds, each level's masks and then its products, the mask of the sign, `p`,
//! and the products with `p`. The *corrected* holder gets the dealt values from the dealer instead.

mod circuit;
pub(crate) mod deal;
pub(crate) mod hold;
mod shape;

use shape::Shape;

use crate::black_box::row_width;
use crate::party::CHUNK;
use crate::{Error, Network, Settings};

/// Further rounds save a few percent of the bytes, which pays only where the rate is limited.
const MOST_UNTHROTTLED_ROUNDS: usize = 6;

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

/// Everything public about a batch of comparisons. Sizes are in planes: bits a comparison.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Batch {
    pub(crate) count: usize,
    pub(crate) product: Product,
    ring_bits: usize,
    test_bits: usize,
    shape: &'static Shape,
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

    /// Takes the shape that is quickest for this many comparisons on the settings' link.
    pub(crate) fn new(
        settings: &Settings,
        count: usize,
        test_bits: u32,
        product: Product,
    ) -> Result<Self, Error> {
        Error::check_width(test_bits, settings.bits)?;
        let with = |shape| Batch {
            count,
            product,
            ring_bits: settings.bits as usize,
            test_bits: test_bits as usize,
            shape,
        };
        let seconds = |batch: &Batch| batch.seconds(settings.network);
        let throttled = settings.network.bits_per_second().is_some();
        let batches = Shape::all(test_bits)
            .iter()
            .map(with)
            .filter(|batch| throttled || batch.rounds() <= MOST_UNTHROTTLED_ROUNDS);
        let quickest = batches.min_by(|a, b| seconds(a).total_cmp(&seconds(b)));
        quickest.ok_or(Error::Width { bits: test_bits, most: settings.bits })
    }

    pub(crate) fn rounds(&self) -> usize {
        self.shape.levels.len() + 2
    }

    /// What each holder sends in a round.
    pub(crate) fn sent_planes(&self, round: usize) -> usize {
        match round.checked_sub(1) {
            None => self.test_bits + self.payload_words() * self.ring_bits,
            Some(level) => self.shape.levels.get(level).map_or(1, |level| level.opened.len()),
        }
    }

    /// What the dealer sends.
    pub(crate) fn dealt_planes(&self) -> usize {
        let gates: usize = self.shape.levels.iter().map(|level| level.dealt).sum();
        self.shape.thresholds() + gates + (1 + self.multiplied().len()) * self.ring_bits
    }

    pub(crate) fn is_narrow(&self) -> bool {
        self.ring_bits <= 32
    }

    /// The size of one plane of a chunk of `len` comparisons.
    pub(crate) fn plane_bytes(&self, len: usize) -> usize {
        len.next_multiple_of(if self.is_narrow() { 32 } else { 64 }) / 8
    }

    fn payload_words(&self) -> usize {
        match self.product {
            Product::Payload(words) => words,
            _ => 0,
        }
    }

    /// The widths of the words opened in the first round: the test, then the payload.
    fn opened_widths(&self) -> impl Iterator<Item = usize> + use<> {
        std::iter::once(self.test_bits)
            .chain(std::iter::repeat_n(self.ring_bits, self.payload_words()))
    }

    /// Which of the opened words are multiplied by the sign.
    fn multiplied(&self) -> std::ops::Range<usize> {
        match self.product {
            Product::Difference => 0..1,
            _ => 1..1 + self.payload_words(),
        }
    }

    fn seconds(&self, network: Network) -> f64 {
        let plane = (self.count / CHUNK * CHUNK / 8 + self.plane_bytes(self.count % CHUNK)) as f64;
        let sent = (0..self.rounds()).map(|round| self.sent_planes(round)).sum::<usize>() as f64;
        let dealt = self.dealt_planes() as f64;
        self.rounds() as f64 * network.round_seconds()
            + network.sending_seconds(plane * (sent + dealt))
            + Network::work_seconds(plane * (2.0 * sent + dealt))
    }
}
