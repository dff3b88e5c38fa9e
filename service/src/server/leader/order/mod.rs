//! The order of the work, as plain data. Nothing here has a socket, a thread or a clock.

mod backlog;
mod generations;
mod health;
mod pool;
mod queue;
mod revisions;

pub(super) use backlog::QueryBacklog;
pub(super) use generations::{Generation, Generations, Pin};
pub(super) use health::{Health, Patience};
pub(super) use pool::Pool;
pub(super) use queue::Ticket;
pub(super) use revisions::{AgreedWeights, RevisionTracker, Serial};
