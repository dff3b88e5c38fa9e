//! Rounding a mean in secret, by long division.

use hushpath_abb::BlackBox;
use hushpath_semiring::{Unfit, ring_bits};

use crate::Error;

/// Each total over its count, rounded half up. A count is at most `most`, and its total at most that
/// many times `maximum`. A count of 0 gives a number without meaning.
///
/// Shares cannot be shifted, so each bit of a mean takes a comparison. The remainder halves with
/// each, and the comparisons get narrower with it.
pub(super) fn rounded_means<B: BlackBox>(
    abb: &mut B,
    totals: &[B::Word],
    counts: &[B::Word],
    most: u32,
    maximum: u64,
) -> Result<Vec<B::Word>, Error> {
    // Rounding t / n is rounding down (2t + n) / 2n.
    let dividend = |(&total, &count): (&B::Word, &B::Word)| total * 2 + count;
    let mut remainders: Vec<_> = totals.iter().zip(counts).map(dividend).collect();
    let mut means = vec![B::Word::default(); totals.len()];
    for bit in (0..u64::BITS - maximum.leading_zeros()).rev() {
        let mut steps: Vec<_> = counts.iter().map(|&count| count * (2 << bit)).collect();
        for (remainder, &step) in remainders.iter_mut().zip(&steps) {
            *remainder -= step;
        }
        // Where the step was too much, it is given back, and the bit is 0.
        let is_zero = abb.keep_with_outcomes(&remainders, dividing_bits(most, bit)?, &mut steps)?;
        abb.add(&mut remainders, &steps)?;
        for (mean, is_zero) in means.iter_mut().zip(abb.to_flags(&is_zero)?) {
            *mean += (abb.constant(1) - is_zero) * (1 << bit);
        }
    }
    Ok(means)
}

/// The width that finds this bit of a mean of up to `most` weights. Before the step is taken away,
/// the remainder is less than two steps.
pub(crate) fn dividing_bits(most: u32, bit: u32) -> Result<u32, Unfit> {
    let step = u128::from(most.max(1)) << (bit + 1);
    ring_bits(step - 1)
}

#[cfg(test)]
mod tests {
    use hushpath_abb::{Clear, Settings};

    use super::*;

    #[test]
    fn every_total_of_every_count_is_rounded_half_up_in_the_narrowest_ring() {
        for most in 1..=16 {
            for maximum in [0u64, 1, 2, 7, 8, 100, 255] {
                let bits = dividing_bits(most, maximum.max(1).ilog2()).unwrap();
                let mut abb = Clear::new(Settings::new(bits)).unwrap();
                let with_totals = |count| (0..=count * maximum).map(move |total| (total, count));
                let cases: Vec<_> = (1..=u64::from(most)).flat_map(with_totals).collect();
                let shares =
                    |&(total, count): &(u64, u64)| (abb.constant(total), abb.constant(count));
                let (totals, counts): (Vec<_>, Vec<_>) = cases.iter().map(shares).unzip();
                let means = rounded_means(&mut abb, &totals, &counts, most, maximum).unwrap();
                for ((total, count), mean) in cases.into_iter().zip(means) {
                    let right = (total as f64 / count as f64).round() as u64;
                    assert_eq!(abb.read(mean), right, "{total} / {count}");
                }
            }
        }
    }
}
