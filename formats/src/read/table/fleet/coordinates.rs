//! Columns of longitudes and latitudes.

use hushpath_roads::Point;

use super::sides::Side;
use super::small_number;
use crate::Cause;
use crate::read::columns::{Columns, fold, words};

const LONGITUDES: [&str; 6] = ["longitude", "longitud", "long", "lon", "lng", "längengrad"];
const LATITUDES: [&str; 4] = ["latitude", "latitud", "lat", "breitengrad"];

#[derive(Clone, Copy)]
pub(super) enum Axis {
    Longitude,
    Latitude,
}

/// A column of one axis.
pub(super) struct Coordinate {
    pub column: usize,
    /// The rest of its name, folded, such as `pickup`.
    pub place: String,
    /// The words of that rest which could tell its side.
    pub side_words: Vec<String>,
}

impl Axis {
    /// The columns that are named after this axis, or else those that are called `x` or `y`.
    pub fn columns(self, columns: &Columns) -> Vec<Coordinate> {
        let (spellings, letter) = match self {
            Axis::Longitude => (&LONGITUDES[..], "x"),
            Axis::Latitude => (&LATITUDES[..], "y"),
        };
        let named = |spellings: &[&str]| -> Vec<_> {
            let names = columns.names.iter().enumerate();
            names.filter_map(|(column, name)| Coordinate::new(column, name, spellings)).collect()
        };
        Some(named(spellings)).filter(|found| !found.is_empty()).unwrap_or_else(|| named(&[letter]))
    }
}

impl Coordinate {
    fn new(column: usize, name: &str, spellings: &[&str]) -> Option<Coordinate> {
        let folded = fold(name);
        let words = words(name);
        spellings.iter().find_map(|spelling| {
            let (before, after) = folded.split_once(spelling)?;
            let place = [before, after].concat();
            let is_word = words.iter().any(|word| word == spelling);
            // `fromlat` is a latitude, and `plate` is none.
            let is_side = Side::of_word(&place).is_some();
            let is_joined = spelling.len() > 1 && (is_side || place == "gps");
            let mut side_words = if is_side { vec![place.clone()] } else { words.clone() };
            side_words.retain(|word| Side::of_word(word).is_some());
            (is_word || is_joined).then_some(Coordinate { column, place, side_words })
        })
    }
}

pub(in crate::read) fn point(longitude: &str, latitude: &str) -> Result<Point, Cause> {
    let degrees = |text: &str, expected, most: f64| {
        let number = small_number(text.trim_end_matches('°'));
        number.filter(|number| number.abs() <= most).ok_or_else(|| {
            Cause::bad_value(expected, text, "give decimal degrees of WGS 84, such as 7.4212")
        })
    };
    let east = degrees(longitude, "a longitude from -180 to 180", 180.0)?;
    let north = degrees(latitude, "a latitude from -90 to 90", 90.0)?;
    Point::new(east, north).map_err(|_| Cause::bad_value("a place", longitude, "correct it"))
}
