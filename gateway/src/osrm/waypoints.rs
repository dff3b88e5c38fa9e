//! The coordinates of a request on the map, under the options that all services have.

use hushpath_roads::{Locator, Place, PlaceError, PlaceRequest, Point};
use serde_json::{Value, json};

use super::parameters::{Parameters, malformed, unsupported};
use super::shape::tenths;
use crate::fault::{Code, Fault};

/// As they were asked for.
pub(super) struct Coordinates<'a> {
    pub locator: &'a Locator,
    pub points: Vec<Point>,
    pub requests: Vec<PlaceRequest>,
    are_skipped: bool,
    has_hints: bool,
}

/// As they were found.
pub(super) struct Waypoints<'a> {
    pub coordinates: Coordinates<'a>,
    pub places: Vec<Place>,
}

impl<'a> Coordinates<'a> {
    pub fn read(
        locator: &'a Locator,
        points: Vec<Point>,
        parameters: &mut Parameters,
    ) -> Result<Self, Fault> {
        refuse_what_limits_roads(parameters, points.len())?;
        let takes_any_road = parameters.choice("snapping", &["default", "any"])? == "any";
        let radiuses = parameters.for_each_coordinate("radiuses", points.len())?;
        let bearings = parameters.for_each_coordinate("bearings", points.len())?;
        let mut requests = Vec::new();
        for (&point, (radius_text, bearing_text)) in
            points.iter().zip(radiuses.iter().zip(&bearings))
        {
            let [degrees, tolerance] = bearing(bearing_text)?;
            let request = PlaceRequest::at(point).any_road(takes_any_road);
            requests.push(request.within(radius(radius_text)?).heading(degrees, tolerance));
        }
        let are_skipped = parameters.is_on("skip_waypoints")?;
        let has_hints = parameters.choice("generate_hints", &["true", "false"])? == "true";
        Ok(Coordinates { locator, points, requests, are_skipped, has_hints })
    }

    /// Finds the places that suit the trips between these positions.
    pub fn locate(
        self,
        trips: impl Iterator<Item = [usize; 2]> + Clone,
    ) -> Result<Waypoints<'a>, Fault> {
        Ok(Waypoints { places: self.locator.find_all(&self.requests, trips)?, coordinates: self })
    }

    pub fn put(&self, answer: &mut Value, key: &str, described: impl Iterator<Item = Value>) {
        if !self.are_skipped {
            answer[key] = described.collect();
        }
    }

    pub fn describe(&self, place: Place) -> Value {
        let mut waypoint = json!({
            "location": place.point().degrees(),
            "name": self.locator.road_at(place).map_or("", |(road, _)| road.name()),
            "distance": tenths(place.metres_moved()),
        });
        if self.has_hints {
            waypoint["hint"] = json!("");
        }
        if let Some(warning) = place.warning() {
            waypoint["warning"] = json!(warning);
        }
        waypoint
    }
}

impl Waypoints<'_> {
    pub fn at(&self, positions: &[usize]) -> Vec<Place> {
        positions.iter().map(|&position| self.places[position]).collect()
    }

    /// Puts the waypoints at these positions into `answer`.
    pub fn list(&self, answer: &mut Value, key: &str, positions: &[usize]) {
        let described = positions.iter().map(|&at| self.coordinates.describe(self.places[at]));
        self.coordinates.put(answer, key, described);
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.places.iter().filter_map(|place| place.warning())
    }
}

impl From<PlaceError> for Fault {
    fn from(error: PlaceError) -> Fault {
        // VROOM and other clients read the coordinate's number from after these very words.
        let words = "Could not find a matching segment for coordinate";
        Code::NoSegment.because(format!("{words} {}: {error}", error.position()))
    }
}

/// Clients send these with their defaults as a matter of course, and only then can they be met.
fn refuse_what_limits_roads(parameters: &mut Parameters, count: usize) -> Result<(), Fault> {
    // A hint only ever saves work.
    parameters.take("hints");
    let is_any_side = |side: &String| side.is_empty() || side == "unrestricted";
    if !parameters.for_each_coordinate("approaches", count)?.iter().all(is_any_side) {
        return Err(unsupported("approaches"));
    }
    match parameters.take("exclude").as_deref() {
        None | Some("none") => Ok(()),
        Some(_) => Err(unsupported("exclude")),
    }
}

fn radius(text: &str) -> Result<f64, Fault> {
    match text {
        "" | "unlimited" => Ok(f64::INFINITY),
        _ => {
            let metres = text.parse().ok().filter(|&metres| metres >= 0.0);
            metres.ok_or_else(|| malformed("radiuses", "metres from 0 on, or unlimited"))
        }
    }
}

/// The degrees from north, and how far a road may differ from them.
fn bearing(text: &str) -> Result<[f64; 2], Fault> {
    if text.is_empty() {
        return Ok([0.0, 180.0]);
    }
    let numbers: Result<Vec<f64>, _> = text.split(',').map(str::parse).collect();
    match numbers.as_deref() {
        Ok(&[degrees @ 0.0..=360.0, range @ 0.0..=180.0]) => Ok([degrees, range]),
        Ok([_, _]) => Err(Code::InvalidOptions
            .because("each of the bearings is from 0 to 360, and its range from 0 to 180")),
        _ => Err(malformed("bearings", "DEGREES,RANGE or nothing for each coordinate")),
    }
}
