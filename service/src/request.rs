//! The public part of a query, and whether it may be asked.

use std::ops::Range;

use hushpath_semiring::Problem;
use serde::{Deserialize, Serialize};

use crate::config::Permissions;
use crate::envelope::Named;
use crate::{Plan, Refusal};

/// A table is made in slices of about this many terms, which bounds memory and lets other clients
/// in between.
const SLICE_TERMS: usize = 1 << 24;
/// A value that is delivered, or multiplied to pick a hidden target, takes the room of this many.
const TERMS_PER_VALUE: usize = 4;
/// Each hidden target costs a product for every vertex and source.
const MOST_HIDDEN_TARGETS: usize = 64;
/// A list may repeat vertices, so on a small map it may be longer than the map.
const LONGEST_SHORT_LIST: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Request {
    pub(crate) subject: Subject,
    pub(crate) sources: Ends,
    pub(crate) targets: Ends,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Subject {
    Table(Named<Problem>),
    Route,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Ends {
    All,
    Listed(Vec<u32>),
    /// This many, as shares of their numbers.
    Hidden(u32),
}

impl Request {
    /// Checks that the plan can answer this. The other methods rely on it.
    pub(crate) fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        let longest = match self.subject {
            Subject::Table(Named(problem)) if plan.rules().serves(problem) => {
                Self::longest_list(plan)
            }
            Subject::Route if plan.rules().routes => 1,
            _ => return Err(Refusal::NotServed { subject: self.subject.name() }),
        };
        self.sources.check(plan, longest, "sources")?;
        match self.targets {
            Ends::Hidden(_) => {
                self.targets.check(plan, longest.min(MOST_HIDDEN_TARGETS), "hidden targets")
            }
            _ => self.targets.check(plan, longest, "targets"),
        }
    }

    pub(crate) fn check_allowed(&self, plan: &Plan, may: &Permissions) -> Result<(), Refusal> {
        let granted = match self.subject {
            Subject::Table(problem) => may.semirings.contains(&problem),
            Subject::Route => may.routes,
        };
        let most_values =
            may.values_per_request.into_iter().chain(may.values).min().unwrap_or(u64::MAX);
        let forbidden = if !granted {
            self.subject.name()
        } else if may.requests == 0 {
            "anything".to_owned()
        } else if self.secret_words() > 0 && !may.hidden {
            "hidden sources or targets".to_owned()
        } else if !self.sources.is_within(plan, may.sources.as_deref()) {
            "sources that are hidden or not on its list".to_owned()
        } else if !self.targets.is_within(plan, may.targets.as_deref()) {
            "targets that are hidden or not on its list".to_owned()
        } else if self.values(plan) > most_values {
            format!("more than {most_values} values at once")
        } else {
            return Ok(());
        };
        Err(Refusal::Forbidden { subject: forbidden })
    }

    pub(crate) fn longest_list(plan: &Plan) -> usize {
        plan.ids().len().max(LONGEST_SHORT_LIST)
    }

    /// How many answers the client learns.
    pub(crate) fn values(&self, plan: &Plan) -> u64 {
        self.sources.len(plan) as u64 * self.targets.len(plan) as u64
    }

    /// The client shares the hidden sources, and then the hidden targets.
    pub(crate) fn secret_words(&self) -> usize {
        self.sources.hidden() + self.targets.hidden()
    }

    pub(crate) fn slices(&self, plan: &Plan) -> usize {
        self.sources.len(plan).div_ceil(self.sources_per_slice(plan))
    }

    /// The positions among the sources that a slice covers.
    pub(crate) fn slice(&self, plan: &Plan, slice: usize) -> Range<usize> {
        let start = |slice: usize| {
            slice.saturating_mul(self.sources_per_slice(plan)).min(self.sources.len(plan))
        };
        start(slice)..start(slice.saturating_add(1))
    }

    fn sources_per_slice(&self, plan: &Plan) -> usize {
        let values = self.targets.len(plan) + plan.ids().len() * self.targets.hidden();
        (SLICE_TERMS / plan.solve_terms().saturating_add(TERMS_PER_VALUE * values)).max(1)
    }
}

impl Subject {
    pub(crate) fn name(self) -> String {
        match self {
            Subject::Table(Named(problem)) => format!("the semiring {problem}"),
            Subject::Route => "routes".to_owned(),
        }
    }
}

impl Ends {
    pub(crate) fn len(&self, plan: &Plan) -> usize {
        match self {
            Ends::All => plan.ids().len(),
            Ends::Listed(vertices) => vertices.len(),
            Ends::Hidden(count) => *count as usize,
        }
    }

    pub(crate) fn hidden(&self) -> usize {
        if let Ends::Hidden(count) = self { *count as usize } else { 0 }
    }

    /// The vertices at these positions, unless they are hidden.
    pub(crate) fn public(&self, positions: Range<usize>) -> Option<Vec<u32>> {
        match self {
            Ends::All => Some(positions.map(|vertex| vertex as u32).collect()),
            Ends::Listed(vertices) => Some(vertices[positions].to_vec()),
            Ends::Hidden(_) => None,
        }
    }

    fn check(&self, plan: &Plan, longest: usize, side: &str) -> Result<(), Refusal> {
        let unknown = matches!(self, Ends::Listed(list) if list.iter().any(|&v| v as usize >= plan.ids().len()));
        let fits = !unknown && (1..=longest).contains(&self.len(plan));
        fits.then_some(()).ok_or_else(|| Refusal::Ends { most: longest, side: side.to_owned() })
    }

    fn is_within(&self, plan: &Plan, list: Option<&[String]>) -> bool {
        let Some(list) = list else { return true };
        let allowed: std::collections::HashSet<_> =
            list.iter().filter_map(|id| plan.ids().index_of(id)).collect();
        self.public(0..self.len(plan))
            .is_some_and(|ends| ends.iter().all(|end| allowed.contains(end)))
    }
}
