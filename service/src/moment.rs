//! Times of day that are stored, or told to another server.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

/// Milliseconds since 1970.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Moment(pub(crate) u64);

impl Moment {
    pub(crate) fn now() -> Moment {
        SystemTime::now().into()
    }

    pub(crate) fn after(self, time: Duration) -> Moment {
        Moment(self.0.saturating_add(milliseconds(time)))
    }

    pub(crate) fn until(self, later: Moment) -> Duration {
        Duration::from_millis(later.0.saturating_sub(self.0))
    }

    /// The last whole multiple of `period` up to this moment.
    pub(crate) fn last_tick(self, period: Duration) -> Moment {
        Moment(self.0 - self.0 % milliseconds(period).max(1))
    }

    /// The first whole multiple of `period` from this moment on.
    pub(crate) fn next_tick(self, period: Duration) -> Moment {
        Moment(self.0.checked_next_multiple_of(milliseconds(period).max(1)).unwrap_or(u64::MAX))
    }
}

impl From<SystemTime> for Moment {
    fn from(time: SystemTime) -> Self {
        Moment(0).after(time.duration_since(UNIX_EPOCH).unwrap_or_default())
    }
}

fn milliseconds(time: Duration) -> u64 {
    time.as_millis().try_into().unwrap_or(u64::MAX)
}
