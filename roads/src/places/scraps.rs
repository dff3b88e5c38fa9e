//! Moving the ends of trips off scraps of road that are cut off from the rest, as by a bollard or
//! by the border of the map. This looks only at the public graph, and knows of no closed road.
//!
//! A one-way road that only leads in from the border, or out to it, is a scrap too. The way to it
//! from next door may be a detour of many kilometres.

use foldhash::{HashMap, HashSet};

use super::{Locator, Place, PlaceError, PlaceRequest, Side};
use crate::search::Neighbours;

/// How each vertex stands to the large parts of the map.
pub(super) struct Connections {
    ahead: Neighbours,
    pub(super) behind: Neighbours,
    is_reached: Vec<bool>,
    is_left: Vec<bool>,
}

impl Locator {
    /// A place for each request. `trips` are the positions of the sources and the targets between
    /// which trips are wanted. A place leaves its nearest road only if one of them needs it.
    ///
    /// So each place may tell something of the others. Where one side of a question is hidden and
    /// the other is not, find them apart, with [`find_one`](Self::find_one).
    ///
    /// # Errors
    /// For the first request that no road suits.
    ///
    /// # Panics
    /// If a trip names a position that has no request.
    pub fn find_all(
        &self,
        requests: &[PlaceRequest],
        trips: impl IntoIterator<Item = [usize; 2]> + Clone,
    ) -> Result<Vec<Place>, PlaceError> {
        let found = requests.iter().zip(0..).map(|(&request, at)| self.find(request, at));
        let mut places = found.collect::<Result<Vec<_>, _>>()?;
        let mut may_move: Vec<_> = requests.iter().map(|request| !request.takes_any_road).collect();
        // A place that moves may strand another, which shared its scrap.
        loop {
            let mut stranded = self.stranded(&places, trips.clone());
            stranded.retain(|&position| std::mem::take(&mut may_move[position]));
            if stranded.is_empty() {
                return Ok(places);
            }
            for position in stranded {
                places[position] = self.off_scrap(requests[position]).unwrap_or(places[position]);
            }
        }
    }

    /// The place for one end of trips to or from everywhere.
    ///
    /// # Errors
    /// If no road suits the request.
    pub fn find_one(&self, request: PlaceRequest, side: Side) -> Result<Place, PlaceError> {
        let place = self.find(request, 0)?;
        let may_stay = request.takes_any_road || self.is_connected(place, side);
        Ok(if may_stay { place } else { self.off_scrap(request).unwrap_or(place) })
    }

    pub(super) fn connections(&self) -> &Connections {
        self.connections.get_or_init(|| {
            let is_passable = |vertex: u32| !self.is_zone[vertex as usize];
            let [ahead, behind] = [Neighbours::ahead, Neighbours::behind]
                .map(|new| new(self.is_zone.len(), &self.arcs));
            // A zone may be reached and left by different parts, so paths spread only from others.
            let is_well_connected = self.roads.parts.is_well_connected.iter().zip(0..);
            let roots = is_well_connected.filter(|&(&is_well, at)| is_well && is_passable(at));
            let roots: Vec<_> = roots.map(|(_, junction)| junction).collect();
            let [is_reached, is_left] =
                [&ahead, &behind].map(|arcs| arcs.spread(roots.iter().copied(), is_passable));
            Connections { ahead, behind, is_reached, is_left }
        })
    }

    fn off_scrap(&self, request: PlaceRequest) -> Option<Place> {
        let place = self.first_nearest(request, |place| self.connectedness(place) == [true; 2])?;
        Some(Place { has_left_scrap: true, ..place })
    }

    /// Whether a trip from the place reaches a large part of the map, or one to it comes from there.
    fn is_connected(&self, place: Place, side: Side) -> bool {
        let Connections { is_reached, is_left, .. } = self.connections();
        let flags = if side == Side::Source { is_left } else { is_reached };
        self.anchors(place, side).vertices().any(|vertex| flags[vertex as usize])
    }

    fn connectedness(&self, place: Place) -> [bool; 2] {
        Side::BOTH.map(|side| self.is_connected(place, side))
    }

    /// The positions of the places on scraps whose trips do not all stay on scraps.
    fn stranded(
        &self,
        places: &[Place],
        trips: impl IntoIterator<Item = [usize; 2]>,
    ) -> Vec<usize> {
        let connectedness: Vec<_> = places.iter().map(|&place| self.connectedness(place)).collect();
        let is_on_scrap = |position: usize| connectedness[position] != [true; 2];
        let mut is_stranded = vec![false; places.len()];
        let mut reached_from = HashMap::default();
        for ends @ [source, target] in trips {
            if !ends.into_iter().any(is_on_scrap) {
                continue;
            }
            let reached =
                reached_from.entry(source).or_insert_with(|| self.scraps_from(places[source]));
            let mut anchors = self.anchors(places[target], Side::Target).vertices();
            let is_reached = anchors.any(|vertex| reached.contains(&vertex));
            if is_reached || self.direct(places[source], places[target]).is_some() {
                continue;
            }
            for end in ends {
                is_stranded[end] |= is_on_scrap(end);
            }
        }
        (0..places.len()).filter(|&position| is_stranded[position]).collect()
    }

    /// The vertices that a trip from `source` reaches without passing through a large part.
    fn scraps_from(&self, source: Place) -> HashSet<u32> {
        let Connections { ahead, is_reached, is_left, .. } = self.connections();
        let is_in_large_part =
            |vertex: u32| is_reached[vertex as usize] && is_left[vertex as usize];
        let mut reached: HashSet<_> = self.anchors(source, Side::Source).vertices().collect();
        let mut pending: Vec<_> = reached.iter().copied().collect();
        while let Some(vertex) = pending.pop() {
            for &next in ahead.of(vertex) {
                if reached.insert(next) && !self.is_zone[next as usize] && !is_in_large_part(next) {
                    pending.push(next);
                }
            }
        }
        reached
    }
}
