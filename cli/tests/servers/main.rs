//! The commands that serve and call servers: their flags, what they print, and how they end.
//! What the servers themselves do is tested in `hushpath-service`.

mod deployment;
mod fleets;
mod flow;
mod gateway;
mod messages;
mod monitoring;
mod owners;
mod refusals;
mod roads;
#[cfg(unix)]
mod signals;
mod town;
mod upkeep;
