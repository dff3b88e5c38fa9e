//! Routes between vertices, and drives between places.

use hushpath_apc::Route;
use hushpath_roads::{Drive, Side};

use super::ask::Part;
use super::{Client, Question, Report};
use crate::request::Subject;
use crate::{Error, Refusal};

/// The best way from one place to another.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Journey<'a> {
    /// Its sum of weights, in units of [`Plan::answer_decimals`](crate::Plan::answer_decimals).
    pub weight: u64,
    /// Its roads.
    pub drive: Drive<'a>,
}

impl Client {
    /// Asks for a shortest route from one source to one target, if there is any.
    ///
    /// # Errors
    /// As for [`table`](Self::table).
    pub fn route(&self, question: &Question) -> Result<(Option<Route>, Report), Error> {
        question.request(&self.plan, Subject::Routes).check_one_pair(&self.plan)?;
        let (mut routes, report) = self.routes(question)?;
        Ok((routes.pop().flatten(), report))
    }

    /// Asks for a shortest route for each of the question's [pairs](Question::pairs), where there
    /// is one. Several routes share their rounds. Places take [`drives`](Self::drives).
    ///
    /// # Errors
    /// As for [`table`](Self::table).
    pub fn routes(&self, question: &Question) -> Result<(Vec<Option<Route>>, Report), Error> {
        if question.has_places() {
            let subject = "lists of vertices between places, but drives".to_owned();
            return Err(Refusal::NotServed { subject }.into());
        }
        let mut routes = Vec::new();
        let request = |asked: &Question| asked.request(&self.plan, Subject::Routes);
        let report = self.ask(question, request, |part| -> Result<(), Error> {
            routes.extend(self.between_vertices(&part)?);
            Ok(())
        })?;
        for route in routes.iter_mut().flatten() {
            route.length = self.answer_units(route.length)?;
        }
        Ok((routes, report))
    }

    /// Asks for the best way from each source to the target at the same position, on a plan with
    /// roads. The ends may be places or vertices.
    ///
    /// # Errors
    /// As for [`table`](Self::table).
    pub fn drives(&self, question: &Question) -> Result<(Vec<Option<Journey<'_>>>, Report), Error> {
        let plan = &self.plan;
        let not_served = || Refusal::NotServed { subject: "drives, for want of roads".to_owned() };
        plan.locator().ok_or_else(not_served)?;
        let mut journeys = Vec::new();
        let request = |asked: &Question| asked.request(plan, Subject::Routes);
        let report = self.ask(question, request, |part| -> Result<(), Error> {
            let on_roads = part.question.on_roads(plan).ok_or_else(not_served)?;
            let found = if part.question.has_places() {
                let pair = |position| Side::BOTH.map(|side| on_roads.point(side, position));
                let pairs: Vec<_> = part.positions.clone().map(pair).collect();
                Route::decode_between(plan.topology(), &pairs, &part.words)?
            } else {
                let routes = self.between_vertices(&part)?.into_iter();
                routes.map(|route| Some((route?, [0, 0]))).collect()
            };
            for (position, found) in part.positions.zip(found) {
                let found = found
                    .as_ref()
                    .map(|(route, choices)| (route.length, *choices, &route.arcs[..]));
                journeys.push(
                    match on_roads.reckoner.drive(on_roads.places([position; 2]), found) {
                        Some((weight, drive)) => {
                            Some(Journey { weight: self.answer_units(weight)?, drive })
                        }
                        None => None,
                    },
                );
            }
            Ok(())
        })?;
        Ok((journeys, report))
    }

    /// With their lengths in the units that the servers compute in.
    fn between_vertices(&self, part: &Part) -> Result<Vec<Option<Route>>, Error> {
        let pair = |position| part.question.pair(&self.plan, position);
        let pairs: Vec<_> = part.positions.clone().map(pair).collect();
        let map = self.plan.topology();
        Ok(match part.subject {
            Subject::Route => vec![Route::decode(map, pairs[0], &part.words)?],
            Subject::PackedRoutes => Route::decode_all(map, &pairs, &part.words)?,
            _ => Route::decode_halves(map, &pairs, &part.words)?,
        })
    }
}
