//! Asking for tables and routes.

use std::time::Duration;

use hushpath_apc::Route;
use hushpath_semiring::{Answer, Problem, Semiring, Weight, WithSemiring, decode_all};

use super::Client;
use super::call::LEADER;
use super::report::Report;
use super::slices::{Outgoing, Slices};
use crate::envelope::Named;
use crate::request::{Ends, Request, Subject};
use crate::{Error, Refusal};

/// The ends of a query. Vertices are numbered as in [`Plan::ids`](crate::Plan::ids).
#[derive(Clone, Default)]
#[must_use]
pub struct Question {
    sources: Side,
    targets: Side,
    fresh: bool,
    deadline: Option<Duration>,
}

#[derive(Clone, Default)]
struct Side {
    vertices: Option<Vec<u32>>,
    hidden: bool,
}

/// The answers from one source.
#[derive(Debug)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The source.
    pub source: u32,
    /// One for each target, in the order asked. A weight is in units of
    /// [`Plan::answer_decimals`](crate::Plan::answer_decimals).
    pub answers: &'a [Answer],
}

impl Question {
    /// From every vertex to every vertex, answered from the factor in use.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only these sources.
    pub fn sources(mut self, vertices: impl IntoIterator<Item = u32>) -> Self {
        self.sources.vertices = Some(vertices.into_iter().collect());
        self
    }

    /// Only these targets.
    pub fn targets(mut self, vertices: impl IntoIterator<Item = u32>) -> Self {
        self.targets.vertices = Some(vertices.into_iter().collect());
        self
    }

    /// Whether the servers learn only how many sources are listed.
    pub fn hide_sources(mut self, hidden: bool) -> Self {
        self.sources.hidden = hidden;
        self
    }

    /// Whether the servers learn only how many targets are listed.
    pub fn hide_targets(mut self, hidden: bool) -> Self {
        self.targets.hidden = hidden;
        self
    }

    /// Whether to wait until every submission acknowledged so far is in effect.
    pub fn fresh(self, fresh: bool) -> Self {
        Question { fresh, ..self }
    }

    /// How long the whole answer may take. After that the servers drop the work, and refuse with
    /// [`Refusal::Deadline`]. A server that is silent is still given the configuration's time-out.
    pub fn deadline(self, time: Duration) -> Self {
        Question { deadline: Some(time), ..self }
    }
}

/// Leaves out the ends, which may be secret.
impl std::fmt::Debug for Question {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Question").field("fresh", &self.fresh).finish_non_exhaustive()
    }
}

impl Side {
    fn ends(&self) -> Ends {
        match &self.vertices {
            None => Ends::All,
            Some(vertices) if self.hidden => Ends::Hidden(vertices.len() as u32),
            Some(vertices) => Ends::Listed(vertices.clone()),
        }
    }

    fn secrets(&self) -> impl Iterator<Item = u32> {
        self.vertices.iter().flatten().copied().filter(|_| self.hidden)
    }

    fn get(&self, position: usize) -> u32 {
        self.vertices.as_ref().map_or(position as u32, |vertices| vertices[position])
    }
}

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

impl Client {
    /// Asks for a table, and hands over each source's row as it comes. All rows are from the
    /// same weights. An error from `receive` ends the query.
    pub fn table<E: From<Error>>(
        &self,
        problem: Problem,
        question: &Question,
        mut receive: impl FnMut(Row<'_>) -> Result<(), E>,
    ) -> Result<Report, E> {
        self.ask(Subject::Table(Named(problem)), question, |request, slice, words| {
            let (sources, targets) =
                (request.slice(&self.plan, slice), request.targets.len(&self.plan));
            let answers = self.plan.with_semiring(problem, Decode(&words))?;
            let mut answers = answers
                .filter(|answers| answers.len() == sources.len() * targets)
                .ok_or(Error::OutOfStep(LEADER))?;
            for answer in &mut answers {
                if let Answer::Finite(units) = answer {
                    *units =
                        self.plan.rules().answer_units(*units).ok_or(Error::OutOfStep(LEADER))?;
                }
            }
            let mut rows = sources.zip(answers.chunks(targets));
            rows.try_for_each(|(position, answers)| {
                receive(Row { source: question.sources.get(position), answers })
            })
        })
    }

    /// Asks for a shortest route from one source to one target, if there is any. Its length is in
    /// units of [`Plan::answer_decimals`](crate::Plan::answer_decimals).
    pub fn route(&self, question: &Question) -> Result<(Option<Route>, Report), Error> {
        let mut route = None;
        let report = self.ask(Subject::Route, question, |_, _, words| -> Result<(), Error> {
            let ends = [question.sources.get(0), question.targets.get(0)];
            route = Route::decode(self.plan.topology(), ends, &words)?;
            if let Some(Route { length, .. }) = &mut route {
                *length =
                    self.plan.rules().answer_units(*length).ok_or(Error::OutOfStep(LEADER))?;
            }
            Ok(())
        })?;
        Ok((route, report))
    }

    /// Asks any query, and hands `receive` each slice's number and joined words.
    fn ask<E: From<Error>>(
        &self,
        subject: Subject,
        question: &Question,
        mut receive: impl FnMut(&Request, usize, Vec<u64>) -> Result<(), E>,
    ) -> Result<Report, E> {
        let request =
            Request { subject, sources: question.sources.ends(), targets: question.targets.ends() };
        request.check(&self.plan).map_err(Error::Request)?;
        let secrets = self.hidden_ends(question)?;
        let Question { fresh, deadline, .. } = *question;
        let query = Outgoing { request: &request, secrets: &secrets, fresh, deadline };

        let (mut slices, words) = Slices::begin(self, &query)?;
        receive(&request, 0, words)?;
        for slice in 1..request.slices(&self.plan) {
            let (rest, words) = slices.next()?;
            receive(&request, slice, words)?;
            slices = rest;
        }
        Ok(slices.finish())
    }

    fn hidden_ends(&self, question: &Question) -> Result<Vec<u64>, Error> {
        let secrets: Vec<_> =
            question.sources.secrets().chain(question.targets.secrets()).map(u64::from).collect();
        if secrets.iter().any(|&vertex| vertex >= self.plan.ids().len() as u64) {
            let most = Request::longest_list(&self.plan);
            return Err(Refusal::Ends { most, side: "hidden ends".to_owned() }.into());
        }
        Ok(secrets)
    }
}
