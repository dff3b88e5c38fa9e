//! The delay and rate of the links between the parties.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

/// What waking a peer costs even on one machine.
const ROUND_OVERHEAD_SECONDS: f64 = 8e-6;
/// Keystream and arithmetic both grow with the bytes of the protocol, so those price the work.
const WORK_SECONDS_PER_BYTE: f64 = 1e-9;
/// The bytes of a typical comparison, all parties together.
const TYPICAL_COMPARISON_BYTES: f64 = 32.0;
const LONGEST_DELAY: Duration = Duration::from_secs(60);

/// A link's one-way delay, and the rate at which each party can send. The default has no limits.
///
/// It parses from `hbll`, `hbhl`, `lbhl`, `unlimited`, or a delay and a rate: `25ms,200mbit`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Network {
    delay: Duration,
    bits_per_second: Option<u64>,
}

/// A text that names no [`Network`].
#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "'{0}' is not a network; give hbll, hbhl, lbhl, or a one-way delay of up to 60s and a rate \
     of at least 1kbit, as in 25ms,200mbit"
)]
pub struct ParseNetworkError(String);

impl Network {
    /// High bandwidth, low latency: 1 Gbit/s.
    pub const HBLL: Network = Network::new(Duration::ZERO, 1_000_000_000);
    /// High bandwidth, high latency: 1 Gbit/s and 40 ms one way.
    pub const HBHL: Network = Network::new(Duration::from_millis(40), 1_000_000_000);
    /// Low bandwidth, high latency: 100 Mbit/s and 40 ms one way.
    pub const LBHL: Network = Network::new(Duration::from_millis(40), 100_000_000);

    /// A link of this delay and rate. A rate of 0 means no limit.
    pub const fn new(delay: Duration, bits_per_second: u64) -> Self {
        let bits_per_second = if bits_per_second == 0 { None } else { Some(bits_per_second) };
        Network { delay, bits_per_second }
    }

    /// The one-way delay.
    pub fn delay(self) -> Duration {
        self.delay
    }

    /// The rate at which one party can send, if it is limited.
    pub fn bits_per_second(self) -> Option<u64> {
        self.bits_per_second
    }

    /// For planners: about what one more round costs. Releases may refine the figure.
    pub fn round_seconds(self) -> f64 {
        self.delay.as_secs_f64() + ROUND_OVERHEAD_SECONDS
    }

    /// For planners: about what one more comparison in a wide batch costs, likewise.
    pub fn comparison_seconds(self) -> f64 {
        Self::work_seconds(TYPICAL_COMPARISON_BYTES)
            + self.sending_seconds(TYPICAL_COMPARISON_BYTES / 2.0)
    }

    /// For planners: whether rounds cost so much that active parties spend memory to save them.
    pub fn is_far(self) -> bool {
        self.delay >= Duration::from_millis(1)
    }

    pub(crate) fn sending_seconds(self, bytes: f64) -> f64 {
        self.bits_per_second.map_or(0.0, |rate| bytes * 8.0 / rate as f64)
    }

    pub(crate) fn work_seconds(bytes: f64) -> f64 {
        bytes * WORK_SECONDS_PER_BYTE
    }
}

const NAMED: [(&str, Network); 4] = [
    ("unlimited", Network::new(Duration::ZERO, 0)),
    ("hbll", Network::HBLL),
    ("hbhl", Network::HBHL),
    ("lbhl", Network::LBHL),
];

impl FromStr for Network {
    type Err = ParseNetworkError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let lower = text.trim().to_ascii_lowercase();
        let named = NAMED.iter().find(|(name, _)| *name == lower).map(|&(_, network)| network);
        named.or_else(|| measured(&lower)).ok_or_else(|| ParseNetworkError(text.to_owned()))
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((name, _)) = NAMED.iter().find(|(_, network)| network == self) {
            return f.write_str(name);
        }
        write!(f, "{}ms", self.delay.as_nanos() as f64 / 1e6)?;
        self.bits_per_second.map_or(Ok(()), |rate| write!(f, ",{}mbit", rate as f64 / 1e6))
    }
}

/// A delay, a rate, or both in either order.
fn measured(text: &str) -> Option<Network> {
    let mut delay = None;
    let mut rate = None;
    for part in text.split([',', ':', '@']) {
        let (number, unit) = part.split_at(part.find(|c: char| c.is_alphabetic())?);
        let number = number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0)?;
        let (slot, scale) = match unit.trim().trim_end_matches("/s") {
            "us" | "µs" => (&mut delay, 1e3),
            "ms" => (&mut delay, 1e6),
            "s" => (&mut delay, 1e9),
            "kbit" | "kbps" => (&mut rate, 1e3),
            "mbit" | "mbps" => (&mut rate, 1e6),
            "gbit" | "gbps" => (&mut rate, 1e9),
            _ => return None,
        };
        if slot.replace((number * scale).round() as u64).is_some() {
            return None;
        }
    }
    let delay = Duration::from_nanos(delay.unwrap_or(0));
    (delay <= LONGEST_DELAY && rate.is_none_or(|rate| rate >= 1000))
        .then_some(Network { delay, bits_per_second: rate })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_figures_parse_and_print() {
        assert_eq!("HBHL".parse::<Network>().unwrap(), Network::HBHL);
        assert_eq!("100 Mbit/s, 40 ms".parse::<Network>().unwrap(), Network::LBHL);
        for text in ["2.5ms,30mbit", "7ms", "lbhl", "unlimited"] {
            assert_eq!(text.parse::<Network>().unwrap().to_string(), text);
        }
        for text in ["", "fast", "40", "1ms,2ms", "-1ms", "1ms,0mbit", "99999s"] {
            assert!(text.parse::<Network>().is_err(), "{text}");
        }
    }
}
