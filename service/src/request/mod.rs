//! The public part of a query, and whether it may be asked.

mod batching;
mod ends;
#[cfg(test)]
mod tests;

use std::ops::Range;

use hushpath_apc::engine::{Goal, Method, Needs, Question};
use hushpath_formats::Fixed;
use hushpath_semiring::Problem;
use serde::{Deserialize, Serialize};

pub(crate) use self::batching::{BatchKind, Batching};
pub(crate) use self::ends::Ends;
use crate::config::Permissions;
use crate::envelope::Named;
use crate::wire::Edition;
use crate::{Plan, Refusal};

/// A sweep is made in slices of about this many terms, which bounds memory and lets other clients
/// in between. Released clients count the slices of a table by this and the next for themselves.
const SLICE_TERMS: usize = 1 << 24;
/// Sweeps of this many terms in all cost about as much as a lookup on a city.
const SMALL_SWEEP_TERMS: usize = 1 << 19;
/// What a value that is delivered counts as, and so does each vertex for each hidden target.
const TERMS_PER_VALUE: usize = 4;
/// More public targets than this take a sweep. Only a wide lookup may hide more.
pub(crate) const MOST_LOOKUP_TARGETS: usize = 128;
/// These bound a small lookup. Released clients count slices by them, and by the next.
const LOOKUP_SOURCES: usize = 64;
const LOOKUP_PAIRS: usize = 2048;
const PACKED_ROUTES_PER_SLICE: usize = 8;
/// The targets climb again for each slice, so a slice is as large as still takes only seconds.
pub(crate) const WIDE_LOOKUP_SIDE: usize = 1024;
const WIDE_LOOKUP_PAIRS: usize = 1 << 16;
const ROUTES_PER_SLICE: usize = 32;
/// All sources of a question for the nearest are weighed in one slice.
const MOST_NEAREST_SOURCES: usize = 128;
/// A client holds all values of a backward table, since it hands them over source by source.
const MOST_BACKWARD_VALUES: usize = 1 << 24;
/// A list may repeat vertices, so on a small map it may be longer than the map.
const LONGEST_SHORT_LIST: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Request {
    pub(crate) subject: Subject,
    pub(crate) sources: Ends,
    pub(crate) targets: Ends,
    /// The cut-off, in the units of an answer.
    pub(crate) within: Option<u64>,
}

/// It travels, so new variants go last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Subject {
    /// Every source to every target, in slices of sources that are sized for sweeps.
    Table(Named<Problem>),
    /// One route, with a word for each way of each link, as the first edition has it.
    Route,
    /// A table of few targets, in slices of sources that are sized for lookups.
    Lookup(Named<Problem>),
    /// A table of public sources, in slices of targets.
    Backward(Named<Problem>),
    /// From each source to the target at the same place.
    Pairs(Named<Problem>),
    /// For each target, the shortest distance from any source, and that source's place.
    Nearest,
    /// A route for each of such pairs, with its marks packed into words.
    PackedRoutes,
    /// As a lookup of `shortest`, with the length of each best route.
    Lengths,
    /// From the third edition on: a lookup in far larger slices, which may hide more targets.
    WideLookup(Named<Problem>),
    /// Likewise for lengths.
    WideLengths,
    /// From the third edition on: a route for each pair, with its marks in halves.
    Routes,
}

impl Request {
    /// Asks for the values from every source to every target, in slices that suit the engine.
    pub(crate) fn table(
        plan: &Plan,
        problem: Problem,
        [sources, targets]: [Ends; 2],
        within: Option<u64>,
    ) -> Request {
        let [from, to] = [&sources, &targets].map(|ends| ends.part(0..ends.len(plan)));
        let method = Question::new(Goal::Table, from, to).method(plan.ids().len(), Needs::ROWS);
        let fits_client =
            sources.len(plan).saturating_mul(targets.len(plan)) <= MOST_BACKWARD_VALUES;
        let looks_up = targets.len(plan) <= MOST_LOOKUP_TARGETS || targets.hidden() > 0;
        let subject = match method {
            Method::Backward if fits_client && targets.hidden() <= MOST_LOOKUP_TARGETS => {
                Subject::Backward(Named(problem))
            }
            _ if looks_up => Subject::WideLookup(Named(problem)),
            _ => Subject::Table(Named(problem)),
        };
        Request { subject, sources, targets, within }
    }

