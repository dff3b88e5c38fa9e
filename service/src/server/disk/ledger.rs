//! Clients' and owners' allowances on disk. A file never counts less than its member has used.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::thread;

use hushpath_abb::link::Role;

use super::usage::Spending;
use crate::config::Rate;
use crate::envelope::Stored;
use crate::moment::Moment;
use crate::server::watch::lock;
use crate::{Error, Refusal};

/// A ledger for each member that has called. One that is removed and listed again keeps its own.
pub(crate) struct Ledgers {
    folder: PathBuf,
    party: Role,
    open: Mutex<HashMap<String, Arc<Ledger>>>,
}

pub(crate) struct Ledger {
    path: PathBuf,
    party: Role,
    /// Milliseconds since 1970.
    clock: fn() -> u64,
    /// `None` until the file has been read. Forgetting a bad one would hand out a new allowance.
    account: Mutex<Option<Account>>,
}

struct Account {
    used: Spending,
    /// What the file is known to hold.
    stored: Spending,
}

/// One request's part of the allowance. It is given back when dropped, unless it is spent.
pub(crate) struct Charge {
    ledger: Option<Arc<Ledger>>,
    /// Of the bucket that it is counted in.
    end: u64,
    values: u64,
}

/// A request that is counted, though its member's file may not say so yet.
pub(crate) struct UnstoredCharge {
    ledger: Arc<Ledger>,
    rate: Rate,
    end: u64,
    values: u64,
}

/// Writes the files of a batch's charges side by side, each once, so that the batch waits for the
/// disk once. A file that cannot be written is tried again by [`UnstoredCharge::store`].
pub(crate) fn store_together<'a>(charges: impl Iterator<Item = &'a UnstoredCharge>) {
    let mut behind: Vec<_> = charges.filter(|charge| charge.ledger.is_behind()).collect();
    behind.sort_by_key(|charge| Arc::as_ptr(&charge.ledger));
    behind.dedup_by_key(|charge| Arc::as_ptr(&charge.ledger));
    if behind.len() < 2 {
        return;
    }
    thread::scope(|scope| {
        for charge in behind {
            thread::Builder::new().spawn_scoped(scope, || charge.cover().ok()).ok();
        }
    });
}

impl Ledgers {
    pub(crate) fn new(folder: &Path, party: Role) -> Self {
        Ledgers { folder: folder.to_owned(), party, open: Mutex::default() }
    }

    pub(crate) fn of(&self, member: &str) -> Arc<Ledger> {
        let open = || {
            let path = self.folder.join(format!("{member}.usage"));
            Arc::new(Ledger { path, party: self.party, clock: now, account: Mutex::default() })
        };
        Arc::clone(lock(&self.open).entry(member.to_owned()).or_insert_with(open))
    }

    /// Gives back what the files count ahead, so that a clean stop costs no client anything.
    pub(crate) fn settle(&self) {
        for ledger in lock(&self.open).values() {
            if let Some(account) = &mut *lock(&ledger.account)
                && account.stored != account.used
            {
                ledger.store(account, account.used.clone()).ok();
            }
        }
    }
}

impl Ledger {
    /// Whether a request could start now. Nothing is counted.
    pub(crate) fn check(&self, rate: &Rate, values: u64) -> Result<(), Refusal> {
        self.with_account(rate, |account, now| account.used.check(rate, values, now))
    }

    /// Counts a request. The file covers it by the time this returns.
    pub(crate) fn charge(self: Arc<Self>, rate: &Rate, values: u64) -> Result<Charge, Refusal> {
        self.count(rate, values)?.store()
    }

    /// Counts a request in memory.
    pub(crate) fn count(
        self: Arc<Self>,
        rate: &Rate,
        values: u64,
    ) -> Result<UnstoredCharge, Refusal> {
        let end = self.with_account(rate, |account, now| account.used.add(rate, values, now))?;
        Ok(UnstoredCharge { ledger: self, rate: *rate, end, values })
    }

    fn is_behind(&self) -> bool {
        lock(&self.account).as_ref().is_some_and(|account| !account.stored.covers(&account.used))
    }

    fn with_account<R>(
        &self,
        rate: &Rate,
        work: impl FnOnce(&mut Account, u64) -> Result<R, Refusal>,
    ) -> Result<R, Refusal> {
        let mut account = lock(&self.account);
        let account = match &mut *account {
            Some(account) => account,
            unread => unread.insert(self.read()?),
        };
        let now = (self.clock)();
        if account.used.rewind(rate, now) {
            // Otherwise each restart would date those requests anew.
            self.store(account, account.used.clone())?;
        }
        work(account, now)
    }

    fn read(&self) -> Result<Account, Refusal> {
        let is_new = matches!(self.path.try_exists(), Ok(false));
        let used = if is_new { Ok(Spending::default()) } else { Spending::read(&self.path) };
        let used = used.map_err(|error: Error| {
            tracing::error!("{error}; its member is refused until it is replaced or removed");
            Refusal::Storage { party: self.party }
        })?;
        Ok(Account { stored: used.clone(), used })
    }

