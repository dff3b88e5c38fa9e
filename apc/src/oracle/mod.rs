//! Values between a few ends, hidden or public, without a sweep of the map.
//!
//! The best path from `s` to `t` goes up the elimination tree to some common ancestor and down
//! again, so only one path of the tree matters for each end. The parties work out once how each
//! vertex reaches the ancestors near it, and mask those rows as one table.
//!
//! ```text
//! Planning                                    A lookup, which `lookup` runs for a `pairing`
//! directory  reads a table at a secret row    places   stretch -> a vertex and its partner
//! cut        chooses the `tiers` and cells    locate   hidden number -> flags
//! rows       builds the rows from the factor  fetch    flags -> a matrix for each tier
//! shelf      lays out one tier's matrices     climb    matrices -> labels, by sums of `stacks`
//! names      says whose each label is         meet     two ends' labels -> value, where `shared`
//! catalogue  has all that, and masks a table  legs     value -> the rows that it came from
//! ```

mod catalogue;
mod climb;
mod cut;
mod directory;
mod fetch;
mod legs;
mod locate;
mod lookup;
mod meet;
mod names;
mod pairing;
mod places;
mod rows;
mod shared;
mod shelf;
mod stacks;
mod tiers;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use hushpath_abb::{BlackBox, MaskedTable};
use hushpath_semiring::{Extent, Semiring, Unfit, constant, ring_bits};
use hushpath_sparse::Topology;

use self::catalogue::Catalogue;
use self::directory::Directory;
pub use self::pairing::End;
pub(crate) use self::pairing::{Pairing, Place, Terminal};
pub(crate) use self::rows::Rows;
#[cfg(test)]
pub(crate) use self::tiers::Seat;
pub(crate) use self::tiers::Tiers;
use crate::plan::Prices;
use crate::program::{Inputs, Machine};
use crate::{Error, Factor, Plan, PlanOptions};

/// The public plan for answering pairs and small tables. It serves any semiring whose product
/// commutes, as [the laws](hushpath_semiring::laws) require.
///
/// A public end costs what lies above it in the elimination tree. A hidden end costs a few times
/// that, and a local pass over the table. All ends of one call share their rounds.
pub struct Oracle {
    plan: Arc<Plan>,
    catalogue: Catalogue,
    directory: Directory,
    stretches: OnceLock<Directory>,
    /// The width that tells two names apart, and that holds the number of any vertex or block.
    name_bits: u32,
    /// The width that holds the number of any stretch too.
    number_bits: u32,
    prices: Prices,
}

/// One party's part of what an [`Oracle`] needs of one set of weights. It answers any number of
/// questions, also in later sessions of the same three parties.
///
/// The dealer's part is the mask of the table, so the dealer must keep it as the holders do theirs.
pub struct PreparedOracle<S, W, const N: usize = 1> {
    pub(crate) factor: Factor<S, W, N>,
    /// One for each word of a value.
    pub(crate) tables: Vec<MaskedTable<W>>,
}

impl Oracle {
    /// Plans for many questions, whatever use the options name.
    ///
    /// # Errors
    /// If the map cannot be [planned](PlanOptions::plan), or its table has over 2^32 entries.
    pub fn new(map: Topology, options: PlanOptions) -> Result<Oracle, Error> {
        Oracle::of_plan(Arc::new(options.prepared().plan(map)?))
    }

    /// The plan must be [prepared](PlanOptions::prepared), since rows are built from closures.
    pub(crate) fn of_plan(plan: Arc<Plan>) -> Result<Oracle, Error> {
        let catalogue = Catalogue::new(&plan)?;
        let directory = locate::directory(&plan, &catalogue.shelves)?;
        let name_bits = ring_bits(plan.map.node_count() as u128 + 2)?;
        let prices = plan.options.prices().of_lookups();
        let number_bits = name_bits.max(ring_bits(plan.map.stretch_count() as u128 / 2)?);
        let stretches = OnceLock::new();
        Ok(Oracle { plan, catalogue, directory, stretches, name_bits, number_bits, prices })
    }

    /// The plan of the factorisation, for queries to or from all vertices.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The tightest extent that covers the oracle's own questions. [`Plan::extent`] covers those
    /// and every query of the plan.
    pub fn extent(&self) -> Extent {
        let rows = &self.catalogue.rows;
        self.plan.extent_with(rows.program.hops.max(2 * rows.hops)).with_hidden_ends()
    }

    /// The ring's width: the semiring's, or more if the numbers of hidden ends need it.
    pub fn bits<const N: usize>(&self, semiring: &impl Semiring<N>) -> u32 {
        semiring.bits().max(self.number_bits)
    }