    /// The same question for servers that know no later `edition`, if they can answer it.
    pub(crate) fn in_edition(&self, edition: Edition, plan: &Plan) -> Result<Request, Refusal> {
        if edition >= Edition::Third {
            return Ok(self.clone());
        }
        if self.has_places() {
            return Err(Refusal::server_lacks("places between junctions"));
        }
        if self.subject.is_wide() && self.targets.len(plan) > MOST_LOOKUP_TARGETS {
            let lacking = format!("more than {MOST_LOOKUP_TARGETS} hidden targets");
            return Err(Refusal::server_lacks(&lacking));
        }
        let in_second = match self.subject {
            Subject::WideLookup(problem) => Subject::Lookup(problem),
            Subject::WideLengths => Subject::Lengths,
            Subject::Routes => Subject::PackedRoutes,
            subject => subject,
        };
        let lacking =
            || Refusal::server_lacks("pairs, nearest sources, cut-offs and lists of routes");
        let subject = match in_second {
            _ if edition == Edition::Second => in_second,
            _ if self.within.is_some() => return Err(lacking()),
            Subject::Table(problem) | Subject::Lookup(problem) | Subject::Backward(problem) => {
                Subject::Table(problem)
            }
            Subject::Route | Subject::PackedRoutes if self.sources.len(plan) == 1 => Subject::Route,
            _ => return Err(lacking()),
        };
        Ok(Request { subject, ..self.clone() })
    }

