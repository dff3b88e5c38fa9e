//! How much memory a holder needs, by count.

use hushpath_semiring::Semiring;

use super::{Engine, Needs};
use crate::Error;
use crate::program::Program;

/// The map, its order and its fronts, for each vertex.
const BYTES_PER_VERTEX: usize = 160;
/// The operands, masks and messages of a comparison that is under way.
const BYTES_PER_COMPARISON: usize = 48;
/// A holder keeps a masked word or bit beside its share of it.
const MASKED_COPIES: usize = 2;

/// The bytes that a holder needs under passive security, estimated from public counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Footprint {
    /// The engine itself, which all semirings and all sets of weights share.
    pub planned: u64,
    /// One [`Prepared`](super::Prepared).
    pub prepared: u64,
    /// What preparing takes beside that, until it is done.
    pub preparing: u64,
}

impl Engine {
    /// The memory for `needs` in this semiring.
    ///
    /// # Errors
    /// As for [`bits`](Self::bits).
    pub fn footprint<const N: usize>(
        &self,
        semiring: &impl Semiring<N>,
        needs: Needs,
    ) -> Result<Footprint, Error> {
        let needs = self.implied(needs);
        let of_map = BYTES_PER_VERTEX * self.plan.map.node_count();
        let planned = (of_map + self.plan.program.bytes()) as u64;
        let mut footprint = Footprint { planned, ..Footprint::default() };
        let mut has_rows = needs.rows;
        if needs.factor {
            let shared = Needs { routes: needs.routes && self.has_positive_weights, ..needs };
            self.add_preparation(&mut footprint, N, self.bits(semiring, shared)?, shared)?;
        }
        if needs.routes && !self.has_positive_weights {
            let router = self.router(semiring.as_shortest().ok_or(Error::NoRoutes)?)?;
            let own = Needs { rows: router.looks_up(), ..Needs::FACTOR | Needs::ROUTES };
            self.add_preparation(&mut footprint, 1, router.bits(), own)?;
            has_rows |= own.rows;
        }
        if has_rows {
            footprint.planned += self.oracle()?.bytes() as u64;
        }
        Ok(footprint)
    }

    /// Adds one factor of values of this many words, and what is made from it.
    fn add_preparation(
        &self,
        footprint: &mut Footprint,
        words: usize,
        bits: u32,
        needs: Needs,
    ) -> Result<(), Error> {
        let value = words * size_of::<u64>();
        let running = |program: &Program| {
            program.slots * value + program.widest_layer() * (BYTES_PER_COMPARISON + 2 * value)
        };
        let mut prepared = self.plan.factor_slots() * value;
        let mut preparing = running(&self.plan.program);
        let mut outcomes = self.plan.program.sums();
        if needs.rows {
            let oracle = self.oracle()?;
            let lane = if bits <= u32::BITS { size_of::<u32>() } else { size_of::<u64>() };
            prepared += oracle.table_len() * words * lane * MASKED_COPIES;
            preparing = preparing.max(running(&oracle.rows().program));
            outcomes += oracle.rows().program.sums();
        }
        if needs.routes {
            prepared += outcomes / 8 * MASKED_COPIES;
            preparing += outcomes / 8;
        }
        footprint.prepared += prepared as u64;
        footprint.preparing = footprint.preparing.max(preparing as u64);
        Ok(())
    }
}
