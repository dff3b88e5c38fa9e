//! Whether the servers are together, and how long a caller waits if they are not.

use std::time::{Duration, Instant};

use crate::Refusal;

/// A caller is told of the trouble once the servers have lost each other this often.
const MOST_FAILURES: u64 = 3;
/// The servers try to meet far more often than this, so an older failure is no longer the cause.
const DISK_BLAME: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(crate) struct Health {
    pub(crate) together: bool,
    pub(crate) last_failure: Option<String>,
    failures: u64,
    /// The last time that a holder's disk ended an epoch.
    disk: Option<(Refusal, Instant)>,
}

/// What one waiting caller has seen.
pub(crate) struct Patience {
    failures_at_first: u64,
    failures_seen: u64,
    trouble_since: Option<Instant>,
}

impl Health {
    pub(crate) fn fail(&mut self, failure: String) {
        self.together = false;
        self.last_failure = Some(failure);
        self.failures += 1;
    }

    pub(crate) fn blame_disk(&mut self, refusal: Refusal, now: Instant) {
        self.disk = Some((refusal, now));
    }

    /// The refusal that names a disk, if that is what keeps the servers apart.
    pub(crate) fn disk_failure(&self, now: Instant) -> Option<&Refusal> {
        let (refusal, since) = self.disk.as_ref()?;
        (!self.together && now.duration_since(*since) < DISK_BLAME).then_some(refusal)
    }
}

impl Patience {
    pub(crate) fn new(health: &Health) -> Self {
        let failures = health.failures;
        Patience { failures_at_first: failures, failures_seen: failures, trouble_since: None }
    }

    /// A caller waits for as long as it takes while the servers are together. It gives up if they
    /// keep failing, or are in trouble again or still a `timeout` after the first sign of it.
    pub(crate) fn has_run_out(&mut self, health: &Health, timeout: Duration, now: Instant) -> bool {
        let is_trouble = !health.together || health.failures > self.failures_seen;
        self.failures_seen = health.failures;
        is_trouble
            && (now.duration_since(*self.trouble_since.get_or_insert(now)) >= timeout
                || health.failures - self.failures_at_first >= MOST_FAILURES)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TIMEOUT: Duration = Duration::from_secs(30);

    #[test]
    fn a_caller_waits_out_a_restart_and_any_work_but_not_an_absence() {
        let mut health = Health::default();
        let start = Instant::now();
        let mut patience = Patience::new(&health);
        assert!(!patience.has_run_out(&health, TIMEOUT, start));
        assert!(patience.has_run_out(&health, TIMEOUT, start + TIMEOUT));
        health.together = true;
        assert!(!patience.has_run_out(&health, TIMEOUT, start + 100 * TIMEOUT));
    }

    #[test]
    fn a_caller_gives_up_on_servers_that_meet_and_fail_again_and_again() {
        for (pause, failures) in [(Duration::ZERO, 3), (TIMEOUT, 2)] {
            let mut health = Health::default();
            let start = Instant::now();
            let mut patience = Patience::new(&health);
            let given_up = (1..10).find(|&failure| {
                health.fail("party 2 closed the link".to_owned());
                health.together = true;
                patience.has_run_out(&health, TIMEOUT, start + failure * pause)
            });
            assert_eq!(given_up, Some(failures));
        }
    }
}
