//! The recursive form: the paper's Algorithm 4, step for step on sparse matrices.
//!
//! It is the readable reference, and the baseline that the frontal form is measured against.
//!
//! ```
//! use hushpath_apc::semiring::{Answer, MinPlus, Weight, WeightFormat};
//! use hushpath_apc::{Targets, Topology, recursive};
//!
//! let plan = recursive::Plan::new(Topology::undirected(3, [(0, 1), (1, 2), (0, 2)])?)?;
//! let table = plan.table(&[2], Targets::Only(&[0]))?;
//! let shortest = MinPlus::shortest(WeightFormat::up_to(100), table.extent())?;
//! assert_eq!(table.run_locally(&shortest, [30, 40, 90].map(Weight::Open))?, [Answer::Finite(70)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod algebra;
mod closure;
mod paths;
mod plan;
mod table;

pub use plan::Plan;
pub use table::Table;
