//! A holder's state folder.

mod folder;
mod ledger;
mod losses;
mod store;
mod usage;

pub(super) use folder::claim;
pub(super) use ledger::{Charge, Ledgers, UnstoredCharge, store_together};
pub(super) use store::{ShareStore, Staged};
