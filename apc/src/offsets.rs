//! The ways between a place and its two vertices, which the asker shares.

use hushpath_abb::BlackBox;
use hushpath_semiring::{Semiring, constant};

use crate::Error;
use crate::oracle::Place;

/// Each place's two offsets as values. One whose weight is negative, or no less than the zero,
/// becomes the zero. So an asker can shorten no path, and can wrap no sum.
pub(crate) fn force<'a, const N: usize, B: BlackBox>(
    abb: &mut B,
    semiring: &impl Semiring<N>,
    places: impl Iterator<Item = &'a Place<B::Word>>,
) -> Result<Vec<[[B::Word; N]; 2]>, Error>
where
    B::Word: 'a,
{
    semiring.as_shortest().ok_or(Error::NotShortest)?;
    let zero = constant(abb, semiring.zero());
    let offsets: Vec<_> = places.flat_map(|place| place.offsets).collect();
    if offsets.is_empty() {
        return Ok(Vec::new());
    }
    // The second test can wrap, but only where the first fails.
    let minus_one = B::Word::default() - abb.constant(1);
    let tests = offsets.iter().flat_map(|&[weight, _]| [minus_one - weight, weight - zero[0]]);
    let passes = abb.is_negative(&tests.collect::<Vec<_>>(), abb.bits())?;
    let (mut is_kept, is_low): (Vec<_>, Vec<_>) =
        passes.as_chunks().0.iter().map(|&[first, second]| (first, second)).unzip();
    abb.multiply(&mut is_kept, &is_low)?;

    let from_zero = |offset: &[B::Word; 2]| -> [B::Word; N] {
        std::array::from_fn(|word| offset.get(word).copied().unwrap_or_default() - zero[word])
    };
    let mut values: Vec<_> = offsets.iter().map(from_zero).collect();
    let flags: Vec<_> = is_kept.into_iter().map(|flag| [flag; N]).collect();
    abb.multiply(values.as_flattened_mut(), flags.as_flattened())?;
    for value in &mut values {
        *value = std::array::from_fn(|word| value[word] + zero[word]);
    }
    Ok(values.as_chunks().0.to_vec())
}