    /// Checks that the plan can answer this. The other methods rely on it.
    pub(crate) fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        self.check_served(plan)?;
        let longest = Self::longest_list(plan);
        let hides_targets = self.targets.hidden() > 0;
        let most = match self.subject {
            Subject::Route => [1, 1],
            _ if self.subject.is_of_pairs() => [longest, longest],
            Subject::Backward(_) if self.sources.hidden() > 0 => return Err(Refusal::Malformed),
            _ if self.subject.is_wide() && hides_targets => [longest, WIDE_LOOKUP_SIDE],
            _ if self.subject.is_wide() => [longest, MOST_LOOKUP_TARGETS],
            Subject::Lookup(_) | Subject::Lengths => [longest, MOST_LOOKUP_TARGETS],
            Subject::Nearest if hides_targets || matches!(self.sources, Ends::HiddenPlaces(_)) => {
                [MOST_NEAREST_SOURCES, MOST_LOOKUP_TARGETS]
            }
            Subject::Nearest => [MOST_NEAREST_SOURCES, longest],
            _ if hides_targets => [longest, MOST_LOOKUP_TARGETS],
            _ => [longest, longest],
        };
        self.check_ends(plan, most)
    }

    /// The same, where only one source and one target will do.
    pub(crate) fn check_one_pair(&self, plan: &Plan) -> Result<(), Refusal> {
        self.check_served(plan)?;
        self.check_ends(plan, [1, 1])
    }

    fn check_served(&self, plan: &Plan) -> Result<(), Refusal> {
        let is_served = match self.subject.problem() {
            _ if self.subject.has_lengths() => plan.serves_lengths(),
            _ if matches!(self.subject, Subject::Route | Subject::PackedRoutes) => {
                plan.rules().routes && plan.counts_hops()
            }
            Some(problem) => plan.rules().serves(problem),
            None => plan.rules().routes,
        };
        if !is_served {
            return Err(Refusal::NotServed { subject: self.subject.name() });
        }
        let adds_weights = matches!(self.subject.problem(), None | Some(Problem::Shortest));
        if self.within.is_some() && (!adds_weights || self.subject == Subject::Route) {
            return Err(Refusal::NotServed {
                subject: format!("a cut-off on {}", self.subject.name()),
            });
        }
        let takes_places = match self.subject {
            Subject::Route | Subject::PackedRoutes => false,
            Subject::Routes => plan.looks_up_routes(),
            _ => adds_weights,
        };
        if self.has_places() && !(takes_places && plan.locator().is_some()) {
            let subject = format!("places between junctions for {}", self.subject.name());
            return Err(Refusal::NotServed { subject });
        }
        Ok(())
    }

    fn check_ends(&self, plan: &Plan, most: [usize; 2]) -> Result<(), Refusal> {
        let [most_sources, most_targets] = most;
        self.sources.check(plan, most_sources, "sources")?;
        let side = if self.targets.hidden() > 0 { "hidden targets" } else { "targets" };
        self.targets.check(plan, most_targets, side)?;
        if self.subject.is_of_pairs() && self.sources.len(plan) != self.targets.len(plan) {
            let side = "targets, one for each source".to_owned();
            return Err(Refusal::Ends { most: most_targets, side });
        }
        Ok(())
    }

    pub(crate) fn check_allowed(&self, plan: &Plan, may: &Permissions) -> Result<(), Refusal> {
        let problem = self.subject.problem();
        // A length tells much of its route.
        let needs_routes = problem.is_none() || self.subject.has_lengths();
        let too_many = |most: Option<u64>| most.filter(|&most| self.values(plan) > most);
        let (what, permission) = if let Some(problem) =
            problem.filter(|&problem| !may.semirings.contains(&Named(problem)))
        {
            (format!("the semiring {problem}"), "semirings")
        } else if needs_routes && !may.routes {
            (self.subject.name(), "routes")
        } else if may.requests == 0 {
            ("anything".to_owned(), "requests")
        } else if self.hidden_ends() > 0 && !may.hidden {
            ("hidden sources or targets".to_owned(), "hidden")
        } else if !self.sources.is_within(plan, 0, may.sources.as_deref()) {
            ("sources that are hidden or not on its list".to_owned(), "sources")
        } else if !self.targets.is_within(plan, 1, may.targets.as_deref()) {
            ("targets that are hidden or not on its list".to_owned(), "targets")
        } else if let Some(most) =
            may.reach(plan).filter(|&most| self.within.is_none_or(|asked| asked > most))
        {
            let most = Fixed::new(most, plan.answer_decimals());
            (format!("anything without a cut-off of at most {most}"), "within")
        } else if let Some(most) = too_many(may.values_per_request) {
            (format!("more than {most} values at once"), "values_per_request")
        } else if let Some(most) = too_many(may.values) {
            (format!("more than {most} values at once"), "values")
        } else {
            return Ok(());
        };
        Err(Refusal::Forbidden { subject: format!("{what} (may.{permission})") })
    }

    pub(crate) fn longest_list(plan: &Plan) -> usize {
        plan.ids().len().max(LONGEST_SHORT_LIST)
    }

    /// How many answers the client learns.
    pub(crate) fn values(&self, plan: &Plan) -> u64 {
        let is_one_each = self.subject.is_of_pairs() || self.subject == Subject::Nearest;
        let per_target = if is_one_each { 1 } else { self.sources.len(plan) };
        per_target as u64 * self.targets.len(plan) as u64
    }

    /// Whether it is one slice, and that takes one small lookup or sweeps of a small map.
    pub(crate) fn is_small(&self, plan: &Plan) -> bool {
        let is_cheap =
            |sweeps: usize| sweeps.saturating_mul(plan.solve_terms()) <= SMALL_SWEEP_TERMS;
        self.slices(plan) == 1 && self.sweeps(plan).is_some_and(is_cheap)
    }

    /// How many sweeps it takes, unless it takes a large lookup.
    fn sweeps(&self, plan: &Plan) -> Option<usize> {
        let sources = self.sources.len(plan);
        let targets = self.targets.len(plan);
        match self.subject {
            // The first edition tells which way each edge is taken, and that needs a sweep.
            Subject::Route => Some(usize::from(plan.is_undirected())),
            _ if self.subject.is_of_pairs() => Some(0),
            Subject::Backward(_) => Some(targets * self.targets.vertices_per_end()),
            _ if targets > MOST_LOOKUP_TARGETS => {
                (self.targets.hidden() == 0).then_some(sources * self.sources.vertices_per_end())
            }
            _ => (sources <= self.sources_per_lookup(plan)).then_some(0),
        }
    }

    /// The client shares those of the sources, and then those of the targets.
    pub(crate) fn secret_words(&self) -> usize {
        self.sources.secret_words() + self.targets.secret_words()
    }

    pub(crate) fn hidden_ends(&self) -> usize {
        self.sources.hidden() + self.targets.hidden()
    }

    pub(crate) fn has_places(&self) -> bool {
        self.sources.are_places() || self.targets.are_places()
    }

    pub(crate) fn slices(&self, plan: &Plan) -> usize {
        let [len, per_slice] = self.slicing(plan);
        len.div_ceil(per_slice)
    }

    /// The positions that a slice covers: among the targets of a backward table, and else among
    /// the sources.
    pub(crate) fn slice(&self, plan: &Plan, slice: usize) -> Range<usize> {
        let [len, per_slice] = self.slicing(plan);
        let start = |slice: usize| slice.saturating_mul(per_slice).min(len);
        start(slice)..start(slice.saturating_add(1))
    }

    /// One slice as a question for the engine, with those of the `secrets` that it needs.
    pub(crate) fn question<W: Copy>(
        &self,
        plan: &Plan,
        slice: usize,
        secrets: &[W],
    ) -> (Question, Vec<W>) {
        let part = self.slice(plan, slice);
        let all = |ends: &Ends| 0..ends.len(plan);
        let (goal, sources, targets) = match self.subject {
            Subject::Table(_)
            | Subject::Lookup(_)
            | Subject::WideLookup(_)
            | Subject::Lengths
            | Subject::WideLengths => (Goal::Table, part, all(&self.targets)),
            Subject::Backward(_) => (Goal::Table, all(&self.sources), part),
            Subject::Nearest => (Goal::Nearest, part, all(&self.targets)),
            Subject::Pairs(_) => (Goal::Pairs, part.clone(), part),
            Subject::Routes => (Goal::Routes, part.clone(), part),
            Subject::PackedRoutes => (Goal::PackedRoutes, part.clone(), part),
            Subject::Route => (Goal::Route, part.clone(), part),
        };
        let (of_sources, of_targets) = secrets.split_at(self.sources.secret_words());
        let hidden = [
            of_sources.get(self.sources.words_at(&sources)),
            of_targets.get(self.targets.words_at(&targets)),
        ];
        let question = Question::new(goal, self.sources.part(sources), self.targets.part(targets));
        // On roads, what is prepared for `shortest` carries lengths too.
        let is_for_distances =
            self.subject.problem() == Some(Problem::Shortest) && !self.subject.has_lengths();
        let question = if is_for_distances { question.distances_only() } else { question };
        let limit = self.within.map(|units| plan.rules().computed_within(units));
        (question.within(limit), hidden.map(Option::unwrap_or_default).concat())
    }

    /// The engine answers source by source, and a backward slice travels target by target.
    pub(crate) fn in_order_of_slice<W: Copy>(
        &self,
        plan: &Plan,
        slice: usize,
        words: Vec<W>,
    ) -> Vec<W> {
        let Subject::Backward(_) = self.subject else { return words };
        let targets = self.slice(plan, slice).len();
        let row_len = words.len() / self.sources.len(plan);
        let value_len = row_len / targets;
        let column = |target| {
            words.chunks(row_len).flat_map(move |row| &row[target * value_len..][..value_len])
        };
        (0..targets).flat_map(column).copied().collect()
    }

    fn sources_per_lookup(&self, plan: &Plan) -> usize {
        (LOOKUP_PAIRS / self.targets.len(plan)).clamp(1, LOOKUP_SOURCES)
    }

    /// How many positions there are to slice, and how many a slice takes.
    fn slicing(&self, plan: &Plan) -> [usize; 2] {
        let [per_source, per_target] = [&self.sources, &self.targets].map(Ends::vertices_per_end);
        let sources = self.sources.len(plan);
        let targets = self.targets.len(plan);
        match self.subject {
            Subject::Table(_) | Subject::Route => [
                sources,
                solves_per_slice(plan, targets + plan.ids().len() * self.targets.hidden())
                    .div_ceil(per_source),
            ],
            Subject::Lookup(_) | Subject::Lengths => [sources, self.sources_per_lookup(plan)],
            Subject::WideLookup(_) | Subject::WideLengths => {
                [sources, (WIDE_LOOKUP_PAIRS / targets).min(WIDE_LOOKUP_SIDE)]
            }
            Subject::Backward(_) => [targets, solves_per_slice(plan, sources).div_ceil(per_target)],
            Subject::Pairs(_) => [sources, LOOKUP_SOURCES / 2],
            Subject::Nearest => [sources, sources],
            Subject::PackedRoutes => [sources, PACKED_ROUTES_PER_SLICE],
            Subject::Routes => [sources, ROUTES_PER_SLICE],
        }
    }
}

