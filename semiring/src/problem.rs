//! Choosing a semiring by name at run time.

use std::fmt;
use std::str::FromStr;

use crate::{Answer, Bottleneck, Count, Extent, MinPlus, Semiring, Unfit, Weight, WeightFormat};

/// The path problems that come with this crate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Problem {
    /// See [`MinPlus::shortest`].
    #[default]
    Shortest,
    /// See [`MinPlus::hops`].
    Hops,
    /// See [`MinPlus::reachable`].
    Reachable,
    /// See [`Bottleneck::widest`].
    Widest,
    /// See [`Bottleneck::minimax`].
    Minimax,
    /// See [`MinPlus::reliable`].
    Reliable,
    /// See [`MinPlus::longest`].
    Longest,
    /// See [`Count`].
    Count,
}

/// Code that is generic over the semiring, for [`Problem::with_semiring`].
pub trait WithSemiring {
    /// What the code returns.
    type Output;

    /// Runs the code.
    fn call<const N: usize, S>(self, semiring: S) -> Self::Output
    where
        S: Semiring<N, Weight = Weight, Answer = Answer> + 'static;
}

/// A text that names no [`Problem`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("'{0}' is not a semiring; choose one of {names}", names = names())]
pub struct ParseProblemError(String);

impl Problem {
    /// Every problem.
    pub const ALL: &[Problem] = &[
        Problem::Shortest,
        Problem::Hops,
        Problem::Reachable,
        Problem::Widest,
        Problem::Minimax,
        Problem::Reliable,
        Problem::Longest,
        Problem::Count,
    ];

    /// The name that it parses from.
    pub fn name(self) -> &'static str {
        match self {
            Problem::Shortest => "shortest",
            Problem::Hops => "hops",
            Problem::Reachable => "reachable",
            Problem::Widest => "widest",
            Problem::Minimax => "minimax",
            Problem::Reliable => "reliable",
            Problem::Longest => "longest",
            Problem::Count => "count",
        }
    }

    /// Makes this problem's semiring and passes it to `code`.
    ///
    /// # Errors
    /// If the values may not fit 64 bits, or the problem needs an acyclic graph and has none.
    pub fn with_semiring<W: WithSemiring>(
        self,
        format: WeightFormat,
        extent: Extent,
        code: W,
    ) -> Result<W::Output, Unfit> {
        Ok(match self {
            Problem::Shortest => code.call(MinPlus::shortest(format, extent)?),
            Problem::Hops => code.call(MinPlus::hops(format, extent)?),
            Problem::Reachable => code.call(MinPlus::reachable(format, extent)?),
            Problem::Widest => code.call(Bottleneck::widest(format, extent)?),
            Problem::Minimax => code.call(Bottleneck::minimax(format, extent)?),
            Problem::Reliable => code.call(MinPlus::reliable(format, extent)?),
            Problem::Longest => code.call(MinPlus::longest(format, extent)?),
            Problem::Count => code.call(Count::new(format, extent)?),
        })
    }
}

fn names() -> String {
    Problem::ALL.iter().map(|problem| problem.name()).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Problem {
    type Err = ParseProblemError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let named = Problem::ALL.iter().find(|problem| problem.name().eq_ignore_ascii_case(text));
        named.copied().ok_or_else(|| ParseProblemError(text.to_owned()))
    }
}
