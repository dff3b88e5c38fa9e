//! Waiting until the user ends a command that serves.

use crate::failure::Failure;

/// Runs `announce`, and returns at the next Ctrl-C or SIGTERM, so that files can be cleared away.
#[cfg(unix)]
pub fn wait(announce: impl FnOnce()) -> Result<(), Failure> {
    use signal_hook::consts::{SIGINT, SIGTERM};

    let signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]);
    let mut signals = signals.map_err(Failure::Signals)?;
    announce();
    signals.forever().next();
    Ok(())
}

#[cfg(not(unix))]
pub fn wait(announce: impl FnOnce()) -> Result<(), Failure> {
    announce();
    loop {
        std::thread::park();
    }
}
