//! How the three servers talk among themselves.

mod attachment;
mod exchanges;
mod generation;
mod rendezvous;
mod session;
pub(super) mod subordinate;

pub(super) use attachment::Attachment;
pub(super) use exchanges::*;
pub(super) use generation::{GenerationId, Retention};
pub(super) use rendezvous::Rendezvous;
pub(super) use session::NetSession;
