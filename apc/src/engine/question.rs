//! What is asked, as far as the parties may know it, and the cheapest method for it.

use hushpath_abb as abb;
use hushpath_sparse::Topology;

use super::{Ends, Needs};
use crate::Error;

/// With more ends than this on one side, a solve from the other side costs less than a lookup.
const FEW_ENDS: usize = 128;
/// With more targets than this, too few sources' rows fit a batch for backward solves to pay.
const MOST_BACKWARD_TARGETS: usize = super::solves::BATCH_BUDGET.isqrt();
/// Building the rows costs about as much as this many routes by sweeps.
const MOST_SWEPT_ROUTES: usize = 4;

/// The public part of a question. All three parties must be given the same.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Question {
    pub(super) goal: Goal,
    pub(super) sources: Ends,
    pub(super) targets: Ends,
    pub(super) within: Option<u64>,
    pub(super) is_for_distances: bool,
}

/// What the receiver is to learn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// The value from each source to each target, source by source.
    Table,
    /// The value from each source to the target at the same place.
    Pairs,
    /// For each target, two words: the least distance from any source, and the place in the list
    /// of the earliest source that is so near.
    Nearest,
    /// For each source and the target at the same place, the words of
    /// [`Route::decode_halves`](crate::Route::decode_halves), or for places those of
    /// [`Route::decode_between`](crate::Route::decode_between).
    Routes,
    /// The same in the words of [`Route::decode_all`](crate::Route::decode_all), which cost more.
    /// They count hops, so an engine with positive weights never has them prepared.
    PackedRoutes,
    /// The same for one pair, in the words of [`Route::decode`](crate::Route::decode).
    Route,
}

/// How values are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Each end reads the rows above it, as in an [`Oracle`](crate::Oracle).
    Lookup,
    /// Solves from the sources.
    Forward,
    /// Solves back from the targets.
    Backward,
}

impl Question {
    /// Asks for `goal` between these ends.
    pub fn new(goal: Goal, sources: Ends, targets: Ends) -> Self {
        let is_for_distances = !matches!(goal, Goal::Table | Goal::Pairs);
        Question { goal, sources, targets, within: None, is_for_distances }
    }

    /// Makes all that is further than `limit` the same as no path, before anything is opened.
    pub fn within(self, limit: Option<u64>) -> Self {
        Question { within: limit, ..self }
    }

    /// Asks only for the first word of each value, in the semiring's
    /// [`as_shortest`](hushpath_semiring::Semiring::as_shortest). Its other words then cost nothing.
    pub fn distances_only(self) -> Self {
        Question { is_for_distances: true, ..self }
    }

    /// The cheapest method on a map of this many vertices, given what is `prepared` already.
    pub fn method(&self, vertices: usize, prepared: Needs) -> Method {
        let sources = self.sources.len(vertices);
        let targets = self.targets.len(vertices);
        // A solve from a hidden end sweeps the whole map, which soon pays for building the rows.
        let may_look_up = prepared.rows || self.sources.hidden() + self.targets.hidden() > 0;
        let is_one_sided = self.goal == Goal::Table
            && self.sources.hidden() == 0
            && (1..=MOST_BACKWARD_TARGETS.min(sources / 2)).contains(&targets);
        let looks_up = match self.goal {
            _ if !may_look_up => false,
            // One solve from all hidden places would take a comparison for each and each vertex.
            Goal::Nearest if matches!(self.sources, Ends::HiddenPlaces(_)) => true,
            _ if is_one_sided => sources <= FEW_ENDS * self.targets.hidden().max(1),
            Goal::Table | Goal::Nearest => targets <= FEW_ENDS || self.targets.hidden() > 0,
            Goal::Pairs | Goal::Routes | Goal::PackedRoutes | Goal::Route => true,
        };
        match (looks_up, is_one_sided) {
            (true, _) => Method::Lookup,
            (false, true) => Method::Backward,
            (false, false) => Method::Forward,
        }
    }

    /// Whether, asked alone, it is worth building the rows for. They take much of the memory.
    pub fn builds_rows(&self, vertices: usize) -> bool {
        match self.is_for_routes() {
            true => self.has_places() || self.sources.len(vertices) > MOST_SWEPT_ROUTES,
            false => self.method(vertices, Needs::default()) == Method::Lookup,
        }
    }

    /// How many words the asker shares: those of the sources, and then those of the targets.
    pub(super) fn shared_words(&self) -> usize {
        self.sources.shared_words() + self.targets.shared_words()
    }

    pub(super) fn hides_places(&self) -> bool {
        [&self.sources, &self.targets].iter().any(|ends| matches!(ends, Ends::HiddenPlaces(_)))
    }

    pub(super) fn has_places(&self) -> bool {
        self.sources.are_places() || self.targets.are_places()
    }

    pub(crate) fn check(&self, map: &Topology) -> Result<(), Error> {
        self.sources.check(map)?;
        self.targets.check(map)?;
        let sources = self.sources.len(map.vertex_count());
        let pairs = match self.goal {
            Goal::Table | Goal::Nearest => return Ok(()),
            Goal::PackedRoutes | Goal::Route if self.has_places() => return Err(Error::NoPlaces),
            Goal::Pairs | Goal::Routes | Goal::PackedRoutes => sources,
            Goal::Route => 1,
        };
        abb::Error::check_length(pairs, sources)?;
        Ok(abb::Error::check_length(pairs, self.targets.len(map.vertex_count()))?)
    }

    pub(super) fn is_for_routes(&self) -> bool {
        matches!(self.goal, Goal::Routes | Goal::PackedRoutes | Goal::Route)
    }

    /// Bytes that differ for any two questions.
    pub(super) fn purpose(&self) -> Vec<u8> {
        let mut numbers =
            vec![self.goal as u64, self.within.unwrap_or(u64::MAX), self.is_for_distances.into()];
        numbers.extend(self.sources.describe());
        numbers.extend(self.targets.describe());
        numbers.into_iter().flat_map(u64::to_le_bytes).collect()
    }
}
