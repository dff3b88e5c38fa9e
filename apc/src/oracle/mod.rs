//! Values between a few ends, hidden or public, without a sweep of the map.
//!
//! The best path from `s` to `t` goes up the elimination tree to some common ancestor and down
//! again, so only one path of the tree matters for each end. The parties work out once how each
//! vertex reaches the ancestors near it, and mask those rows as one table:
//!
//! ```text
//! tiers       cuts the tree into bands            locate   hidden number -> flags
//! rows        builds the rows from the factor     lookup   climbs the tiers, and meets
//! ports       numbers what passes between tiers   trace    follows a lookup backwards
//! catalogue   lays out the table, from `lower` and `upper`
//! ```

mod catalogue;
mod locate;
mod lookup;
mod lower;
mod pairing;
mod ports;
mod rows;
mod tiers;
mod trace;
mod upper;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use hushpath_abb::{BlackBox, MaskedTable, Selection, Word};
use hushpath_semiring::{Extent, Semiring, Unfit, constant, ring_bits};
use hushpath_sparse::Topology;

use self::catalogue::Catalogue;
use self::locate::{Directory, Located};
use self::lookup::{FIRST_SELECTED, Lookup, Name, Outline};
pub use self::pairing::End;
pub(crate) use self::pairing::Pairing;
use self::rows::Piece;
pub(crate) use self::rows::Rows;
pub(crate) use self::tiers::Tiers;
#[cfg(test)]
pub(crate) use self::tiers::{Place, Width};
use crate::direction::Direction;
use crate::program::{Inputs, Machine};
use crate::{Error, Factor, Plan, PlanOptions};

const HIDDEN_PAIR: [Outline; 2] = [(Direction::Forward, None), (Direction::Backward, None)];

/// The public plan for answering pairs and small tables. It serves any semiring whose product
/// commutes, as [the laws](hushpath_semiring::laws) require.
///
/// A public end costs what lies above it in the elimination tree. A hidden end costs a few times
/// that, and a local pass over the table. All ends of one call share their rounds.
pub struct Oracle {
    plan: Arc<Plan>,
    catalogue: Catalogue,
    directory: Directory,
    /// The width that tells two names apart, and that holds the number of any port.
    name_bits: u32,
    /// The commonest lookup is recorded only once.
    hidden_pair: Arc<Lookup>,
}

/// One party's part of what an [`Oracle`] needs of one set of weights. It answers any number of
/// questions, also in later sessions of the same three parties.
///
/// The dealer's part is the mask of the table, so the dealer must keep it as the holders do theirs.
pub struct PreparedOracle<S, W, const N: usize = 1> {
    pub(crate) factor: Factor<S, W, N>,
    /// Each entry less the zero, so that padding and unselected rows add nothing.
    table: MaskedTable<W>,
}

