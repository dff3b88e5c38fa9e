//! A holder's front: who is calling, and what for.

mod caller;
mod conversation;
mod greeting;
mod listener;
mod lobby;
mod slots;

pub(super) use caller::{Caller, Stop};
pub(super) use conversation::Host;
pub(super) use listener::Listener;
pub(super) use slots::CallSlots;
