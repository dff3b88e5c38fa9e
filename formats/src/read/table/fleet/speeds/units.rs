//! The units of speeds and of travel times, by their names.

use crate::read::columns::{fold, words};

const METRES_IN_A_MILE: f64 = 1609.344;
/// Each unit's spellings, and its metres.
const LENGTHS: [(&[&str], f64); 5] = [
    (&["km", "kilometers", "kilometres", "kilometer", "kilometre", "км"], 1000.0),
    (&["mi", "miles", "mile"], METRES_IN_A_MILE),
    (&["m", "meters", "metres", "meter", "metre", "м"], 1.0),
    (&["ft", "feet"], 0.3048),
    (&["cm"], 0.01),
];
/// Each unit's spellings, and its seconds.
const TIMES: [(&[&str], f64); 4] = [
    (&["h", "hr", "hrs", "hour", "hours", "std", "u", "ч"], 3600.0),
    (&["min", "mins", "minute", "minutes"], 60.0),
    (&["s", "sec", "secs", "second", "seconds", "с"], 1.0),
    (&["ms", "millis", "milliseconds"], 0.001),
];
/// Each unit's spellings in one word, and its km/h. `kmph` must be tried before `mph`.
const SPEEDS: [(&[&str], f64); 5] = [
    (&["kmh", "kph", "kmph", "kmhr"], 1.0),
    (&["mph"], METRES_IN_A_MILE / 1000.0),
    (&["mps", "ms"], 3.6),
    (&["knots", "knot", "kts", "kt", "kn"], 1.852),
    (&["fps"], 0.3048 * 3.6),
];

/// What one of a column's numbers stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    KilometresPerHour(f64),
    Seconds(f64),
}

fn look_up(units: &[(&[&str], f64)], word: &str) -> Option<f64> {
    units.iter().find(|(spellings, _)| spellings.contains(&word)).map(|&(_, size)| size)
}

pub(super) fn metres_in(word: &str) -> Option<f64> {
    look_up(&LENGTHS, word)
}

pub(super) fn seconds_in(word: &str) -> Option<f64> {
    look_up(&TIMES, word)
}

/// The km/h in the unit of speed that a text names, as `speed (mi/h)` or `avgSpeedMps` do.
pub(super) fn kilometres_per_hour_in(text: &str) -> Option<f64> {
    let mut words = words(text);
    words.retain(|word| word != "per");
    let quotient = words.windows(2).find_map(|pair| {
        let (metres, seconds) = metres_in(&pair[0]).zip(seconds_in(&pair[1]))?;
        // Whoever writes m/h means miles.
        let is_miles = pair[0] == "m" && seconds == 3600.0;
        Some(if is_miles { METRES_IN_A_MILE } else { metres } * 3600.0 / seconds / 1000.0)
    });
    let word = || words.iter().find_map(|word| look_up(&SPEEDS, word));
    let ending = || {
        let folded = fold(text);
        let ends =
            |unit: &&str| (unit.len() > 2 || folded.ends_with("speedms")) && folded.ends_with(unit);
        SPEEDS.iter().find(|(spellings, _)| spellings.iter().any(ends)).map(|&(_, size)| size)
    };
    quotient.or_else(word).or_else(ending)
}

/// Whether a cell is a unit of speed and nothing else, unlike `30 mph` or `Triumph`.
pub(super) fn is_unit_of_speed(cell: &str) -> bool {
    let mut words = words(cell);
    words.retain(|word| word != "per");
    let is_unit = match &words[..] {
        [word] => look_up(&SPEEDS, word).is_some(),
        [length, time] => metres_in(length).and(seconds_in(time)).is_some(),
        _ => false,
    };
    is_unit && !cell.contains(|c: char| c.is_ascii_digit())
}
