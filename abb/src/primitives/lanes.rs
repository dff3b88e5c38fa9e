//! Batches as rectangles of machine words, in loops that the compiler vectorises.
//!
//! A batch is padded to `L::BITS` rows of equal length. Transposed, row `b` becomes *plane* `b`:
//! bit `r` of its word `j` is bit `b` of the word at row `r`, column `j`.
//!
//! Everything is inlined so that it takes on the instruction set chosen by [`vectorised`].

use bytemuck::Pod;
use num_traits::{PrimInt, WrappingAdd, WrappingMul, WrappingNeg, WrappingSub};

/// A machine word at least as wide as the ring.
pub(crate) trait Lane:
    Pod + PrimInt + WrappingAdd + WrappingSub + WrappingMul + WrappingNeg + Send + Sync
{
    const BITS: usize = 8 * size_of::<Self>();

    fn narrow(word: u64) -> Self;
    fn widen(self) -> u64;

    /// All ones if the bit is set, else zero.
    #[inline(always)]
    fn spread(self, bit: usize) -> Self {
        ((self >> bit) & Self::one()).wrapping_neg()
    }

    /// Bit by bit, `if_set` where `self` is 1 and `if_clear` where it is 0.
    #[inline(always)]
    fn select(self, if_set: Self, if_clear: Self) -> Self {
        if_clear ^ (self & (if_set ^ if_clear))
    }
}

impl Lane for u16 {
    #[inline(always)]
    fn narrow(word: u64) -> Self {
        word as u16
    }

    #[inline(always)]
    fn widen(self) -> u64 {
        self.into()
    }
}

impl Lane for u32 {
    #[inline(always)]
    fn narrow(word: u64) -> Self {
        word as u32
    }

    #[inline(always)]
    fn widen(self) -> u64 {
        self.into()
    }
}

impl Lane for u64 {
    #[inline(always)]
    fn narrow(word: u64) -> Self {
        word
    }

    #[inline(always)]
    fn widen(self) -> u64 {
        self
    }
}

/// Runs `work` compiled for the best vector instructions that this processor has.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// Asks the cache for the memory that lies this many bytes after `lanes`, whatever is there.
#[inline(always)]
pub(crate) fn prefetch<L>(lanes: &[L], ahead: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        for offset in (ahead..ahead + size_of_val(lanes)).step_by(64) {
            let line = lanes.as_ptr().cast::<i8>().wrapping_add(offset);
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(line);
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (lanes, ahead);
}

/// The first `len` lanes of a buffer that only ever grows. They hold stale data.
#[inline(always)]
pub(crate) fn lend<L: Lane>(buffer: &mut Vec<u64>, len: usize) -> &mut [L] {
    let words = (len * size_of::<L>()).div_ceil(8);
    if buffer.len() < words {
        *buffer = vec![0; words.max(buffer.len() * 2)];
    }
    &mut bytemuck::cast_slice_mut(buffer)[..len]
}

/// Splits off the first `len` lanes.
#[inline(always)]
pub(crate) fn take<'a, L>(rest: &mut &'a mut [L], len: usize) -> &'a mut [L] {
    let (taken, left) = std::mem::take(rest).split_at_mut(len);
    *rest = left;
    taken
}

#[inline(always)]
pub(crate) fn update<L: Copy>(out: &mut [L], a: &[L], rule: impl Fn(L, L) -> L) {
    for (out, &a) in out.iter_mut().zip(a) {
        *out = rule(*out, a);
    }
}

#[inline(always)]
pub(crate) fn update2<L: Copy>(out: &mut [L], a: &[L], b: &[L], rule: impl Fn(L, L, L) -> L) {
    for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
        *out = rule(*out, a, b);
    }
}

/// Turns rows into planes, by swapping ever smaller blocks across the diagonal.
#[inline(always)]
pub(crate) fn transpose<L: Lane>(rows: &mut [L]) {
    let columns = rows.len() / L::BITS;
    let mut span = L::BITS / 2;
    let mut mask = L::max_value() >> span;
    while span > 0 {
        for block in rows.chunks_exact_mut(2 * span * columns) {
            let (upper, lower) = block.split_at_mut(span * columns);
            for (a, b) in upper.iter_mut().zip(lower) {
                let swapped = ((*a >> span) ^ *b) & mask;
                *a = *a ^ (swapped << span);
                *b = *b ^ swapped;
            }
        }
        span /= 2;
        mask = mask ^ (mask << span);
    }
}

/// Writes the low `bits` of every word, and nothing of the rest, into `bits` rows.
#[inline(always)]
pub(crate) fn pack<L: Lane>(rows: &[L], bits: usize, packed: &mut [L]) {
    let columns = rows.len() / L::BITS;
    let mask = L::max_value() >> (L::BITS - bits);
    for (index, row) in rows.chunks_exact(columns).enumerate() {
        let start = index * bits / L::BITS * columns;
        let shift = index * bits % L::BITS;
        let (first, next) = packed[start..].split_at_mut(columns);
        if shift == 0 {
            update(first, row, |_, word| word & mask);
        } else {
            update(first, row, |old, word| old | (word & mask) << shift);
        }
        if shift + bits > L::BITS {
            update(next, row, |_, word| (word & mask) >> (L::BITS - shift));
        }
    }
}

/// Undoes [`pack`], passing each word to `merge` with the one it replaces. High bits are junk.
#[inline(always)]
pub(crate) fn unpack<L: Lane>(
    packed: &[L],
    bits: usize,
    rows: &mut [L],
    merge: impl Fn(L, L) -> L,
) {
    let columns = rows.len() / L::BITS;
    for (index, row) in rows.chunks_exact_mut(columns).enumerate() {
        let start = index * bits / L::BITS * columns;
        let shift = index * bits % L::BITS;
        let (first, next) = packed[start..].split_at(columns);
        if shift + bits > L::BITS {
            update2(row, first, next, |old, a, b| merge(old, a >> shift | b << (L::BITS - shift)));
        } else {
            update(row, first, |old, word| merge(old, word >> shift));
        }
    }
}
