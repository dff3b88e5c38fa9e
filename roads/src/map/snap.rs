//! From a point to a junction near it.

use super::RoadMap;
use crate::point::{Point, along_surface};

/// A place this near to a junction means that very junction, however it is connected.
const EXACT_METRES: f64 = 1.0;
/// No satellite fix tells a road from a junction that is only this much further away.
const DOUBT_METRES: f64 = 5.0;

/// A junction near some place.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Snap {
    /// The junction's vertex.
    pub vertex: u32,
    /// How far it is from the place.
    pub metres: f64,
    /// How far the place is from the road that the junction stands for. It is never more.
    pub metres_to_road: f64,
}

/// Trips take the places of a [`Locator`](crate::Locator), which lie partway along roads.
impl RoadMap {
    /// All junctions, the nearest to `point` first.
    pub fn nearest(&self, point: Point) -> impl Iterator<Item = Snap> {
        self.index.junctions(self, point).map(|(vertex, squared)| {
            let metres = along_surface(squared);
            Snap { vertex, metres, metres_to_road: metres }
        })
    }

    /// The nearer end of the nearest road. It passes over scraps of road that are cut off from the
    /// rest, as by a gate or by a border.
    pub fn snap(&self, point: Point) -> Snap {
        let exact = first_of_nearest(self.nearest(point));
        let is_usable = |junction: u32| self.parts.is_well_connected[junction as usize];
        exact
            .filter(|snap| snap.metres < EXACT_METRES)
            .unwrap_or_else(|| self.snap_among(point, is_usable))
    }

    /// As [`snap`](Self::snap), but a scrap of road will do.
    pub fn snap_to_any(&self, point: Point) -> Snap {
        self.snap_among(point, |_| true)
    }

    fn snap_among(&self, point: Point, is_usable: impl Fn(u32) -> bool) -> Snap {
        let at = |vertex: u32| {
            let metres = point.metres_to(self.node(vertex).point);
            Snap { vertex, metres, metres_to_road: metres }
        };
        let usable = self.nearest(point).filter(|snap| is_usable(snap.vertex));
        let nearest = first_of_nearest(usable).unwrap_or_else(|| at(0));
        // The nearest junction may well be on the opposite carriageway, many miles off by road.
        let ends = self.index.pieces(self, point).flat_map(|(piece, squared)| {
            let ends = self.parts.pieces[piece as usize].ends;
            let usable = ends.into_iter().filter(|&end| is_usable(end));
            usable.map(move |end| Snap { metres_to_road: along_surface(squared), ..at(end) })
        });
        let Some(end) = first_of_nearest(ends) else { return nearest };
        let metres_to_road = end.metres_to_road.min(nearest.metres);
        let chosen = if nearest.metres <= metres_to_road + DOUBT_METRES { nearest } else { end };
        Snap { metres_to_road, ..chosen }
    }
}

/// Of the snaps whose road is as near as the first's, the nearest, and then the lowest. So no choice
/// depends on the order within an index.
fn first_of_nearest(mut snaps: impl Iterator<Item = Snap>) -> Option<Snap> {
    let first = snaps.next()?;
    let equals = snaps.take_while(|snap| snap.metres_to_road == first.metres_to_road);
    equals.chain([first]).min_by(|a, b| a.metres.total_cmp(&b.metres).then(a.vertex.cmp(&b.vertex)))
}
