//! The tables that a fleet has: speeds, GPS traces, and pairs of places.

mod coordinates;
mod places;
mod sheet;
mod sides;
mod speeds;
mod traces;
mod vehicles;

pub(in crate::read) use coordinates::point;
pub(in crate::read) use traces::read as read_traces;

use crate::decimal::split_sign;

/// A number that is too small to have groups of thousands, so that either mark is the decimal one.
fn small_number(text: &str) -> Option<f64> {
    let (is_negative, size) = split_sign(text);
    if !size.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
        return None;
    }
    let size: f64 = size.parse().or_else(|_| size.replacen(',', ".", 1).parse()).ok()?;
    Some(if is_negative { -size } else { size })
}
