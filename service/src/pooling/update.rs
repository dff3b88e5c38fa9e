//! Laying an owner's update over its last submission.

use hushpath_abb::{BlackBox, Error, Word};

use crate::coverage::Coverage;

/// Under secret coverage, the word for an arc that the owner has not seen: -1.
pub(crate) const UNSEEN: u64 = u64::MAX;
/// The word for an arc that an update leaves alone: -2. Anywhere else it is as good as [`UNSEEN`].
pub(crate) const KEPT: u64 = u64::MAX - 1;

/// With public coverage, the servers know which words to replace, and the work is local.
/// Each side has `columns` words for each of its arcs, one column after another.
pub(crate) fn merge_openly<W: Word>(
    arc_count: usize,
    columns: usize,
    sides: [(&Coverage, &[W]); 2],
) -> (Coverage, Vec<W>) {
    let merged = Coverage::new(arc_count, sides.iter().flat_map(|(coverage, _)| coverage.arcs()));
    let mut words = Vec::with_capacity(columns * merged.len());
    let mut by_arc = vec![W::default(); arc_count];
    for column in 0..columns {
        for (coverage, given) in sides {
            for (arc, &word) in coverage.arcs().zip(&given[column * coverage.len()..]) {
                by_arc[arc] = word;
            }
        }
        words.extend(merged.arcs().map(|arc| by_arc[arc]));
    }
    (merged, words)
}

/// Under secret coverage both have a word for every arc, and nobody learns which are [`KEPT`].
pub(crate) fn merge_in_secret<B: BlackBox>(
    abb: &mut B,
    earlier: &[B::Word],
    update: &[B::Word],
) -> Result<Vec<B::Word>, Error> {
    // Of all honest words, only that mark is below -1. A dishonest one is forced like any other.
    let unseen = abb.constant(UNSEEN);
    let tests: Vec<_> = update.iter().map(|&word| word - unseen).collect();
    let mut merged: Vec<_> = earlier.iter().zip(update).map(|(&old, &new)| old - new).collect();
    abb.keep_if_negative(&tests, abb.bits(), &mut merged)?;
    abb.add(&mut merged, update)?;
    Ok(merged)
}
