//! The three servers and their callers, through this crate's API and over TLS on loopback.

mod agreement;
mod batches;
mod concurrency;
mod editions;
mod embedded;
mod faults;
mod files;
mod flow;
mod generations;
mod harness;
mod kills;
mod leaving;
mod limits;
mod months;
mod new_maps;
mod operating;
mod operators;
mod owners;
mod periods;
mod places;
mod pooling;
mod questions;
mod refusals;
mod scale;
mod status;
mod traffic;
