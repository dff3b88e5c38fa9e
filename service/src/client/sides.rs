//! The ends of a question as the client knows them, and what it tells the servers of them.

use hushpath_apc::engine::StretchPoint;
use hushpath_roads::{Locator, Place, Reckoner, Side};

use super::Question;
use crate::request::{Ends, Request, Subject};
use crate::{Error, Plan, Refusal};

#[derive(Clone, Default)]
pub(super) struct EndList {
    pub(super) list: List,
    pub(super) hidden: bool,
}

#[derive(Clone, Default)]
pub(super) enum List {
    #[default]
    All,
    Vertices(Vec<u32>),
    Places(Vec<Place>),
}

/// A question with places, and what settles its trips.
#[derive(Clone, Copy)]
pub(super) struct OnRoads<'a, 'q> {
    question: &'q Question,
    locator: &'a Locator,
    pub(super) reckoner: Reckoner<'a>,
}

impl Question {
    pub(super) fn request(&self, plan: &Plan, subject: Subject) -> Request {
        let [sources, targets] = self.ends(plan);
        Request { subject, sources, targets, within: self.within }
    }

    pub(super) fn ends(&self, plan: &Plan) -> [Ends; 2] {
        Side::BOTH.map(|side| {
            let EndList { list, hidden } = self.side(side);
            match list {
                List::All => Ends::All,
                List::Vertices(list) if *hidden => Ends::Hidden(list.len() as u32),
                List::Vertices(list) => Ends::Listed(list.clone()),
                List::Places(list) if *hidden => Ends::HiddenPlaces(list.len() as u32),
                List::Places(_) => {
                    Ends::ListedPlaces(self.points(plan, side).map(StretchPoint::stretch).collect())
                }
            }
        })
    }

    /// The words to share.
    pub(super) fn secrets(&self, plan: &Plan) -> Result<Vec<u64>, Error> {
        let mut secrets = Vec::new();
        for side in Side::BOTH {
            let EndList { list, hidden } = self.side(side);
            if let (List::Vertices(vertices), true) = (list, hidden) {
                if plan.topology().check_vertices(vertices).is_err() {
                    let most = Request::longest_list(plan);
                    return Err(Refusal::Ends { most, side: "hidden ends".to_owned() }.into());
                }
                secrets.extend(vertices.iter().copied().map(u64::from));
            }
            secrets.extend(self.points(plan, side).flat_map(|point| point.words(*hidden)));
        }
        Ok(secrets)
    }

    /// The source and the target at one position of their lists.
    pub(super) fn pair(&self, plan: &Plan, position: usize) -> [u32; 2] {
        [self.sources.vertex(plan, position), self.targets.vertex(plan, position)]
    }

    pub(super) fn has_places(&self) -> bool {
        [&self.sources, &self.targets].iter().any(|side| matches!(side.list, List::Places(_)))
    }

    /// `None` unless the plan has roads.
    pub(super) fn on_roads<'a>(&self, plan: &'a Plan) -> Option<OnRoads<'a, '_>> {
        let rules = plan.rules();
        let locator = plan.locator()?;
        let cut_off = self.within.map(|units| rules.computed_within(units));
        let limit = cut_off.into_iter().chain(rules.computed_horizon()).min().unwrap_or(u64::MAX);
        let reckoner = locator.reckoner(rules.owner_format().decimals());
        let reckoner = reckoner.in_parts(rules.denominator()).within(limit);
        Some(OnRoads { question: self, locator, reckoner })
    }

    /// The same question between the nearer junctions, if `error` may be for the places alone.
    /// Older servers and some kinds of question take none, and a permission's list names junctions.
    pub(super) fn at_junctions_after(&self, plan: &Plan, error: &Error) -> Option<Question> {
        let is_listed = |side: &EndList| matches!(side.list, List::Places(_)) && !side.hidden;
        let may_help = match error {
            Error::Request(
                Refusal::Version { .. } | Refusal::Ends { .. } | Refusal::NotServed { .. },
            ) => self.has_places() && plan.locator().is_some(),
            Error::Refused { refusal: Refusal::Forbidden { .. }, .. } => {
                is_listed(&self.sources) || is_listed(&self.targets)
            }
            _ => false,
        };
        let mut question = may_help.then(|| self.clone())?;
        for side in [&mut question.sources, &mut question.targets] {
            if let List::Places(places) = &side.list {
                let junctions = (0..places.len()).map(|position| side.vertex(plan, position));
                side.list = List::Vertices(junctions.collect());
            }
        }
        Some(question)
    }

    fn side(&self, side: Side) -> &EndList {
        if side == Side::Source { &self.sources } else { &self.targets }
    }

    /// None unless the side has places.
    fn points(&self, plan: &Plan, side: Side) -> impl Iterator<Item = StretchPoint> {
        let count = if let List::Places(places) = &self.side(side).list { places.len() } else { 0 };
        let on_roads = self.on_roads(plan);
        (0..count).filter_map(move |position| Some(on_roads?.point(side, position)))
    }
}

impl EndList {
    /// For a place, that is the nearer junction.
    pub(super) fn vertex(&self, plan: &Plan, position: usize) -> u32 {
        match &self.list {
            List::All => position as u32,
            List::Vertices(vertices) => vertices[position],
            List::Places(places) => {
                plan.locator().map_or(0, |locator| locator.nearer_junction(places[position]))
            }
        }
    }
}

impl OnRoads<'_, '_> {
    /// The source and the target at these positions.
    pub(super) fn places(self, positions: [usize; 2]) -> [Place; 2] {
        Side::BOTH.map(|side| self.place(side, positions[side as usize]))
    }

    /// For a vertex, that is its junction.
    pub(super) fn place(self, side: Side, position: usize) -> Place {
        match &self.question.side(side).list {
            List::All => self.locator.junction_place(position as u32),
            List::Vertices(vertices) => self.locator.junction_place(vertices[position]),
            List::Places(places) => places[position],
        }
    }

    pub(super) fn point(self, side: Side, position: usize) -> StretchPoint {
        if let List::Vertices(vertices) = &self.question.side(side).list {
            return StretchPoint::new(vertices[position], [Some([0, 0]), None]);
        }
        let (stretch, offsets) = self.reckoner.offsets(self.place(side, position), side);
        StretchPoint::new(stretch, offsets)
    }
}
