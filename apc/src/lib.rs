//! Shortest paths and other path problems on a public graph with secret weights.
//!
//! A [`Session`] shares the weights among three parties, factorises once, and then answers any
//! number of questions:
//!
//! ```
//! use hushpath_apc::semiring::{Answer, Weight, WeightFormat};
//! use hushpath_apc::{Session, Topology};
//!
//! let map = Topology::undirected(3, [(0, 1), (1, 2), (0, 2)])?;
//! let minutes = [10, 15, 40].map(Weight::Open);
//! let mut session = Session::shortest(map, WeightFormat::up_to(60), minutes)?;
//! assert_eq!(session.distances(0)?, [0, 10, 25].map(Answer::Finite));
//! assert_eq!(session.route(2, 0)?.ok_or("no route")?.vertices, [2, 1, 0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! With the feature `formats`, or `basic-formats` without OpenStreetMap, the map can come from a file:
//!
//! ```
//! # #[cfg(feature = "basic-formats")] {
//! use hushpath_apc::{Session, WeightedMap, formats::ReadOptions, semiring::Answer};
//!
//! let file = "from,to,minutes\nDepot,Mill,4.5\nMill,Quay,2\nDepot,Quay,9\n";
//! let graph = ReadOptions::new().read("times.csv", file.as_bytes())?; // or read_path
//! let place = |id| graph.ids().index_of(id).ok_or("no such place");
//! let map = WeightedMap::from_graph(&graph)?;
//! let mut session = Session::shortest(map.topology, map.format, map.weights)?;
//! // Answers are in units of the last decimal.
//! assert_eq!(session.distance(place("Depot")?, place("Quay")?)?, Answer::Finite(65));
//! assert_eq!(session.route(place("Quay")?, place("Depot")?)?, None);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Session::new`] takes any [`Semiring`](semiring::Semiring), your own included.
//! [`SessionOptions`] hides the ends of questions from the parties, and chooses active security.
//!
//! # The parts
//!
//! | For | Use |
//! |---|---|
//! | any question, with parties of your own or planned for that question alone | [`engine`] |
//! | the steps that the engine is made of | [`Plan`], [`Factor`] and [`Query`] for solves, [`Oracle`] for lookups, and [`Router`] for routes |
//! | a minimum spanning forest | [`Forest`] |
//! | the paper's algorithm as it is written | [`recursive`] |

#![warn(clippy::missing_errors_doc)]

mod direction;
pub mod engine;
mod error;
mod factor;
mod forest;
mod nearest;
mod offsets;
mod oracle;
mod pick;
mod plan;
mod program;
mod query;
pub mod recursive;
mod route;
mod session;
mod table;
mod tie_break;
mod unpack;

/// The black box that the parties compute in.
pub use hushpath_abb as abb;
/// The path algebras.
pub use hushpath_semiring as semiring;
/// Elimination orders.
pub use hushpath_separator as separator;
/// The public map, and the matrices of the recursive form.
pub use hushpath_sparse as sparse;
pub use hushpath_sparse::{Topology, TopologyError};

#[cfg(feature = "basic-formats")]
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
pub use session::{Session, SessionOptions};
pub use table::Table;
