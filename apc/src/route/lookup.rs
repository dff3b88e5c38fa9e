//! Routes from a lookup: back through its own sums, and then through those of the preparation.

use std::sync::Arc;

use hushpath_abb::{Bits, BlackBox, MaskedTable};
use hushpath_semiring::{MinPlus, Semiring};

use super::cut_off::keep_costs_within;
use super::{Traced, Wanted};
use crate::program::{Machine, Rewinder};
use crate::unpack::{Unpacker, Winners};
use crate::{Error, Oracle, PreparedOracle};

/// An oracle whose answers can be followed back. Every best walk must be a simple path.
pub(crate) struct Tracer {
    pub(crate) oracle: Arc<Oracle>,
    pub(crate) unpacker: Unpacker,
}

impl Tracer {
    pub(crate) fn new(oracle: Arc<Oracle>) -> Result<Tracer, Error> {
        let unpacker = Unpacker::new(oracle.plan(), oracle.tiers(), oracle.rows())?;
        Ok(Tracer { oracle, unpacker })
    }

    /// The semiring must have an [`as_shortest`](Semiring::as_shortest).
    #[expect(clippy::type_complexity, reason = "a name for the pair would say less")]
    pub(crate) fn prepare<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        abb: &mut B,
        semiring: &S,
        weights: &[[B::Word; N]],
    ) -> Result<(PreparedOracle<S, B::Word, N>, Winners<B::Word>), Error> {
        let oracle = &self.oracle;
        let mut machine = Machine::taping(abb, semiring);
        let prepared = oracle.prepare_on(&mut machine, weights)?;
        let tape = machine.tape.unwrap_or_default();
        let winners =
            self.unpacker.winners(abb, oracle.plan(), oracle.tiers(), oracle.rows(), tape)?;
        Ok((prepared, winners))
    }

    /// All routes share their rounds.
    pub(crate) fn trace<B: BlackBox>(
        &self,
        abb: &mut B,
        shortest: &MinPlus,
        tables: &[MaskedTable<B::Word>],
        winners: &Winners<B::Word>,
        wanted: &[Wanted<B::Word>],
    ) -> Result<Traced<B::Word>, Error> {
        let oracle = &self.oracle;
        let pairs: Vec<_> = wanted.iter().map(|route| route.ends).collect();
        let mut machine = Machine::taping(abb, shortest);
        let (costs, lookup) = oracle.look_up_traceably(&mut machine, tables, &pairs)?;
        let tape = &machine.masked_tape()?;
        let mut costs = costs.into_flattened();
        let limits = wanted.iter().map(|route| route.limit);
        let reached = Bits::from_flags(&keep_costs_within(abb, shortest, &mut costs, limits)?);
        let legs = oracle.legs(&mut Rewinder { abb, tape }, &lookup, &reached)?;
        let marks = self.unpacker.unpack(
            abb,
            oracle.plan(),
            oracle.tiers(),
            oracle.rows(),
            winners,
            &legs,
        )?;
        Ok(Traced { marks, costs, distances: None })
    }
}
