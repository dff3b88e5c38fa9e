//! The order of the work, as plain data. Nothing here has a socket, a thread or a clock.

mod backlog;
mod generations;
mod health;
mod pool;
mod revisions;

pub(super) use backlog::QueryBacklog;
pub(super) use generations::{Generation, Generations, Pin};
pub(super) use health::{Health, Patience};
pub(super) use pool::{Pool, Ticket};
pub(super) use revisions::{AgreedWeights, RevisionTracker, Serial};
