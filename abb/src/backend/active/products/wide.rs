//! Numbers in a ring that is at least 40 bits wider than the black box's.

use std::num::Wrapping;

/// An error in the low l bits has at most l - 1 factors of two. It therefore fixes 41 bits of the
/// one challenge that would hide it.
const EXTRA_BITS: u32 = 40;
const WORD_BYTES: usize = size_of::<u64>();

/// Bits above the wide ring's mean nothing.
pub(super) type Wide = Wrapping<u128>;

/// Wide numbers of `N` bytes each, which are drawn, sent and hashed as they lie.
pub(crate) struct WideVec(pub(super) Vec<u8>);

/// `N` for a black box of `bits`.
pub(crate) fn wide_bytes(bits: u32) -> usize {
    WORD_BYTES.max((bits + EXTRA_BITS).div_ceil(8) as usize)
}

/// Evaluates `$work` with the constant `$n` set to the [`wide_bytes`] of `$bits`. Loops over
/// numbers of a fixed size need no shifts, and fewer checks of bounds.
macro_rules! with_wide_bytes {
    ($bits:expr, $n:ident => $work:expr) => {
        with_wide_bytes!($bits, $n in [8, 9, 10, 11, 12, 13] => $work)
    };
    ($bits:expr, $n:ident in [$($size:literal),*] => $work:expr) => {
        match wide_bytes($bits) {
            $($size => {
                const $n: usize = $size;
                $work
            })*
            _ => unreachable!("a ring has at most 64 bits"),
        }
    };
}

pub(super) use with_wide_bytes;

#[inline(always)]
pub(super) fn widen(word: u64) -> Wide {
    Wrapping(word.into())
}

impl WideVec {
    /// Replaces each number with what `rule` makes of its position and its value.
    #[inline(always)]
    pub(super) fn update<const N: usize>(&mut self, rule: impl Fn(usize, Wide) -> Wide) {
        for (at, bytes) in self.0.as_chunks_mut::<N>().0.iter_mut().enumerate() {
            let number = rule(at, read(bytes)).0;
            let (low, high) = bytes.split_at_mut(WORD_BYTES);
            low.copy_from_slice(&(number as u64).to_le_bytes());
            high.copy_from_slice(&((number >> 64) as u64).to_le_bytes()[..N - WORD_BYTES]);
        }
    }

    /// The numbers, each to be [`read`].
    #[inline(always)]
    pub(super) fn numbers<const N: usize>(&self) -> &[[u8; N]] {
        self.0.as_chunks().0
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}

#[inline(always)]
pub(super) fn read<const N: usize>(bytes: &[u8; N]) -> Wide {
    let mut low = [0; WORD_BYTES];
    let mut high = [0; WORD_BYTES];
    low.copy_from_slice(&bytes[..WORD_BYTES]);
    high[..N - WORD_BYTES].copy_from_slice(&bytes[WORD_BYTES..]);
    widen(u64::from_le_bytes(high)) << 64 | widen(u64::from_le_bytes(low))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_forty_bits_above_every_ring() {
        for bits in 2..=64 {
            let mask = (1 << (bits + 40)) - 1;
            let numbers = [u128::MAX, 0, 1 << (bits + 39), u128::MAX / 251];
            let mut packed = WideVec(vec![0; wide_bytes(bits) * numbers.len()]);
            let found = with_wide_bytes!(bits, N => {
                packed.update::<N>(|at, _| Wrapping(numbers[at]));
                [0, 1, 2, 3].map(|at| read(&packed.numbers::<N>()[at]).0 & mask)
            });
            assert_eq!(found, numbers.map(|number| number & mask));
        }
    }
}
