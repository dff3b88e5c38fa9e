//! Secret bits, 64 to a machine word.

use std::fmt;
use std::marker::PhantomData;

use crate::Word;
use crate::interface::sealed::INSIDE;
use crate::interface::word::low_mask;

/// One party's shares of a row of secret bits, whose sum is XOR.
///
/// Sums are local and free, and [`BlackBox::and`](crate::BlackBox::and) takes products. As with a
/// [`Word`], there is no way to read one. The methods panic on a position past the end.
#[derive(Clone)]
pub struct Bits<W> {
    len: usize,
    /// For each 64 bits, a machine word for each part that a `W` has.
    words: Vec<u64>,
    party: PhantomData<W>,
}

impl<W: Word> Bits<W> {
    /// This many zeros.
    pub fn zeros(len: usize) -> Self {
        Bits { len, words: vec![0; len.div_ceil(64) * W::PARTS], party: PhantomData }
    }

    /// The lowest bit of each word, which for a flag of 0 or 1 is the flag. This is local.
    pub fn from_flags(flags: &[W]) -> Self {
        let mut bits = Bits::zeros(flags.len());
        for part in 0..W::PARTS {
            for (at, flags) in flags.chunks(64).enumerate() {
                bits.words[at * W::PARTS + part] =
                    flags.iter().rfold(0, |word, flag| word << 1 | flag.part(part, INSIDE) & 1);
            }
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
        in_pieces::<W>(len, |part, done, len| {
            self.add(part, to + done, len, other.read(part, from + done, len));
        });
    }

    /// The same, for bits of `other` that are `step` apart.
    #[inline]
    pub fn add_spaced(&mut self, to: usize, other: &Self, from: usize, step: usize, len: usize) {
        in_pieces::<W>(len, |part, done, len| {
            let bit = |nth: usize| other.read(part, from + (done + nth) * step, 1) << nth;
            self.add(part, to + done, len, (0..len).map(bit).sum());
        });
    }

    /// Adds the sum of the `len` bits of `other` that start at `from` to the bit at `to`.
    #[inline(always)]
    pub fn add_sum(&mut self, to: usize, other: &Self, from: usize, len: usize) {
        in_pieces::<W>(len, |part, done, len| {
            self.add(part, to, 1, u64::from(other.read(part, from + done, len).count_ones() & 1));
        });
    }

    /// Adds the bit of `other` at `from` to each of the `len` bits that start at `to`.
    #[inline]
    pub fn add_to_each(&mut self, to: usize, other: &Self, from: usize, len: usize) {
        in_pieces::<W>(len, |part, done, len| {
            self.add(
                part,
                to + done,
                len,
                other.read(part, from, 1).wrapping_neg() & low_mask(len as u32),
            );
        });
    }

    /// Zeroes the `len` bits that start at `from`.
    #[inline]
    pub fn clear_run(&mut self, from: usize, len: usize) {
        in_pieces::<W>(len, |part, done, len| {
            self.add(part, from + done, len, self.read(part, from + done, len));
        });
    }

    /// Zeroes the `len` bits that start at `from`, and adds what they were to those that start at
    /// `to`. The two runs must be apart, or the same.
    #[inline]
    pub fn move_run(&mut self, to: usize, from: usize, len: usize) {
        in_pieces::<W>(len, |part, done, len| {
            let moved = self.read(part, from + done, len);
            self.add(part, from + done, len, moved);
            self.add(part, to + done, len, moved);
        });
    }

    /// The words that hold the bits. Those past the last bit mean nothing.
    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    /// This party's share in pieces of `len` bits, for words of one part.
    pub(crate) fn shares(&self, len: usize) -> impl ExactSizeIterator<Item = u64> {
        (0..self.len).step_by(len).map(move |at| self.read(0, at, len.min(self.len - at)))
    }

    /// Each 64 bits, laid in the parts of a word.
    pub(crate) fn packed(&self) -> impl Iterator<Item = W> {
        let word = |at| W::from_parts(|part| self.words[at * W::PARTS + part], INSIDE);
        (0..self.len.div_ceil(64)).map(word)
    }

    /// Undoes [`packed`](Self::packed), and takes no more words than it needs.
    pub(crate) fn set_packed(&mut self, packed: impl Iterator<Item = W>) {
        for (at, word) in (0..self.len.div_ceil(64)).zip(packed) {
            for part in 0..W::PARTS {
                self.words[at * W::PARTS + part] = word.part(part, INSIDE);
            }
        }
    }

    /// One part of up to 64 bits.
    #[inline(always)]
    pub(crate) fn read(&self, part: usize, at: usize, len: usize) -> u64 {
        assert!(at + len <= self.len, "a position is past the end of the bits");
        let word = at / 64 * W::PARTS + part;
        let shift = at % 64;
        let mut bits = self.words[word] >> shift;
        if shift + len > 64 {
            bits |= self.words[word + W::PARTS] << (64 - shift);
        }
        bits & low_mask(len as u32)
    }

    /// Adds to one part of up to 64 bits. Those of `bits` from `len` on must be clear.
    #[inline(always)]
    pub(crate) fn add(&mut self, part: usize, at: usize, len: usize, bits: u64) {
        assert!(at + len <= self.len, "a position is past the end of the bits");
        let word = at / 64 * W::PARTS + part;
        let shift = at % 64;
        self.words[word] ^= bits << shift;
        if shift + len > 64 {
            self.words[word + W::PARTS] ^= bits >> (64 - shift);
        }
    }
}

/// Cuts a run into pieces of up to 64 bits. Visits each part of the words with where a piece starts
/// in the run, and with its length.
#[inline(always)]
fn in_pieces<W: Word>(len: usize, mut visit: impl FnMut(usize, usize, usize)) {
    for part in 0..W::PARTS {
        match len {
            0 => {}
            // Nearly all runs of a road network are short, and a loop would cost more than they do.
            1..=64 => visit(part, 0, len),
            _ => {
                for done in (0..len).step_by(64) {
                    visit(part, done, (len - done).min(64));
                }
            }
        }
    }
}

impl<W> fmt::Debug for Bits<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bits").field("len", &self.len).finish_non_exhaustive()
    }
}
