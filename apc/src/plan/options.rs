//! What the planner is told.

use hushpath_abb::{Network, Security};
use hushpath_separator::Order;

use super::Prices;
use crate::direction::Direction;

/// How to plan. Whatever the options, a plan answers every query; they only move its cost.
#[derive(Clone, Debug)]
pub struct PlanOptions {
    pub(crate) network: Network,
    pub(crate) security: Security,
    pub(crate) order: Option<Order>,
    pub(crate) usage: Usage,
    pub(crate) max_comparisons: u64,
    pub(crate) capped: bool,
    pub(crate) queries: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    OneQuery,
    /// A single solve, which starts from this vertex.
    OneSolve(Direction, u32),
    ManyQueries,
}

impl PlanOptions {
    /// The comparisons that a factorisation may take unless told otherwise. A directed
    /// 1025 x 1025 grid takes under half of them.
    pub const DEFAULT_MAX_COMPARISONS: u64 = 20_000_000_000;

    /// How many [queries](Self::queries) the rows are planned for unless told otherwise.
    pub const DEFAULT_QUERIES: u64 = 100;

    /// For one query under passive security, on a link without limits.
    pub fn new() -> Self {
        PlanOptions {
            network: Network::default(),
            security: Security::default(),
            order: None,
            usage: Usage::OneQuery,
            max_comparisons: Self::DEFAULT_MAX_COMPARISONS,
            capped: false,
            queries: Self::DEFAULT_QUERIES,
        }
    }

    /// The link to plan for. It decides the order, where block closures pay, and how many values
    /// a sum takes at a time.
    #[must_use]
    pub fn network(self, network: Network) -> Self {
        PlanOptions { network, ..self }
    }

    /// The protocol to plan for. An active comparison takes more rounds, bytes and work than a
    /// passive one, which moves the same choices as the link does. Any plan runs under either.
    #[must_use]
    pub fn security(self, security: Security) -> Self {
        PlanOptions { security, ..self }
    }

    /// Eliminates the map's nodes in this order instead of choosing one.
    #[must_use]
    pub fn order(self, order: Order) -> Self {
        PlanOptions { order: Some(order), ..self }
    }

    /// Plans for one query from this public source. Eliminating it last saves the forward pass.
    #[must_use]
    pub fn single_source(self, vertex: u32) -> Self {
        PlanOptions { usage: Usage::OneSolve(Direction::Forward, vertex), ..self }
    }

    /// The same for one query from many sources to this public target.
    #[must_use]
    pub fn single_target(self, vertex: u32) -> Self {
        PlanOptions { usage: Usage::OneSolve(Direction::Backward, vertex), ..self }
    }

    /// Plans for many queries. The factor keeps every block's closure, which costs more once and
    /// makes a query take a few layers for each level of separators.
    #[must_use]
    pub fn prepared(self) -> Self {
        PlanOptions { usage: Usage::ManyQueries, ..self }
    }

    /// About how many hidden pairs one set of weights will serve. For more of them, an
    /// [`Oracle`](crate::Oracle) builds longer rows, which make each lookup cheaper, and a
    /// [prepared](Self::prepared) plan prefers an order with a lower tree.
    #[must_use]
    pub fn queries(self, queries: u64) -> Self {
        PlanOptions { queries, ..self }
    }

    /// Lets every value start as the semiring's zero, in place of its first candidate. That costs
    /// a comparison for each value, and is what
    /// [a horizon](hushpath_semiring::MinPlus::shortest_to_horizon) needs.
    #[must_use]
    pub fn capped(self) -> Self {
        PlanOptions { capped: true, ..self }
    }

    /// Refuses a map whose elimination takes more comparisons than this.
    #[must_use]
    pub fn max_comparisons(self, comparisons: u64) -> Self {
        PlanOptions { max_comparisons: comparisons, ..self }
    }

    pub(crate) fn prices(&self) -> Prices {
        Prices::new(self.security, self.network)
    }
}

impl Default for PlanOptions {
    fn default() -> Self {
        PlanOptions::new()
    }
}
