//! A line in the encoding that was asked for.

use geo::{BoundingRect, LineString, Simplify};
use hushpath_roads::Point;
use serde_json::{Value, json};

use super::parameters::Parameters;
use crate::fault::Fault;

/// A simplified line strays by less than a pixel when it is shown whole at about this size.
const OVERVIEW_PIXELS: f64 = 1024.0;

#[derive(Clone, Copy)]
pub(super) enum Encoding {
    /// With this many decimals.
    Polyline(u32),
    GeoJson,
}

impl Encoding {
    pub fn take(parameters: &mut Parameters) -> Result<Encoding, Fault> {
        Ok(match parameters.choice("geometries", &["polyline", "polyline6", "geojson"])? {
            "polyline" => Encoding::Polyline(5),
            "polyline6" => Encoding::Polyline(6),
            _ => Encoding::GeoJson,
        })
    }

    pub fn full(self, points: &[Point]) -> Value {
        self.encode(line(points))
    }

    pub fn simplified(self, points: &[Point]) -> Value {
        let line = line(points);
        let span = line.bounding_rect().map_or(0.0, |bounds| bounds.width().max(bounds.height()));
        self.encode(line.simplify(span / OVERVIEW_PIXELS))
    }

    fn encode(self, line: LineString) -> Value {
        match self {
            // Every point is on the Earth, which is all that the encoder asks.
            Encoding::Polyline(decimals) => {
                json!(polyline::encode_coordinates(line, decimals).ok())
            }
            Encoding::GeoJson => {
                let coordinates: Vec<_> = line.coords().map(|place| [place.x, place.y]).collect();
                json!({ "type": "LineString", "coordinates": coordinates })
            }
        }
    }
}

fn line(points: &[Point]) -> LineString {
    points.iter().map(|point| point.degrees()).collect()
}

/// For numbers that are measured or estimated, whose further digits would mean nothing.
pub(super) fn tenths(number: f64) -> f64 {
    // Adding zero turns the -0 of an empty sum into 0.
    (number * 10.0).round() / 10.0 + 0.0
}
