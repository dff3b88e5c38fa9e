//! How a place joins the graph: by at most two vertices, each at some way from it.

use super::place::Spot;
use super::{Locator, Place, Portion};
use crate::map::Leg;

/// Which end of a trip a place is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Where it starts.
    Source,
    /// Where it ends.
    Target,
}

/// The vertices that a place stands for at one end of a trip.
#[derive(Clone, Copy)]
pub(super) struct Anchors {
    /// The number of their stretch. One below the count of vertices stands for that vertex twice,
    /// and the later ones for [`Locator::stretches`] in their order.
    pub stretch: u32,
    /// For each vertex of the stretch, the way between it and the place, if a trip may take it.
    pub offsets: [Option<Offset>; 2],
}

/// The way between a place and one vertex.
#[derive(Clone, Copy)]
pub(super) struct Offset {
    pub vertex: u32,
    /// What the way weighs by the car profile, in the map's measure.
    pub weight: f64,
    pub metres: f64,
    /// The leg that it lies on and the place's share of that, unless the place is the vertex.
    pub along: Option<(Leg, f64)>,
}

impl Side {
    /// The source, and then the target.
    pub const BOTH: [Side; 2] = [Side::Source, Side::Target];
}

impl Anchors {
    /// The vertices that a trip may take.
    pub fn vertices(self) -> impl Iterator<Item = u32> {
        self.offsets.into_iter().flatten().map(|offset| offset.vertex)
    }
}

impl Locator {
    /// For each road, the two vertices that a place on it stands for as a source, and the two as a
    /// target. Where there are not two, it lists vertex 0 twice, and the place uses a lower number.
    pub fn stretches(&self) -> Vec<[[u32; 2]; 2]> {
        let of_piece = |piece| Side::BOTH.map(|side| self.stretch(piece, side).unwrap_or_default());
        (0..self.roads.parts.pieces.len() as u32).map(of_piece).collect()
    }

    /// How a place joins the graph at one end of a trip.
    pub(super) fn anchors(&self, place: Place, side: Side) -> Anchors {
        let piece = match place.spot {
            Spot::OnPiece { piece, .. } => piece,
            Spot::Junction(vertex) => {
                let offset = Offset { vertex, weight: 0.0, metres: 0.0, along: None };
                return Anchors { stretch: vertex, offsets: [Some(offset), None] };
            }
        };
        let mut offsets = [None; 2];
        for (leg, share) in place.legs() {
            offsets[usize::from(leg.is_reversed)] = self.anchor(leg, side).map(|vertex| {
                let portion = self.portion_at(side, leg, share);
                let weight =
                    self.divisible_measure().map_or(0.0, |measure| portion.weight(measure));
                Offset { vertex, weight, metres: portion.metres(), along: Some((leg, share)) }
            });
        }
        if self.stretch(piece, side).is_some() {
            return Anchors { stretch: self.roads.vertex_count() as u32 + piece, offsets };
        }
        let nearer = offsets.into_iter().flatten().min_by(|a, b| a.weight.total_cmp(&b.weight));
        Anchors { stretch: nearer.map_or(0, |offset| offset.vertex), offsets: [nearer, None] }
    }

    /// The part of a leg after a source, or before a target.
    pub(super) fn portion_at(&self, side: Side, leg: Leg, share: f64) -> Portion<'_> {
        match side {
            Side::Source => Portion::new(self.roads.road_of(leg), [Some(share), None]),
            Side::Target => Portion::new(self.roads.road_of(leg), [None, Some(share)]),
        }
    }

    fn anchor(&self, leg: Leg, side: Side) -> Option<u32> {
        let anchors = self.roads.parts.is_drivable(leg).then(|| self.leg_anchors(leg))?;
        if side == Side::Source { anchors.after } else { anchors.before }
    }

    fn stretch(&self, piece: u32, side: Side) -> Option<[u32; 2]> {
        self.divisible_measure()?;
        // The order of a stored plan of the first edition suits only vertices that an arc joins.
        let ends = self.roads.parts.pieces[piece as usize].ends;
        if self.roads.is_first_edition() && ends.iter().any(|&end| self.is_zone[end as usize]) {
            return None;
        }
        let [along, against] = Leg::both(piece).map(|leg| self.anchor(leg, side));
        Some([along?, against?])
    }
}
