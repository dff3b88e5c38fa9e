//! What a party has of one secret number.

use std::fmt;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use crate::sealed::Sealed;

/// One party's handle on a secret number modulo 2^l.
///
/// Sums, differences and public multiples are local and free. There is no way to read or compare
/// a word, so an algorithm cannot branch on one. The default is the number 0.
pub trait Word:
    Sealed
    + Copy
    + Default
    + fmt::Debug
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + Mul<u64, Output = Self>
    + AddAssign
    + SubAssign
    + 'static
{
}

/// A holder's additive share. Bits above the ring's width mean nothing and are never sent.
#[derive(Clone, Copy, Default)]
pub struct Share(pub(crate) u64);

/// The word of [`Clear`](crate::Clear): the number itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Plain(pub(crate) u64);

/// What the dealer has of a secret: nothing. It takes no memory.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Blank;

impl fmt::Debug for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Share(..)")
    }
}

macro_rules! wraps_a_number {
    ($word:ident) => {
        impl $word {
            #[inline]
            fn map(self, other: u64, operation: impl Fn(u64, u64) -> u64) -> Self {
                $word(operation(self.0, other))
            }

            #[inline]
            fn raw(self) -> u64 {
                self.0
            }
        }
    };
}

wraps_a_number!(Share);
wraps_a_number!(Plain);

impl Blank {
    #[inline]
    fn map(self, _: u64, _: impl Fn(u64, u64) -> u64) -> Self {
        Blank
    }

    #[inline]
    fn raw(self) -> u64 {
        0
    }
}

macro_rules! linear {
    ($word:ty) => {
        impl Sealed for $word {}
        impl Word for $word {}

        impl Add for $word {
            type Output = Self;
            #[inline]
            fn add(self, other: Self) -> Self {
                self.map(other.raw(), u64::wrapping_add)
            }
        }

        impl Sub for $word {
            type Output = Self;
            #[inline]
            fn sub(self, other: Self) -> Self {
                self.map(other.raw(), u64::wrapping_sub)
            }
        }

        impl Mul<u64> for $word {
            type Output = Self;
            #[inline]
            fn mul(self, factor: u64) -> Self {
                self.map(factor, u64::wrapping_mul)
            }
        }

        impl Neg for $word {
            type Output = Self;
            #[inline]
            fn neg(self) -> Self {
                Self::default() - self
            }
        }

        impl AddAssign for $word {
            #[inline]
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        impl SubAssign for $word {
            #[inline]
            fn sub_assign(&mut self, other: Self) {
                *self = *self - other;
            }
        }
    };
}

linear!(Share);
linear!(Plain);
linear!(Blank);

/// The `bits` lowest bits set, for `bits` from 1 to 64.
pub(crate) fn low_mask(bits: u32) -> u64 {
    u64::MAX >> (64 - bits)
}
