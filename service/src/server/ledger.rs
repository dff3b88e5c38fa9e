//! What a client has used of its allowance. It is on disk before any answer is made.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{SystemTime, UNIX_EPOCH};

use hushpath_abb::link::Role;
use serde::{Deserialize, Serialize};

use super::watch::lock;
use crate::config::Permissions;
use crate::envelope::Stored;
use crate::{Error, Refusal};

/// Requests are counted together by this part of the period, which keeps the file small.
const BUCKETS: u64 = 64;

pub(super) struct Ledger {
    path: PathBuf,
    party: Role,
    /// `None` if the file cannot be read: forgetting it would hand out a new allowance.
    usage: Mutex<Option<Usage>>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Usage(Vec<Bucket>);

#[derive(Clone, Serialize, Deserialize)]
struct Bucket {
    /// In milliseconds since 1970. No request in the bucket is later.
    end: u64,
    requests: u64,
    values: u64,
}

/// One request's part of the allowance. It is given back when dropped, unless it is spent.
pub(super) struct Charge {
    ledger: Arc<Ledger>,
    may: Permissions,
    /// Of the bucket that it is counted in.
    end: AtomicU64,
    values: u64,
    spent: AtomicBool,
}

impl Stored for Usage {
    const KIND: &'static str = "usage";
    const VERSION: u32 = 1;
}

impl Ledger {
    pub(super) fn open(folder: &Path, party: Role, client: &str) -> Ledger {
        let path = folder.join(format!("{client}.usage"));
        let is_new = matches!(path.try_exists(), Ok(false));
        let usage = if is_new { Ok(Usage::default()) } else { Usage::read(&path) };
        let usage = usage.inspect_err(|error: &Error| {
            tracing::error!(
                "{error}; client '{client}' is refused until it is replaced or removed"
            );
        });
        Ledger { path, party, usage: Mutex::new(usage.ok()) }
    }

    pub(super) fn charge(
        self: &Arc<Self>,
        may: &Permissions,
        values: u64,
    ) -> Result<Charge, Refusal> {
        let end = self.change(|usage| usage.add(may, values, now()))?.into();
        Ok(Charge {
            ledger: Arc::clone(self),
            may: may.clone(),
            end,
            values,
            spent: AtomicBool::new(false),
        })
    }

    fn change<R>(
        &self,
        change: impl FnOnce(&mut Usage) -> Result<R, Refusal>,
    ) -> Result<R, Refusal> {
        let mut current = lock(&self.usage);
        let mut usage = current.clone().ok_or(Refusal::Storage { party: self.party })?;
        let result = change(&mut usage)?;
        usage.write(&self.path).map_err(|error| {
            tracing::error!("{error}");
            Refusal::Storage { party: self.party }
        })?;
        *current = Some(usage);
        Ok(result)
    }
}

impl Usage {
    /// Counts a request, if no stretch of the period's length then holds more than is allowed.
    fn add(&mut self, may: &Permissions, values: u64, now: u64) -> Result<u64, Refusal> {
        let period = may.per_seconds.get().saturating_mul(1000);
        self.0.retain(|bucket| bucket.end.saturating_add(period) > now);
        let (mut all_requests, mut all_values) = (1u64, values);
        for bucket in self.0.iter().rev() {
            all_requests = all_requests.saturating_add(bucket.requests);
            all_values = all_values.saturating_add(bucket.values);
            if all_requests > may.requests || may.values.is_some_and(|most| all_values > most) {
                let wait_seconds = (bucket.end.saturating_add(period) - now).div_ceil(1000);
                return Err(Refusal::Allowance { wait_seconds });
            }
        }
        if let Some(last) = self.0.last_mut().filter(|last| last.end >= now) {
            (last.requests, last.values) = (last.requests + 1, last.values.saturating_add(values));
            return Ok(last.end);
        }
        let end = now + period / BUCKETS;
        self.0.push(Bucket { end, requests: 1, values });
        Ok(end)
    }

