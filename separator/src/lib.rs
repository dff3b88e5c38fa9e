//! Elimination orders and separator trees for public graphs.
//!
//! Everything here looks at the map alone, never at a weight. An [`Order`] decides what a
//! factorisation costs, and [`Fill`] tells that cost in advance. [`Fronts`] lays out the frontal
//! form of the factorisation, and [`SeparatorTree`] the recursive form.
//!
//! ```
//! use hushpath_separator::{Adjacency, Fill, Fronts, Grid, Order, SeparatorTree};
//!
//! let grid = Grid::new(17, 17)?;
//! let graph = Adjacency::new(grid.vertex_count(), grid.edges())?;
//!
//! let order = Order::diagonal(grid);
//! let central = SeparatorTree::central(grid).order();
//! assert!(Fill::count(&graph, &order)?.triangles() < Fill::count(&graph, &central)?.triangles());
//!
//! let fronts = Fronts::new(&graph, &order)?;
//! let root = fronts.front_of(288);
//! assert!(fronts.boundary(root).is_empty());
//! # Ok::<(), hushpath_separator::Error>(())
//! ```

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
