//! Whether the servers are together, and how long a caller waits if they are not.

use std::time::{Duration, Instant};

/// A caller is told of the trouble once the servers have lost each other this often.
const MOST_FAILURES: u64 = 3;

#[derive(Default)]
pub(crate) struct Health {
    pub(crate) together: bool,
    pub(crate) last_failure: Option<String>,
    failures: u64,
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
