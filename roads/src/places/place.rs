//! A place as it is asked for, and as it is found.

use std::fmt;

use crate::Point;
use crate::map::Leg;

/// A place that is further than this from where its trip starts may not be what was meant.
const FAR_METRES: f64 = 100.0;
/// Further than this from every road, a place is not on the map.
pub(super) const OFF_MAP_METRES: f64 = 5000.0;

/// What is known of where a trip starts or ends.
#[derive(Clone, Copy, PartialEq)]
#[must_use]
pub struct PlaceRequest {
    pub(super) point: Point,
    pub(super) radius: Option<f64>,
    /// The bearing, and how many degrees a road may differ from it.
    pub(super) heading: Option<[f64; 2]>,
    pub(super) takes_any_road: bool,
    /// The junction that it is, if it was named as one.
    pub(super) junction: Option<u32>,
}

/// A junction, or a point partway along a road.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub(super) asked: Point,
    pub(super) point: Point,
    pub(super) spot: Spot,
    /// Whether a nearer road was passed over, since the trip could not be made from there.
    pub(super) has_left_scrap: bool,
    /// Whether it lies on a long road of a map that has no interpolated junctions.
    pub(super) is_on_uncut_road: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spot {
    Junction(u32),
    OnPiece {
        piece: u32,
        /// How much of the piece's length lies before it, along the way.
        share: f64,
        /// Whether a car may stand here facing along the way, and whether against it.
        faces: [bool; 2],
    },
}

/// A request for which no road will do.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum PlaceError {
    #[error(
        "it is over {} km from every road; give the longitude before the latitude, and check that \
         the map covers it",
        OFF_MAP_METRES / 1000.0
    )]
    #[non_exhaustive]
    OffMap { position: usize },
    #[error("no usable road is within {metres} m of it; allow a greater radius")]
    #[non_exhaustive]
    OutOfRadius { position: usize, metres: f64 },
    #[error("no usable road near it runs in its direction; allow a wider bearing")]
    #[non_exhaustive]
    NoRoadThatWay { position: usize },
}

impl PlaceRequest {
    /// The nearest road to `point` on which a trip can end.
    pub fn at(point: Point) -> PlaceRequest {
        PlaceRequest { point, radius: None, heading: None, takes_any_road: false, junction: None }
    }

    /// Only a road within so many metres. Without a finite radius, it is 5 km.
    pub fn within(self, metres: f64) -> PlaceRequest {
        PlaceRequest { radius: metres.is_finite().then_some(metres), ..self }
    }

    /// Only a road that runs within `tolerance` degrees of this compass bearing, and only that way.
    pub fn heading(self, degrees: f64, tolerance: f64) -> PlaceRequest {
        PlaceRequest { heading: (tolerance < 180.0).then_some([degrees, tolerance]), ..self }
    }

    /// Whether to take a private driveway too, and to stay on a scrap of road whatever the trip.
    pub fn any_road(self, takes_any_road: bool) -> PlaceRequest {
        PlaceRequest { takes_any_road, ..self }
    }

    pub(super) fn reach_metres(self) -> f64 {
        self.radius.unwrap_or(OFF_MAP_METRES)
    }
}

impl Place {
    /// Where on the road it is.
    pub fn point(self) -> Point {
        self.point
    }

    /// How far that is from where it was asked for.
    pub fn metres_moved(self) -> f64 {
        self.asked.metres_to(self.point)
    }

    /// Its vertex, if it is a junction.
    pub fn junction(self) -> Option<u32> {
        if let Spot::Junction(junction) = self.spot { Some(junction) } else { None }
    }

    /// What to tell the user, if it is not where they would expect.
    pub fn warning(self) -> Option<String> {
        let Place { asked, point, .. } = self;
        let metres = self.metres_moved();
        if self.has_left_scrap {
            return Some(format!(
                "{asked} is by a road that is cut off from the map in one direction or both, so {point} stands \
                 in, {metres:.0} m away"
            ));
        }
        if metres > FAR_METRES {
            return Some(format!(
                "{asked} is far from any usable road, so {point} stands in, {metres:.0} m away; \
                 check that the longitude comes first, and that the map covers it"
            ));
        }
        self.is_on_uncut_road.then(|| {
            format!(
                "{asked} is on a long road whose jams and closures this trip does not count; a plan \
                 made anew from the extract mends that"
            )
        })
    }

    /// Each leg that it lies on, with the share of that leg which lies before it.
    pub(super) fn legs(self) -> impl Iterator<Item = (Leg, f64)> {
        let Spot::OnPiece { piece, share, faces } = self.spot else {
            return [None, None].into_iter().flatten();
        };
        let [along, against] = Leg::both(piece);
        [faces[0].then_some((along, share)), faces[1].then_some((against, 1.0 - share))]
            .into_iter()
            .flatten()
    }
}

impl Spot {
    /// At this share of one leg, and facing only its way.
    pub(super) fn on_leg(leg: Leg, share: f64) -> Spot {
        let share = if leg.is_reversed { 1.0 - share } else { share };
        Spot::OnPiece { piece: leg.piece, share, faces: [!leg.is_reversed, leg.is_reversed] }
    }
}

impl PlaceError {
    /// Which of the requests it is about.
    pub fn position(self) -> usize {
        match self {
            PlaceError::OffMap { position }
            | PlaceError::OutOfRadius { position, .. }
            | PlaceError::NoRoadThatWay { position } => position,
        }
    }
}

/// Leaves out where it is, which may be secret.
impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Place").finish_non_exhaustive()
    }
}

/// Likewise.
impl fmt::Debug for PlaceRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PlaceRequest").finish_non_exhaustive()
    }
}
