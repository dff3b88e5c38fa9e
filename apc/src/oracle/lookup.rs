//! One lookup: each end climbs the tiers once, and each pair then meets in its labels.

use hushpath_abb::{BlackBox, MaskedTable};
use hushpath_semiring::{Semiring, Unfit};

use super::climb::{Climber, Trail};
use super::meet::Meeting;
use super::stacks::Contest;
use super::{End, Oracle, Pairing, Terminal};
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
    /// Likewise of their partners.
    pub(super) partner_positions: Vec<Option<u32>>,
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
        let ends = self.climbers(machine, pairing)?;
        for ends in ends.chunks(ENDS_AT_ONCE) {
            labels.extend(self.climb(machine, tables, ends)?.0);
        }
        let mut values = Vec::with_capacity(pairing.len());
        for pairs in pairing.pairs.chunks(PAIRS_AT_ONCE) {
            let meetings: Vec<_> = pairs
                .iter()
                .map(|&pair| self.meeting(&ends, pairing.sides[0].len(), pair))
                .collect();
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
        pairs: &[[Terminal<B::Word>; 2]],
    ) -> Result<(Vec<[B::Word; 1]>, Traceable<B::Word>), Error> {
        let pairing = Pairing::separate(pairs);
        let ends = self.climbers(machine, &pairing)?;
        let (labels, trail) = self.climb(machine, tables, &ends)?;
        let meetings: Vec<_> =
            pairing.pairs.iter().map(|&pair| self.meeting(&ends, pairs.len(), pair)).collect();
        let (values, contest) = self.meet(machine, &labels, &meetings)?;
        let positions = ends.iter().map(|end| self.position(end.direction, end.end)).collect();
        let of_partner =
            |end: &Climber<_, 1>| self.position(end.direction, end.company.as_ref()?.partner);
        let partner_positions = ends.iter().map(of_partner).collect();
        Ok((values, Traceable { positions, partner_positions, meetings, contest, trail }))
    }

    /// The sources and then the targets, once they are checked.
    fn climbers<const N: usize, S: Semiring<N>, B: BlackBox>(
        &self,
        machine: &mut Machine<B, S>,
        pairing: &Pairing<B::Word>,
    ) -> Result<Vec<Climber<B::Word, N>>, Error> {
        Unfit::check_ring(self.number_bits, machine.abb.bits())?;
        let sides = Direction::BOTH.into_iter().zip(&pairing.sides);
        let terminals =
            sides.flat_map(|(direction, side)| side.iter().map(move |&end| (direction, end)));
        for (_, terminal) in terminals.clone() {
            // Even a hidden end must stand for some vertex.
            self.plan
                .map
                .check_vertices(&[terminal.vertex().and_then(End::public).unwrap_or(0)])?;
        }
        let places =
            terminals.clone().filter_map(|(direction, end)| Some((direction, end.place()?)));
        let mut resolved =
            self.resolve(machine.abb, machine.semiring, &places.collect::<Vec<_>>())?.into_iter();
        let climber = |(direction, terminal): (_, Terminal<_>)| {
            let (end, company) = match terminal {
                Terminal::Vertex(end) => (end, None),
                Terminal::Place(_) => resolved.next().map(|(end, company)| (end, Some(company)))?,
            };
            Some(Climber { direction, end, company, wanted: vec![0; self.catalogue.shelves.len()] })
        };
        let mut ends: Vec<_> = terminals.filter_map(climber).collect();

        for &pair in &pairing.pairs {
            let Meeting { ends: both, shared } = self.meeting(&ends, pairing.sides[0].len(), pair);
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

    /// `climbers` has this many `sources`, and then the targets.
    fn meeting<W: Copy, const N: usize>(
        &self,
        climbers: &[Climber<W, N>],
        sources: usize,
        [source, target]: [usize; 2],
    ) -> Meeting {
        let ends = [source, sources + target];
        let [from, to] = ends.map(|end| self.position(climbers[end].direction, climbers[end].end));
        let shared = from.zip(to).map(|positions| self.shared_in_clear(positions.into()));
        Meeting { ends, shared }
    }
}
