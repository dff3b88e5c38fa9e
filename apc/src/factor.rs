//! The secret steps: factorising, and solving with the factor.

use std::fmt;

use hushpath_abb::{self as abb, BlackBox, Word};
use hushpath_semiring::{Semiring, Unfit, constant};

use crate::query::{ONE, ZERO};
use crate::{Error, Plan, Query};

/// Picking hidden targets takes this many products at a time, or one row's if that is more.
const PRODUCTS_AT_ONCE: usize = if cfg!(test) { 20 } else { 1 << 22 };

/// One party's shares of a factorised map. It answers any number of queries of its plan, also in
/// later sessions of the same three parties.
pub struct Factor<S, W, const N: usize = 1> {
    plan_id: u64,
    vertices: usize,
    /// The ring that the entries were computed in.
    bits: u32,
    semiring: S,
    pub(crate) entries: Vec<[W; N]>,
}

impl Plan {
    /// Factorises the map, given this party's words of each arc's encoded weight.
    pub fn factor<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        abb: &mut B,
        semiring: &S,
        weights: &[[B::Word; N]],
    ) -> Result<Factor<S, B::Word, N>, Error> {
        semiring.extent().check_covers(self.extent_with(0))?;
        Unfit::check_ring(semiring.bits(), abb.bits())?;
        let (links, factor_slots) =
            (self.map.link_values(abb, semiring, weights)?, self.entry_hops.len());
        let mut memory = vec![[B::Word::default(); N]; self.program.slots];
        memory[factor_slots..][..links.len()].copy_from_slice(&links);
        drop(links);
        self.program.execute(abb, semiring, &mut memory, None)?;
        memory.truncate(factor_slots);
        memory.shrink_to_fit();
        let (vertices, semiring) = (self.map.vertex_count(), semiring.clone());
        Ok(Factor { plan_id: self.id, vertices, bits: abb.bits(), semiring, entries: memory })
    }
}

impl<const N: usize, S: Semiring<N>, W: Word> Factor<S, W, N> {
    /// The finished values of a query with public sources, ready to deliver.
    pub fn solve<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        query: &Query,
    ) -> Result<Vec<[W; N]>, Error> {
        self.solve_hidden(abb, query, &[])
    }

    /// The same for a hidden query, given this party's words of the sources' numbers.
    /// Whatever those are, each stands for one vertex at most.
    pub fn solve_hidden<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        query: &Query,
        sources: &[W],
    ) -> Result<Vec<[W; N]>, Error> {
        abb::Error::check_length(query.hidden_sources, sources.len())?;
        let flags =
            if sources.is_empty() { Vec::new() } else { abb.unit_vectors(sources, self.vertices)? };
        self.solve_flagged(abb, query, &flags)
    }

    /// Solves from the vertices whose secret flag is 1.
    pub(crate) fn solve_flagged<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        query: &Query,
        flags: &[W],
    ) -> Result<Vec<[W; N]>, Error> {
        if query.plan_id != self.plan_id {
            return Err(Error::OtherPlan);
        }
        let semiring = &self.semiring;
        semiring.extent().check_covers(query.extent())?;
        Unfit::check_ring(semiring.bits(), abb.bits())?;
        if abb.bits() > self.bits {
            return Err(Error::WiderRing { factor: self.bits, found: abb.bits() });
        }
        let (zero, one) = (semiring.zero(), semiring.one());
        let mut memory = vec![constant(abb, zero); query.program.slots];
        memory[ONE as usize] = constant(abb, one);
        for (start, &flag) in memory[ZERO as usize + 1..].iter_mut().zip(flags) {
            (0..N).for_each(|word| start[word] += flag * one[word].wrapping_sub(zero[word]));
        }
        query.program.execute(abb, semiring, &mut memory, Some(&self.entries))?;
        let mut results: Vec<_> = query.results.iter().map(|&slot| memory[slot as usize]).collect();
        drop(memory);
        semiring.finish(abb, &mut results)?;
        Ok(results)
    }
}

impl<S, W, const N: usize> fmt::Debug for Factor<S, W, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Factor").field("entries", &self.entries.len()).finish_non_exhaustive()
    }
}

/// From each row of `vertices` values, picks those of the hidden `targets`. This takes two
/// rounds for up to four million products of a value and a target, and more rounds, not more
/// memory, beyond that.
///
/// The rows come from a query for [`Targets::All`](crate::Targets::All), and `targets` has this
/// party's words of the vertices' numbers. A number that is no vertex picks one vertex or none.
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
            let values = inner_products(abb, rows, &flags, row_len)?;
            for (values, place) in values.chunks(group.len()).zip(&mut places) {
                place[first..][..values.len()].copy_from_slice(values);
            }
        }
    }
    Ok(picked)
}

/// Each of `rows` times each row of `flags`, in one round.
fn inner_products<const N: usize, B: BlackBox>(
    abb: &mut B,
    rows: &[[B::Word; N]],
    flags: &[B::Word],
    row_len: usize,
) -> Result<Vec<[B::Word; N]>, Error> {
    let pairs =
        rows.chunks(row_len).flat_map(|row| flags.chunks(row_len).map(move |flags| (row, flags)));
    let (mut values, flags): (Vec<_>, Vec<_>) = pairs
        .flat_map(|(row, flags)| row.iter().zip(flags).map(|(&value, &flag)| (value, [flag; N])))
        .unzip();
    abb.multiply(values.as_flattened_mut(), flags.as_flattened())?;
    let total = |row: &[[B::Word; N]]| {
        std::array::from_fn(|word| {
            row.iter().fold(B::Word::default(), |sum, value| sum + value[word])
        })
    };
    Ok(values.chunks(row_len).map(total).collect())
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
