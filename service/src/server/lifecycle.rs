//! A server's threads and connections, and how they come to an end.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{io, thread};

use hushpath_abb::link::tls::Closer;

use super::watch::{Watch, lock};
use crate::Error;

/// How soon a waiting thread notices what cannot wake it, such as a peer that has hung up.
/// No request waits for this: work is always handed over by waking its thread.
pub(super) const GLANCE: Duration = Duration::from_millis(100);
/// How long threads get to end once their connections are closed. Only one that is still
/// dialling a silent peer, or is deep in local work, takes longer.
const THREAD_PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone, Default)]
pub(super) struct Lifecycle(Arc<Shared>);

#[derive(Default)]
struct Shared {
    state: Watch<Census>,
    connections: ConnectionGroup,
}

/// The phase, and what is still running.
#[derive(Default)]
struct Census {
    phase: Phase,
    crashed: bool,
    requests: usize,
    threads: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    #[default]
    Serving,
    Draining,
    Closed,
}

/// A request or a thread that a stop waits for.
pub(super) struct Activity {
    lifecycle: Lifecycle,
    count: fn(&mut Census) -> &mut usize,
}

/// Connections that end together.
pub(super) struct ConnectionGroup(Mutex<Option<Vec<Closer>>>);

impl Lifecycle {
    pub(super) fn is_serving(&self) -> bool {
        self.0.state.lock().phase == Phase::Serving
    }

    pub(super) fn is_closed(&self) -> bool {
        self.0.state.lock().phase == Phase::Closed
    }

    /// Counts a request as under way, unless the server is stopping.
    pub(super) fn begin_request(&self) -> Option<Activity> {
        // Counted first, so that a stop in between still waits for it.
        let request = self.begin(|state| &mut state.requests);
        self.is_serving().then_some(request)
    }

    /// Starts a thread whose panic ends that thread alone.
    pub(super) fn spawn(&self, name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
        let activity = self.begin(|state| &mut state.threads);
        let run = move || {
            let _activity = activity;
            work();
        };
        thread::Builder::new().name(name.to_owned()).spawn(run).map(drop)
    }

    /// Starts a thread that must last until the server closes.
    pub(super) fn spawn_vital(&self, name: &str, work: impl FnOnce() + Send + 'static) {
        let lifecycle = self.clone();
        let run = move || {
            let panicked = catch_unwind(AssertUnwindSafe(work)).is_err();
            if panicked || !lifecycle.is_closed() {
                lifecycle.crash();
            }
        };
        if let Err(error) = self.spawn(name, run) {
            tracing::error!("cannot start a thread: {error}");
            self.crash();
        }
    }

    /// Ends this connection when the server closes.
    pub(super) fn track(&self, connection: Closer) {
        self.0.connections.add(connection);
    }

    /// Sleeps for `time`, or until the server closes.
    pub(super) fn pause(&self, time: Duration) {
        self.0.state.wait(time, |state| (state.phase == Phase::Closed).then_some(()));
    }

    /// As [`Watch::wait`], but also gives up when the server closes.
    pub(super) fn wait<T, R>(
        &self,
        watch: &Watch<T>,
        time: Duration,
        mut take: impl FnMut(&mut T) -> Option<R>,
    ) -> Option<R> {
        let start = Instant::now();
        while !self.is_closed() {
            let left = time.checked_sub(start.elapsed())?;
            if let Some(taken) = watch.wait(left.min(GLANCE), &mut take) {
                return Some(taken);
            }
        }
        None
    }

    pub(super) fn stop(&self) {
        self.0.state.update(|state| state.phase = state.phase.max(Phase::Draining));
    }

    pub(super) fn await_stop(&self) -> Result<(), Error> {
        let stopped = |state: &mut Census| (state.phase != Phase::Serving).then_some(state.crashed);
        match self.0.state.wait(Duration::MAX, stopped) {
            Some(false) => Ok(()),
            _ => Err(Error::Crashed),
        }
    }

    /// Gives requests up to `grace` to finish, and then ends all connections and threads.
    pub(super) fn close(&self, grace: Duration) {
        let Shared { state, connections } = &*self.0;
        state.wait(grace, |state| (state.requests == 0 || state.crashed).then_some(()));
        state.update(|state| state.phase = Phase::Closed);
        connections.close();
        state.wait(THREAD_PATIENCE, |state| (state.threads == 0).then_some(()));
    }

    fn crash(&self) {
        self.0.state.lock().crashed = true;
        self.stop();
    }

    fn begin(&self, count: fn(&mut Census) -> &mut usize) -> Activity {
        *count(&mut self.0.state.lock()) += 1;
        Activity { lifecycle: self.clone(), count }
    }
}

impl Drop for Activity {
    fn drop(&mut self) {
        let state = &self.lifecycle.0.state;
        *(self.count)(&mut state.lock()) -= 1;
        // Only a stop waits for these counts, so nobody is woken for each request.
        if !self.lifecycle.is_serving() {
            state.wake();
        }
    }
}

impl ConnectionGroup {
    /// A connection that comes after the end is closed at once.
    pub(super) fn add(&self, connection: Closer) {
        match &mut *lock(&self.0) {
            Some(open) => {
                open.retain(|other| !other.is_gone());
                open.push(connection);
            }
            None => connection.close(),
        }
    }

    pub(super) fn close(&self) {
        for connection in lock(&self.0).take().unwrap_or_default() {
            connection.close();
        }
    }

    pub(super) fn is_closed(&self) -> bool {
        lock(&self.0).is_none()
    }
}

impl Default for ConnectionGroup {
    fn default() -> Self {
        ConnectionGroup(Mutex::new(Some(Vec::new())))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};

    use super::*;

    #[test]
    fn a_stop_refuses_new_requests_and_waits_for_those_under_way() {
        let lifecycle = Lifecycle::default();
        let request = lifecycle.begin_request().unwrap();
        lifecycle.stop();
        assert!(lifecycle.await_stop().is_ok() && lifecycle.begin_request().is_none());

        let closed_too_soon = AtomicBool::new(true);
        thread::scope(|scope| {
            scope.spawn(|| lifecycle.close(Duration::MAX));
            lifecycle.pause(GLANCE);
            closed_too_soon.store(lifecycle.is_closed(), Ordering::SeqCst);
            drop(request);
        });
        assert!(!closed_too_soon.into_inner() && lifecycle.is_closed());
    }

    #[test]
    fn a_vital_thread_that_panics_stops_the_server() {
        let lifecycle = Lifecycle::default();
        lifecycle.spawn_vital("faulty", || panic!("a defect"));
        assert!(matches!(lifecycle.await_stop(), Err(Error::Crashed)));
    }
}
