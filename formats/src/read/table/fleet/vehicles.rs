//! The names of columns that tell vehicles or their trips apart.

use crate::read::columns::words;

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

/// For a name such as `plate` or `driver_id`, but not for `vehicle_type`.
pub(super) fn names_vehicle(name: &str) -> bool {
    let mut words = words(name);
    words.retain(|word| !IDENTITY_WORDS.contains(&word.as_str()));
    let is_known = |word: &String| {
        VEHICLE_WORDS.contains(&word.as_str()) || TRIP_WORDS.contains(&word.as_str())
    };
    !words.is_empty() && words.iter().all(is_known)
}
