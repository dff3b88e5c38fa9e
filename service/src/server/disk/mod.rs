//! A holder's state folder.

mod folder;
mod ledger;
mod losses;
mod roster;
mod share_file;
mod state;
mod store;
mod succession;
mod sweep;
mod usage;

pub(super) use ledger::{Charge, Ledgers, UnstoredCharge, store_together};
pub(super) use roster::Roster;
pub(super) use state::StateFolder;
pub(super) use store::{ShareStore, Staged};
pub(super) use succession::succeed;
