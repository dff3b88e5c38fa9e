//! The public map, and sparse matrices with public coordinates and secret values.
//!
//! Every path algorithm starts from a [`Topology`]. With the feature `formats`, `WeightedMap` makes
//! one from a graph file. The feature `basic-formats` does the same, but leaves OpenStreetMap out.
//!
//! ```
//! // Two one-way streets. Paths may start or end at vertex 1, but not pass through it.
//! let map = hushpath_sparse::Topology::directed(3, [(0, 1), (1, 2)])?.with_zones(&[1])?;
//! assert_eq!((map.vertex_count(), map.arc_count()), (3, 2));
//! # Ok::<(), hushpath_sparse::TopologyError>(())
//! ```
//!
//! A [`Matrix`] stores only the entries that can differ from the semiring's zero. Moving entries
//! about is public and free; only sums and products touch the black box.
//!
//! ```
//! use hushpath_sparse::abb::{Clear, Settings};
//! use hushpath_sparse::semiring::{Extent, MinPlus, Semiring, WeightFormat, constant};
//! use hushpath_sparse::Triplets;
//!
//! let shortest = MinPlus::shortest(WeightFormat::up_to(9), Extent::new(4))?;
//! let mut abb = Clear::new(Settings::new(shortest.bits()))?;
//! let arcs = [(0, 1, 5), (1, 3, 4), (0, 2, 1), (2, 3, 6)]
//!     .map(|(tail, head, weight)| (tail, head, constant(&abb, [weight])));
//! let one_arc = Triplets::new(4, 4, arcs)?.sort().merge(&mut abb, &shortest)?;
//!
//! let two_arcs = one_arc.product(&mut abb, &shortest, &one_arc)?;
//! assert_eq!(two_arcs.get(0, 3).map(|[word]| abb.read(word)), Some(7));
//! assert_eq!(two_arcs.entries().len(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(clippy::missing_errors_doc)]

mod error;
mod matrix;
mod normalise;
mod product;
mod targets;
mod topology;
#[cfg(feature = "basic-formats")]
mod weighted_map;

/// The readers of graph files.
#[cfg(feature = "basic-formats")]
pub use hushpath_formats as formats;
/// The path algebras.
pub use hushpath_semiring as semiring;
/// The black box that the parties compute in.
pub use hushpath_semiring::abb;

pub use error::MatrixError;
pub use matrix::Matrix;
pub use normalise::{Sorted, Triplets};
pub use targets::Targets;
pub use topology::{Link, Stretch, Topology, TopologyError};
#[cfg(feature = "basic-formats")]
pub use weighted_map::WeightedMap;
