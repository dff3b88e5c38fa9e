//! An area, from the polygons of a GeoJSON file.

use std::io::Read;

use hushpath_roads::{Area, Point};
use serde_json::Value;

use crate::error::Fault;
use crate::input::Text;
use crate::{Cause, ReadError, ReadOptions};

impl ReadOptions {
    /// Reads all the polygons of a GeoJSON file as one area. It is `None` if the file is not JSON.
    ///
    /// # Errors
    /// If the stream cannot be read, or its JSON is broken or has no polygon in degrees.
    pub fn read_area(&self, name: &str, input: impl Read) -> Result<Option<Area>, ReadError> {
        read(Box::new(input), self).map_err(|fault| ReadError::new(Some(name), fault))
    }
}

fn read(input: Box<dyn Read + '_>, options: &ReadOptions) -> Result<Option<Area>, Fault> {
    let Ok(mut text) = Text::open(input, options.encoding) else { return Ok(None) };
    if !text.filled_lines().next().is_some_and(|line| line.starts_with('{')) {
        return Ok(None);
    }
    let mut json = String::new();
    while let Some((_, line)) = text.next_line()? {
        json.extend([line, "\n"]);
        options.memory.check(json.len() as u64)?;
    }
    let root = serde_json::from_str(&json).map_err(|error| {
        Cause::bad_value("GeoJSON", &error.to_string(), "export the area again")
            .at(error.line() as u64)
    })?;
    let mut polygons = Vec::new();
    collect(&root, &mut polygons)?;
    if polygons.is_empty() {
        return Err(Cause::unsupported("GeoJSON without a polygon", "draw the area as one").into());
    }
    Ok(Some(Area::new(polygons)))
}

/// Passes over points and lines, such as a district's label.
fn collect(object: &Value, polygons: &mut Vec<Vec<Vec<Point>>>) -> Result<(), Cause> {
    let mut collect_all =
        |key| list(&object[key])?.iter().try_for_each(|one| collect(one, polygons));
    match object["type"].as_str().unwrap_or_default() {
        "FeatureCollection" => collect_all("features")?,
        "GeometryCollection" => collect_all("geometries")?,
        "Feature" => collect(&object["geometry"], polygons)?,
        "Polygon" => polygons.push(polygon(&object["coordinates"])?),
        "MultiPolygon" => polygons.extend(each(&object["coordinates"], polygon)?),
        _ => {}
    }
    Ok(())
}

fn polygon(rings: &Value) -> Result<Vec<Vec<Point>>, Cause> {
    each(rings, |ring| each(ring, position))
}

fn position(value: &Value) -> Result<Point, Cause> {
    let degrees = value[0].as_f64().zip(value[1].as_f64());
    degrees.and_then(|(east, north)| Point::new(east, north).ok()).ok_or_else(|| {
        let way_out = "export the area in degrees of WGS 84";
        Cause::bad_value("a longitude and a latitude", &value.to_string(), way_out)
    })
}

fn each<T>(value: &Value, read: impl Fn(&Value) -> Result<T, Cause>) -> Result<Vec<T>, Cause> {
    list(value)?.iter().map(read).collect()
}

fn list(value: &Value) -> Result<&Vec<Value>, Cause> {
    let wrong = || Cause::bad_value("a list", &value.to_string(), "export the area again");
    value.as_array().ok_or_else(wrong)
}
