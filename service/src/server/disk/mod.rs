//! A holder's state folder.

mod alarm_file;
mod folder;
mod ledger;
mod losses;
mod promise;
mod roster;
mod share_file;
mod state;
mod store;
mod succession;
mod sweep;
mod usage;

pub(super) use alarm_file::AlarmFile;
pub(super) use ledger::{Charge, Ledgers, UnstoredCharge, store_together};
pub(super) use roster::Roster;
pub(super) use state::StateFolder;
pub(super) use store::{ShareStore, Staged};
pub(super) use succession::succeed;

/// Reads `bytes` as each kind of file but a manifest, and returns the shares if it has any.
#[cfg(fuzzing)]
pub(super) fn read_any(bytes: &[u8]) -> Option<crate::wire::Offer> {
    use crate::envelope::Stored;

    alarm_file::Causes::unseal(bytes).ok();
    losses::Losses::unseal(bytes).ok();
    Roster::unseal(bytes).ok();
    if let Ok(mut usage) = usage::Spending::unseal(bytes) {
        let rate = crate::Permissions::new(1000, std::time::Duration::from_secs(60)).rate();
        usage.rewind(&rate, 6000);
        usage.add(&rate, 3, 6000).ok();
        usage.with_reserve(&rate, 3).covers(&usage);
    }
    Some(share_file::ShareFile::unseal(bytes).ok()?.offer)
}
