//! Sorting secret keys by a network of comparisons, which depends only on how many there are.

use std::iter::successors;

use hushpath_abb::{BlackBox, Error, Permutation};

/// The secret permutation that sorts some keys, to be used on any rows.
pub(crate) struct Sorting {
    len: usize,
    /// Moves each position of the sorted list to where its key came from.
    to_origins: Permutation,
}

impl Sorting {
    /// The keys must differ by less than 2^(bits - 1).
    pub(crate) fn new<B: BlackBox>(
        abb: &mut B,
        keys: Vec<B::Word>,
        bits: u32,
    ) -> Result<Self, Error> {
        let len = keys.len();
        let mut rows: Vec<_> = (0..).zip(keys).map(|(at, key)| [key, abb.constant(at)]).collect();
        for pairs in merge_exchange(len) {
            let gap = |(low, high): (usize, usize)| [0, 1].map(|i| rows[high][i] - rows[low][i]);
            let mut swaps: Vec<_> = pairs.clone().map(gap).collect();
            let tests: Vec<_> = swaps.iter().map(|gap| gap[0]).collect();
            abb.keep_if_negative(&tests, bits, swaps.as_flattened_mut())?;
            for ((low, high), swap) in pairs.zip(swaps) {
                rows[low] = [0, 1].map(|i| rows[low][i] + swap[i]);
                rows[high] = [0, 1].map(|i| rows[high][i] - swap[i]);
            }
        }
        // Swaps keep the origins a permutation whatever the keys are, so opening them after a
        // shuffle tells nothing.
        let origins: Vec<_> = rows.iter().map(|row| row[1]).collect();
        Ok(Sorting { len, to_origins: abb.prepare_permutation(&origins)? })
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn sort<B: BlackBox>(&self, abb: &mut B, rows: &mut [B::Word]) -> Result<(), Error> {
        abb.unpermute(&self.to_origins, rows)
    }

    pub(crate) fn restore<B: BlackBox>(
        &self,
        abb: &mut B,
        rows: &mut [B::Word],
    ) -> Result<(), Error> {
        abb.permute(&self.to_origins, rows)
    }
}

/// Batcher's network for any length: layers of disjoint pairs, the lesser key to go first.
fn merge_exchange(
    len: usize,
) -> impl Iterator<Item = impl Iterator<Item = (usize, usize)> + Clone> {
    let halvings = move || {
        successors(Some(len.next_power_of_two() / 2), |bit| Some(bit / 2))
            .take_while(|&bit| bit > 0)
    };
    halvings().flat_map(move |bit| {
        let merges = halvings().take_while(move |&far| far > bit).map(move |far| (far - bit, bit));
        std::iter::once((bit, 0)).chain(merges).map(move |(distance, side)| {
            let lows = (0..len.saturating_sub(distance)).filter(move |low| low & bit == side);
            lows.map(move |low| (low, low + distance))
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A network that sorts every list of zeros and ones sorts every list.
    #[test]
    fn the_network_sorts_all_bit_patterns() {
        for len in 0..=13 {
            for pattern in 0..1u32 << len {
                let mut bits: Vec<_> = (0..len).map(|at| pattern >> at & 1).collect();
                for (low, high) in merge_exchange(len).flatten() {
                    (bits[low], bits[high]) = (bits[low] & bits[high], bits[low] | bits[high]);
                }
                assert!(bits.is_sorted(), "{len} bits, pattern {pattern:b}");
            }
        }
    }
}
