//! Shares on their way into or out of the black box.

use std::fmt;

use zeroize::Zeroizing;

use crate::interface::word::low_mask;
use crate::primitives::keystream::{Key, fresh_key_bytes};
use crate::{Error, Share};

const FORMAT_VERSION: u8 = 1;
const HEADER_BYTES: usize = 10;

/// One party's shares of a batch. Alone, it is uniformly random; the dealer's has only a length.
#[derive(Clone)]
pub struct Parcel {
    len: usize,
    /// 0 for the dealer's.
    bits: u32,
    words: Zeroizing<Vec<u64>>,
}

impl Parcel {
    /// Shares `values` with fresh randomness, for the two holders and the dealer in that order.
    ///
    /// # Errors
    /// If the system refuses randomness.
    pub fn split(values: &[u64]) -> Result<[Parcel; 3], Error> {
        let first = Key::new(&fresh_key_bytes()?).stream().words(values.len());
        let second = values.iter().zip(&first).map(|(value, first)| value.wrapping_sub(*first));
        let second = Parcel::new(64, second);
        Ok([Parcel::new(64, first), second, Parcel::blank(values.len())])
    }

    /// The dealer's parcel for a batch of `len` words.
    pub fn blank(len: usize) -> Parcel {
        Parcel { len, bits: 0, words: Zeroizing::default() }
    }

    /// The values that the two holders' parcels stand for.
    ///
    /// # Errors
    /// If the parcels differ in length or in width, or are the dealer's.
    pub fn join(first: &Parcel, second: &Parcel) -> Result<Vec<u64>, Error> {
        Error::check_length(first.len, second.len)?;
        if first.bits != second.bits || first.bits == 0 {
            return Err(Error::Parcel);
        }
        let pairs = first.words.iter().zip(second.words.iter());
        let mask = low_mask(first.bits);
        Ok(pairs.map(|(first, second)| first.wrapping_add(*second) & mask).collect())
    }

    /// A holder's shares of other words, each of which is the word at some place times a public
    /// factor. Where there is no pick, its share is `filler`.
    ///
    /// # Errors
    /// If a place is past the end, or the parcel is the dealer's.
    pub fn rearranged(&self, picks: &[Option<(usize, u64)>], filler: u64) -> Result<Parcel, Error> {
        if self.bits == 0 || picks.iter().flatten().any(|&(place, _)| place >= self.len) {
            return Err(Error::Parcel);
        }
        let scaled = |(place, factor): (usize, u64)| self.words[place].wrapping_mul(factor);
        Ok(Parcel::new(self.bits, picks.iter().map(|pick| pick.map_or(filler, scaled))))
    }

    /// The number of words shared.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether no words are shared.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The width of the ring that the shares are in: 64 for an input, 0 for the dealer's parcel.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The stored form: a version byte, the width, the length in eight bytes, and then each share
    /// in as few whole bytes as the width allows. All numbers are little-endian.
    pub fn to_bytes(&self) -> Vec<u8> {
        let size = self.bits.div_ceil(8) as usize;
        let mut bytes = Vec::with_capacity(HEADER_BYTES + size * self.words.len());
        bytes.extend([FORMAT_VERSION, self.bits as u8]);
        bytes.extend((self.len as u64).to_le_bytes());
        for word in self.words.iter() {
            bytes.extend_from_slice(&word.to_le_bytes()[..size]);
        }
        bytes
    }

    /// Reads the stored form of a parcel of exactly `len` words.
    ///
    /// # Errors
    /// If the bytes are damaged, of another version, or of another number of words.
    pub fn from_bytes(bytes: &[u8], len: usize) -> Result<Parcel, Error> {
        let Some((&[FORMAT_VERSION, bits @ 0..=64, ref stated @ ..], body)) =
            bytes.split_first_chunk::<HEADER_BYTES>()
        else {
            return Err(Error::Parcel);
        };
        Error::check_length(
            len,
            usize::try_from(u64::from_le_bytes(*stated)).unwrap_or(usize::MAX),
        )?;
        let size = usize::from(bits.div_ceil(8));
        if len.checked_mul(size) != Some(body.len()) {
            return Err(Error::Parcel);
        }
        let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
        Ok(match bits {
            0 => Parcel::blank(len),
            _ => Parcel::new(bits.into(), body.chunks_exact(size).map(word)),
        })
    }

    pub(crate) fn new(bits: u32, words: impl IntoIterator<Item = u64>) -> Parcel {
        let mask = low_mask(bits);
        let words: Vec<_> = words.into_iter().map(|word| word & mask).collect();
        Parcel { len: words.len(), bits, words: Zeroizing::new(words) }
    }

    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    /// The shares, if they are good in a ring of `bits`.
    pub(crate) fn shares(&self, bits: u32) -> Result<Vec<Share>, Error> {
        if self.bits < bits {
            return Err(Error::Parcel);
        }
        Ok(self.words.iter().map(|&word| Share(word)).collect())
    }
}

impl fmt::Debug for Parcel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Parcel");
        fields.field("len", &self.len).field("bits", &self.bits).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERSION_1: [u8; 14] = [1, 12, 2, 0, 0, 0, 0, 0, 0, 0, 0x34, 0x02, 0xff, 0x0f];

    #[test]
    fn version_1_opens_and_is_written_unchanged() {
        let parcel = Parcel::from_bytes(&VERSION_1, 2).unwrap();
        assert_eq!(Parcel::join(&parcel, &Parcel::new(12, [1, 2])).unwrap(), [0x235, 1]);
        assert_eq!(parcel.to_bytes(), VERSION_1);
    }

    #[test]
    fn other_lengths_and_versions_are_refused() {
        assert!(Parcel::from_bytes(&VERSION_1, 3).is_err());
        assert!(Parcel::from_bytes(&[&VERSION_1[..], &[0]].concat(), 2).is_err());
        assert!(Parcel::from_bytes(&[&[2], &VERSION_1[1..]].concat(), 2).is_err());
        assert!((0..VERSION_1.len()).all(|cut| Parcel::from_bytes(&VERSION_1[..cut], 2).is_err()));
    }

    #[test]
    fn rearranged_halves_add_up_to_the_rearranged_words() {
        let [first, second, dealers] = Parcel::split(&[5, 6]).unwrap();
        let picks = [Some((1, 10)), None, Some((1, 1)), Some((0, 100))];
        let halves = [first.rearranged(&picks, 9).unwrap(), second.rearranged(&picks, 0).unwrap()];
        assert_eq!(Parcel::join(&halves[0], &halves[1]).unwrap(), [60, 9, 6, 500]);
        assert!(
            first.rearranged(&[Some((2, 1))], 0).is_err() && dealers.rearranged(&[], 0).is_err()
        );
    }

    #[test]
    fn each_split_is_fresh() {
        let ([a, b, _], [c, ..]) =
            (Parcel::split(&[5, 6]).unwrap(), Parcel::split(&[5, 6]).unwrap());
        assert_eq!(Parcel::join(&a, &b).unwrap(), [5, 6]);
        assert_ne!(a.to_bytes(), c.to_bytes());
        assert_eq!(format!("{a:?}"), "Parcel { len: 2, bits: 64, .. }");
    }
}
