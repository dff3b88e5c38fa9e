//! The deployment, with real processes on loopback.

mod concurrency;
mod deployment;
mod editions;
mod faults;
mod flow;
mod gateway;
mod generations;
mod http;
mod kills;
mod limits;
mod map;
mod messages;
mod monitoring;
mod owners;
mod page;
mod pooling;
mod questions;
mod refusals;
mod relay;
mod roads;
#[cfg(unix)]
mod signals;
mod tap;
mod town;
mod traffic;
mod wire;
