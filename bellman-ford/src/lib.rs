//! Bellman-Ford on secret weights: the baselines of Anagreh and Laud's paper.
//!
//! ```
//! use hushpath_bellman_ford::semiring::{Answer, MinPlus, Weight, WeightFormat};
//! use hushpath_bellman_ford::{Plan, Scan, Targets, Topology};
//!
//! let map = Topology::directed(3, [(0, 1), (1, 2), (0, 2)])?;
//! let minutes = [30, 40, 90].map(Weight::Open);
//!
//! let plan = Plan::public_edges(&map)?;
//! let table = plan.table(&[0], Targets::All)?;
//! let shortest = MinPlus::shortest(WeightFormat::up_to(100), table.extent())?;
//! assert_eq!(table.run_locally(&shortest, minutes)?, [0, 30, 70].map(Answer::Finite));
//!
//! // The same, with parties that know only how many arcs there are.
//! let plan = Plan::secret_edges_like(&map, Scan::LeastWork)?;
//! let table = plan.table(&[0], Targets::Only(&[2]))?.with_secret_edges(&map);
//! assert_eq!(table.run_locally(&shortest, minutes)?, [Answer::Finite(70)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Plan::public_edges`] is the paper's Version 3. With [`Plan::secret_edges`], Versions 1 and 2,
//! the ends of the arcs are secret too. All three take any semiring, and run a public number of
//! iterations whatever the weights are. [`Table::job`] is the work for parties of your own, and
//! [`Solve::count`] tells its cost beforehand.

#![warn(clippy::missing_errors_doc)]

mod error;
mod iteration;
mod job;
mod oblivious;
mod plan;
mod public_edges;
mod scan;
mod secret_edges;
mod sort;
mod table;

/// The black box that the parties compute in.
pub use hushpath_abb as abb;
/// The path algebras.
pub use hushpath_semiring as semiring;
pub use hushpath_sparse::{Targets, Topology, TopologyError};

#[cfg(feature = "formats")]
pub use hushpath_sparse::{WeightedMap, formats};

pub use error::Error;
pub use job::Solve;
pub use plan::Plan;
pub use scan::Scan;
pub use table::Table;
