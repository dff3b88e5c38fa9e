//! The secret steps: factorising, and solving with the factor.

use std::fmt;

use hushpath_abb::{self as abb, BlackBox, Word};
use hushpath_semiring::{Extent, Semiring, Unfit, constant};

use crate::program::{Inputs, Machine};
use crate::query::{Direction, FIRST_START, ONE};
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
    pub(crate) semiring: S,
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
        self.factor_on(&mut Machine::new(abb, semiring), weights)
    }

    pub(crate) fn factor_on<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        machine: &mut Machine<B, S>,
        weights: &[[B::Word; N]],
    ) -> Result<Factor<S, B::Word, N>, Error> {
        let semiring = machine.semiring;
        let bits = machine.abb.bits();
        semiring.extent().check_covers(self.extent_with(0))?;
        Unfit::check_ring(semiring.bits(), bits)?;
        let links = self.map.link_values(machine.abb, semiring, weights)?;
        let mut memory = vec![[B::Word::default(); N]; self.program.slots];
        memory[self.factor_slots()..][..links.len()].copy_from_slice(&links);
        drop(links);
        machine.run(&self.program, &mut memory, Inputs::default())?;
        memory.truncate(self.factor_slots());
        memory.shrink_to_fit();
        let vertices = self.map.vertex_count();
        let semiring = semiring.clone();
        Ok(Factor { plan_id: self.id, vertices, bits, semiring, entries: memory })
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

    /// The same for a hidden query, given this party's words of the hidden vertices' numbers.
    /// Whatever those are, each stands for one vertex at most.
    pub fn solve_hidden<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        query: &Query,
        sources: &[W],
    ) -> Result<Vec<[W; N]>, Error> {
        abb::Error::check_length(query.hidden_starts, sources.len())?;
        let flags =
            if sources.is_empty() { Vec::new() } else { abb.unit_vectors(sources, self.vertices)? };
        let starts = self.flagged_starts(abb, flags);
        let mut results = self.sweep(&mut Machine::new(abb, &self.semiring), query, starts)?;
        self.semiring.finish(abb, &mut results)?;
        Ok(results)
    }

    /// The semiring's one for each secret flag that is 1, and its zero for each other.
    pub(crate) fn flagged_starts<B: BlackBox<Word = W>>(
        &self,
        abb: &B,
        flags: Vec<W>,
    ) -> Vec<[W; N]> {
        let zero = self.semiring.zero();
        let one = self.semiring.one();
        let start = |flag: W| {
            std::array::from_fn(|word| {
                abb.constant(zero[word]) + flag * one[word].wrapping_sub(zero[word])
            })
        };
        flags.into_iter().map(start).collect()
    }

    /// The unfinished values of a query, given the start values that it has slots for.
    pub(crate) fn sweep<B: BlackBox<Word = W>>(
        &self,
        machine: &mut Machine<B, S>,
        query: &Query,
        starts: Vec<[W; N]>,
    ) -> Result<Vec<[W; N]>, Error> {
        self.check_use(query.plan_id, query.extent(), machine.abb.bits())?;
        let mut memory = vec![constant(machine.abb, self.semiring.zero()); query.program.slots];
        memory[ONE as usize] = constant(machine.abb, self.semiring.one());
        memory[FIRST_START as usize..][..starts.len()].copy_from_slice(&starts);
        drop(starts);
        let reversed = query.direction == Direction::Backward;
        let inputs = Inputs { factor: Some(&self.entries), reversed, flags: &[] };
        machine.run(&query.program, &mut memory, inputs)?;
        Ok(query.results.iter().map(|&slot| memory[slot as usize]).collect())
    }

    /// Checks that the factor can serve a computation of this plan and extent, in this ring.
    pub(crate) fn check_use(&self, plan_id: u64, extent: Extent, bits: u32) -> Result<(), Error> {
        if plan_id != self.plan_id {
            return Err(Error::OtherPlan);
        }
        self.semiring.extent().check_covers(extent)?;
        Unfit::check_ring(self.semiring.bits(), bits)?;
        if bits > self.bits {
            return Err(Error::WiderRing { factor: self.bits, found: bits });
        }
        Ok(())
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
