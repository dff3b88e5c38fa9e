//! Moments, as trackers and databases write them.

use std::str::FromStr;

use time::{Date, Month};

use crate::decimal::parse_count;
use crate::{Cause, UnknownName};

/// A count since 1970 that passes this is in a smaller unit than seconds: it would be the year 5138.
const MOST_EPOCH_SECONDS: f64 = 1e11;
/// A smaller number of seconds is no date since 1973.
pub(crate) const LEAST_EPOCH_SECONDS: f64 = 1e8;

/// A moment. It parses from ISO 8601, where no zone means UTC, or from a count of seconds,
/// milliseconds, microseconds or nanoseconds since 1970. Eight or twelve digits are a date, as in
/// `20260302` and `202603020800`, and other small numbers are refused.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Timestamp(f64);

impl Timestamp {
    /// The seconds since 1970 began, in UTC.
    pub fn seconds(self) -> f64 {
        self.0
    }
}

impl FromStr for Timestamp {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Timestamp, UnknownName> {
        let choices = "a time such as 2026-03-02T08:00:00+01:00, or the seconds since 1970";
        let counted = || epoch_seconds(text).filter(|&seconds| seconds >= LEAST_EPOCH_SECONDS);
        let seconds = match (text.len(), parse_count(text)) {
            (8, Some(_)) => midnight(text),
            _ => calendar_seconds(text).or_else(counted),
        };
        seconds.map(Timestamp).ok_or(UnknownName { choices })
    }
}

pub(crate) fn seconds(text: &str) -> Result<f64, Cause> {
    calendar_seconds(text).or_else(|| epoch_seconds(text)).ok_or_else(|| {
        let way_out =
            "write it as in 2026-03-02T08:00:00Z, or as all the digits of the seconds since 1970";
        Cause::bad_value("a date and a time", text, way_out)
    })
}

fn epoch_seconds(text: &str) -> Option<f64> {
    // A spreadsheet's `1.77244E+09` has lost the minutes.
    let is_rounded = text.split_once("E+").is_some_and(|(mantissa, _)| mantissa.len() < 11);
    let count: f64 = text.parse().or_else(|_| text.replacen(',', ".", 1).parse()).ok()?;
    // Twelve digits are more likely a date in some other order than milliseconds before 2002.
    if (1e11..1e12).contains(&count) {
        return None;
    }
    let mut in_units = [1.0, 1e3, 1e6, 1e9].into_iter().map(|per_second| count / per_second);
    in_units.find(|seconds| (0.0..MOST_EPOCH_SECONDS).contains(seconds)).filter(|_| !is_rounded)
}

pub(crate) fn calendar_seconds(text: &str) -> Option<f64> {
    // As milliseconds, twelve such digits would lie in 1976, and fourteen centuries ahead.
    let digits = text.split_once('.').map_or(text, |(whole, _)| whole);
    let is_compact = matches!(digits.len(), 12 | 14)
        && digits.starts_with("20")
        && parse_count(digits).is_some();
    let (date, rest) = match text.split_once(['T', 't', ' ', '_']) {
        Some((date, rest)) => (date.trim_end_matches(','), rest.trim_start()),
        None if is_compact => text.split_at(8),
        None if text.bytes().all(|byte| byte.is_ascii_digit()) => return None,
        None => (text, "00:00"),
    };
    let is_clock = |c: char| c.is_ascii_digit() || matches!(c, ':' | '.' | ',');
    let (clock, rest) = rest.split_at(rest.find(|c| !is_clock(c)).unwrap_or(rest.len()));
    let (clock, zone) = with_half_of_day(clock_seconds(clock)?, rest.trim_start());
    Some(midnight(date)? + clock - zone_seconds(zone)?)
}

/// Refuses `03/02/2026`, which is in February for some and in March for others.
pub(crate) fn midnight(date: &str) -> Option<f64> {
    let mut parts = date.split(['-', '/', '.']);
    let [year, month, day] = match [(); 4].map(|()| parts.next()) {
        [Some(year), Some(month), Some(day), None] if year.len() == 4 => [year, month, day],
        [Some(day), Some(month), Some(year), None] if year.len() == 4 && date.contains('.') => {
            [year, month, day]
        }
        [_, None, ..] if date.len() == 8 => [date.get(..4)?, date.get(4..6)?, date.get(6..)?],
        _ => return None,
    };
    let month = Month::try_from(month.parse::<u8>().ok()?).ok()?;
    let date = Date::from_calendar_date(year.parse().ok()?, month, day.parse().ok()?).ok()?;
    Some(date.midnight().assume_utc().unix_timestamp() as f64)
}

/// For `8:00`, `08:00:05.25`, `0800` or `080005`.
pub(crate) fn clock_seconds(clock: &str) -> Option<f64> {
    let (whole, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, "0"));
    let mut parts = whole.split(':');
    let [hours, minutes, seconds] = match [(); 4].map(|()| parts.next()) {
        [Some(hours), Some(minutes), Some(seconds), None] => [hours, minutes, seconds],
        [Some(hours), Some(minutes), None, _] if whole == clock => [hours, minutes, "0"],
        [_, None, ..] if whole.len() == 6 => [whole.get(..2)?, whole.get(2..4)?, whole.get(4..)?],
        [_, None, ..] if whole.len() == 4 && whole == clock => {
            [whole.get(..2)?, whole.get(2..)?, "0"]
        }
        _ => return None,
    };
    let up_to = |text, most| parse_count(text).filter(|&count| count <= most);
    let whole = 3600 * up_to(hours, 24)? + 60 * up_to(minutes, 59)? + up_to(seconds, 60)?;
    let fraction = fraction.get(..fraction.len().min(9))?;
    Some(whole as f64 + parse_count(fraction)? as f64 / 10f64.powi(fraction.len() as i32))
}

/// Takes `AM` or `PM` from the start of `rest`.
fn with_half_of_day(clock: f64, rest: &str) -> (f64, &str) {
    const HALF: f64 = 43_200.0;
    match rest.split_at_checked(2) {
        Some(("AM" | "am", zone)) => (clock % HALF, zone.trim_start()),
        Some(("PM" | "pm", zone)) => (clock % HALF + HALF, zone.trim_start()),
        _ => (clock, rest),
    }
}

fn zone_seconds(zone: &str) -> Option<f64> {
    let offset = ["UTC", "GMT", "Z", "z"].iter().find_map(|name| zone.strip_prefix(name));
    let offset = offset.unwrap_or(zone);
    let (sign, size) = match offset.split_at_checked(1) {
        None if offset.is_empty() => return Some(0.0),
        Some(("+", size)) => (1.0, size),
        Some(("-", size)) => (-1.0, size),
        _ => return None,
    };
    let (hours, minutes) = match size.split_once(':') {
        Some(parts) => parts,
        None if size.len() == 4 => size.split_at_checked(2)?,
        None => (size, "0"),
    };
    let hours = parse_count(hours).filter(|&hours| hours <= 14)?;
    let minutes = parse_count(minutes).filter(|&minutes| minutes < 60)?;
    Some(sign * (3600 * hours + 60 * minutes) as f64)
}
