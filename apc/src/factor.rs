//! The secret steps: factorising, and solving with the factor.

use std::fmt;

use hushpath_abb::{self as abb, BlackBox, Word};
use hushpath_semiring::{Semiring, Unfit, constant};

use crate::query::{ONE, ZERO};
use crate::{Error, Plan, Query};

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
    /// The semiring that it was made with.
    pub fn semiring(&self) -> &S {
        &self.semiring
    }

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

/// From each row of `vertices` values, picks those of the hidden `targets`, in two rounds.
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
    let flags = abb.unit_vectors(targets, vertices)?;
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
