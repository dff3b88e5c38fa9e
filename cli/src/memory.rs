//! How much memory this process may take.

use sysinfo::System;

/// The least of the machine's memory, its container's, and the limits on the process.
///
/// What other processes hold is not subtracted, so that a command is not refused one day and run
/// the next.
pub fn of_machine() -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    let installed = Some(system.total_memory()).filter(|&bytes| bytes > 0);
    let contained =
        installed.and_then(|_| system.cgroup_limits()).map(|limits| limits.total_memory);
    let physical = installed.into_iter().chain(contained).min();
    let with_swap = physical.map(|bytes| bytes.saturating_add(system.total_swap()));
    with_swap.into_iter().chain(process_limit()).min().unwrap_or(u64::MAX)
}

#[cfg(target_os = "linux")]
fn process_limit() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};

    /// The address space that the three parties' threads reserve for their stacks and heaps.
    const THREAD_BYTES: u64 = 300_000_000;
    let addresses = getrlimit(Resource::As).current.map(|cap| cap - THREAD_BYTES.min(cap / 4 * 3));
    addresses.into_iter().chain(getrlimit(Resource::Data).current).min()
}

#[cfg(not(target_os = "linux"))]
fn process_limit() -> Option<u64> {
    None
}

/// Bytes, from a text such as `500MB` or `8G`.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    let advice = "give a size such as 500MB or 8GB";
    let text = text.to_ascii_lowercase();
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = match text[number.len()..].trim_end_matches('b') {
        "" => 1e0,
        "k" => 1e3,
        "m" => 1e6,
        "g" => 1e9,
        "t" => 1e12,
        "mi" => 2f64.powi(20),
        "gi" => 2f64.powi(30),
        _ => return Err(advice),
    };
    let number = number.trim().parse::<f64>().ok().filter(|number| *number > 0.0);
    number.map(|number| (number * unit) as u64).ok_or(advice)
}

/// A size for a message, such as `1.8 GB`.
pub fn describe(bytes: f64) -> String {
    match bytes {
        ..1e6 => format!("{:.0} kB", (bytes / 1e3).ceil()),
        ..1e7 => format!("{:.1} MB", bytes / 1e6),
        ..1e9 => format!("{:.0} MB", (bytes / 1e6).ceil()),
        ..1e12 => format!("{:.1} GB", bytes / 1e9),
        _ => format!("{:.1} TB", bytes / 1e12),
    }
}
