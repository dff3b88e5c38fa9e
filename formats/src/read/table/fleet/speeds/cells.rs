//! The cells of a row of speeds.

use super::super::small_number;
use super::columns::SpeedColumns;
use super::repeats::Value;
use super::units::{Unit, kilometres_per_hour_in};
use crate::collect::{is_infinite, is_negative};
use crate::input::trim;
use crate::read::columns::is_absent;
use crate::read::table::row::Row;
use crate::whole::{Scientific, whole_number};
use crate::{Cause, DecimalMark};

pub(super) fn node(cell: &str) -> Result<i64, Cause> {
    // A spreadsheet's `2.5E+09` has lost digits, and would name another node.
    let is_rounded = || {
        cell.contains('E') || Scientific::parse(cell).is_some_and(|number| number.may_be_rounded)
    };
    let spelled = || whole_number(cell).filter(|_| !is_rounded())?.try_into().ok();
    let id = cell.strip_suffix(".0").unwrap_or(cell).parse().ok().or_else(spelled);
    id.ok_or_else(|| bad_row("a node id, with all its digits", cell))
}

pub(super) fn value(
    row: &Row,
    chosen: &SpeedColumns,
    mark: Option<DecimalMark>,
) -> Result<Value, Cause> {
    let cell = row.cell(chosen.value);
    let wrong = || bad_value(chosen.unit, cell);
    match chosen.unit {
        _ if cell.eq_ignore_ascii_case("closed") => Ok(Value::Closed),
        Unit::Seconds(_) if is_infinite(cell) && !is_negative(cell) => Ok(Value::Closed),
        Unit::Seconds(size) => Ok(Value::Seconds(size * time(cell, mark)?.ok_or_else(wrong)?)),
        Unit::KilometresPerHour(usual) => {
            let (number, own_unit) = match small_number(cell) {
                Some(number) => (number, chosen.units.map_or("", |column| row.cell(column))),
                None => {
                    let end = cell.find(char::is_alphabetic).ok_or_else(wrong)?;
                    (small_number(trim(&cell[..end])).ok_or_else(wrong)?, &cell[end..])
                }
            };
            let size =
                if is_absent(own_unit) { Some(usual) } else { kilometres_per_hour_in(own_unit) };
            let size = size.ok_or_else(|| bad_row("a unit such as km/h, mph or m/s", own_unit))?;
            Ok(Value::KilometresPerHour(number * size))
        }
    }
}

/// Unlike a speed, a time can pass a thousand, so that `1,234` is in doubt.
fn time(cell: &str, mark: Option<DecimalMark>) -> Result<Option<f64>, Cause> {
    let may_be_grouped = cell.split_once(',').is_some_and(|(whole, rest)| {
        rest.len() == 3 && whole.len() <= 3 && !whole.starts_with('0')
    });
    match mark {
        Some(DecimalMark::Point) => Ok(small_number(&cell.replace(',', ""))),
        Some(DecimalMark::Comma) => Ok(small_number(&cell.replace('.', ""))),
        None if may_be_grouped => Err(Cause::AmbiguousMark { value: cell.to_owned() }),
        None => Ok(small_number(cell)),
    }
}

pub(super) fn bad_value(unit: Unit, cell: &str) -> Cause {
    match unit {
        Unit::KilometresPerHour(_) => bad_row("a speed from 0 to 500 km/h", cell),
        Unit::Seconds(_) => bad_row("a travel time, as a number from 0", cell),
    }
}

pub(super) fn bad_row(expected: &'static str, found: &str) -> Cause {
    Cause::BadSpeedRow { expected, found: found.to_owned() }
}
