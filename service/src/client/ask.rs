//! A question, and sending it.

use std::ops::Range;
use std::time::Duration;

use hushpath_roads::Place;
use hushpath_semiring::Answer;

use super::Client;
use super::report::Report;
use super::sides::{EndList, List};
use super::slices::{Outgoing, Slices};
use crate::Error;
use crate::request::{MOST_LOOKUP_TARGETS, Request, Subject};

/// The ends of a query. Vertices are numbered as in [`Plan::ids`](crate::Plan::ids).
#[derive(Clone, Default)]
#[must_use]
pub struct Question {
    pub(super) sources: EndList,
    pub(super) targets: EndList,
    pub(super) within: Option<u64>,
    fresh: bool,
    deadline: Option<Duration>,
    fails_fast: bool,
}

/// The answers from one source.
#[derive(Debug)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The source. For a place, it is the nearer junction of its road.
    pub source: u32,
    /// Where the source stands in the question's list.
    pub position: usize,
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
        self.sources.list = List::Vertices(vertices.into_iter().collect());
        self
    }

    /// Only these targets.
    pub fn targets(mut self, vertices: impl IntoIterator<Item = u32>) -> Self {
        self.targets.list = List::Vertices(vertices.into_iter().collect());
        self
    }

    /// Only these sources, which the plan's own [locator](crate::Plan::locator) has found. Places
    /// serve `shortest`, trips and drives. Where they are not hidden, the servers learn their roads.
    pub fn source_places(mut self, places: impl IntoIterator<Item = Place>) -> Self {
        self.sources.list = List::Places(places.into_iter().collect());
        self
    }

    /// Only these targets, likewise.
    pub fn target_places(mut self, places: impl IntoIterator<Item = Place>) -> Self {
        self.targets.list = List::Places(places.into_iter().collect());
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
    /// [`Refusal::Deadline`](crate::Refusal::Deadline). A server that is silent is still given the
    /// configuration's time-out. Active servers finish the slice that they have begun, and the
    /// caller stops waiting one time-out after the deadline, whatever they say.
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

/// One slice of an answer.
pub(super) struct Part<'a> {
    /// What the servers were asked, which tells how to read the words.
    pub(super) subject: Subject,
    pub(super) question: &'a Question,
    pub(super) positions: Range<usize>,
    pub(super) words: Vec<u64>,
}

impl Client {
    /// Sends the `request` for a question, and hands `receive` each part of the answer.
    pub(super) fn ask<E: From<Error>>(
        &self,
        question: &Question,
        request: impl Fn(&Question) -> Request,
        mut receive: impl FnMut(Part) -> Result<(), E>,
    ) -> Result<Report, E> {
        let begin = |question: &Question| {
            let request = request(question);
            request.check(&self.plan).map_err(Error::Request)?;
            let secrets = question.secrets(&self.plan)?;
            let Question { fresh, deadline, fails_fast, .. } = *question;
            let (request, secrets) = (&request, &secrets[..]);
            Slices::begin(self, &Outgoing { request, secrets, fresh, deadline, fails_fast })
        };
        let mut stand_in = None;
        let (mut slices, words) = begin(question).or_else(|error| {
            stand_in = question.at_junctions_after(&self.plan, &error);
            stand_in.as_ref().map_or(Err(error), begin)
        })?;

        let sent = slices.request.clone();
        let part = |slice, words| Part {
            subject: sent.subject,
            question: stand_in.as_ref().unwrap_or(question),
            positions: sent.slice(&self.plan, slice),
            words,
        };
        receive(part(0, words))?;
        for slice in 1..sent.slices(&self.plan) {
            let (rest, words) = slices.next()?;
            receive(part(slice, words))?;
            slices = rest;
        }
        let mut report = slices.finish();
        report.used_junctions = stand_in.is_some();
        Ok(report)
    }
}
