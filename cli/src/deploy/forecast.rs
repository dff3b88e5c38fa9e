//! What `hushpath plan` says to expect of the servers.

use hushpath_abb::{Security, Stats};
use hushpath_service::{Forecast, Plan};

use crate::memory::{self, describe};
use crate::progress::{note, spin, warning};

/// Counting builds a server's schedules, which take about this much for each filled edge.
const COUNTING_BYTES_PER_EDGE: u64 = 100;

/// The plan is written by now, and may be for larger machines than this, so nothing here fails.
pub fn print(plan: &Plan) {
    if plan.summary().filled_edges.saturating_mul(COUNTING_BYTES_PER_EDGE) > memory::of_machine() {
        return warning!(
            "this machine has too little memory to count what the plan costs, or to serve it"
        );
    }
    let forecast = match spin("counting", || plan.forecast()) {
        Ok(forecast) => forecast,
        Err(error) => {
            return warning!("the servers will not be able to start on this plan: {error}");
        }
    };
    let Forecast { owners, refresh, pair, route, holder_bytes, dealer_bytes, .. } = forecast;
    note!("a refresh takes {}, with {owners} owner(s) on every arc", work(refresh));
    for (name, stats) in [("pair", pair), ("route", route)] {
        if let Some(stats) = stats {
            note!("a hidden {name} takes {}", work(stats));
        }
    }
    let [holder, dealer] = [holder_bytes, dealer_bytes].map(|bytes| describe(bytes as f64));
    match plan.security() {
        Security::Passive => {
            note!("each holder needs about {holder} of memory, and the dealer about {dealer}");
        }
        _ => note!("each of the three holders needs about {holder} of memory"),
    }
}

fn work(stats: Stats) -> String {
    let Stats { comparisons, rounds, bytes_sent, .. } = stats;
    let bytes = describe(bytes_sent.iter().sum::<u64>() as f64);
    format!("{comparisons} comparisons, {bytes} and {rounds} rounds")
}
