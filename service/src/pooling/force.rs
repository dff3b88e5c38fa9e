//! Forcing arbitrary words into a range, in secret.

use hushpath_abb::{BlackBox, Error, Word};

/// What an owner may share. A word outside the range is a mark, or else becomes the nearer bound.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub(super) least: u64,
    /// One more than this must be positive in the ring.
    pub(super) most: u64,
    pub(super) lower_is_unseen: bool,
    pub(super) higher_is_closed: bool,
}

/// Words that are known to be within their bounds.
pub(super) struct Forced<W> {
    /// 0 for a mark.
    pub(super) values: Vec<W>,
    /// Flags of 0 or 1. Each list is empty if there is no such mark.
    unseen: Vec<W>,
    closed: Vec<W>,
}

impl<W: Word> Forced<W> {
    pub(super) fn is_unseen(&self, place: usize) -> W {
        self.unseen.get(place).copied().unwrap_or_default()
    }

    pub(super) fn is_closed(&self, place: usize) -> W {
        self.closed.get(place).copied().unwrap_or_default()
    }
}

/// Takes two comparisons a word. One could not do: it reads the sign of a difference, and so tells
/// apart only the two halves of the ring.
pub(super) fn force<B: BlackBox>(
    abb: &mut B,
    words: Vec<B::Word>,
    bounds: Bounds,
) -> Result<Forced<B::Word>, Error> {
    let least = abb.constant(bounds.least);
    let mut offsets: Vec<_> = words.into_iter().map(|word| word - least).collect();

    // Taking away its negative part leaves any word in the lower half of the ring.
    let mut negative_parts = offsets.clone();
    let unseen = cap(abb, &mut negative_parts, 0, bounds.lower_is_unseen)?;
    for (offset, negative_part) in offsets.iter_mut().zip(negative_parts) {
        *offset -= negative_part;
    }

    // Within that half no difference wraps, so the second comparison is a true one.
    let ceiling = bounds.most - bounds.least + u64::from(bounds.higher_is_closed);
    let is_open = cap(abb, &mut offsets, ceiling, bounds.higher_is_closed)?;
    let closed = is_open.into_iter().map(|is_open| abb.constant(1) - is_open).collect();

    // A mark now has one known value, so zeroing it needs no product.
    let mut forced = Forced { values: offsets, unseen, closed };
    for place in 0..forced.values.len() {
        let unseen_part = forced.is_unseen(place) * bounds.least;
        let closed_part = forced.is_closed(place) * (bounds.most + 1);
        forced.values[place] += least - unseen_part - closed_part;
    }
    Ok(forced)
}

/// Lowers each word to `ceiling`. If they are wanted, returns flags for the words that were less.
fn cap<B: BlackBox>(
    abb: &mut B,
    words: &mut [B::Word],
    ceiling: u64,
    wants_flags: bool,
) -> Result<Vec<B::Word>, Error> {
    let ceilings = vec![abb.constant(ceiling); words.len()];
    if !wants_flags {
        abb.min(words, &ceilings)?;
        return Ok(Vec::new());
    }
    let outcomes = abb.min_with_outcomes(words, &ceilings)?;
    abb.to_flags(&outcomes)
}
