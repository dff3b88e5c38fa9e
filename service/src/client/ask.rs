//! A question, and sending it.

use std::ops::Range;
use std::time::Duration;

use hushpath_semiring::Answer;

use super::Client;
use super::report::Report;
use super::slices::{Outgoing, Slices};
use crate::request::{Ends, MOST_LOOKUP_TARGETS, Request, Subject};
use crate::{Error, Refusal};

/// The ends of a query. Vertices are numbered as in [`Plan::ids`](crate::Plan::ids).
#[derive(Clone, Default)]
#[must_use]
pub struct Question {
    pub(super) sources: Side,
    pub(super) targets: Side,
    pub(super) within: Option<u64>,
    fresh: bool,
    deadline: Option<Duration>,
    fails_fast: bool,
}

#[derive(Clone, Default)]
pub(super) struct Side {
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
    /// The most hidden targets that servers of every release take in one table. Today's take 1,024,
    /// except in [`Client::nearest`].
    pub const MOST_HIDDEN_TARGETS: usize = MOST_LOOKUP_TARGETS;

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

    /// Only these pairs of a source and a target, for [`Client::pairs`] and [`Client::routes`].
    pub fn pairs(self, pairs: impl IntoIterator<Item = [u32; 2]>) -> Self {
        let (sources, targets): (Vec<_>, Vec<_>) = pairs.into_iter().map(<(_, _)>::from).unzip();
        self.sources(sources).targets(targets)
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

    /// Has the servers answer, in secret, that nothing is in reach beyond this sum of weights. It is
    /// in units of [`Plan::answer_decimals`](crate::Plan::answer_decimals), is public, and applies to
    /// `shortest` and to routes.
    pub fn within(self, units: u64) -> Self {
        Question { within: Some(units), ..self }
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

    /// Whether to be refused within a second if the servers are apart, and to give a holder only
    /// three seconds to take a call. Otherwise a query waits out a restart, for up to the
    /// configuration's time-out.
    pub fn fail_fast(self, fails_fast: bool) -> Self {
        Question { fails_fast, ..self }
    }
}

/// Leaves out the ends, which may be secret.
impl std::fmt::Debug for Question {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Question").field("fresh", &self.fresh).finish_non_exhaustive()
    }
}

impl Question {
    pub(super) fn request(&self, subject: Subject) -> Request {
        Request {
            subject,
            sources: self.sources.ends(),
            targets: self.targets.ends(),
            within: self.within,
        }
    }

    /// The source and the target at one place of their lists.
    pub(super) fn pair(&self, position: usize) -> [u32; 2] {
        [self.sources.get(position), self.targets.get(position)]
    }
}

impl Side {
    pub(super) fn ends(&self) -> Ends {
        match &self.vertices {
            None => Ends::All,
            Some(vertices) if self.hidden => Ends::Hidden(vertices.len() as u32),
            Some(vertices) => Ends::Listed(vertices.clone()),
        }
    }

    fn secrets(&self) -> impl Iterator<Item = u32> {
        self.vertices.iter().flatten().copied().filter(|_| self.hidden)
    }

    pub(super) fn get(&self, position: usize) -> u32 {
        self.vertices.as_ref().map_or(position as u32, |vertices| vertices[position])
    }
}

/// One slice of an answer.
pub(super) struct Part {
    /// What the servers were asked, which tells how to read the words.
    pub(super) subject: Subject,
    pub(super) positions: Range<usize>,
    pub(super) words: Vec<u64>,
}

impl Client {
    /// Sends the request for a question, and hands `receive` each part of the answer.
    pub(super) fn ask<E: From<Error>>(
        &self,
        request: Request,
        question: &Question,
        mut receive: impl FnMut(Part) -> Result<(), E>,
    ) -> Result<Report, E> {
        request.check(&self.plan).map_err(Error::Request)?;
        let secrets = self.hidden_ends(question)?;
        let Question { fresh, deadline, fails_fast, .. } = *question;
        let query = Outgoing { request: &request, secrets: &secrets, fresh, deadline, fails_fast };

        let (mut slices, words) = Slices::begin(self, &query)?;
        let sent = slices.request.clone();
        let part = |slice, words| Part {
            subject: sent.subject,
            positions: sent.slice(&self.plan, slice),
            words,
        };
        receive(part(0, words))?;
        for slice in 1..sent.slices(&self.plan) {
            let (rest, words) = slices.next()?;
            receive(part(slice, words))?;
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
