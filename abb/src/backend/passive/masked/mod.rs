//! Secrets that are opened once under a mask, and then multiplied by many others.
//!
//! Both holders know `F = M + R`, and only the dealer knows `R`. For a fresh secret `e` the holders
//! open `d = e + a`, and
//!
//! ```text
//! e M = d M - a F + a R
//! ```
//!
//! Each holder has a share of `M` and of `a`, so the first two terms are local, and the dealer
//! shares the third. Traffic therefore follows `e` and the result, and not `M`. Every use opens
//! and deals only values under fresh masks, so `R` is in no message after the first.

mod deal;
mod hold;
