//! From a point to the places on the roads near it.

use std::sync::atomic::Ordering;

use foldhash::HashSet;

use super::place::Spot;
use super::{Locator, Place, PlaceError, PlaceRequest};
use crate::map::{Index, Leg, Surroundings};
use crate::point::{along_surface, degrees_between};
use crate::{Point, Road, RoadClass, Segment};

/// A place this near to a junction is that junction.
const AT_JUNCTION_METRES: f64 = 1.0;
/// No road of a later edition is this long.
const LONG_DECIMETRES: u32 = 2000;
/// Reading through the map this often takes about as long as indexing it.
const SEARCHES_WITHOUT_INDEX: usize = 32;
/// Roads that differ by less than this in distance are equally near.
const TIE_METRES: f64 = 0.001;

impl Locator {
    /// The request for exactly this vertex's junction. It is never moved.
    pub fn junction_request(&self, vertex: u32) -> PlaceRequest {
        let request = PlaceRequest::at(self.roads.node(vertex).point).any_road(true);
        PlaceRequest { junction: Some(self.roads.junction(vertex)), ..request }
    }

    /// The place of a vertex's junction.
    pub fn junction_place(&self, vertex: u32) -> Place {
        let point = self.roads.node(vertex).point;
        let spot = Spot::Junction(self.roads.junction(vertex));
        Place { asked: point, point, spot, has_left_scrap: false, is_on_uncut_road: false }
    }

    /// The nearest place on each road that suits the request, the nearest first.
    pub fn nearest(&self, request: PlaceRequest) -> impl Iterator<Item = Place> {
        self.nearest_in(&self.roads.index, request)
    }

    /// The road of a place that is partway along one, or else a road at its junction. It comes with
    /// the segment on which the place lies.
    pub fn road_at(&self, place: Place) -> Option<(Road<'_>, Segment)> {
        let road = match place.spot {
            Spot::OnPiece { .. } => self.roads.road_of(place.legs().next()?.0),
            Spot::Junction(junction) => {
                let onward = self.roads.roads_from(junction);
                let arriving =
                    || self.legs_into(junction).next().map(|leg| self.roads.road_of(leg));
                onward.min_by_key(|road| road.name().is_empty()).or_else(arriving)?
            }
        };
        Some((road, foot(road, place.point)?.segment))
    }

    /// The ways in which a car can pass a place without turning round, each as a place that faces
    /// one way. A road has one or two. A junction with turn restrictions has one for each road that
    /// leads to it, and a trip that goes on from there obeys them. At a barrier, a car turns round.
    pub fn passages(&self, place: Place) -> Vec<Place> {
        let legs: Vec<_> = match place.spot {
            Spot::OnPiece { .. } => place.legs().collect(),
            Spot::Junction(_) if self.divisible_measure().is_none() => Vec::new(),
            Spot::Junction(junction) if !self.is_zone[junction as usize] => Vec::new(),
            Spot::Junction(junction) => self.legs_into(junction).map(|leg| (leg, 1.0)).collect(),
        };
        if legs.is_empty() {
            return vec![place];
        }
        let facing = |(leg, share)| {
            let mut spot = Spot::on_leg(leg, share);
            if let (Spot::OnPiece { faces, .. }, None) = (&mut spot, self.leg_anchors(leg).after) {
                *faces = Leg::both(leg.piece).map(|leg| self.roads.parts.is_drivable(leg));
            }
            Place { spot, ..place }
        };
        legs.into_iter().map(facing).collect()
    }

    /// The nearer junction of the place's road, for questions that only vertices can be ends of.
    pub fn nearer_junction(&self, place: Place) -> u32 {
        match place.spot {
            Spot::Junction(junction) => junction,
            Spot::OnPiece { piece, share, .. } => {
                self.roads.parts.pieces[piece as usize].ends[usize::from(share > 0.5)]
            }
        }
    }

    /// The nearest place that suits the request, which has this position among others.
    pub(super) fn find(&self, request: PlaceRequest, position: usize) -> Result<Place, PlaceError> {
        if let Some(junction) = request.junction {
            return Ok(self.junction_place(junction));
        }
        let first = |request| self.first_nearest(request, |_| true);
        // A driveway is better than no road at all.
        first(request).or_else(|| first(request.any_road(true))).ok_or_else(|| {
            let has_road = first(PlaceRequest { heading: None, ..request }).is_some();
            match request.radius {
                _ if has_road => PlaceError::NoRoadThatWay { position },
                Some(metres) => PlaceError::OutOfRadius { position, metres },
                None => PlaceError::OffMap { position },
            }
        })
    }

