//! The ends of trips, which lie beside roads and seldom on junctions.
//!
//! A [`Locator`] finds each [`Place`], and knows the *anchors* by which it joins the graph. The best
//! path between those, or else the direct way, makes the [`Drive`]. A [`Reckoner`] tells which.

mod anchors;
mod drive;
mod find;
mod place;
mod reckoner;
mod scraps;

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;

use self::anchors::Offset;
pub use self::anchors::Side;
pub use self::drive::{Drive, Portion};
pub use self::place::{Place, PlaceError, PlaceRequest};
pub use self::reckoner::Reckoner;
use self::scraps::Connections;
use crate::map::{Leg, LegAnchors};
use crate::{Measure, Network, RoadMap};

/// A road map with its graph, for trips between places. All of it is public, and a place that it
/// finds is only of use with the same locator.
pub struct Locator {
    roads: RoadMap,
    arcs: Vec<(u32, u32)>,
    is_zone: Vec<bool>,
    has_copies: Vec<bool>,
    connections: OnceLock<Connections>,
    /// How many places have been looked for. It pays to index the whole map only for many.
    searches: AtomicUsize,
}

impl Locator {
    /// `None` unless these are the arcs and the zones of the graph that `roads` is the geometry of.
    pub fn new(roads: &RoadMap, arcs: &[(u32, u32)], zones: &[u32]) -> Option<Locator> {
        let mut is_zone = vec![false; roads.vertex_count()];
        for &zone in zones {
            *is_zone.get_mut(zone as usize)? = true;
        }
        let mut has_copies = vec![false; roads.junction_count()];
        for &junction in &roads.parts.copies {
            has_copies[junction as usize] = true;
        }
        let tails = roads.parts.arcs.iter().map(|&(tail, _)| tail);
        let are_vertices = |&(tail, head): &(u32, u32)| (tail.max(head) as usize) < is_zone.len();
        let fits = arcs.iter().map(|&(tail, _)| tail).eq(tails) && arcs.iter().all(are_vertices);
        fits.then(|| Locator {
            roads: roads.clone(),
            arcs: arcs.to_vec(),
            is_zone,
            has_copies,
            connections: OnceLock::new(),
            searches: AtomicUsize::new(0),
        })
    }

    /// The map.
    pub fn roads(&self) -> &RoadMap {
        &self.roads
    }

    /// What the graph weighs, if a part of a road has its part of that. Otherwise every place is
    /// moved to a junction.
    fn divisible_measure(&self) -> Option<Measure> {
        self.roads.measure().filter(|&measure| measure != Measure::One)
    }

    /// The arcs from a vertex that drive a leg.
    fn arcs_along(&self, vertex: u32, leg: Leg) -> impl Iterator<Item = usize> {
        let driven = &self.roads.parts.arcs;
        let first = driven.partition_point(|&(tail, _)| tail < vertex);
        let own = (first..driven.len()).take_while(move |&arc| driven[arc].0 == vertex);
        own.filter(move |&arc| driven[arc].1 == leg)
    }

    fn leg_anchors(&self, leg: Leg) -> LegAnchors {
        let [start, end] = self.roads.parts.ends(leg);
        let Some(details) = self.roads.parts.details() else {
            // A map of the first edition has no vertex that tells which turns lead onto a leg.
            let heads = self.arcs_along(start, leg).map(|arc| self.arcs[arc].1);
            let after = heads.filter(|&head| !self.is_zone[head as usize]).max();
            let is_barrier = self.is_zone[start as usize] && !self.has_copies[start as usize];
            return LegAnchors { before: (!is_barrier).then_some(start), after };
        };
        match details.anchors.binary_search_by_key(&leg, |&(leg, _)| leg) {
            Ok(place) => details.anchors[place].1,
            Err(_) => LegAnchors { before: Some(start), after: Some(end) },
        }
    }
}

impl Network {
    /// For trips between places on this network.
    pub fn locator(&self) -> Option<Locator> {
        Locator::new(&self.roads, &self.arcs, &self.zones)
    }
}

impl fmt::Debug for Locator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Locator").field("roads", &self.roads).finish_non_exhaustive()
    }
}
