//! The deployment, with real processes on loopback.

mod deployment;
mod faults;
mod flow;
mod limits;
mod map;
mod refusals;
mod relay;
mod traffic;
mod wire;
