//! Standard error: messages, and progress when it is a terminal.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

/// Work that ends sooner than this shows nothing.
const TICK: Duration = Duration::from_millis(200);

/// Unlike `eprintln!`, this does not panic when standard error is closed.
pub fn say(kind: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}

/// Says a note, from the arguments of `format!`.
macro_rules! note {
    ($($text:tt)*) => { $crate::progress::say("note", format_args!($($text)*)) };
}

/// Says a warning, from the arguments of `format!`.
macro_rules! warning {
    ($($text:tt)*) => { $crate::progress::say("warning", format_args!($($text)*)) };
}

pub(crate) use {note, warning};

/// Does work of unknown length behind a spinner.
pub fn spin<T>(activity: &str, work: impl FnOnce() -> T) -> T {
    show(&format!("{{spinner}} {activity} {{elapsed}}"), || 0, |_| work())
}

/// Does work that counts its comparisons, of which there will be `total`, behind a bar.
pub fn compare<T>(total: impl FnOnce() -> u64 + Send, work: impl FnOnce(Arc<AtomicU64>) -> T) -> T {
    show("computing {wide_bar} {percent}% of {human_len} comparisons, {eta} left", total, work)
}

/// Does work that counts the fixes of traces, of which there are `total`, behind a bar.
pub fn match_fixes<T>(total: u64, work: impl FnOnce(Arc<AtomicU64>) -> T) -> T {
    show("matching {wide_bar} {percent}% of {human_len} fixes, {eta} left", || total, work)
}

fn show<T>(
    template: &str,
    total: impl FnOnce() -> u64 + Send,
    work: impl FnOnce(Arc<AtomicU64>) -> T,
) -> T {
    let done = Arc::new(AtomicU64::new(0));
    if !io::stderr().is_terminal() {
        return work(done);
    }
    let Ok(style) = ProgressStyle::with_template(template) else { return work(done) };
    std::thread::scope(|scope| {
        // Nothing is sent. The sender is dropped when the work ends, which wakes the thread.
        let (_working, ended) = channel::<()>();
        let position = Arc::clone(&done);
        scope.spawn(move || {
            let working = || ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout);
            if working() {
                let bar = ProgressBar::new(total()).with_style(style);
                while working() {
                    bar.set_position(position.load(Ordering::Relaxed));
                    bar.tick();
                }
                bar.finish_and_clear();
            }
        });
        work(done)
    })
}
