//! What a party has of one secret number.

use std::fmt;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use crate::interface::sealed::{INSIDE, Inside, Raw};
use crate::primitives::lanes::vectorised;

/// One party's handle on a secret number modulo 2^l.
///
/// Sums, differences and public multiples are local and free. There is no way to read or compare
/// a word, so an algorithm cannot branch on one. The default is the number 0.
pub trait Word:
    Raw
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

/// Adds `word` times each of the `public` numbers to the sum at the same place. This is local, and
/// quicker than a loop, since it uses the processor's vector instructions.
pub fn add_multiples<W: Word>(sums: &mut [W], word: W, public: &[u32]) {
    vectorised(
        #[inline(always)]
        || {
            for (sum, &number) in sums.iter_mut().zip(public) {
                *sum += word * u64::from(number);
            }
        },
    );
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
        impl Raw for $word {
            #[inline]
            fn from_raw(raw: u64, _: Inside) -> Self {
                $word(raw)
            }

            #[inline]
            fn raw(self, _: Inside) -> u64 {
                self.0
            }
        }
    };
}

wraps_a_number!(Share);
wraps_a_number!(Plain);

impl Raw for Blank {
    #[inline]
    fn from_raw(_: u64, _: Inside) -> Self {
        Blank
    }

    #[inline]
    fn raw(self, _: Inside) -> u64 {
        0
    }
}

macro_rules! linear {
    ($word:ty) => {
        impl Word for $word {}

        impl Add for $word {
            type Output = Self;
            #[inline]
            fn add(self, other: Self) -> Self {
                Self::from_raw(self.raw(INSIDE).wrapping_add(other.raw(INSIDE)), INSIDE)
            }
        }

        impl Sub for $word {
            type Output = Self;
            #[inline]
            fn sub(self, other: Self) -> Self {
                Self::from_raw(self.raw(INSIDE).wrapping_sub(other.raw(INSIDE)), INSIDE)
            }
        }

        impl Mul<u64> for $word {
            type Output = Self;
            #[inline]
            fn mul(self, factor: u64) -> Self {
                Self::from_raw(self.raw(INSIDE).wrapping_mul(factor), INSIDE)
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

/// Whether `W` is a word that takes no memory, so that what is made of such words needs none.
pub(crate) const fn is_blank<W>() -> bool {
    size_of::<W>() == 0
}

/// The `bits` lowest bits set, for `bits` from 1 to 64.
pub(crate) fn low_mask(bits: u32) -> u64 {
    u64::MAX >> (64 - bits)
}
