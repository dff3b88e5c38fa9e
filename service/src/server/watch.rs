//! State that threads share and wait on.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

#[derive(Default)]
pub(super) struct Watch<T> {
    state: Mutex<T>,
    changed: Condvar,
}

impl<T> Watch<T> {
    pub(super) fn new(state: T) -> Self {
        Watch { state: Mutex::new(state), changed: Condvar::new() }
    }

    /// Access that wakes no one.
    pub(super) fn lock(&self) -> MutexGuard<'_, T> {
        lock(&self.state)
    }

    pub(super) fn update<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        let result = change(&mut self.lock());
        self.wake();
        result
    }

    /// Has those who wait look again.
    pub(super) fn wake(&self) {
        self.changed.notify_all();
    }

    /// Tries `take` now and after each update, until it gives something or the time is up.
    pub(super) fn wait<R>(
        &self,
        time: Duration,
        mut take: impl FnMut(&mut T) -> Option<R>,
    ) -> Option<R> {
        let start = Instant::now();
        let mut state = self.lock();
        loop {
            if let Some(taken) = take(&mut state) {
                return Some(taken);
            }
            let left = time.checked_sub(start.elapsed())?;
            state =
                self.changed.wait_timeout(state, left).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

/// A panic while serving one caller must not lock out the others.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