/// A lookup that has been run.
pub(crate) struct Answered<W, const N: usize> {
    /// For each pair, not yet finished.
    pub(crate) values: Vec<[W; N]>,
    lookup: Arc<Lookup>,
    /// For each hidden end.
    located: Vec<Located<W>>,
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
        let directory = Directory::new(&plan, &catalogue);
        let name_bits = ring_bits(plan.map.node_count().max(catalogue.ports.count()) as u128 + 2)?;
        let hidden_pair = Arc::new(Lookup::record(&plan, &catalogue, &HIDDEN_PAIR, &[[0, 1]])?);
        Ok(Oracle { plan, catalogue, directory, name_bits, hidden_pair })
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
        semiring.bits().max(self.name_bits)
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
    /// tiers once. Memory grows with the ends and with the pairs, so this is for small tables.
    ///
    /// # Errors
    /// If a public end is no vertex, `prepared` is of another oracle or another ring, the question
    /// needs over 2^32 values, or the protocol fails.
    pub fn table<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedOracle<S, B::Word, N>,
        sources: &[End<B::Word>],
        targets: &[End<B::Word>],
    ) -> Result<Vec<[B::Word; N]>, Error> {
        self.finish(abb, prepared, &Pairing::of_table([sources, targets]))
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
        self.finish(abb, prepared, &Pairing::of_list(pairs))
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
        Ok(PreparedOracle { table: self.rows_on(machine, &factor)?, factor })
    }

    /// Builds the table of rows from the factor, and masks it.
    pub(crate) fn rows_on<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        machine: &mut Machine<B, S>,
        factor: &Factor<S, B::Word, N>,
    ) -> Result<MaskedTable<B::Word>, Error> {
        let semiring = machine.semiring;
        factor.check_use(self.plan.id, self.extent(), machine.abb.bits())?;
        let [zero, one] =
            [semiring.zero(), semiring.one()].map(|value| constant(machine.abb, value));
        let program = &self.catalogue.rows.program;
        let mut memory = vec![zero; program.slots];
        memory[..factor.entries.len()].copy_from_slice(&factor.entries);
        machine.run(program, &mut memory, Inputs::default())?;

        // Entries are stored less the zero, so that padding and unselected ones add nothing.
        let mut entries = vec![[B::Word::default(); N]; self.catalogue.len()];
        let from_zero = |value: [B::Word; N]| std::array::from_fn(|word| value[word] - zero[word]);
        self.catalogue.for_each_piece(&self.plan, |piece| match piece {
            Piece::One { entry } => entries[entry] = from_zero(one),
            Piece::Built { entry, step, slots } => {
                for (nth, slot) in slots.enumerate() {
                    entries[entry + nth * step] = from_zero(memory[slot as usize]);
                }
            }
        });
        drop(memory);
        Ok(machine.abb.mask_table(entries.as_flattened(), N)?)
    }

    /// Runs the lookup of `pairs` on a machine that may be taping.
    pub(crate) fn pairs_on<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        machine: &mut Machine<B, S>,
        prepared: &PreparedOracle<S, B::Word, N>,
        pairs: &[[End<B::Word>; 2]],
    ) -> Result<Answered<B::Word, N>, Error> {
        self.look_up(machine, &prepared.factor, &prepared.table, &Pairing::of_list(pairs))
    }

    pub(crate) fn hash_into(&self, digest: &mut impl Hasher) {
        (&self.catalogue.rows.program, &self.hidden_pair.program).hash(digest);
        for run in self.catalogue.selections.iter().flat_map(Selection::runs) {
            run.hash(digest);
        }
    }

    fn finish<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        abb: &mut B,
        prepared: &PreparedOracle<S, B::Word, N>,
        question: &Pairing<B::Word>,
    ) -> Result<Vec<[B::Word; N]>, Error> {
        let semiring = &prepared.factor.semiring;
        let PreparedOracle { factor, table } = prepared;
        let mut values =
            self.look_up(&mut Machine::new(abb, semiring), factor, table, question)?.values;
        semiring.finish(abb, &mut values)?;
        Ok(values)
    }

    pub(crate) fn look_up<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        machine: &mut Machine<B, S>,
        factor: &Factor<S, B::Word, N>,
        table: &MaskedTable<B::Word>,
        question: &Pairing<B::Word>,
    ) -> Result<Answered<B::Word, N>, Error> {
        let abb = &mut *machine.abb;
        factor.check_use(self.plan.id, self.extent(), abb.bits())?;
        Unfit::check_ring(self.name_bits, abb.bits())?;
        let lookup = self.lookup(question)?;
        let hidden = question.hidden();
        let (located, selected) = self.select(abb, table, &hidden)?;

        // Every slot starts as the zero, so adding an entry of the table restores its value.
        let zero = constant(abb, machine.semiring.zero());
        let mut memory = vec![zero; lookup.program.slots];
        add_from(&mut memory[FIRST_SELECTED as usize..], selected);
        for (first, entries) in &lookup.loads {
            add_from(&mut memory[*first as usize..], table.entries(entries.clone()));
        }
        let mut flags: Vec<_> = located.iter().flat_map(|end| &end.gating).copied().collect();
        flags.extend(self.compare_names(abb, &lookup.tests, &located)?);
        machine.run(&lookup.program, &mut memory, Inputs { flags: &flags, ..Inputs::default() })?;
        let values = lookup.results.iter().map(|&slot| memory[slot as usize]).collect();
        Ok(Answered { values, lookup, located })
    }

    fn lookup<W: Word>(&self, question: &Pairing<W>) -> Result<Arc<Lookup>, Error> {
        let outline = |&(direction, end): &(Direction, End<W>)| (direction, end.public());
        let outlines: Vec<_> = question.ends.iter().map(outline).collect();
        if outlines == HIDDEN_PAIR && question.pairs.len() == 1 {
            return Ok(Arc::clone(&self.hidden_pair));
        }
        let public: Vec<_> = outlines.iter().filter_map(|&(_, vertex)| vertex).collect();
        self.plan.map.check_vertices(&public)?;
        Ok(Arc::new(Lookup::record(&self.plan, &self.catalogue, &outlines, &question.pairs)?))
    }

    /// The flags of the hidden ends, and the words that those select from the table.
    #[expect(clippy::type_complexity, reason = "a name for the pair would say less")]
    fn select<B: BlackBox>(
        &self,
        abb: &mut B,
        table: &MaskedTable<B::Word>,
        hidden: &[(Direction, B::Word)],
    ) -> Result<(Vec<Located<B::Word>>, Vec<B::Word>), Error> {
        if hidden.is_empty() {
            return Ok(Default::default());
        }
        // Even a hidden end must stand for some vertex.
        self.plan.map.check_vertices(&[0])?;
        let located = self.directory.locate(abb, &self.catalogue, hidden)?;
        let mut flags = [Vec::new(), Vec::new()];
        for (&(direction, _), end) in hidden.iter().zip(&located) {
            flags[direction as usize].extend(&end.selecting);
        }
        let requests = [0, 1].map(|side| (&self.catalogue.selections[side], &flags[side][..]));
        let selected = abb.select(table, &requests)?;
        Ok((located, selected))
    }

    /// 1 for each pair of names that are equal. Two labels that stand for no vertex are equal too,
    /// which does no harm, as both have the zero.
    fn compare_names<B: BlackBox>(
        &self,
        abb: &mut B,
        tests: &[[Name; 2]],
        located: &[Located<B::Word>],
    ) -> Result<Vec<B::Word>, Error> {
        let word = |name| match name {
            Name::Public(name) => abb.constant(name.into()),
            Name::Hidden { end, label } => located[end as usize].names[label as usize],
        };
        // `a == b` exactly where `a - b - 1` is negative and `a - b` is not.
        let gaps = tests.iter().map(|&[a, b]| word(a) - word(b));
        let gaps: Vec<_> = gaps.flat_map(|gap| [gap - abb.constant(1), gap]).collect();
        let signs = abb.is_negative(&gaps, self.name_bits)?;
        Ok(signs.as_chunks().0.iter().map(|&[at_most, less]| at_most - less).collect())
    }
}

fn add_from<W: Word, const N: usize>(values: &mut [[W; N]], words: impl IntoIterator<Item = W>) {
    for (sum, word) in values.as_flattened_mut().iter_mut().zip(words) {
        *sum += word;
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
            .field("entries", &self.catalogue.len())
            .finish_non_exhaustive()
    }
}

impl<S, W, const N: usize> fmt::Debug for PreparedOracle<S, W, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PreparedOracle").field("table", &self.table).finish_non_exhaustive()
    }
}
