//! The secure comparison, and the product with its result.
//!
//! 1. The holders open `c = d + r`. The dealer knows `r`, since it has both their keys.
//! 2. The sign of `d` is `top(c) ^ top(r) ^ [low(r) > low(c)]`. The holders get it as `f ^ p`,
//!    where both know the bit `f`, and they have shares of the bit `p` and of `p` times the mask
//!    of each opened word `x`.
//! 3. That gives `p * x`, and so `sign * x`, without another round.
//!
//! A `Method` is one way to do step 2. The fewer its rounds, the more the dealer sends.
//!
//! Each chunk has a keystream of its own. It is drawn in this order: the masks of the opened
//! words, the thresholds, each level's masks and then its products, the masks of the last wires,
//! and the shares of `p` and its products. The *corrected* holder gets the dealt values from the
//! dealer instead. With `Method::Keys`, the seeds of the keys follow the first masks.

pub(super) mod batch;
mod chunk;
mod circuit;
mod deal;
mod hold;
mod keys;
mod shape;
mod terms;
#[cfg(test)]
mod tests;
