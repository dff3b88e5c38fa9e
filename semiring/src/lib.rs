//! Path algebras over secret-shared values.
//!
//! A [`Semiring`] says how the arcs of a path combine (the product) and how paths compete (the
//! sum). The path algorithms are written against it alone. [`Problem`] lists those that come
//! with the crate, and [`laws`] tests your own.
//!
//! ```
//! use hushpath_semiring::abb::{Clear, Settings};
//! use hushpath_semiring::{Answer, Extent, MinPlus, Semiring, WeightFormat, constant};
//!
//! let shortest = MinPlus::shortest(WeightFormat::up_to(100), Extent::new(3))?;
//! let mut abb = Clear::new(Settings::new(shortest.bits()))?;
//! let [a, b, direct] = [30, 40, 90].map(|w| constant(&abb, shortest.encode(w.into()).unwrap()));
//!
//! let mut best = [a];
//! shortest.multiply(&mut abb, &mut best, &[b])?;
//! shortest.add(&mut abb, &mut best, &[direct])?;
//! assert_eq!(shortest.decode(best[0].map(|word| abb.read(word))), Answer::Finite(70));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bottleneck;
mod count;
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
pub use extent::Extent;
pub use min_plus::MinPlus;
pub use problem::{ParseProblemError, Problem, WithSemiring};
pub use semiring::{Semiring, as_values, constant, decode_all, encode_all};
pub use unfit::{Unfit, ring_bits};
pub use weight::{Answer, Weight, WeightFormat};
