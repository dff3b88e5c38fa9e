//! One lookup: each end climbs the tiers once, and each pair then meets in its labels.

use hushpath_abb::{BlackBox, MaskedTable, Word};
use hushpath_semiring::{Semiring, Unfit};

use super::climb::{Climber, Trail};
use super::meet::Meeting;
use super::stacks::Contest;
use super::{End, Oracle, Pairing};
use crate::Error;
use crate::direction::Direction;
use crate::program::Machine;

/// These bound the memory of a lookup of any size.
const ENDS_AT_ONCE: usize = if cfg!(test) { 3 } else { 128 };
const PAIRS_AT_ONCE: usize = if cfg!(test) { 5 } else { 4096 };

/// The public record of a lookup of separate pairs, and the flags of its ends.
pub(crate) struct Traceable<W> {
    /// Of the sources and then of the targets, where those are public.
    pub(super) positions: Vec<Option<u32>>,
    pub(super) meetings: Vec<Meeting>,
    pub(super) contest: Contest,
    pub(super) trail: Trail<W>,
}

impl Oracle {
    /// The unfinished value of each pair. `tables` has one for each word of a value, or more.
    pub(crate) fn look_up<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        abb: &mut B,
        semiring: &S,
        tables: &[MaskedTable<B::Word>],
        pairing: &Pairing<B::Word>,
    ) -> Result<Vec<[B::Word; N]>, Error> {
        let machine = &mut Machine::new(abb, semiring);
        let mut labels = Vec::new();
        for ends in self.climbers(machine.abb.bits(), pairing)?.chunks(ENDS_AT_ONCE) {
            labels.extend(self.climb(machine, tables, ends)?.0);
        }
        let mut values = Vec::with_capacity(pairing.len());
        for pairs in pairing.pairs.chunks(PAIRS_AT_ONCE) {
            let meetings: Vec<_> = pairs.iter().map(|&pair| self.meeting(pairing, pair)).collect();
            values.extend(self.meet(machine, &labels, &meetings)?.0);
        }
        Ok(values)
    }

    /// The same for a few pairs, on a machine that is taping.
    #[expect(clippy::type_complexity, reason = "a name for the pair would say less")]
    pub(crate) fn look_up_traceably<S: Semiring, B: BlackBox>(
        &self,
        machine: &mut Machine<B, S>,
        tables: &[MaskedTable<B::Word>],
        pairs: &[[End<B::Word>; 2]],
    ) -> Result<(Vec<[B::Word; 1]>, Traceable<B::Word>), Error> {
        let pairing = Pairing::separate(pairs);
        let ends = self.climbers(machine.abb.bits(), &pairing)?;
        let (labels, trail) = self.climb(machine, tables, &ends)?;
        let meetings: Vec<_> =
            pairing.pairs.iter().map(|&pair| self.meeting(&pairing, pair)).collect();
        let (values, contest) = self.meet(machine, &labels, &meetings)?;
        let positions = ends.iter().map(|end| self.position(end.direction, end.end)).collect();
        Ok((values, Traceable { positions, meetings, contest, trail }))
    }

    /// The sources and then the targets, once they are checked.
    fn climbers<W: Word>(&self, bits: u32, pairing: &Pairing<W>) -> Result<Vec<Climber<W>>, Error> {
        Unfit::check_ring(self.name_bits, bits)?;
        let mut ends = Vec::new();
        for (direction, side) in Direction::BOTH.into_iter().zip(&pairing.sides) {
            for &end in side {
                // Even a hidden end must stand for some vertex.
                self.plan.map.check_vertices(&[end.public().unwrap_or(0)])?;
                ends.push(Climber {
                    direction,
                    end,
                    wanted: vec![0; self.catalogue.shelves.len()],
                });
            }
        }
        for &pair in &pairing.pairs {
            let Meeting { ends: both, shared } = self.meeting(pairing, pair);
            for end in both {
                for (tier, wanted) in ends[end].wanted.iter_mut().enumerate() {
                    *wanted = shared
                        .as_ref()
                        .map_or(usize::MAX, |shared| shared[tier].len())
                        .max(*wanted);
                }
            }
        }
        Ok(ends)
    }

    fn meeting<W: Word>(&self, pairing: &Pairing<W>, [source, target]: [usize; 2]) -> Meeting {
        let [sources, targets] = &pairing.sides;
        let from = self.position(Direction::Forward, sources[source]);
        let to = self.position(Direction::Backward, targets[target]);
        let shared = from.zip(to).map(|positions| self.shared_in_clear(positions.into()));
        Meeting { ends: [source, sources.len() + target], shared }
    }
}
