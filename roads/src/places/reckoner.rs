//! Trips between places in whole units: what to ask of the graph, and what its answer means.

use super::{Drive, Locator, Place, Side};
use crate::Measure;

/// The asker's part of a trip. The graph is asked only about anchors, and always in the same way.
/// Whether a direct way is better is settled here afterwards, so that nobody else learns of it.
#[derive(Clone, Copy, Debug)]
pub struct Reckoner<'a> {
    locator: &'a Locator,
    units_in_one: f64,
    parts: u64,
    limit: u64,
}

impl Locator {
    /// For weights with this many decimals.
    pub fn reckoner(&self, decimals: u32) -> Reckoner<'_> {
        let units_in_one = 10f64.powi(decimals as i32);
        Reckoner { locator: self, units_in_one, parts: 1, limit: u64::MAX }
    }
}

impl<'a> Reckoner<'a> {
    /// Counts so many parts for each unit of a weight's last decimal.
    #[must_use]
    pub fn in_parts(self, parts: u64) -> Self {
        Reckoner { parts, ..self }
    }

    /// Takes a direct way that weighs more than this as none.
    #[must_use]
    pub fn within(self, limit: u64) -> Self {
        Reckoner { limit: limit.min(self.limit), ..self }
    }

    /// The number of a place's stretch, and for each of its two vertices the weight and the tenths
    /// of a metre of the way between, if a trip may take it.
    pub fn offsets(self, place: Place, side: Side) -> (u32, [Option<[u64; 2]>; 2]) {
        let anchors = self.locator.anchors(place, side);
        let offsets =
            anchors.offsets.map(|offset| Some(self.whole(offset?.weight, offset?.metres)));
        (anchors.stretch, offsets)
    }

    /// The weight and the tenths of a metre of a trip, given those that the graph `found`.
    pub fn trip(self, ends: [Place; 2], found: Option<[u64; 2]>) -> Option<[u64; 2]> {
        let direct = self.direct(ends).map(|(trip, _)| trip);
        direct.into_iter().chain(found).min_by_key(|&[weight, _]| weight)
    }

    /// The weight and the way of a trip. The graph has `found` a weight, which vertex of each end's
    /// stretch the way passes, and the arcs between those.
    pub fn drive(
        self,
        ends: [Place; 2],
        found: Option<(u64, [usize; 2], &[u32])>,
    ) -> Option<(u64, Drive<'a>)> {
        let through_graph = found.and_then(|(weight, choices, arcs)| {
            let offset = |side: Side| {
                let anchors = self.locator.anchors(ends[side as usize], side);
                *anchors.offsets.get(choices[side as usize])?
            };
            let offsets = [offset(Side::Source)?, offset(Side::Target)?];
            Some((weight, self.locator.drive(ends[0], offsets, arcs)))
        });
        let direct = self.direct(ends).map(|([weight, _], drive)| (weight, drive));
        direct.into_iter().chain(through_graph).min_by_key(|&(weight, _)| weight)
    }

    /// The position of the source that is nearest to `target` and its weight, given those that the
    /// graph `found`. Of equals it is the earliest.
    pub fn nearest(
        self,
        sources: &[Place],
        target: Place,
        found: Option<(usize, u64)>,
    ) -> Option<(usize, u64)> {
        let direct = |(position, &source)| Some((position, self.direct([source, target])?.0[0]));
        let all = sources.iter().enumerate().filter_map(direct).chain(found);
        all.min_by_key(|&(position, weight)| (weight, position))
    }

    fn direct(self, [source, target]: [Place; 2]) -> Option<([u64; 2], Drive<'a>)> {
        let drive = self.locator.direct(source, target)?;
        let measure = self.locator.divisible_measure().unwrap_or(Measure::Metres);
        let trip = self.whole(drive.weight(measure), drive.metres());
        (trip[0] <= self.limit).then_some((trip, drive))
    }

    fn whole(self, weight: f64, metres: f64) -> [u64; 2] {
        let units = (weight * self.units_in_one).round() as u64;
        [units.saturating_mul(self.parts), (metres * 10.0).round() as u64]
    }
}
