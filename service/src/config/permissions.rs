//! What one client may ask, and how often.

use std::num::NonZeroU64;
use std::time::Duration;

use hushpath_formats::Decimal;
use hushpath_semiring::Problem;
use serde::{Deserialize, Serialize};

use crate::Plan;
use crate::envelope::Named;

/// What one client may ask. Whatever is not granted is refused.
// This travels as it is, so a new field needs a new edition of the callers' protocol.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Permissions {
    #[serde(default)]
    pub(crate) semirings: Vec<Named<Problem>>,
    #[serde(default)]
    pub(crate) routes: bool,
    #[serde(default)]
    pub(crate) hidden: bool,
    pub(crate) sources: Option<Vec<String>>,
    pub(crate) targets: Option<Vec<String>>,
    pub(crate) values_per_request: Option<u64>,
    within: Option<f64>,
    pub(crate) requests: u64,
    pub(crate) values: Option<u64>,
    per_seconds: NonZeroU64,
}

/// The most that a member may do in any period of one length.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(test, derive(Deserialize))]
pub(crate) struct Rate {
    pub(crate) requests: u64,
    pub(crate) values: Option<u64>,
    pub(crate) per_seconds: NonZeroU64,
}

impl Permissions {
    /// Up to `requests` queries in any `period`, which is rounded up to whole seconds. No kind of
    /// question is granted yet.
    pub fn new(requests: u64, period: Duration) -> Self {
        Permissions {
            semirings: Vec::new(),
            routes: false,
            hidden: false,
            sources: None,
            targets: None,
            values_per_request: None,
            within: None,
            requests,
            values: None,
            per_seconds: Rate::new(requests, period).per_seconds,
        }
    }

    /// The semirings that it may ask for.
    pub fn semirings(self, problems: impl IntoIterator<Item = Problem>) -> Self {
        Permissions { semirings: problems.into_iter().map(Named).collect(), ..self }
    }

    /// Whether it may ask for routes.
    pub fn routes(self, routes: bool) -> Self {
        Permissions { routes, ..self }
    }

    /// Whether it may hide sources and targets.
    pub fn hidden(self, hidden: bool) -> Self {
        Permissions { hidden, ..self }
    }

    /// Holds it to the sources with these ids, which it then cannot hide.
    pub fn sources(self, ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Permissions { sources: Some(ids.into_iter().map(Into::into).collect()), ..self }
    }

    /// Holds it to the targets with these ids, which it then cannot hide.
    pub fn targets(self, ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Permissions { targets: Some(ids.into_iter().map(Into::into).collect()), ..self }
    }

    /// The most values in one query.
    pub fn values_per_request(self, most: u64) -> Self {
        Permissions { values_per_request: Some(most), ..self }
    }

    /// The most values in any period.
    pub fn values(self, most: u64) -> Self {
        Permissions { values: Some(most), ..self }
    }

    /// Holds it to questions with a [cut-off](crate::Question::within) of at most this weight.
    pub fn within(self, weight: f64) -> Self {
        Permissions { within: Some(weight), ..self }
    }

    /// That cut-off in the units of an answer. A limit that is no weight allows the least.
    pub(crate) fn reach(&self, plan: &Plan) -> Option<u64> {
        let weight = self.within?.to_string().parse::<Decimal>();
        Some(weight.map_or(0, |weight| weight.units_within(plan.answer_decimals())))
    }

    pub(crate) fn rate(&self) -> Rate {
        Rate { requests: self.requests, values: self.values, per_seconds: self.per_seconds }
    }
}

impl Rate {
    pub(super) fn new(requests: u64, period: Duration) -> Rate {
        let seconds = period.as_secs().saturating_add((period.subsec_nanos() > 0).into());
        let per_seconds = NonZeroU64::new(seconds).unwrap_or(NonZeroU64::MIN);
        Rate { requests, values: None, per_seconds }
    }
}
