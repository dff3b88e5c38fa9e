//! What the tests are written in.
//!
//! ```text
//! calls, first_edition    what owners and clients say: through `Client`, or byte by byte
//!          |
//! relay, tap, cheater     on every connection: they count, hold, cut, or listen and lie inside TLS
//!          |
//! deployment, process     three servers, each a process that can be killed, and their files
//!
//! clear                   seeded maps and their right answers, with no code of the product
//! ```

mod calls;
pub mod cheater;
mod clear;
mod deployment;
pub mod first_edition;
mod process;
mod relay;
pub mod tap;

use std::fmt::{Debug, Display};
use std::thread::sleep;
use std::time::{Duration, Instant};

pub use self::calls::{HIDINGS, between, from, hiding, table};
pub use self::clear::Map;
pub use self::deployment::{
    CONNECTED, Deployment, LONG, SHORT, closable_rules, plan_of, rules, share_files,
};
pub use self::process::Capacity;
pub use self::relay::without_last_words;

/// Under passive security, the parties below this number listen for calls and keep state.
pub const HOLDERS: usize = 2;
/// The caller that stands for all owners and clients; 0 to 2 are the servers.
pub const OUTSIDE: usize = 3;
/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "it never came about");
        sleep(Duration::from_millis(10));
    }
}

/// Returns the error, whose message has these words.
#[track_caller]
pub fn assert_refused<T: Debug, E: Display>(outcome: Result<T, E>, words: &str) -> E {
    match outcome {
        Ok(granted) => panic!("no '{words}', but {granted:?}"),
        Err(error) => {
            assert!(error.to_string().contains(words), "no '{words}' in: {error}");
            error
        }
    }
}
