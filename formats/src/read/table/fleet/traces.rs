//! GPS fixes as the rows of a table.

use foldhash::HashMap;

use super::coordinates::{Axis, point};
use super::sheet::Sheet;
use crate::ReadOption::{LatitudeColumn, LongitudeColumn, TimeColumn, VehicleColumn};
use crate::error::{AtLine, Fault};
use crate::input::Text;
use crate::read::columns::{Columns, has_word, is_absent, words};
use crate::read::table::row::Row;
use crate::read::traces::FixCollector;
use crate::timestamp::{calendar_seconds, seconds};
use crate::{Cause, ReadOption, ReadOptions, Warning};

const PLAIN_TIMES: [&str; 6] = ["time", "timestamp", "datetime", "ts", "t", "epoch"];
const TIME_WORDS: [&str; 9] =
    ["time", "timestamp", "datetime", "ts", "epoch", "unix", "utc", "zeit", "seconds"];
const DATES: [&str; 3] = ["date", "day", "datum"];
const VEHICLE_WORDS: [&str; 22] = [
    "vehicle",
    "veh",
    "device",
    "tracker",
    "imei",
    "plate",
    "registration",
    "vin",
    "car",
    "van",
    "truck",
    "taxi",
    "cab",
    "bus",
    "unit",
    "asset",
    "driver",
    "courier",
    "user",
    "fahrzeug",
    "vehicleid",
    "deviceid",
];
const TRIP_WORDS: [&str; 9] =
    ["trip", "track", "trace", "trajectory", "journey", "tour", "ride", "tripid", "trackid"];
/// What else the name of a column of vehicles or trips may say.
const IDENTITY_WORDS: [&str; 10] =
    ["id", "uuid", "no", "nr", "number", "name", "code", "fid", "license", "licence"];
/// These may name the vehicle, or only the row.
const VAGUE_NAMES: [&str; 3] = ["id", "name", "uid"];
/// A smaller number of seconds is no date since 1973.
const LEAST_EPOCH_SECONDS: f64 = 1e8;

struct FixColumns {
    longitude: usize,
    latitude: usize,
    time: usize,
    /// For times that have no date of their own.
    date: Option<usize>,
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
    let chosen = FixColumns::choose(&sheet.columns, options).at(sheet.line)?;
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
    fn choose(columns: &Columns, options: &ReadOptions) -> Result<FixColumns, Cause> {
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

        let identifies = |&column: &usize| {
            let mut words = words(&columns.names[column]);
            words.retain(|word| !IDENTITY_WORDS.contains(&word.as_str()));
            let is_known = |word: &String| {
                VEHICLE_WORDS.contains(&word.as_str()) || TRIP_WORDS.contains(&word.as_str())
            };
            !words.is_empty() && words.iter().all(is_known)
        };
        let named: Vec<usize> = match &options.vehicle_column {
            Some(name) => vec![columns.find(VehicleColumn, name)?],
            None => all().filter(identifies).collect(),
        };
        let is_identity_vague = named.is_empty();
        let identity = if is_identity_vague { called(&VAGUE_NAMES) } else { named };
        let date = called(&DATES).into_iter().find(|&column| column != time);
        Ok(FixColumns { longitude, latitude, time, date, identity, is_identity_vague })
    }

    fn seconds_in(&self, row: &Row) -> Result<f64, Cause> {
        let time = row.cell(self.time);
        seconds(time).or_else(|cause| match self.date {
            Some(date) => seconds(&format!("{} {time}", row.cell(date))),
            None => Err(cause),
        })
    }
}