    fn store(&self, account: &mut Account, usage: Spending) -> Result<(), Refusal> {
        // A write that fails may still have replaced the file, so nothing is known to be in it.
        account.stored = Spending::default();
        usage.write(&self.path).map_err(|error| {
            tracing::error!("{error}");
            Refusal::Storage { party: self.party }
        })?;
        account.stored = usage;
        Ok(())
    }
}

fn now() -> u64 {
    Moment::now().0
}

impl UnstoredCharge {
    /// The file covers the request by the time this returns, or else it is not counted.
    pub(crate) fn store(self) -> Result<Charge, Refusal> {
        if let Err(refusal) = self.cover() {
            if let Some(account) = &mut *lock(&self.ledger.account) {
                account.used.remove(self.end, self.values);
            }
            return Err(refusal);
        }
        Ok(Charge { ledger: Some(self.ledger), end: self.end, values: self.values })
    }

    fn cover(&self) -> Result<(), Refusal> {
        self.ledger.with_account(&self.rate, |account, _| {
            if account.stored.covers(&account.used) {
                return Ok(());
            }
            let reserved = account.used.with_reserve(&self.rate, self.values);
            self.ledger.store(account, reserved)
        })
    }
}

impl Charge {
    pub(crate) fn spend(mut self) {
        self.ledger = None;
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        if let Some(ledger) = &self.ledger
            && let Some(account) = &mut *lock(&ledger.account)
        {
            account.used.remove(self.end, self.values);
            ledger.store(account, account.used.clone()).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: u64 = 3_600_000;

    fn rate(requests: u64) -> Rate {
        toml::from_str(&format!("requests = {requests}\nper_seconds = 3600")).unwrap()
    }

    /// The van's ledger, as a server that has just started sees it.
    fn restarted(folder: &Path, clock: fn() -> u64) -> Arc<Ledger> {
        let path = folder.join("van.usage");
        Arc::new(Ledger { path, party: Role::FirstHolder, clock, account: Mutex::default() })
    }

    fn remaining(folder: &Path, rate: &Rate) -> usize {
        let mut usage = Spending::read(&folder.join("van.usage")).unwrap();
        std::iter::from_fn(|| usage.add(rate, 1, now()).ok()).count()
    }

    #[test]
    fn only_what_is_spent_counts_and_it_outlasts_a_restart() {
        let folder = tempfile::tempdir().unwrap();
        let charge = || restarted(folder.path(), now).charge(&rate(1), 1);
        drop(charge().unwrap());
        charge().unwrap().spend();
        assert!(matches!(charge(), Err(Refusal::Allowance { wait_seconds: 3500.. })));
    }

    #[test]
    fn a_damaged_file_refuses_its_client_until_it_is_removed() {
        let folder = tempfile::tempdir().unwrap();
        let ledger = restarted(folder.path(), now);
        std::fs::write(&ledger.path, "hushpath usage\n").unwrap();
        assert_eq!(ledger.check(&rate(1), 1), Err(Refusal::Storage { party: Role::FirstHolder }));
        std::fs::remove_file(&ledger.path).unwrap();
        assert_eq!(ledger.check(&rate(1), 1), Ok(()));
    }

    #[test]
    fn a_crash_never_gives_back_what_was_used_and_a_clean_stop_takes_nothing_more() {
        let folder = tempfile::tempdir().unwrap();
        let rate = rate(1280);
        let ledgers = Ledgers::new(folder.path(), Role::FirstHolder);
        let mut files = std::collections::BTreeSet::new();
        for used in 1..=30 {
            ledgers.of("van").charge(&rate, 1).unwrap().spend();
            let left = remaining(folder.path(), &rate);
            assert!((1270 - used..=1280 - used).contains(&left), "{left} after {used}");
            files.insert(left);
        }
        assert!(files.len() <= 4, "{files:?}");
        ledgers.settle();
        assert_eq!(remaining(folder.path(), &rate), 1250);
    }

    #[test]
    fn one_write_of_each_file_covers_a_whole_batch() {
        let folder = tempfile::tempdir().unwrap();
        let ledgers = Ledgers::new(folder.path(), Role::FirstHolder);
        let count = |member| ledgers.of(member).count(&rate(3), 1);
        let batch = ["van", "bus", "van", "van", "van"].map(count);
        assert!(matches!(batch[4], Err(Refusal::Allowance { .. })));
        store_together(batch.iter().flatten());
        assert_eq!(remaining(folder.path(), &rate(3)), 0);

        // A further write would now fail.
        folder.close().unwrap();
        for counted in batch.into_iter().flatten() {
            counted.store().unwrap().spend();
        }
    }

    #[test]
    fn a_clock_that_was_a_year_ahead_costs_one_period_at_most() {
        let folder = tempfile::tempdir().unwrap();
        let charge = |clock| restarted(folder.path(), clock).charge(&rate(1), 1).map(Charge::spend);
        charge(|| 365 * 24 * HOUR).unwrap();
        assert!(matches!(charge(|| 0), Err(Refusal::Allowance { wait_seconds: 3600..3700 })));
        assert!(matches!(charge(|| HOUR / 2), Err(Refusal::Allowance { wait_seconds: ..1900 })));
        assert_eq!(charge(|| HOUR + HOUR / 32), Ok(()));
    }
}
