//! SIGHUP reads the configuration again, and SIGTERM stops the server.

use std::path::{Path, PathBuf};

use hushpath_service::{Config, ServerHandle};
use signal_hook::consts::{SIGHUP, SIGTERM};
use signal_hook::iterator::Signals;

use crate::failure::Failure;

/// From now on the signals wait for [`obey`].
pub fn catch() -> Result<Signals, Failure> {
    Signals::new([SIGHUP, SIGTERM]).map_err(Failure::Signals)
}

pub fn obey(mut signals: Signals, server: ServerHandle, config: PathBuf) -> Result<(), Failure> {
    let listen = move || {
        for signal in &mut signals {
            match signal {
                SIGHUP => reload(&server, &config),
                _ => server.stop(),
            }
        }
    };
    let thread = std::thread::Builder::new().name("signals".to_owned());
    thread.spawn(listen).map(drop).map_err(Failure::Signals)
}

fn reload(server: &ServerHandle, path: &Path) {
    match Config::read(path).and_then(|config| server.reload(config)) {
        Ok(()) => tracing::info!("the configuration is reloaded"),
        Err(error) => tracing::error!("the old configuration stays in force: {error}"),
    }
}
