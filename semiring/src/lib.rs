//! Path algebras over secret-shared values.
//!
//! A [`Semiring`] says how the arcs of a path combine (the product) and how paths compete (the
//! sum). The path algorithms are written against it alone. [`Problem`] lists those that come
//! with the crate, and [`laws`] tests your own.
//!
//! Make one for the format of your weights and the [`Extent`] of your map, and give it to a session
//! or a table of `hushpath-apc`. The owner of the weights encodes them, and the receiver decodes:
//!
//! ```
//! use hushpath_semiring::{Answer, Extent, MinPlus, Semiring, Weight, WeightFormat, laws};
//!
//! let format = WeightFormat::up_to(100).with_closed_arcs(true);
//! let shortest = MinPlus::shortest(format, Extent::new(500))?;
//! assert_eq!(shortest.decode(shortest.encode(Weight::Open(70))?), Answer::Finite(70));
//! assert_eq!(shortest.decode(shortest.encode(Weight::Closed)?), Answer::Infinity);
//! assert!(shortest.encode(Weight::Open(101)).is_err());
//!
//! // Any semiring's laws can be checked under the real protocol.
//! let small = MinPlus::shortest(format, laws::extent())?;
//! laws::check(&small, [Weight::Open(0), Weight::Open(100), Weight::Closed])?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(clippy::missing_errors_doc)]

mod bottleneck;
mod count;
mod cut_off;
mod extent;
pub mod laws;
mod min_plus;
mod problem;
mod semiring;
mod unfit;
mod weight;

/// The black box that semirings compute in.
pub use hushpath_abb as abb;

pub use bottleneck::Bottleneck;
pub use count::Count;
pub use cut_off::cut_off;
pub use extent::Extent;
pub use min_plus::MinPlus;
pub use problem::{ParseProblemError, Problem, WithSemiring};
pub use semiring::{Semiring, as_values, constant, decode_all, encode_all};
pub use unfit::{Unfit, ring_bits};
pub use weight::{Answer, Weight, WeightFormat};
