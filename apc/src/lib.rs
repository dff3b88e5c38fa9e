//! Shortest paths and other path problems on a public graph with secret weights.
//!
//! ```
//! use hushpath_apc::semiring::{Answer, MinPlus, Weight, WeightFormat};
//! use hushpath_apc::{Plan, Targets, Topology};
//!
//! let map = Topology::undirected(4, [(0, 1), (1, 2), (0, 2)])?;
//! let plan = Plan::new(map)?;
//! let table = plan.table(&[0], Targets::All)?;
//! let shortest = MinPlus::shortest(WeightFormat::up_to(60), table.extent())?;
//!
//! // Three parties, here threads, compute on shares of the minutes.
//! let distances = table.run_locally(&shortest, [10, 15, 40].map(Weight::Open))?;
//! assert_eq!(distances[2..], [Answer::Finite(25), Answer::Infinity]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The work has three steps. A [`Plan`] is public and needs only the map. A [`Factor`] is secret
//! and is made once for a set of weights. It then answers any number of [`Query`]s, whose sources
//! may be hidden. A [`Table`] does the last two steps in one go. An [`Oracle`] answers pairs of
//! hidden or public ends without a sweep of the map. A [`Router`] finds routes, [`Nearest`] the
//! nearest of several sources, and a [`Forest`] minimum spanning forests.

mod direction;
mod error;
mod factor;
mod forest;
mod nearest;
mod oracle;
mod pick;
mod plan;
mod program;
mod query;
pub mod recursive;
mod route;
mod table;
mod tie_break;

/// The black box that the parties compute in.
pub use hushpath_abb as abb;
/// The path algebras.
pub use hushpath_semiring as semiring;
/// Elimination orders.
pub use hushpath_separator as separator;
/// The public map, and the matrices of the recursive form.
pub use hushpath_sparse as sparse;
pub use hushpath_sparse::{Topology, TopologyError};

#[cfg(feature = "formats")]
pub use hushpath_sparse::{WeightedMap, formats};

pub use error::Error;
pub use factor::Factor;
pub use forest::Forest;
pub use nearest::{Nearest, NearestSource};
pub use oracle::{End, Oracle, PreparedOracle};
pub use pick::pick_hidden;
pub use plan::{Plan, PlanOptions};
pub use query::{Query, Targets};
pub use route::{PreparedRouter, Route, Router};
pub use table::Table;
