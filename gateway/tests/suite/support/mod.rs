//! What the tests stand on. Those of the command link to `http.rs` and `town.rs`.

pub mod http;
pub mod servers;
pub mod town;

use std::time::Duration;

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);
