//! Hiding all that lies beyond a public limit.

use hushpath_abb::{BlackBox, Error};

use crate::constant;

/// Replaces by `zero` each value whose first word is over `limit`, in the rounds of one comparison.
/// Those words must lie in the lower half of the ring, as finished costs do.
///
/// # Errors
/// If the black box fails.
pub fn cut_off<const N: usize, B: BlackBox>(
    abb: &mut B,
    values: &mut [[B::Word; N]],
    limit: u64,
    zero: [u64; N],
) -> Result<(), Error> {
    // A higher limit would cut nothing either, and would make the differences wrap.
    let limit = limit.min(u64::MAX >> (65 - abb.bits()));
    let beyond = abb.constant(limit + 1);
    let tests: Vec<_> = values.iter().map(|value| value[0] - beyond).collect();
    let zero = constant(abb, zero);
    let words = values.as_flattened_mut();
    for (word, &zero) in words.iter_mut().zip(zero.iter().cycle()) {
        *word -= zero;
    }
    abb.keep_if_negative(&tests, abb.bits(), words)?;
    for (word, &zero) in words.iter_mut().zip(zero.iter().cycle()) {
        *word += zero;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use hushpath_abb::{Clear, Settings};

    use super::*;

    #[test]
    fn nothing_is_left_of_a_value_beyond_the_limit() {
        let mut abb = Clear::new(Settings::new(6)).unwrap();
        for limit in (0..70).chain([u64::MAX]) {
            let mut values: Vec<_> =
                (0..32).map(|cost| constant(&abb, [cost, 63 - cost])).collect();
            cut_off(&mut abb, &mut values, limit, [31, 0]).unwrap();
            for (cost, value) in (0..).zip(values) {
                let right = if cost <= limit { [cost, 63 - cost] } else { [31, 0] };
                assert_eq!(value.map(|word| abb.read(word)), right);
            }
        }
    }
}
