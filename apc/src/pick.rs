//! Picking values at secret places, by products with flags of which at most one is 1.

use std::iter::repeat_n;

use hushpath_abb::{self as abb, BlackBox, Selection};

use crate::Error;

/// Picking hidden targets takes this many products at a time, or one row's if that is more.
const PRODUCTS_AT_ONCE: usize = if cfg!(test) { 20 } else { 1 << 22 };

/// From each row of `vertices` values, picks those of the hidden `targets`. This takes two
/// rounds for up to four million products of a value and a target, and more rounds, not more
/// memory, beyond that.
///
/// The rows come from a query for [`Targets::All`](crate::Targets::All), and `targets` has this
/// party's words of the vertices' numbers. A number that is no vertex picks one vertex or none.
///
/// # Errors
/// If the values do not divide into rows, the ring cannot index the vertices, or the protocol
/// fails.
pub fn pick_hidden<const N: usize, B: BlackBox>(
    abb: &mut B,
    rows: &[[B::Word; N]],
    vertices: usize,
    targets: &[B::Word],
) -> Result<Vec<[B::Word; N]>, Error> {
    let row_len = vertices.max(1);
    abb::Error::check_length(rows.len() / row_len * vertices, rows.len())?;
    let pairs_at_once = (PRODUCTS_AT_ONCE / row_len).max(1);
    let mut picked = vec![[B::Word::default(); N]; rows.len() / row_len * targets.len()];
    for (group, first) in targets.chunks(pairs_at_once).zip((0..).step_by(pairs_at_once)) {
        let flags = abb.unit_vectors(group, vertices)?;
        let mut places = picked.chunks_mut(targets.len());
        for rows in rows.chunks(pairs_at_once / group.len() * row_len) {
            // Each row meets the flags of each target of the group.
            let repeated = rows.chunks(row_len).flat_map(|row| repeat_n(row, group.len()));
            let repeated = repeated.flatten().copied().collect();
            let flags = rows.chunks(row_len).flat_map(|_| flags.chunks(row_len));
            let values = inner_products(abb, repeated, flags, row_len)?;
            for (values, place) in values.chunks(group.len()).zip(&mut places) {
                place[first..][..values.len()].copy_from_slice(values);
            }
        }
    }
    Ok(picked)
}

/// Each of the `parts` of `words` has some flags, and this many columns with a word for each flag.
/// Picks the flagged word of every column, in two rounds. Each word is masked once, and so is each
/// flag, where products would mask a flag for every column.
pub(crate) fn pick_flagged<'a, B: BlackBox>(
    abb: &mut B,
    words: &[B::Word],
    parts: impl Iterator<Item = (&'a [B::Word], usize)>,
) -> Result<Vec<B::Word>, abb::Error> {
    let mut entries = Vec::with_capacity(words.len());
    let mut selections = Vec::new();
    // A part with a single flag is its own result.
    let mut results = Vec::new();
    let mut rest = words;
    for (flags, columns) in parts {
        let (own, later) = rest.split_at(flags.len() * columns);
        rest = later;
        results.push((columns, (flags.len() == 1).then_some(own)));
        if flags.len() > 1 {
            let mut selection = Selection::new(flags.len(), columns);
            for flag in 0..flags.len() {
                selection.add_run(flag, entries.len()..entries.len() + columns, 0)?;
                entries.extend(own.chunks_exact(flags.len()).map(|column| column[flag]));
            }
            selections.push((selection, flags));
        }
    }
    if selections.is_empty() {
        return Ok(words.to_vec());
    }
    let table = abb.mask_table(&entries, 1)?;
    let requests: Vec<_> =
        selections.iter().map(|(selection, flags)| (selection, *flags)).collect();
    let selected = abb.select(&table, &requests)?;

    let mut selected = &selected[..];
    let mut picked = Vec::with_capacity(results.iter().map(|(columns, _)| columns).sum());
    for (columns, own) in results {
        picked.extend_from_slice(own.or_else(|| selected.split_off(..columns)).unwrap_or_default());
    }
    Ok(picked)
}

/// Each run of `len` of `values` times its own run of `flags`, in one round.
fn inner_products<'a, const N: usize, B: BlackBox>(
    abb: &mut B,
    mut values: Vec<[B::Word; N]>,
    flags: impl Iterator<Item = &'a [B::Word]>,
    len: usize,
) -> Result<Vec<[B::Word; N]>, abb::Error> {
    let flags: Vec<_> = flags.flatten().map(|&flag| [flag; N]).collect();
    abb.multiply(values.as_flattened_mut(), flags.as_flattened())?;
    let total = |run: &[[B::Word; N]]| {
        std::array::from_fn(|word| {
            run.iter().fold(B::Word::default(), |sum, value| sum + value[word])
        })
    };
    Ok(values.chunks(len).map(total).collect())
}

#[cfg(test)]
mod tests {
    use hushpath_abb::{Job, Local, Outbox};

    use super::*;

    /// Takes this many targets, and then rows of five values.
    struct Pick(usize);

    impl Job for Pick {
        type Error = Error;

        fn run<B: BlackBox>(
            &self,
            abb: &mut B,
            inputs: &[B::Word],
            outbox: &mut Outbox<B>,
        ) -> Result<(), Error> {
            let (targets, rows) = inputs.split_at(self.0);
            let picked = pick_hidden::<1, B>(abb, rows.as_chunks().0, 5, targets)?;
            Ok(outbox.deliver(abb, picked.as_flattened())?)
        }
    }

    #[test]
    fn many_hidden_targets_are_picked_in_groups() {
        let rounds = [(1, 1), (2, 2), (5, 2), (3, 9)].map(|(rows, targets)| {
            let targets: Vec<u64> = (0..targets).map(|nth| (3 * nth + 1) % 5).collect();
            let inputs: Vec<_> = targets.iter().copied().chain(100..100 + 5 * rows).collect();
            let (picked, stats) = Local::new(16).run(&Pick(targets.len()), &inputs).unwrap();
            let right = (0..rows).flat_map(|row| targets.iter().map(move |at| 100 + 5 * row + at));
            assert_eq!(picked, right.collect::<Vec<_>>());
            stats.rounds
        });
        assert_eq!(rounds.map(|count| count - rounds[0]), [0, 0, 2, 8]);
    }
}
