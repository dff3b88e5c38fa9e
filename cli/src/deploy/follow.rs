//! `gateway --follow-plan`.

use std::thread;
use std::time::Duration;

use hushpath_gateway::{Error, HttpGateway};

use crate::failure::Failure;
use crate::progress::{note, warning};

/// Servers take longer than this to start on a city's map, and each look costs two handshakes.
const PAUSE: Duration = Duration::from_secs(2);
/// A plan that the gateway cannot use would be fetched anew at each look.
const PAUSE_AFTER_A_USELESS_PLAN: Duration = Duration::from_secs(60);

/// Looks for a new plan once before it returns, and then for as long as the process runs.
pub fn start(gateway: HttpGateway) -> Result<(), Failure> {
    let mut reported = None;
    let mut look = move || match gateway.follow() {
        Ok(news) => {
            if let Some(fingerprint) = news {
                note!("the gateway has gone over to plan {fingerprint}");
            }
            reported = None;
            PAUSE
        }
        // Servers are down, or on different plans, in the middle of every change.
        Err(Error::Pull(error)) if error.retry_after().is_some() => PAUSE,
        Err(error) => {
            let message = error.to_string();
            if reported.replace(message.clone()).as_ref() != Some(&message) {
                warning!("the gateway keeps its plan: {message}");
            }
            PAUSE_AFTER_A_USELESS_PLAN
        }
    };
    let mut pause = look();
    let keep_looking = move || {
        loop {
            thread::sleep(pause);
            pause = look();
        }
    };
    let started = thread::Builder::new().name("follow".to_owned()).spawn(keep_looking);
    started.map(drop).map_err(|error| hushpath_service::Error::Thread(error).into())
}
