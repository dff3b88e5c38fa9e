//! A request, from a URL or from a JSON body.

use hushpath_roads::{Point, PointError};
use percent_encoding::percent_decode_str;
use serde_json::{Map, Value};

use super::parameters::Parameters;
use crate::fault::{Code, Fault};

/// OSRM ignores the profile's name. These would get a car's answer that looks like their own.
const OTHER_MODES: [&str; 9] =
    ["foot", "walk", "walking", "hiking", "pedestrian", "wheelchair", "bike", "bicycle", "cycling"];

pub struct Call {
    pub(super) service: Service,
    pub(super) points: Vec<Point>,
    pub(super) parameters: Parameters,
}

#[derive(Clone, Copy)]
pub(super) enum Service {
    Route,
    Table,
    Nearest,
}

impl Call {
    /// From `/SERVICE/v1/PROFILE/COORDINATES[.json][?OPTIONS]`.
    pub fn from_url(target: &str) -> Result<Call, Fault> {
        let target = percent_decode_str(target).decode_utf8_lossy();
        let (service, rest) = service(&target)?;
        // A polyline may have a question mark in it, but no bracket.
        let searched = if rest.starts_with("polyline") { rest.find(')').unwrap_or(0) } else { 0 };
        let (coordinates, query) =
            rest.split_at(rest[searched..].find('?').map_or(rest.len(), |at| searched + at));
        if coordinates.is_empty() {
            return Err(Code::InvalidUrl.because("the coordinates are missing after the profile"));
        }
        let mut parameters = Parameters::from_query(query.trim_start_matches('?'))?;
        let coordinates = match coordinates.rsplit_once('.') {
            Some((before, format @ ("json" | "flatbuffers"))) => {
                parameters.set("format", format)?;
                before
            }
            _ => coordinates,
        };
        Call::new(service, coordinates, parameters)
    }

    /// From `/SERVICE/v1/PROFILE`, and an object with the coordinates and the options.
    pub fn from_json(target: &str, body: &[u8]) -> Result<Call, Fault> {
        let (service, rest) = service(target)?;
        if !rest.is_empty() || target.contains('?') {
            return Err(Code::InvalidUrl
                .because("with POST, the coordinates and all options go in the body"));
        }
        let object: Map<String, Value> = serde_json::from_slice(body).map_err(|error| {
            Code::InvalidQuery.because(format!("the body is no JSON object: {error}"))
        })?;
        let mut parameters = Parameters::default();
        for (name, value) in &object {
            let is_set = ["annotations", "exclude"].contains(&&**name);
            parameters.set(name, &as_in_a_url(value, if is_set { "," } else { ";" }))?;
        }
        let coordinates = parameters.take("coordinates").unwrap_or_default();
        Call::new(service, &coordinates, parameters)
    }

    fn new(service: Service, coordinates: &str, mut parameters: Parameters) -> Result<Call, Fault> {
        if parameters.choice("format", &["json", "flatbuffers"])? != "json" {
            return Err(Code::NotImplemented
                .because("the format flatbuffers is not supported; ask for json"));
        }
        Ok(Call { service, points: points(coordinates)?, parameters })
    }
}

/// The service that a path names, and what follows the profile.
fn service(target: &str) -> Result<(Service, &str), Fault> {
    let parts: Vec<_> = target.trim_start_matches('/').splitn(4, '/').collect();
    let [name, version, profile, ..] = parts[..] else {
        return Err(Code::InvalidUrl.because("ask for /SERVICE/v1/driving/LON,LAT;LON,LAT"));
    };
    let service = match name {
        "route" => Service::Route,
        "table" => Service::Table,
        "nearest" => Service::Nearest,
        "match" | "trip" | "tile" => {
            return Err(
                Code::NotImplemented.because(format!("the {name} service is not supported"))
            );
        }
        _ => return Err(Code::InvalidService.because("the services are route, table and nearest")),
    };
    if version != "v1" {
        return Err(Code::InvalidVersion.because("the only version is v1"));
    }
    // Some clients have longer names, such as `foot-walking`.
    let mode = profile.split(['-', '_']).next().unwrap_or_default();
    if OTHER_MODES.contains(&&*mode.to_ascii_lowercase()) {
        return Err(Code::NotImplemented
            .because(format!("the profile {profile} is not supported; this map is for cars")));
    }
    Ok((service, parts.get(3).copied().unwrap_or_default()))
}

fn points(coordinates: &str) -> Result<Vec<Point>, Fault> {
    let refuse = |(number, error): (usize, PointError)| {
        let code =
            if error == PointError::OutOfRange { Code::InvalidValue } else { Code::InvalidQuery };
        code.because(format!("coordinate {number}: {error}"))
    };
    let encoded =
        [("polyline(", 5), ("polyline6(", 6)].into_iter().find_map(|(start, precision)| {
            Some((coordinates.strip_prefix(start)?.strip_suffix(')')?, precision))
        });
    let points: Vec<_> = match encoded {
        Some((text, precision)) => {
            let line = polyline::decode_polyline(text, precision).map_err(|error| {
                Code::InvalidQuery.because(format!("the polyline is malformed: {error}"))
            })?;
            line.coords().map(|place| Point::new(place.x, place.y)).collect()
        }
        None => coordinates.split(';').map(str::parse).collect(),
    };
    points
        .into_iter()
        .enumerate()
        .map(|(number, point)| point.map_err(|error| refuse((number, error))))
        .collect()
}

/// A list's items are joined by `separator`, and those of a list within it by commas.
fn as_in_a_url(value: &Value, separator: &str) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            items.iter().map(|item| as_in_a_url(item, ",")).collect::<Vec<_>>().join(separator)
        }
        other => other.to_string(),
    }
}
