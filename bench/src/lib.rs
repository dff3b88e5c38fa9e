//! Benchmarks of Hushpath, and the tables of the paper it implements.
//!
//! The library has what the benchmarks share: seeded graphs, a clear Dijkstra, and one way to run
//! or count each [`Algorithm`].
//!
//! ```
//! use hushpath_abb::Network;
//! use hushpath_bench::{Algorithm, Instance};
//!
//! let grid = Instance::grid(5, 1)?;
//! let run = Algorithm::Recursive.run(&grid, Network::default())?;
//! assert!(run.same_traffic(&Algorithm::Recursive.count(&grid, Network::default())?));
//! # Ok::<(), hushpath_bench::Error>(())
//! ```

#![warn(clippy::missing_errors_doc)]

mod algorithm;
mod error;
mod instance;
mod mins;
mod run;

pub use algorithm::Algorithm;
pub use error::Error;
pub use instance::Instance;
pub use mins::Mins;
