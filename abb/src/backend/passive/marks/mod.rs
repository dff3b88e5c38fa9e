//! Marks, which are opened once under a mask and then multiplied without any message.
//!
//! A gathered cell `m` is the XOR of three shares, of which the dealer has one. To settle it, each
//! holder shows the other its share under a mask `r` from the dealer's key. Both then know
//! `d = m ^ a`, where `a` is the two `r` and the dealer's share, and the dealer shares `a` afresh
//! between them. With a flag `w` that was opened as `F = w ^ R`, or with another settled cell,
//!
//! ```text
//! m w  = d w ^ a F ^ a R
//! m m' = d d' ^ d a' ^ a d' ^ a a'
//! ```
//!
//! The holders work out shares of all terms but the last, which the dealer adds to its own share.
//! That share leaves the dealer only under a fresh mask that its receiver does not know.

mod deal;
mod hold;