    pub(super) fn first_nearest(
        &self,
        request: PlaceRequest,
        is_usable: impl Fn(Place) -> bool,
    ) -> Option<Place> {
        let first_in = |index: &Index| {
            let mut usable = self.nearest_in(index, request).filter(|&place| is_usable(place));
            let first = usable.next()?;
            // So the choice does not depend on the order within an index.
            let most_metres = first.metres_moved() + TIE_METRES;
            let equals = usable.take_while(|place| place.metres_moved() <= most_metres);
            equals.chain([first]).min_by_key(|place| match place.spot {
                Spot::Junction(junction) => (0, junction),
                Spot::OnPiece { piece, .. } => (1, piece),
            })
        };
        let is_among_few = self.searches.fetch_add(1, Ordering::Relaxed) < SEARCHES_WITHOUT_INDEX;
        let surroundings = Surroundings::of(request.point).filter(|_| is_among_few);
        let nearby = surroundings.and_then(|around| first_in(&Index::of(around)));
        nearby
            .filter(|place| place.metres_moved() < Surroundings::METRES)
            .or_else(|| first_in(&self.roads.index))
    }

    fn nearest_in(&self, index: &Index, request: PlaceRequest) -> impl Iterator<Item = Place> {
        let mut seen = HashSet::default();
        let reach = request.reach_metres();
        // The index measures to chords, which lie a little below the ground.
        let is_in_reach = move |&(_, squared): &(u32, f64)| along_surface(squared) <= reach + 1.0;
        let pieces = index.pieces(&self.roads, request.point).take_while(is_in_reach);
        let pieces = pieces.filter_map(move |(piece, _)| seen.insert(piece).then_some(piece));
        pieces.filter_map(move |piece| self.place_on(piece, request))
    }

    fn place_on(&self, piece: u32, request: PlaceRequest) -> Option<Place> {
        let parts = &self.roads.parts;
        let legs = Leg::both(piece);
        let road = self.roads.road_of(legs[0]);
        let way = parts.pieces[piece as usize].way;
        let is_driveway =
            parts.details().is_some_and(|all| all.driveways.binary_search(&way).is_ok());
        if road.class() == RoadClass::Ferry || is_driveway && !request.takes_any_road {
            return None;
        }
        let Foot { point, share, segment } = foot(road, request.point)?;
        let bearing = segment.points[0].bearing_to(segment.points[1]);
        let faces = legs.map(|leg| {
            let bearing = if leg.is_reversed { bearing + 180.0 } else { bearing };
            let suits = |[wanted, most]: [f64; 2]| degrees_between(bearing, wanted) <= most;
            parts.is_drivable(leg) && request.heading.is_none_or(suits)
        });
        let spot = Spot::OnPiece { piece, share, faces };
        let is_on_uncut_road = self.roads.is_first_edition() && road.decimetres() > LONG_DECIMETRES;
        let place =
            Place { asked: request.point, point, spot, has_left_scrap: false, is_on_uncut_road };
        if faces == [false; 2] || place.metres_moved() > request.reach_metres() {
            return None;
        }
        let metres_to_end = share.min(1.0 - share) * f64::from(road.decimetres()) / 10.0;
        // A junction faces no way.
        let is_at_junction = metres_to_end < AT_JUNCTION_METRES && request.heading.is_none();
        if !is_at_junction && self.divisible_measure().is_some() {
            return Some(place);
        }
        Some(Place { asked: request.point, ..self.junction_place(self.nearer_junction(place)) })
    }

    fn legs_into(&self, junction: u32) -> impl Iterator<Item = Leg> {
        let parts = &self.roads.parts;
        let tails = self.connections().behind.of(junction).iter();
        let first_arc = |&tail: &u32| parts.arcs.partition_point(|&(other, _)| other < tail);
        let arcs = tails.flat_map(move |tail| {
            (first_arc(tail)..parts.arcs.len()).take_while(move |&arc| parts.arcs[arc].0 == *tail)
        });
        let arriving = arcs.filter(|&arc| self.arcs[arc].1 == junction);
        let mut legs: Vec<_> = arriving.map(|arc| parts.arcs[arc].1).collect();
        legs.sort_unstable();
        legs.dedup();
        legs.into_iter()
    }
}

/// The point of a road that is nearest to some other.
struct Foot {
    point: Point,
    /// How much of the road's length lies before it.
    share: f64,
    segment: Segment,
}

fn foot(road: Road, target: Point) -> Option<Foot> {
    let mut metres = 0.0;
    let mut best: Option<(f64, f64, Point, Segment)> = None;
    for segment in road.segments().filter(|segment| segment.metres > 0.0) {
        let share = target.share_between(segment.points);
        let point = segment.points[0].towards(segment.points[1], share);
        let distance = target.metres_to(point);
        if best.is_none_or(|(least, ..)| distance < least) {
            best = Some((distance, metres + share * segment.metres, point, segment));
        }
        metres += segment.metres;
    }
    best.map(|(_, before, point, segment)| Foot { point, share: before / metres, segment })
}
