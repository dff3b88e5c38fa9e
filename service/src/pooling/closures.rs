//! Closed roads in shares that were carried over from a plan with another mark for them.

use hushpath_abb::{BlackBox, Error};

/// Turns each word that is the `old` mark into the `new` one. No weight is as high as the old
/// mark, and any dishonest word is forced afterwards like all others.
pub(crate) fn remark_closures<B: BlackBox>(
    abb: &mut B,
    words: &mut [B::Word],
    [old, new]: [u64; 2],
) -> Result<(), Error> {
    let highest_open = abb.constant(old.wrapping_sub(1));
    let tests: Vec<_> = words.iter().map(|&word| highest_open - word).collect();
    let closed = abb.is_negative(&tests, abb.bits())?;
    for (word, is_closed) in words.iter_mut().zip(closed) {
        *word += is_closed * new.wrapping_sub(old);
    }
    Ok(())
}
