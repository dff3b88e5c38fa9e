//! GPS fixes as the rows of a table.

use foldhash::HashMap;

use super::coordinates::{Axis, point};
use super::sheet::Sheet;
use super::vehicles::names_vehicle;
use crate::ReadOption::{LatitudeColumn, LongitudeColumn, TimeColumn, VehicleColumn};
use crate::error::{AtLine, Fault};
use crate::input::Text;
use crate::read::columns::{Columns, has_word, is_absent};
use crate::read::table::row::Row;
use crate::read::traces::FixCollector;
use crate::timestamp::{LEAST_EPOCH_SECONDS, calendar_seconds, clock_seconds, midnight, seconds};
use crate::{Cause, ReadOption, ReadOptions, Warning};

const PLAIN_TIMES: [&str; 6] = ["time", "timestamp", "datetime", "ts", "t", "epoch"];
const TIME_WORDS: [&str; 9] =
    ["time", "timestamp", "datetime", "ts", "epoch", "unix", "utc", "zeit", "seconds"];
const DATES: [&str; 3] = ["date", "day", "datum"];
/// These may name the vehicle, or only the row.
const VAGUE_NAMES: [&str; 3] = ["id", "name", "uid"];

struct FixColumns {
    longitude: usize,
    latitude: usize,
    time: usize,
    /// For times that have no date of their own.
    date: Option<usize>,
    /// Whether `80010` is ten seconds past eight.
    has_packed_clocks: bool,
    /// Rows belong to one trace if they agree in all of these.
    identity: Vec<usize>,
    is_identity_vague: bool,
}

pub(in crate::read) fn read(text: &mut Text, fixes: &mut FixCollector) -> Result<(), Fault> {
    let options = fixes.options;
    let is_header = |row: &Row| {
        let columns = Columns::new(row.cells());
        let has = |axis: Axis, option, asked: &Option<String>| match asked {
            Some(name) if name.parse::<usize>().is_err() => columns.find(option, name).is_ok(),
            _ => !axis.columns(&columns).is_empty(),
        };
        row.width() > 2
            && has(Axis::Longitude, LongitudeColumn, &options.longitude_column)
            && has(Axis::Latitude, LatitudeColumn, &options.latitude_column)
    };
    let sheet = match Sheet::named(text, options, is_header) {
        Some(sheet) => sheet,
        None => Sheet::unnamed(text, options)?.ok_or(Cause::NoRows { what: "fixes" })?,
    };
    let chosen = FixColumns::choose(&sheet.columns, options, &mut fixes.warnings).at(sheet.line)?;
    let measured = [chosen.longitude, chosen.latitude, chosen.time];
    let last_needed = measured.iter().chain(&chosen.identity).copied().max().unwrap_or(0);

    let mut vehicles: HashMap<String, usize> = HashMap::default();
    let mut identity = String::new();
    let mut rows = 0;
    let mut undated_line = None;
    sheet.read(text, !measured.contains(&0), |line, row| {
        sheet.check_width(row, last_needed)?;
        if measured.iter().any(|&column| is_absent(row.cell(column)) || row.cell(column) == "NaT") {
            fixes.leave_out(line);
            return Ok(());
        }
        identity.clear();
        identity.extend(chosen.identity.iter().flat_map(|&column| [row.cell(column), "\n"]));
        let count = vehicles.len();
        let known = vehicles.get(&identity).copied();
        let vehicle = known.unwrap_or_else(|| *vehicles.entry(identity.clone()).or_insert(count));
        let seconds = chosen.seconds_in(row)?;
        if seconds < LEAST_EPOCH_SECONDS {
            undated_line.get_or_insert(line);
        }
        rows += 1;
        let point = point(row.cell(chosen.longitude), row.cell(chosen.latitude))?;
        fixes.add(line, vehicle, seconds, point)
    })?;

    let only_numbers_rows = chosen.is_identity_vague && vehicles.len() == rows;
    if only_numbers_rows {
        fixes.join_vehicles();
    }
    if only_numbers_rows || vehicles.keys().all(|identity| identity.trim().is_empty()) {
        fixes.warnings.push(Warning::OneVehicle);
    }
    fixes.warnings.extend(undated_line.map(|line| Warning::GuessedSeconds { line }));
    Ok(())
}

