//! Bellman-Ford on secret weights: the baselines of Anagreh and Laud's paper.
//!
//! [`Plan::public_edges`] is the paper's Version 3. With [`Plan::secret_edges`], Versions 1 and 2,
//! the ends of the arcs are secret too. All three take any semiring, and run a public number of
//! iterations whatever the weights are.
//!
//! ```
//! use hushpath_bellman_ford::abb::{Local, Network};
//! use hushpath_bellman_ford::semiring::{Answer, MinPlus, WeightFormat, decode_all, encode_all};
//! use hushpath_bellman_ford::{Plan, Scan, Topology};
//!
//! let map = Topology::directed(3, [(0, 1), (1, 2), (0, 2)])?;
//! let plan = Plan::secret_edges_like(&map, Scan::LeastWork)?;
//! let shortest = MinPlus::shortest(WeightFormat::up_to(100), plan.extent())?;
//! let weights = encode_all(&shortest, [30, 40, 90].map(Into::into))?;
//! let inputs = plan.inputs(&map, &shortest, &weights)?;
//!
//! let job = plan.job(&shortest, &[0], &[2])?;
//! let (words, stats) = Local::new(job.bits()).run(&job, &inputs)?;
//! assert_eq!(decode_all(&shortest, &words)?, [Answer::Finite(70)]);
//! assert!(job.count(Network::default())?.same_traffic(&stats));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod iteration;
mod job;
mod oblivious;
mod plan;
mod public_edges;
mod scan;
mod secret_edges;
mod sort;

/// The black box that the parties compute in.
pub use hushpath_abb as abb;
/// The path algebras.
pub use hushpath_semiring as semiring;
pub use hushpath_sparse::{Topology, TopologyError};

pub use error::Error;
pub use job::Solve;
pub use plan::Plan;
pub use scan::Scan;
