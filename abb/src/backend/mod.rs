//! The implementations of [`BlackBox`](crate::BlackBox), and the means to run them.
//!
//! Each protocol has a folder, with its parties, its count of their traffic and its privacy tests.
//! The other files here serve both.

pub(crate) mod active;
pub(crate) mod clear;
pub(crate) mod local;
mod metered_link;
pub(crate) mod passive;
mod ring_limit;
pub(crate) mod settings;
#[cfg(test)]
pub(crate) mod testing;
mod threads;
mod workers;
