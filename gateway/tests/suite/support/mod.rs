//! What the tests stand on. Those of the command link to `http.rs` and `town.rs`.

pub mod browser;
pub mod http;
pub mod servers;
pub mod sketch;
pub mod town;
pub mod trips;

use std::time::{Duration, Instant};

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    while Instant::now() < deadline {
        match attempt() {
            Some(found) => return found,
            None => std::thread::sleep(Duration::from_millis(10)),
        }
    }
    panic!("it never came to that")
}
