//! Elimination orders and separator trees for public graphs.
//!
//! Everything here looks at the map alone, never at a weight. An [`Order`] decides what a
//! factorisation costs, and [`Fill`] tells that cost in advance. [`Fronts`] lays out the frontal
//! form of the factorisation, and [`SeparatorTree`] the recursive form.
//!
//! ```
//! use hushpath_separator::{Adjacency, Fill, Order};
//!
//! // A star. Eliminating its centre first would join every pair of its four rays.
//! let graph = Adjacency::new(5, [(0, 1), (0, 2), (0, 3), (0, 4)])?;
//! let centre_first = Order::new(vec![0, 1, 2, 3, 4])?;
//! assert_eq!(Fill::count(&graph, &centre_first)?.triangles(), 10);
//! assert_eq!(Fill::count(&graph, &Order::try_dissection(&graph)?)?.triangles(), 0);
//! # Ok::<(), hushpath_separator::Error>(())
//! ```
//!
//! The planners of `hushpath-apc` choose an order themselves, and take one from here if given it.

#![warn(clippy::missing_errors_doc)]

mod adjacency;
mod central;
mod diagonal;
mod elimination;
mod error;
mod fill;
mod fronts;
mod general;
mod grid;
mod library;
mod limits;
mod lists;
mod lower;
mod order;
mod peel;
mod region;
mod tree;

pub use adjacency::Adjacency;
pub use elimination::EliminationTree;
pub use error::{Error, OrderingFailure};
pub use fill::Fill;
pub use fronts::Fronts;
pub use grid::Grid;
pub use order::Order;
pub use tree::{Node, SeparatorTree};
