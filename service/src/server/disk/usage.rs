//! What a client has used of its allowance, as plain arithmetic.

use serde::{Deserialize, Serialize};

use crate::Refusal;
use crate::config::Rate;
use crate::envelope::Stored;

/// Requests are counted together by this part of the period, which keeps the file small.
const BUCKETS: u64 = 64;
/// The file counts ahead by at most this part of the allowance, and this many requests.
const RESERVE_PARTS: u64 = 128;
const MOST_RESERVED: u64 = 256;

/// Oldest first. All times are in milliseconds since 1970.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Spending(Vec<Bucket>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Bucket {
    /// No request in the bucket is later.
    end: u64,
    requests: u64,
    values: u64,
}

impl Stored for Spending {
    const KIND: &'static str = "usage";
    const VERSION: u32 = 1;
}

impl Spending {
    /// Dates as of now what a clock that was ahead has put in the future, where it would count
    /// until the true time had caught up. Returns whether there was any such thing.
    pub(super) fn rewind(&mut self, rate: &Rate, now: u64) -> bool {
        let end = now + period(rate) / BUCKETS;
        let future = self.0.split_off(self.0.partition_point(|bucket| bucket.end <= end));
        for bucket in &future {
            self.count(end, bucket.requests, bucket.values);
        }
        !future.is_empty()
    }

    /// Checks that with one more request no stretch of the period's length holds too much.
    pub(super) fn check(&self, rate: &Rate, values: u64, now: u64) -> Result<(), Refusal> {
        let mut all_requests = 1u64;
        let mut all_values = values;
        for bucket in self.0.iter().rev() {
            let left = bucket.end.saturating_add(period(rate)).saturating_sub(now);
            if left == 0 {
                break;
            }
            all_requests = all_requests.saturating_add(bucket.requests);
            all_values = all_values.saturating_add(bucket.values);
            if all_requests > rate.requests || rate.values.is_some_and(|most| all_values > most) {
                return Err(Refusal::Allowance { wait_seconds: left.div_ceil(1000) });
            }
        }
        Ok(())
    }

    /// Counts a request if it is allowed, and returns the end of its bucket.
    pub(super) fn add(&mut self, rate: &Rate, values: u64, now: u64) -> Result<u64, Refusal> {
        self.check(rate, values, now)?;
        self.0.retain(|bucket| bucket.end.saturating_add(period(rate)) > now);
        let open = self.0.last().map(|last| last.end).filter(|&end| end >= now);
        let end = open.unwrap_or(now + period(rate) / BUCKETS);
        self.count(end, 1, values);
        Ok(end)
    }

    pub(super) fn remove(&mut self, end: u64, values: u64) {
        if let Some(bucket) = self.0.iter_mut().find(|bucket| bucket.end == end) {
            bucket.requests = bucket.requests.saturating_sub(1);
            bucket.values = bucket.values.saturating_sub(values);
        }
    }

    /// This usage, and room for some more requests of `values` each, so that those need not wait
    /// for the disk. A small allowance gets none, and so loses nothing in a crash.
    pub(super) fn with_reserve(&self, rate: &Rate, values: u64) -> Spending {
        let by_values = rate.values.map_or(u64::MAX, |most| most / values.max(1));
        let requests = (rate.requests.min(by_values) / RESERVE_PARTS).min(MOST_RESERVED);
        let mut reserved = self.clone();
        if let Some(last) = self.0.last() {
            reserved.count(last.end, requests, requests.saturating_mul(values));
        }
        reserved
    }

    /// Whether this counts at least all that `other` does.
    pub(super) fn covers(&self, other: &Spending) -> bool {
        other.0.iter().all(|theirs| {
            self.0.binary_search_by_key(&theirs.end, |ours| ours.end).is_ok_and(|place| {
                self.0[place].requests >= theirs.requests && self.0[place].values >= theirs.values
            })
        })
    }

    fn count(&mut self, end: u64, requests: u64, values: u64) {
        match self.0.last_mut().filter(|last| last.end == end) {
            Some(last) => {
                last.requests = last.requests.saturating_add(requests);
                last.values = last.values.saturating_add(values);
            }
            None => self.0.push(Bucket { end, requests, values }),
        }
    }
}

fn period(rate: &Rate) -> u64 {
    rate.per_seconds.get().saturating_mul(1000)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rate(text: &str) -> Rate {
        toml::from_str(text).unwrap()
    }

    #[test]
    fn version_1_opens() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1/van.usage");
        let usage = Spending::read(path.as_ref()).unwrap();
        assert_eq!(usage.0, [Bucket { end: 5000, requests: 2, values: 9 }]);
    }

    #[test]
    fn no_period_holds_more_than_the_allowance() {
        let rate = rate("requests = 5\nvalues = 12\nper_seconds = 10");
        let mut usage = Spending::default();
        let asked = (0..2000).map(|step| (step * 37, 1 + step % 4));
        let granted: Vec<_> =
            asked.filter(|&(now, values)| usage.add(&rate, values, now).is_ok()).collect();
        assert!(granted.len() >= 30 && usage.0.len() as u64 <= BUCKETS + 2);
        for &(start, _) in &granted {
            let period = || granted.iter().filter(|(now, _)| (start..start + 10_000).contains(now));
            assert!(period().count() <= 5 && period().map(|(_, values)| values).sum::<u64>() <= 12);
        }
    }

    #[test]
    fn the_reserve_is_a_small_part_of_either_limit() {
        for (limits, values, reserved) in [
            ("requests = 127", 1, 0),
            ("requests = 1000", 1, 7),
            ("requests = 1000000", 1, 256),
            ("requests = 1000000\nvalues = 25600", 100, 2),
        ] {
            let rate = rate(&format!("{limits}\nper_seconds = 60"));
            let mut usage = Spending::default();
            usage.add(&rate, values, 0).unwrap();
            let stored = usage.with_reserve(&rate, values);
            for _ in 0..reserved {
                usage.add(&rate, values, 0).unwrap();
                assert!(stored.covers(&usage), "{limits}");
            }
            usage.add(&rate, values, 0).unwrap();
            assert!(!stored.covers(&usage), "{limits}");
        }
    }
}
