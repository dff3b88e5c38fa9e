//! Each kind of answer, from the words that the holders deliver.

use hushpath_apc::NearestSource;
use hushpath_roads::Side;
use hushpath_semiring::{Answer, Problem, Semiring, Weight, WithSemiring, decode_all};

use super::ask::Part;
use super::sides::OnRoads;
use super::{Client, Question, Report, Row};
use crate::envelope::Named;
use crate::protocol::LEADER;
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
        let plan = &self.plan;
        let request =
            |asked: &Question| Request::table(plan, problem, asked.ends(plan), asked.within);
        let [sources, targets] = question.ends(plan).map(|ends| ends.len(plan));
        let mut hand_over = |asked: &Question, position, answers: &mut [Answer]| {
            self.settle(asked, answers, |target| [position, target])?;
            receive(Row { source: asked.sources.vertex(plan, position), position, answers })
        };
        let mut columns = Vec::new();
        self.ask(question, request, |Part { subject, question, positions, words }| {
            if let Subject::Backward(_) = subject {
                columns.extend(self.decode(problem, &words, positions.len() * sources)?);
                // A backward table has whole rows only after its last column.
                for position in (0..sources).filter(|_| positions.end == targets) {
                    let row = columns[position..].iter().step_by(sources).copied();
                    hand_over(question, position, &mut row.collect::<Vec<_>>())?;
                }
                return Ok(());
            }
            let mut answers = self.decode(problem, &words, positions.len() * targets)?;
            for (position, row) in positions.zip(answers.chunks_mut(targets)) {
                hand_over(question, position, row)?;
            }
            Ok(())
        })
    }

    /// Asks for the best trip from each source to each of up to 128 targets, or 1,024 hidden ones,
    /// source by source. The plan must have [roads](crate::Plan::roads), and serve both `shortest` and routes.
    ///
    /// # Errors
    /// If the servers refuse or cannot be reached.
    pub fn trips(&self, question: &Question) -> Result<(Vec<Option<Trip>>, Report), Error> {
        let plan = &self.plan;
        let not_served = || Refusal::NotServed { subject: Subject::WideLengths.name() };
        let semiring = plan.lengths()?.ok_or_else(not_served)?;
        let targets = question.ends(plan)[1].len(plan);
        let mut trips = Vec::new();
        let request = |asked: &Question| asked.request(plan, Subject::WideLengths);
        let report = self.ask(question, request, |part| -> Result<(), Error> {
            let found = decode_all(&semiring, &part.words)?;
            if found.len() != part.positions.len() * targets {
                return Err(Error::OutOfStep(LEADER));
            }
            let on_roads = self.with_places(part.question);
            for found in found {
                let mut trip = found.map(|Trip { weight, decimetres }| [weight, decimetres]);
                if let Some(on_roads) = on_roads {
                    let ends = on_roads.places([trips.len() / targets, trips.len() % targets]);
                    trip = on_roads.reckoner.trip(ends, trip);
                }
                trips.push(match trip {
                    Some([weight, decimetres]) => {
                        Some(Trip { weight: self.answer_units(weight)?, decimetres })
                    }
                    None => None,
                });
            }
            Ok(())
        })?;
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
        let request = |asked: &Question| asked.request(&self.plan, Subject::Pairs(Named(problem)));
        let report = self.ask(question, request, |part| -> Result<(), Error> {
            let mut found = self.decode(problem, &part.words, part.positions.len())?;
            self.settle(part.question, &mut found, |nth| [part.positions.start + nth; 2])?;
            answers.extend(found);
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
        let (found, report) = self.nearest_positions(question)?;
        let source = |(position, distance)| {
            NearestSource::new(question.sources.vertex(&self.plan, position), distance)
        };
        Ok((found.into_iter().map(|found| found.map(source)).collect(), report))
    }

    /// The same, with the position of each source in its list, which tells two places apart.
    ///
    /// # Errors
    /// As for [`table`](Self::table).
    #[expect(clippy::type_complexity, reason = "a name for the pair would say less")]
    pub fn nearest_positions(
        &self,
        question: &Question,
    ) -> Result<(Vec<Option<(usize, u64)>>, Report), Error> {
        let plan = &self.plan;
        let mut all = Vec::new();
        let targets = question.ends(plan)[1].len(plan);
        let request = |asked: &Question| asked.request(plan, Subject::Nearest);
        let report = self.ask(question, request, |part| -> Result<(), Error> {
            let Part { positions: sources, words, question, .. } = part;
            let (distances, tags): (Vec<_>, Vec<_>) =
                words.as_chunks().0.iter().map(|&[distance, tag]| (distance, tag)).unzip();
            let on_roads = self.with_places(question);
            let place = |position| Some(on_roads?.place(Side::Source, position));
            let places: Vec<_> = sources.clone().filter_map(place).collect();
            for (answer, tag) in
                self.decode(Problem::Shortest, &distances, targets)?.into_iter().zip(tags)
            {
                let position =
                    usize::try_from(tag).ok().filter(|position| sources.contains(position));
                let position = position.ok_or(Error::OutOfStep(LEADER))?;
                let mut found = finite(answer).map(|distance| (position, distance));
                if let Some(on_roads) = on_roads {
                    let target = on_roads.place(Side::Target, all.len());
                    found = on_roads.reckoner.nearest(&places, target, found);
                }
                all.push(match found {
                    Some((position, distance)) => Some((position, self.answer_units(distance)?)),
                    None => None,
                });
            }
            Ok(())
        })?;
        Ok((all, report))
    }

    /// Exactly `count` answers, in the units that the servers compute in.
    fn decode(&self, problem: Problem, words: &[u64], count: usize) -> Result<Vec<Answer>, Error> {
        let answers = self.plan.with_semiring(problem, Decode(words))?;
        answers.filter(|answers| answers.len() == count).ok_or(Error::OutOfStep(LEADER))
    }

    /// Makes such answers the user's. `positions` has those of the n-th one's source and target.
    fn settle(
        &self,
        question: &Question,
        answers: &mut [Answer],
        positions: impl Fn(usize) -> [usize; 2],
    ) -> Result<(), Error> {
        let on_roads = self.with_places(question);
        for (nth, answer) in answers.iter_mut().enumerate() {
            if let Some(on_roads) = on_roads {
                let found = finite(*answer).map(|weight| [weight, 0]);
                let trip = on_roads.reckoner.trip(on_roads.places(positions(nth)), found);
                *answer = trip.map_or(Answer::Infinity, |[weight, _]| Answer::Finite(weight));
            }
            if let Answer::Finite(units) = answer {
                *units = self.answer_units(*units)?;
            }
        }
        Ok(())
    }

    fn with_places<'q>(&self, question: &'q Question) -> Option<OnRoads<'_, 'q>> {
        question.on_roads(&self.plan).filter(|_| question.has_places())
    }

    pub(super) fn answer_units(&self, computed: u64) -> Result<u64, Error> {
        self.plan.rules().answer_units(computed).ok_or(Error::OutOfStep(LEADER))
    }
}

fn finite(answer: Answer) -> Option<u64> {
    if let Answer::Finite(units) = answer { Some(units) } else { None }
}