/// How many sweeps that give this many values each make a slice.
fn solves_per_slice(plan: &Plan, values: usize) -> usize {
    (SLICE_TERMS / plan.solve_terms().saturating_add(TERMS_PER_VALUE * values)).max(1)
}

impl Subject {
    pub(crate) fn name(self) -> String {
        match self.problem() {
            _ if self.has_lengths() => "the lengths of routes".to_owned(),
            Some(problem) => format!("the semiring {problem}"),
            None => "routes".to_owned(),
        }
    }

    /// The semiring of the values, or none for routes.
    pub(crate) fn problem(self) -> Option<Problem> {
        match self {
            Subject::Table(problem)
            | Subject::Lookup(problem)
            | Subject::WideLookup(problem)
            | Subject::Backward(problem)
            | Subject::Pairs(problem) => Some(problem.0),
            Subject::Nearest | Subject::Lengths | Subject::WideLengths => Some(Problem::Shortest),
            Subject::Route | Subject::PackedRoutes | Subject::Routes => None,
        }
    }

    pub(crate) fn has_lengths(self) -> bool {
        matches!(self, Subject::Lengths | Subject::WideLengths)
    }

    fn is_wide(self) -> bool {
        matches!(self, Subject::WideLookup(_) | Subject::WideLengths)
    }

    fn is_of_pairs(self) -> bool {
        matches!(self, Subject::Pairs(_) | Subject::Route | Subject::PackedRoutes | Subject::Routes)
    }
}
