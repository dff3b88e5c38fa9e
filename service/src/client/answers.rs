//! Each kind of answer, from the words that the holders deliver.

use hushpath_apc::{NearestSource, Route};
use hushpath_semiring::{Answer, Problem, Semiring, Weight, WithSemiring, decode_all};

use super::ask::{Part, Side};
use super::call::LEADER;
use super::{Client, Question, Report, Row};
use crate::envelope::Named;
use crate::request::{Request, Subject};
use crate::{Error, Refusal, Trip};

struct Decode<'a>(&'a [u64]);

impl WithSemiring for Decode<'_> {
    type Output = Option<Vec<Answer>>;

    fn call<const N: usize, S: Semiring<N, Weight = Weight, Answer = Answer>>(
        self,
        semiring: S,
    ) -> Self::Output {
        decode_all(&semiring, self.0).ok()
    }
}

/// In every answer, a weight is in units of [`Plan::answer_decimals`](crate::Plan::answer_decimals).
/// All parts of one answer are from the same weights.
impl Client {
    /// Asks for a table, and hands over each source's row in order. An error from `receive` ends
    /// the query.
    ///
    /// # Errors
    /// [`Error::Request`] if the plan cannot answer the question, [`Error::Refused`] if a server will
    /// not, and [`Error::Link`] if one cannot be reached. [`Error::retry_after`] says which may pass.
    pub fn table<E: From<Error>>(
        &self,
        problem: Problem,
        question: &Question,
        mut receive: impl FnMut(Row<'_>) -> Result<(), E>,
    ) -> Result<Report, E> {
        let ends = [&question.sources, &question.targets].map(Side::ends);
        let request = Request::table(&self.plan, problem, ends, question.within);
        let sources = request.sources.len(&self.plan);
        let targets = request.targets.len(&self.plan);
        let mut hand_over = |position, answers: &[Answer]| {
            receive(Row { source: question.sources.get(position), answers })
        };
        let mut columns = Vec::new();
        let report = self.ask(request, question, |Part { subject, positions, words }| {
            if let Subject::Backward(_) = subject {
                columns.extend(self.decode(problem, &words, positions.len() * sources)?);
                return Ok(());
            }
            let answers = self.decode(problem, &words, positions.len() * targets)?;
            for (position, row) in positions.zip(answers.chunks(targets)) {
                hand_over(position, row)?;
            }
            Ok::<_, E>(())
        })?;
        // A backward table has whole rows only after its last column.
        for position in 0..sources.min(columns.len()) {
            let row: Vec<_> = columns[position..].iter().step_by(sources).copied().collect();
            hand_over(position, &row)?;
        }
        Ok(report)
    }

    /// Asks for the best trip from each source to each of up to 128 targets, or 1,024 hidden ones,
    /// source by source. The plan must have [roads](crate::Plan::roads), and serve both `shortest` and routes.
    ///
    /// # Errors
    /// If the servers refuse or cannot be reached.
    pub fn trips(&self, question: &Question) -> Result<(Vec<Option<Trip>>, Report), Error> {
        let request = question.request(Subject::WideLengths);
        let not_served = || Refusal::NotServed { subject: request.subject.name() };
        let semiring = self.plan.lengths()?.ok_or_else(not_served)?;
        let targets = request.targets.len(&self.plan);
        let mut trips = Vec::new();
        let report = self.ask(request, question, |part| -> Result<(), Error> {
            trips.extend(decode_all(&semiring, &part.words)?);
            let is_whole = trips.len() == part.positions.end * targets;
            is_whole.then_some(()).ok_or(Error::OutOfStep(LEADER))
        })?;
        for trip in trips.iter_mut().flatten() {
            trip.weight = self.answer_units(trip.weight)?;
        }
        Ok((trips, report))
    }

    /// Asks for the value of each of the question's [pairs](Question::pairs).
    ///
    /// # Errors
    /// As for [`table`](Self::table).
    pub fn pairs(
        &self,
        problem: Problem,
        question: &Question,
    ) -> Result<(Vec<Answer>, Report), Error> {
        let mut answers = Vec::new();
        let request = question.request(Subject::Pairs(Named(problem)));
        let report = self.ask(request, question, |part| -> Result<(), Error> {
            answers.extend(self.decode(problem, &part.words, part.positions.len())?);
            Ok(())
        })?;
        Ok((answers, report))
    }

    /// Asks for each target's nearest source, if any reaches it. Of equals it is the one listed
    /// first. The client learns nothing of the other sources, and is charged a value a target.
    ///
    /// # Errors
    /// As for [`table`](Self::table).
    pub fn nearest(
        &self,
        question: &Question,
    ) -> Result<(Vec<Option<NearestSource>>, Report), Error> {
        let mut found = Vec::new();
        let request = question.request(Subject::Nearest);
        let targets = request.targets.len(&self.plan);
        let report = self.ask(request, question, |part| -> Result<(), Error> {
            let Part { positions: sources, words, .. } = part;
            let (distances, places): (Vec<_>, Vec<_>) =
                words.as_chunks().0.iter().map(|&[distance, place]| (distance, place)).unzip();
            for (answer, place) in
                self.decode(Problem::Shortest, &distances, targets)?.into_iter().zip(places)
            {
                let place = usize::try_from(place).ok().filter(|place| sources.contains(place));
                let source = question.sources.get(place.ok_or(Error::OutOfStep(LEADER))?);
                found.push(match answer {
                    Answer::Finite(distance) => Some(NearestSource::new(source, distance)),
                    _ => None,
                });
            }
            Ok(())
        })?;
        Ok((found, report))
    }

    /// Asks for a shortest route from one source to one target, if there is any.
    ///
    /// # Errors
    /// As for [`table`](Self::table).
    pub fn route(&self, question: &Question) -> Result<(Option<Route>, Report), Error> {
        question.request(Subject::Routes).check_one_pair(&self.plan)?;
        let (mut routes, report) = self.routes(question)?;
        Ok((routes.pop().flatten(), report))
    }

    /// Asks for a shortest route for each of the question's [pairs](Question::pairs), where there
    /// is one. Several routes share their rounds.
    ///
    /// # Errors
    /// As for [`table`](Self::table).
    pub fn routes(&self, question: &Question) -> Result<(Vec<Option<Route>>, Report), Error> {
        let mut routes = Vec::new();
        let request = question.request(Subject::Routes);
        let report = self.ask(request, question, |part| -> Result<(), Error> {
            let pairs: Vec<_> = part.positions.map(|position| question.pair(position)).collect();
            let map = self.plan.topology();
            match part.subject {
                Subject::Route => routes.push(Route::decode(map, pairs[0], &part.words)?),
                Subject::PackedRoutes => {
                    routes.extend(Route::decode_all(map, &pairs, &part.words)?)
                }
                _ => routes.extend(Route::decode_halves(map, &pairs, &part.words)?),
            }
            Ok(())
        })?;
        for route in routes.iter_mut().flatten() {
            route.length = self.answer_units(route.length)?;
        }
        Ok((routes, report))
    }

    /// Exactly `count` answers.
    fn decode(&self, problem: Problem, words: &[u64], count: usize) -> Result<Vec<Answer>, Error> {
        let answers = self.plan.with_semiring(problem, Decode(words))?;
        let mut answers =
            answers.filter(|answers| answers.len() == count).ok_or(Error::OutOfStep(LEADER))?;
        for answer in &mut answers {
            if let Answer::Finite(units) = answer {
                *units = self.answer_units(*units)?;
            }
        }
        Ok(answers)
    }

    fn answer_units(&self, computed: u64) -> Result<u64, Error> {
        self.plan.rules().answer_units(computed).ok_or(Error::OutOfStep(LEADER))
    }
}
