//! The secret steps: factorising, and solving with the factor.

use std::fmt;

use hushpath_abb::{self as abb, BlackBox, Word};
use hushpath_semiring::{Extent, Semiring, Unfit, constant};

use crate::direction::Direction;
use crate::program::{Inputs, Machine};
use crate::query::{FIRST_START, ONE};
use crate::{Error, Plan, Query};

/// One party's shares of a factorised map. It answers any number of queries of its plan, also in
/// later sessions of the same three parties.
pub struct Factor<S, W, const N: usize = 1> {
    plan_id: u64,
    vertices: usize,
    /// The ring that the entries were computed in.
    pub(crate) bits: u32,
    pub(crate) semiring: S,
    pub(crate) entries: Vec<[W; N]>,
}

impl Plan {
    /// Factorises the map, given this party's words of each arc's encoded weight.
    ///
    /// # Errors
    /// If the semiring was made for a smaller extent, the ring is narrower than it needs, the
    /// weights are not one for each arc, or the protocol fails.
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
        // The factor's slots come first, so that truncating leaves it. The links' values follow.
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
    ///
    /// # Errors
    /// If the query is hidden or of another plan, the semiring does not cover its extent, the ring
    /// is narrower than the semiring's or wider than the factor's, or the protocol fails.
    pub fn solve<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        query: &Query,
    ) -> Result<Vec<[W; N]>, Error> {
        self.solve_hidden(abb, query, &[])
    }

    /// The same for a hidden query, given this party's words of the hidden vertices' numbers.
    /// Whatever those are, each stands for one vertex at most.
    ///
    /// # Errors
    /// If `sources` are not as many as the query has, and otherwise as for [`solve`](Self::solve).
    pub fn solve_hidden<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        query: &Query,
        sources: &[W],
    ) -> Result<Vec<[W; N]>, Error> {
        let mut results = self.sweep_from_hidden(abb, query, sources)?;
        self.semiring.finish(abb, &mut results)?;
        Ok(results)
    }

    /// The same values, unfinished.
    pub(crate) fn sweep_from_hidden<B: BlackBox<Word = W>>(
        &self,
        abb: &mut B,
        query: &Query,
        sources: &[W],
    ) -> Result<Vec<[W; N]>, Error> {
        abb::Error::check_length(query.hidden_starts, sources.len())?;
        let flags =
            if sources.is_empty() { Vec::new() } else { abb.unit_vectors(sources, self.vertices)? };
        let starts = self.flagged_starts(abb, flags);
        self.sweep(&mut Machine::new(abb, &self.semiring), query, starts)
    }

    /// The first word of each entry, as the factor of a semiring whose other words are 0 for arcs.
    pub(crate) fn recast<T, const M: usize>(&self, semiring: T) -> Factor<T, W, M> {
        let word = |entry: &[W; N], nth| if nth == 0 { entry[0] } else { W::default() };
        let entries = self.entries.iter().map(|entry| std::array::from_fn(|nth| word(entry, nth)));
        let Factor { plan_id, vertices, bits, .. } = *self;
        Factor { plan_id, vertices, bits, semiring, entries: entries.collect() }
    }

    /// The semiring's one for each secret flag that is 1, and its zero for each other.
    pub(crate) fn flagged_starts<B: BlackBox<Word = W>>(
        &self,
        abb: &B,
        flags: Vec<W>,
    ) -> Vec<[W; N]> {
        let zero = self.semiring.zero();
        let one = self.semiring.one();
        // `zero + flag * (one - zero)` is local, since both constants are public.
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
        let inputs = Inputs { factor: Some(&self.entries), reversed };
        machine.run(&query.program, &mut memory, inputs)?;
        Ok(query.results.iter().map(|&slot| memory[slot as usize]).collect())
    }

    /// Checks that the factor can serve a computation of this plan and extent, in this ring.
    pub(crate) fn check_use(&self, plan_id: u64, extent: Extent, bits: u32) -> Result<(), Error> {
        self.check_origin(plan_id, bits)?;
        self.semiring.extent().check_covers(extent)?;
        Ok(Unfit::check_ring(self.semiring.bits(), bits)?)
    }

    /// Checks that the factor is of this plan, and good in this ring.
    pub(crate) fn check_origin(&self, plan_id: u64, bits: u32) -> Result<(), Error> {
        if plan_id != self.plan_id {
            return Err(Error::OtherPlan);
        }
        // Above the ring that they were computed in, the bits of shares mean nothing.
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
