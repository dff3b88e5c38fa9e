//! What a local command asks about, and the asker's own part in trips between places.

use hushpath_apc::engine::{self, Goal, Question, StretchPoint};
use hushpath_apc::{Error, Topology};
use hushpath_roads::{Locator, Place, Reckoner, Side};
use hushpath_semiring::{Answer, Extent};

use crate::ends::{Ends, Shape};
use crate::failure::Failure;
use crate::input::Input;

pub struct Trips<'a> {
    pub sources: Ends,
    pub targets: Ends,
    pub goal: Goal,
    input: &'a Input,
    /// No direct way counts that weighs more.
    limit: u64,
}

impl<'a> Trips<'a> {
    pub fn new(input: &'a Input, goal: Goal, mut sides: [Ends; 2]) -> Self {
        sides.iter_mut().for_each(Ends::simplify);
        let [sources, targets] = sides;
        Trips { sources, targets, goal, input, limit: u64::MAX }
    }

    /// From the flags. A side that has none takes the first `all` vertices.
    pub fn of_flags(
        input: &'a Input,
        goal: Goal,
        [sources, targets]: [&[String]; 2],
        all: usize,
    ) -> Result<Self, Failure> {
        let places = input.places();
        let named = [places.all_of("--source", sources)?, places.all_of("--target", targets)?];
        let sides = Ends::locate(places, named, Shape::Table)?;
        Ok(Trips::new(input, goal, sides.map(|ends| ends.unwrap_or_else(|| Ends::first(all)))))
    }

    pub fn within(self, limit: Option<u64>) -> Self {
        Trips { limit: limit.unwrap_or(u64::MAX), ..self }
    }

    pub fn has_places(&self) -> bool {
        self.sources.places.is_some() || self.targets.places.is_some()
    }

    /// The map, with the stretches that places lie on if there are any.
    pub fn topology(&self) -> Result<Topology, Error> {
        let stretches = self.locator().filter(|_| self.has_places()).map(Locator::stretches);
        Ok(self.input.topology()?.with_stretches(stretches.unwrap_or_default())?)
    }

    /// `extent` with room for the parts of roads at the ends.
    pub fn widen(&self, extent: Extent) -> Extent {
        if self.has_places() { extent.with_offsets() } else { extent }
    }

    pub fn question(&self) -> Question {
        let [sources, targets] = Side::BOTH.map(|side| match self.side(side) {
            Ends { vertices, places: None, .. } => engine::Ends::Listed(vertices.clone()),
            _ => engine::Ends::ListedPlaces(self.points(side).map(StretchPoint::stretch).collect()),
        });
        Question::new(self.goal, sources, targets)
    }

    /// What the asker shares for that question.
    pub fn shared_words(&self) -> impl Iterator<Item = u64> {
        let sides = Side::BOTH.into_iter().filter(|&side| self.side(side).places.is_some());
        sides.flat_map(|side| self.points(side)).flat_map(|point| point.words(false))
    }

    /// The n-th answer of a table or of pairs, given what the parties found.
    pub fn settle(&self, nth: usize, found: Answer) -> Answer {
        let targets = self.targets.vertices.len();
        let positions =
            if self.goal == Goal::Table { [nth / targets, nth % targets] } else { [nth; 2] };
        let on_roads = self.has_places().then(|| self.reckoner().zip(self.places(positions)));
        let Some((reckoner, ends)) = on_roads.flatten() else { return found };
        let found = if let Answer::Finite(weight) = found { Some([weight, 0]) } else { None };
        reckoner.trip(ends, found).map_or(Answer::Infinity, |[weight, _]| Answer::Finite(weight))
    }

    /// `None` unless the map has roads.
    pub fn reckoner(&self) -> Option<Reckoner<'a>> {
        Some(self.locator()?.reckoner(self.input.format.decimals()).within(self.limit))
    }

    /// Likewise. The source and the target at these positions.
    pub fn places(&self, positions: [usize; 2]) -> Option<[Place; 2]> {
        let locator = self.locator()?;
        Some(Side::BOTH.map(|side| self.side(side).place(locator, positions[side as usize])))
    }

    pub fn point(&self, side: Side, position: usize) -> StretchPoint {
        let ends = self.side(side);
        let of_place = ends.places.as_ref().zip(self.reckoner());
        let (stretch, offsets) = match of_place {
            Some((places, reckoner)) => reckoner.offsets(places[position], side),
            None => (ends.vertices[position], [Some([0, 0]), None]),
        };
        StretchPoint::new(stretch, offsets)
    }

    fn points(&self, side: Side) -> impl Iterator<Item = StretchPoint> {
        (0..self.side(side).vertices.len()).map(move |position| self.point(side, position))
    }

    fn side(&self, side: Side) -> &Ends {
        if side == Side::Source { &self.sources } else { &self.targets }
    }

    fn locator(&self) -> Option<&'a Locator> {
        self.input.places().locator
    }
}
