//! Secret bits, 64 to a machine word.

use std::fmt;
use std::marker::PhantomData;

use crate::Word;
use crate::interface::sealed::INSIDE;
use crate::interface::word::{is_blank, low_mask};

/// One party's shares of a row of secret bits, whose sum is XOR.
///
/// Sums are local and free, and [`BlackBox::and`](crate::BlackBox::and) takes products. As with a
/// [`Word`], there is no way to read one. The methods panic on a position past the end.
#[derive(Clone)]
pub struct Bits<W> {
    len: usize,
    /// Empty for blank words.
    words: Vec<u64>,
    party: PhantomData<W>,
}

impl<W: Word> Bits<W> {
    /// This many zeros.
    pub fn zeros(len: usize) -> Self {
        let words = if is_blank::<W>() { Vec::new() } else { vec![0; len.div_ceil(64)] };
        Bits { len, words, party: PhantomData }
    }

    /// The lowest bit of each word, which for a flag of 0 or 1 is the flag. This is local.
    pub fn from_flags(flags: &[W]) -> Self {
        let mut bits = Bits::zeros(flags.len());
        for (word, flags) in bits.words.iter_mut().zip(flags.chunks(64)) {
            *word = flags.iter().rfold(0, |word, flag| word << 1 | flag.raw(INSIDE) & 1);
        }
        bits
    }

    /// The number of bits.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no bits.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Adds the `len` bits of `other` that start at `from` to those that start at `to`.
    #[inline(always)]
    pub fn add_run(&mut self, to: usize, other: &Self, from: usize, len: usize) {
        in_pieces::<W>(len, |done, len| {
            self.add(to + done, len, other.read(from + done, len));
        });
    }

    /// The same, for bits of `other` that are `step` apart.
    #[inline]
    pub fn add_spaced(&mut self, to: usize, other: &Self, from: usize, step: usize, len: usize) {
        in_pieces::<W>(len, |done, len| {
            let bit = |nth: usize| other.read(from + (done + nth) * step, 1) << nth;
            self.add(to + done, len, (0..len).map(bit).sum());
        });
    }

    /// Adds the sum of the `len` bits of `other` that start at `from` to the bit at `to`.
    #[inline(always)]
    pub fn add_sum(&mut self, to: usize, other: &Self, from: usize, len: usize) {
        in_pieces::<W>(len, |done, len| {
            self.add(to, 1, u64::from(other.read(from + done, len).count_ones() & 1));
        });
    }

    /// Adds the bit of `other` at `from` to each of the `len` bits that start at `to`.
    #[inline]
    pub fn add_to_each(&mut self, to: usize, other: &Self, from: usize, len: usize) {
        in_pieces::<W>(len, |done, len| {
            self.add(to + done, len, other.read(from, 1).wrapping_neg() & low_mask(len as u32));
        });
    }

    /// Zeroes the `len` bits that start at `from`.
    #[inline]
    pub fn clear_run(&mut self, from: usize, len: usize) {
        in_pieces::<W>(len, |done, len| {
            self.add(from + done, len, self.read(from + done, len));
        });
    }

    /// Zeroes the `len` bits that start at `from`, and adds what they were to those that start at
    /// `to`. The two runs must be apart, or the same.
    #[inline]
    pub fn move_run(&mut self, to: usize, from: usize, len: usize) {
        in_pieces::<W>(len, |done, len| {
            let moved = self.read(from + done, len);
            self.add(from + done, len, moved);
            self.add(to + done, len, moved);
        });
    }

    /// The words that hold the bits. Those past the last bit mean nothing.
    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    /// Each bit of this party's share.
    pub(crate) fn shares(&self) -> impl Iterator<Item = u64> {
        (0..self.len).map(|at| self.read(at, 1))
    }

    #[inline(always)]
    fn read(&self, at: usize, len: usize) -> u64 {
        assert!(at + len <= self.len, "a position is past the end of the bits");
        let word = at / 64;
        let shift = at % 64;
        let mut bits = self.words[word] >> shift;
        if shift + len > 64 {
            bits |= self.words[word + 1] << (64 - shift);
        }
        bits & low_mask(len as u32)
    }

    #[inline(always)]
    fn add(&mut self, at: usize, len: usize, bits: u64) {
        assert!(at + len <= self.len, "a position is past the end of the bits");
        let word = at / 64;
        let shift = at % 64;
        self.words[word] ^= bits << shift;
        if shift + len > 64 {
            self.words[word + 1] ^= bits >> (64 - shift);
        }
    }
}

/// Cuts a run into pieces of up to 64 bits, and visits where each starts in the run and its length.
#[inline(always)]
fn in_pieces<W>(len: usize, mut visit: impl FnMut(usize, usize)) {
    match len {
        _ if is_blank::<W>() => {}
        0 => {}
        // Nearly all runs of a road network are short, and a loop would cost more than they do.
        1..=64 => visit(0, len),
        _ => {
            for done in (0..len).step_by(64) {
                visit(done, (len - done).min(64));
            }
        }
    }
}

impl<W> fmt::Debug for Bits<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bits").field("len", &self.len).finish_non_exhaustive()
    }
}
