//! Places on the Earth, and the distances between them.

use std::fmt;
use std::str::FromStr;

/// OpenStreetMap keeps seven decimals of a degree, which is about a centimetre.
const UNITS_PER_DEGREE: f64 = 1e7;
/// The WGS 84 ellipsoid.
const EQUATORIAL_RADIUS_METRES: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;
const MEAN_RADIUS_METRES: f64 = 6_371_008.8;

/// A longitude and a latitude. It parses from and displays as `LON,LAT`, in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Point {
    longitude: i32,
    latitude: i32,
}

/// A text that is no [`Point`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PointError {
    /// It is not two numbers with a comma between them.
    #[error("write a place as LON,LAT in degrees, such as 7.4212,43.7363")]
    Malformed,
    /// The numbers are no place on the Earth.
    #[error("the longitude comes first, from -180 to 180, and then the latitude, from -90 to 90")]
    OutOfRange,
}

impl Point {
    /// The place at these degrees east and north.
    ///
    /// # Errors
    /// If there is no such place.
    pub fn new(longitude: f64, latitude: f64) -> Result<Point, PointError> {
        if !(longitude.abs() <= 180.0 && latitude.abs() <= 90.0) {
            return Err(PointError::OutOfRange);
        }
        let units = |degrees: f64| (degrees * UNITS_PER_DEGREE).round() as i32;
        Ok(Point { longitude: units(longitude), latitude: units(latitude) })
    }

    /// The longitude and the latitude.
    pub fn degrees(self) -> [f64; 2] {
        [self.longitude, self.latitude].map(|units| f64::from(units) / UNITS_PER_DEGREE)
    }

    /// The distance as the crow flies.
    pub fn metres_to(self, other: Point) -> f64 {
        let differences = self.in_space().into_iter().zip(other.in_space());
        along_surface(differences.map(|(ours, theirs)| (ours - theirs).powi(2)).sum())
    }

    /// The compass bearing of a place nearby, in degrees from 0 up to 360.
    pub fn bearing_to(self, other: Point) -> f64 {
        let [east, north] = self.offset_to(other);
        east.atan2(north).to_degrees().rem_euclid(360.0)
    }

    /// The place at this share of the straight way to another.
    pub(crate) fn towards(self, other: Point, share: f64) -> Point {
        let [east, north] = self.units_to(other).map(|units| (units as f64 * share).round() as i64);
        let longitude = around_zero(i64::from(self.longitude) + east);
        Point { longitude: longitude as i32, latitude: (i64::from(self.latitude) + north) as i32 }
    }

    /// The share of the straight way between two places at which it is nearest to this one.
    pub(crate) fn share_between(self, [from, to]: [Point; 2]) -> f64 {
        let [start, end] = [from, to].map(|point| self.offset_to(point));
        let along = [end[0] - start[0], end[1] - start[1]];
        let squared_length = along[0].powi(2) + along[1].powi(2);
        let share = -(start[0] * along[0] + start[1] * along[1]) / squared_length;
        if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.0 }
    }

    /// East and north, in a unit of length that is the same for both near this place.
    fn offset_to(self, other: Point) -> [f64; 2] {
        let [east, north] = self.units_to(other);
        [east as f64 * self.degrees()[1].to_radians().cos(), north as f64]
    }

    fn units_to(self, other: Point) -> [i64; 2] {
        let east = i64::from(other.longitude) - i64::from(self.longitude);
        [around_zero(east), i64::from(other.latitude) - i64::from(self.latitude)]
    }

    /// Metres from the Earth's centre. Unlike degrees, these have no seam and no poles.
    pub(crate) fn in_space(self) -> [f64; 3] {
        let [longitude, latitude] = self.degrees().map(f64::to_radians);
        let (sin_latitude, cos_latitude) = latitude.sin_cos();
        let (sin_longitude, cos_longitude) = longitude.sin_cos();
        let radius =
            EQUATORIAL_RADIUS_METRES / (1.0 - ECCENTRICITY_SQUARED * sin_latitude.powi(2)).sqrt();
        [
            radius * cos_latitude * cos_longitude,
            radius * cos_latitude * sin_longitude,
            radius * (1.0 - ECCENTRICITY_SQUARED) * sin_latitude,
        ]
    }
}

/// The same longitude within half a turn of zero.
fn around_zero(units: i64) -> i64 {
    let half_turn = 180 * UNITS_PER_DEGREE as i64;
    if units.abs() <= half_turn { units } else { units - units.signum() * 2 * half_turn }
}

/// The angle between two bearings, from 0 to 180 degrees.
pub(crate) fn degrees_between(first: f64, second: f64) -> f64 {
    180.0 - ((first - second).rem_euclid(360.0) - 180.0).abs()
}

/// The length of the arc over a chord, given the square of that chord.
pub(crate) fn along_surface(squared_chord: f64) -> f64 {
    let diameter = 2.0 * MEAN_RADIUS_METRES;
    diameter * (squared_chord.sqrt() / diameter).min(1.0).asin()
}

impl FromStr for Point {
    type Err = PointError;

    fn from_str(text: &str) -> Result<Point, PointError> {
        let degrees = |text: &str| {
            let number = text.trim().parse::<f64>().ok();
            number.filter(|number| number.is_finite()).ok_or(PointError::Malformed)
        };
        let (longitude, latitude) = text.split_once(',').ok_or(PointError::Malformed)?;
        Point::new(degrees(longitude)?, degrees(latitude)?)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [longitude, latitude] = self.degrees();
        write!(f, "{longitude},{latitude}")
    }
}
