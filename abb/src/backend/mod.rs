//! The implementations of [`BlackBox`](crate::BlackBox), and the means to run them.
//!
//! Each protocol has a folder, with its parties, its count of their traffic and its privacy tests.
//! A protocol for another threat model goes beside `passive`, and shares the other files here.

pub(crate) mod clear;
pub(crate) mod local;
mod metered_link;
pub(crate) mod passive;
pub(crate) mod settings;
mod workers;