    /// Factorises the map and masks its table, given this party's words of each arc's weight.
    ///
    /// # Errors
    /// If the semiring does not cover [`extent`](Self::extent), the ring is narrower than
    /// [`bits`](Self::bits), the weights are not one for each arc, or the protocol fails.
    pub fn prepare<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        abb: &mut B,
        semiring: &S,
        weights: &[[B::Word; N]],
    ) -> Result<PreparedOracle<S, B::Word, N>, Error> {
        self.prepare_on(&mut Machine::new(abb, semiring), weights)
    }

    /// The finished value from each source to each target, source by source. Each end climbs the
    /// tiers once, and a cell then costs about one sum for each ancestor of an end.
    ///
    /// # Errors
    /// If a public end is no vertex, `prepared` is of another oracle or another ring, or the
    /// protocol fails.
    pub fn table<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedOracle<S, B::Word, N>,
        sources: &[End<B::Word>],
        targets: &[End<B::Word>],
    ) -> Result<Vec<[B::Word; N]>, Error> {
        let mut pairing = Pairing::default();
        let [sources, targets] = [sources, targets]
            .map(|ends| Vec::from_iter(ends.iter().copied().map(Terminal::Vertex)));
        pairing.add_table(&sources, &targets);
        self.finish(abb, prepared, &pairing)
    }

    /// The finished value from the source to the target of each pair.
    ///
    /// # Errors
    /// As for [`table`](Self::table).
    pub fn pairs<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedOracle<S, B::Word, N>,
        pairs: &[[End<B::Word>; 2]],
    ) -> Result<Vec<[B::Word; N]>, Error> {
        let mut pairing = Pairing::default();
        for &[source, target] in pairs {
            pairing.add_pair(Terminal::Vertex(source), Terminal::Vertex(target));
        }
        self.finish(abb, prepared, &pairing)
    }

    pub(crate) fn prepare_on<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        machine: &mut Machine<B, S>,
        weights: &[[B::Word; N]],
    ) -> Result<PreparedOracle<S, B::Word, N>, Error> {
        let semiring = machine.semiring;
        semiring.extent().check_covers(self.extent())?;
        Unfit::check_ring(self.bits(semiring), machine.abb.bits())?;
        let factor = self.plan.factor_on(machine, weights)?;
        Ok(PreparedOracle { tables: self.rows_on(machine, &factor)?, factor })
    }

    /// Builds the table of rows from the factor, and masks it.
    pub(crate) fn rows_on<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        machine: &mut Machine<B, S>,
        factor: &Factor<S, B::Word, N>,
    ) -> Result<Vec<MaskedTable<B::Word>>, Error> {
        let semiring = machine.semiring;
        factor.check_use(self.plan.id, self.extent(), machine.abb.bits())?;
        let program = &self.catalogue.rows.program;
        let mut memory = vec![constant(machine.abb, semiring.zero()); program.slots];
        memory[..factor.entries.len()].copy_from_slice(&factor.entries);
        machine.run(program, &mut memory, Inputs::default())?;
        let mask = |word| self.catalogue.mask(machine.abb, &self.plan, semiring, &memory, word);
        (0..N).map(mask).collect()
    }

    pub(crate) fn tiers(&self) -> &Tiers {
        &self.catalogue.tiers
    }

    pub(crate) fn rows(&self) -> &Rows {
        &self.catalogue.rows
    }

    /// The entries of each word's table.
    pub(crate) fn table_len(&self) -> usize {
        self.catalogue.len
    }

    /// About how much memory the oracle has beside its plan.
    pub(crate) fn bytes(&self) -> usize {
        let steps: usize = self.catalogue.names.iter().map(|names| names.steps.len()).sum();
        // Each shelf has an item for each vertex, and the directory two columns in each direction.
        let of_vertices = 5 * self.catalogue.shelves.len() * self.plan.map.node_count();
        self.rows().program.bytes() + (steps + of_vertices) * size_of::<u32>()
    }

    pub(crate) fn hash_into(&self, digest: &mut impl Hasher) {
        self.catalogue.rows.program.hash(digest);
        self.prices.round().to_bits().hash(digest);
        for shelf in &self.catalogue.shelves {
            shelf.item_of.hash(digest);
        }
        for selections in self.catalogue.selections.iter().flatten() {
            selections.matrices.runs().for_each(|run| run.hash(digest));
        }
    }

    fn finish<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedOracle<S, B::Word, N>,
        pairing: &Pairing<B::Word>,
    ) -> Result<Vec<[B::Word; N]>, Error> {
        let PreparedOracle { factor, tables } = prepared;
        factor.check_use(self.plan.id, self.extent(), abb.bits())?;
        let mut values = self.look_up(abb, &factor.semiring, tables, pairing)?;
        factor.semiring.finish(abb, &mut values)?;
        Ok(values)
    }
}

impl<S, W, const N: usize> PreparedOracle<S, W, N> {
    /// The factor, for the queries of [`Oracle::plan`].
    pub fn factor(&self) -> &Factor<S, W, N> {
        &self.factor
    }
}

impl fmt::Debug for Oracle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths = self.catalogue.tiers.widths.iter().map(|width| (width.boundary, width.pivots));
        f.debug_struct("Oracle")
            .field("plan", &self.plan)
            .field("tiers", &widths.collect::<Vec<_>>())
            .field("entries", &self.catalogue.len)
            .finish_non_exhaustive()
    }
}

impl<S, W, const N: usize> fmt::Debug for PreparedOracle<S, W, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PreparedOracle").field("tables", &self.tables).finish_non_exhaustive()
    }
}