    fn remove(&mut self, end: u64, values: u64) {
        for bucket in self.0.iter_mut().filter(|bucket| bucket.end == end) {
            bucket.requests = bucket.requests.saturating_sub(1);
            bucket.values = bucket.values.saturating_sub(values);
        }
    }
}

fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis() as u64
}

impl Charge {
    /// Dates the request now, as its work is about to start. Otherwise requests that had waited
    /// for longer than the period would be free.
    pub(super) fn renew(&self) -> Result<(), Refusal> {
        let (end, now) = (self.end.load(Ordering::SeqCst), now());
        if now > end && !self.spent.load(Ordering::SeqCst) {
            let renewed = self.ledger.change(|usage| {
                usage.remove(end, self.values);
                usage.add(&self.may, self.values, now)
            })?;
            self.end.store(renewed, Ordering::SeqCst);
        }
        Ok(())
    }

    pub(super) fn spend(&self) {
        self.spent.store(true, Ordering::SeqCst);
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        let refund = |usage: &mut Usage| {
            usage.remove(self.end.load(Ordering::SeqCst), self.values);
            Ok(())
        };
        if !self.spent.load(Ordering::SeqCst) {
            self.ledger.change(refund).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn may(text: &str) -> Permissions {
        toml::from_str(text).unwrap()
    }

    #[test]
    fn version_1_opens() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1/van.usage");
        let usage = Usage::read(path.as_ref()).unwrap();
        assert!(matches!(usage.0[..], [Bucket { end: 5000, requests: 2, values: 9 }]));
    }

    #[test]
    fn no_period_holds_more_than_the_allowance() {
        let (may, mut usage) =
            (may("requests = 5\nvalues = 12\nper_seconds = 10"), Usage::default());
        let asked = (0..2000).map(|step| (step * 37, 1 + step % 4));
        let granted: Vec<_> =
            asked.filter(|&(now, values)| usage.add(&may, values, now).is_ok()).collect();
        assert!(granted.len() >= 30 && usage.0.len() as u64 <= BUCKETS + 2);
        for &(start, _) in &granted {
            let period = || granted.iter().filter(|(now, _)| (start..start + 10_000).contains(now));
            assert!(period().count() <= 5 && period().map(|(_, values)| values).sum::<u64>() <= 12);
        }
    }

    #[test]
    fn only_what_is_spent_counts_and_it_outlasts_a_restart() {
        let (folder, may) = (tempfile::tempdir().unwrap(), may("requests = 1\nper_seconds = 3600"));
        let open = || Arc::new(Ledger::open(folder.path(), Role::FirstHolder, "van"));
        drop(open().charge(&may, 1).unwrap());
        open().charge(&may, 1).unwrap().spend();
        assert!(matches!(open().charge(&may, 1), Err(Refusal::Allowance { wait_seconds: 3500.. })));
        std::fs::write(folder.path().join("van.usage"), "hushpath usage\n").unwrap();
        assert!(matches!(
            open().charge(&may, 1),
            Err(Refusal::Storage { party: Role::FirstHolder })
        ));
    }

    #[test]
    fn requests_that_waited_out_their_periods_cannot_all_start_at_once() {
        let (folder, may) = (tempfile::tempdir().unwrap(), may("requests = 1\nper_seconds = 3600"));
        let ledger = Arc::new(Ledger::open(folder.path(), Role::SecondHolder, "van"));
        let [first, second] = [3, 1].map(|periods_ago| {
            let then = now() - periods_ago * 4_000_000;
            let end = ledger.change(|usage| usage.add(&may, 1, then)).unwrap().into();
            Charge {
                ledger: Arc::clone(&ledger),
                may: may.clone(),
                end,
                values: 1,
                spent: false.into(),
            }
        });
        first.renew().unwrap();
        first.spend();
        assert!(matches!(second.renew(), Err(Refusal::Allowance { wait_seconds: 3500.. })));
        assert_eq!(first.renew(), Ok(()));
    }
}
