//! The deployment, with real processes on loopback.

mod concurrency;
mod deployment;
mod editions;
mod faults;
mod flow;
mod generations;
mod kills;
mod limits;
mod map;
mod messages;
mod monitoring;
mod owners;
mod pooling;
mod questions;
mod refusals;
mod relay;
#[cfg(unix)]
mod signals;
mod tap;
mod traffic;
mod wire;