impl FixColumns {
    fn choose(
        columns: &Columns,
        options: &ReadOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<FixColumns, Cause> {
        let all = || 0..columns.names.len();
        let called = |names: &[&str]| -> Vec<usize> {
            all().filter(|&column| names.contains(&columns.folded(column))).collect()
        };
        let axis = |axis: Axis| axis.columns(columns).iter().map(|found| found.column).collect();
        let has_dates = |&column: &usize| {
            columns
                .values(column)
                .any(|cell| cell.parse::<f64>().is_err() && calendar_seconds(cell).is_some())
        };
        let times = [
            called(&PLAIN_TIMES),
            all().filter(|&column| has_word(&columns.names[column], &TIME_WORDS)).collect(),
            all().filter(has_dates).collect(),
        ];
        let times = times.into_iter().find(|found| !found.is_empty()).unwrap_or_default();

        let sole = |option: ReadOption, asked: &Option<String>, found: Vec<usize>, what| match (
            asked,
            &found[..],
        ) {
            (Some(name), _) => columns.find(option, name),
            (None, &[column]) => Ok(column),
            _ => Err(Cause::UnknownRole { what, option, columns: columns.names.clone() }),
        };
        let longitude = axis(Axis::Longitude);
        let longitude = sole(LongitudeColumn, &options.longitude_column, longitude, "longitude")?;
        let latitude = axis(Axis::Latitude);
        let latitude = sole(LatitudeColumn, &options.latitude_column, latitude, "latitude")?;
        let time = sole(TimeColumn, &options.time_column, times, "time")?;

        let named: Vec<usize> = match &options.vehicle_column {
            Some(name) => vec![columns.find(VehicleColumn, name)?],
            None => all().filter(|&column| names_vehicle(&columns.names[column])).collect(),
        };
        let is_identity_vague = named.is_empty();
        let identity = if is_identity_vague { called(&VAGUE_NAMES) } else { named };
        let date = called(&DATES).into_iter().find(|&column| column != time);
        let has_moments = |column: usize| {
            let is_moment = |cell| seconds(cell).is_ok_and(|time| time >= LEAST_EPOCH_SECONDS);
            let is_named = has_word(&columns.names[column], &TIME_WORDS)
                || has_word(&columns.names[column], &["at"]);
            has_dates(&column) || (is_named && columns.values(column).any(is_moment))
        };
        let rival =
            all().find(|&column| column != time && Some(column) != date && has_moments(column));
        if let Some(rival) = rival.filter(|_| options.time_column.is_none()) {
            let [column, other] = [time, rival].map(|column| columns.names[column].clone());
            warnings.push(Warning::GuessedTime { column, other });
        }
        let has_packed_clocks = has_packed_clocks(columns, time, date);
        Ok(FixColumns {
            longitude,
            latitude,
            time,
            date,
            has_packed_clocks,
            identity,
            is_identity_vague,
        })
    }

    fn seconds_in(&self, row: &Row) -> Result<f64, Cause> {
        let time = row.cell(self.time);
        let dated = |date, clock: &str| seconds(&format!("{} {clock}", row.cell(date)));
        match (self.date, self.has_packed_clocks) {
            (Some(date), true) => dated(date, &padded_clock(time)),
            (Some(date), false) => seconds(time).or_else(|_| dated(date, time)),
            (None, true) => Err(Cause::bad_value("a date and a time", time, "add a column `date`")),
            (None, false) => seconds(time),
        }
    }
}

/// Whether the times are HHMMSS. A count of seconds would soon end in 60 or more.
fn has_packed_clocks(columns: &Columns, time: usize, date: Option<usize>) -> bool {
    let times = || columns.values(time).filter(|cell| !is_absent(cell));
    let is_clock = |cell: &str| !cell.contains(':') && clock_seconds(&padded_clock(cell)).is_some();
    let is_padded = |cell: &str| cell.starts_with('0') && padded_clock(cell) == cell;
    let has_days =
        date.is_some_and(|date| columns.values(date).any(|cell| midnight(cell).is_some()));
    !has_word(&columns.names[time], &["seconds"])
        && times().all(is_clock)
        && times().any(|cell| has_days || is_padded(cell))
}

/// Puts back the zeros that a spreadsheet takes from the start of HHMMSS.
fn padded_clock(cell: &str) -> String {
    let digits = cell.bytes().take_while(u8::is_ascii_digit).count();
    "0".repeat(6usize.saturating_sub(digits)) + cell
}
