//! Finding in secret how many labels two ends share.
//!
//! The shared ancestors are a prefix of the labels. For the end that comes first in the order, they
//! are those whose names are at least the other's own name. For the other end, that holds of all
//! its labels. So the two counts add up to the prefix plus all labels, whichever end is which.

use hushpath_abb::{BlackBox, Error, Selection};

use crate::plan::Prices;

/// For each of `pairs`, a flag for each label: 1 if the two share it. The pairs are places in
/// `names`, whose differences must fit `name_bits`.
pub(super) fn shared_labels<B: BlackBox>(
    abb: &mut B,
    names: &[&[B::Word]],
    pairs: &[[usize; 2]],
    name_bits: u32,
    prices: &Prices,
) -> Result<Vec<B::Word>, Error> {
    let Some(labels) = names.first().map(|names| names.len()) else { return Ok(Vec::new()) };
    let is_few = ((2 * pairs.len() * labels) as f64) < prices.search_rounds * prices.round();
    let group = if is_few { 1 } else { labels.isqrt() };
    let groups = labels.div_ceil(group);
    // The last group is filled up with the end's own name.
    let name = |end: usize, label: usize| names[end][label.min(labels - 1)];
    let searches: Vec<_> = pairs.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    let just_below = |other: usize| names[other][labels - 1] - abb.constant(1);
    let bounds: Vec<_> = searches.iter().map(|&[_, other]| just_below(other)).collect();

    // First the last name of each group, which tells whether all of the group counts.
    let mut tests = Vec::with_capacity(searches.len() * groups);
    for (&[end, _], &bound) in searches.iter().zip(&bounds) {
        tests.extend((1..=groups).map(|nth| bound - name(end, nth * group - 1)));
    }
    let whole = abb.is_negative(&tests, name_bits)?;
    let total = |flags: &[B::Word]| flags.iter().fold(B::Word::default(), |sum, &flag| sum + flag);
    let mut counts: Vec<_> =
        whole.chunks(groups).map(|flags| total(flags) * group as u64).collect();

    if group > 1 {
        // Then the names of the first group that does not. If all do, these are 0, and none counts.
        let padded = groups * group;
        let all = (0..names.len()).flat_map(|end| (0..padded).map(move |label| name(end, label)));
        let table = abb.mask_table(&all.collect::<Vec<_>>(), 1)?;
        let selections = (0..names.len()).map(|end| group_selection(end * padded, groups, group));
        let selections = selections.collect::<Result<Vec<_>, _>>()?;
        let is_first = |flags: &[B::Word], nth: usize| {
            nth.checked_sub(1).map_or(abb.constant(1), |before| flags[before]) - flags[nth]
        };
        let flags =
            whole.chunks(groups).flat_map(|flags| (0..groups).map(|nth| is_first(flags, nth)));
        let flags: Vec<_> = flags.collect();
        let selections = searches.iter().map(|&[end, _]| &selections[end]);
        let mut tests =
            abb.select(&table, &selections.zip(flags.chunks(groups)).collect::<Vec<_>>())?;
        for (tests, &bound) in tests.chunks_mut(group - 1).zip(&bounds) {
            tests.iter_mut().for_each(|name| *name = bound - *name);
        }
        for (count, flags) in
            counts.iter_mut().zip(abb.is_negative(&tests, name_bits)?.chunks(group - 1))
        {
            *count += total(flags);
        }
    }

    // The first label that is not shared. A pair that shares all has none, or one of the filling.
    let all = abb.constant((groups * group) as u64);
    let prefixes: Vec<_> = counts.as_chunks().0.iter().map(|&[a, b]| a + b - all).collect();
    let len = groups * group + 1;
    let mut flags = Vec::with_capacity(pairs.len() * labels);
    for first_unshared in abb.unit_vectors(&prefixes, len)?.chunks(len) {
        let mut is_shared = abb.constant(1);
        for &ends_here in &first_unshared[..labels] {
            is_shared -= ends_here;
            flags.push(is_shared);
        }
    }
    Ok(flags)
}

/// Selects all names but the last of one group.
fn group_selection(first: usize, groups: usize, group: usize) -> Result<Selection, Error> {
    let mut selection = Selection::new(groups, group - 1);
    for nth in 0..groups {
        let start = first + nth * group;
        selection.add_run(nth, start..start + group - 1, 0)?;
    }
    Ok(selection)
}
